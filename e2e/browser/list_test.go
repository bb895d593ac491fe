package browser_test

import (
	"fmt"
	"os"
	"strconv"
	"testing"

	"github.com/postferry/postferry/e2e/internal/chromium"
	"github.com/postferry/postferry/e2e/internal/harness"
)

func statusCell(id int) string { return fmt.Sprintf("#post-%d .column-postferry", id) }

// reportCost has each request say how many queries it made, and how many of them were the plugin's.
const reportCost = `
	$cost = ['all' => 0, 'ours' => 0];
	add_filter('query', function ($sql) use (&$cost) {
		$cost['all']++;
		$files = implode(' ', array_column(debug_backtrace(DEBUG_BACKTRACE_IGNORE_ARGS), 'file'));
		$cost['ours'] += (int) (strpos($files, 'postferry/includes/') !== false);
		return $sql;
	});
	add_action('admin_footer', function () use (&$cost) {
		printf('<script>window.cost = %s</script>', json_encode($cost + ['seconds' => (float) timer_stop()]));
	});
	add_filter('rest_post_dispatch', function ($response) use (&$cost) {
		$response->header('X-Cost', json_encode($cost + ['seconds' => (float) timer_stop()]));
		return $response;
	});`

type cost struct {
	All, Ours int
	Seconds   float64
}

func measureList(t *testing.T, page *chromium.Page, site *harness.Site, rows int) (list, column cost) {
	t.Helper()
	site.PHP(`update_user_option(1, 'edit_post_per_page', $args, true);`, rows, nil)
	visit(page, site, "edit.php")
	page.Wait(`rows => document.querySelectorAll('.postferry-status .postferry-badge').length === rows`, rows)
	requests := chromium.Eval[int](page, `() => performance.getEntriesByType('resource').filter(entry => entry.name.includes('postferry-admin')).length`)
	if requests != 1 {
		t.Errorf("%d requests filled %d rows", requests, rows)
	}
	return chromium.Eval[cost](page, `() => window.cost`), chromium.Eval[cost](page, `async () => {
		const posts = [...document.querySelectorAll('.postferry-status')].map(cell => +cell.dataset.post);
		const response = await wp.apiFetch({path: '/postferry-admin/v1/posts', method: 'POST', data: {posts}, parse: false});
		return JSON.parse(response.headers.get('X-Cost'));
	}`)
}

func addLinkedPosts(site *harness.Site, count int) {
	site.Query(fmt.Sprintf(`INSERT INTO {prefix}posts
		(post_author, post_date, post_date_gmt, post_title, post_name, post_content, post_excerpt, to_ping, pinged, post_content_filtered)
		SELECT 1, '2020-01-01' + INTERVAL seq MINUTE, '2020-01-01' + INTERVAL seq MINUTE, CONCAT('Bulk ', seq), UUID(), '', '', '', '', '' FROM seq_1_to_%d`, count))
	site.Query(`INSERT IGNORE INTO {prefix}postferry_links (kind, object_id, gid, type, state) SELECT 'post', ID, UUID(), 'post', '{}' FROM {prefix}posts`)
}

func TestPostList(t *testing.T) {
	hub := harness.StartHub(t)
	news, city := harness.NewSite(t, "news", harness.Options{}), harness.NewSite(t, "city", harness.Options{})
	ticked, unticked := news.CreatePost(harness.Fields{"post_title": "Ticked"}), news.CreatePost(harness.Fields{"post_title": "Unticked"})
	skipped := news.CreatePost(harness.Fields{"post_title": "Skipped"})
	news.MUPlugin("skip", `add_filter('postferry_skip_sync', fn($skip, $post) => 'Skipped' === $post->post_title, 10, 2);`)
	hub.Apply(`[{from: news, to: [city], post_types: [post]}]`, news, city)
	browser := chromium.Shared(t)

	t.Run("column, bulk action and Quick Edit", func(t *testing.T) {
		hub, news, city := hub.With(t), news.With(t), city.With(t)
		page := asAdmin(t, browser, news, "edit.php")
		page.WaitText(statusCell(ticked), "Not sent")
		page.Click(fmt.Sprintf("#cb-select-%d", ticked), "")
		page.Click(fmt.Sprintf("#cb-select-%d", skipped), "")
		page.Choose("#bulk-action-selector-top", "postferry_send")
		page.Leaving(func() { page.Click("#doaction", "") })
		page.WaitText(".notice", "1 post is queued")
		page.WaitText(statusCell(ticked), "city: In sync")
		page.Screenshot("post-list")
		hub.Wait()
		arrived := city.FindPost("post_type = 'post'")
		if arrived.Title != "Ticked" {
			t.Errorf("%q arrived", arrived.Title)
		}

		chromium.Eval[bool](page, `id => document.querySelector('#post-' + id + ' .editinline').click()`, unticked)
		page.Fill(fmt.Sprintf("#edit-%d [name=post_title]", unticked), "Quickly edited")
		page.Click(fmt.Sprintf("#edit-%d .save", unticked), "")
		page.WaitText(statusCell(unticked), "city: In sync")

		asAdmin(t, browser, city, "edit.php").WaitText(statusCell(arrived.ID), "Copied from news")
	})

	// LIST_POSTS=500000 measures a large site.
	t.Run("queries do not grow with the posts", func(t *testing.T) {
		news := news.With(t)
		posts, err := strconv.Atoi(os.Getenv("LIST_POSTS"))
		if err != nil {
			posts = 2000
		}
		news.MUPlugin("cost", reportCost)
		addLinkedPosts(news, 10)
		page := asAdmin(t, browser, news, "edit.php")
		shortList, few := measureList(t, page, news, 5)
		addLinkedPosts(news, posts)
		for _, rows := range []int{20, 200} {
			list, column := measureList(t, page, news, rows)
			t.Logf("%d of %d posts: the list %+v, the column's request %+v", rows, posts, list, column)
			if list.Ours > shortList.Ours || column.Ours == 0 || column.Ours != few.Ours {
				t.Errorf("with %d rows the plugin made %d queries in the list and %d for the column; want %d and %d", rows, list.Ours, column.Ours, shortList.Ours, few.Ours)
			}
		}

		visit(page, news, "edit.php?postferry_state=not_sent")
		checked := page.Text(".postferry-partial")
		wantText(t, checked, "Posts 1 to ")
		page.Leaving(func() { page.Click(".postferry-partial a", "Check the next") })
		if next := page.Text(".postferry-partial"); next == checked || page.Count(".postferry-status") != 200 {
			t.Errorf("the next unsent posts: %s, with %d rows", next, page.Count(".postferry-status"))
		}
	})
}
