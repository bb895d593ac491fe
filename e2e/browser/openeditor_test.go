package browser_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/chromium"
	"github.com/postferry/postferry/e2e/internal/harness"
)

// pierBox is a meta box like most plugins': it saves its field whenever its form is submitted.
// Beside it, every save notes the status and the pier that WordPress wrote, so that none goes unseen.
const pierBox = `
	add_action('add_meta_boxes', fn() => add_meta_box('pier', 'Pier', function ($post) {
		printf('<input id="pier-name" name="pier" value="%s">', esc_attr(get_post_meta($post->ID, '_pier', true)));
	}, 'post', 'side'));
	add_action('save_post_post', function ($id, $post) {
		if (isset($_POST['pier'])) {
			update_post_meta($id, '_pier', $_POST['pier']);
		}
		if (isset($_POST['post_ID'])) {
			$tags = implode('+', wp_get_post_tags($id, ['fields' => 'slugs']));
			update_option("saved_$id", "$post->post_status " . get_post_meta($id, '_pier', true) . " $tags " . (int) strpos($post->post_content, 'seven'));
		}
	}, 10, 2);
	add_filter('use_block_editor_for_post', fn($use) => $use && !isset($_GET['classic']) && !isset($_GET['message']));`

func paragraphBlocks(texts ...string) string {
	for i, text := range texts {
		texts[i] = "<!-- wp:paragraph -->\n<p>" + text + "</p>\n<!-- /wp:paragraph -->"
	}
	return strings.Join(texts, "\n\n")
}

func setParagraph(page *chromium.Page, index int, text string) {
	chromium.Eval[bool](page, `(index, content) => {
		const {clientId} = wp.data.select('core/block-editor').getBlocks()[index];
		wp.data.dispatch('core/block-editor').updateBlockAttributes(clientId, {content});
	}`, index, text)
}

// saveBlocks saves edits in the block editor, and waits for the meta boxes' request that follows.
func saveBlocks(page *chromium.Page, edits harness.Fields) {
	chromium.Eval[bool](page, `async edits => {
		window.sawBoxes = false;
		wp.data.subscribe(() => { window.sawBoxes ||= wp.data.select('core/edit-post').isSavingMetaBoxes(); });
		wp.data.dispatch('core/editor').editPost(edits);
		await wp.data.dispatch('core/editor').savePost();
	}`, edits)
	page.Wait(`() => window.sawBoxes && !wp.data.select('core/edit-post').isSavingMetaBoxes()`)
}

func TestOpenEditors(t *testing.T) {
	hub := harness.StartHub(t)
	a, b := harness.NewSite(t, "a", harness.Options{FirstID: 1}), harness.NewSite(t, "b", harness.Options{FirstID: 5000})
	hub.Apply(`[{from: a, to: b, post_types: [post]}, {from: b, to: a, post_types: [post]}]`, a, b)
	b.MUPlugin("pier", pierBox)
	alice := harness.Eval[int](a, `return wp_insert_user($args);`, harness.Fields{"user_login": "alice", "user_pass": userPassword, "role": "editor", "display_name": "Alice"})
	browser := startBrowser(t)

	// shared makes a post that both sites hold, and returns its IDs there.
	shared := func(t *testing.T, slug, content string) (onA, onB int) {
		onA = a.With(t).CreatePost(harness.Fields{"post_title": slug, "post_content": content, "tags_input": "boats", "meta_input": harness.Fields{"_pier": "North"}})
		hub.With(t).Wait()
		return onA, b.With(t).PostBySlug(slug).ID
	}
	correct := func(t *testing.T, id int, fields harness.Fields) {
		fields["ID"] = id
		a.With(t).PHP(`wp_set_current_user($args[0]); return wp_update_post(wp_slash($args[1]));`, []any{alice, fields}, nil)
		hub.With(t).Wait()
	}
	expectOnBoth := func(t *testing.T, onA, onB int, want ...string) {
		t.Helper()
		hub.With(t).Wait()
		for site, id := range map[*harness.Site]int{a: onA, b: onB} {
			post := site.With(t).Post(id)
			got := []string{post.Title, post.Status, post.Content, strings.Join(post.Meta["_pier"], "+"), strings.Join(post.Terms["post_tag"], "+")}
			harness.Expect(t, "the post on "+site.Name, got, want)
		}
	}
	written := func(t *testing.T, id int) string {
		return harness.Eval[string](b.With(t), `return get_option("saved_$args");`, id)
	}
	openBlocks := func(t *testing.T, id int) *chromium.Page {
		page := asAdmin(t, browser, b, editPath(id))
		page.OpenEditorPanel("Postferry")
		page.CountBlocks()
		return page
	}
	expectNotice := func(page *chromium.Page, selector string) {
		chromium.Eval[bool](page, `() => { wp.heartbeat.connectNow(); }`)
		page.WaitText(selector, "changed on a by Alice")
	}

	t.Run("the block editor keeps a correction, save after save", func(t *testing.T) {
		onA, onB := shared(t, "timetable", paragraphBlocks("It leaves at six.", "Tickets are sold aboard."))
		page := openBlocks(t, onB)
		corrected := paragraphBlocks("It leaves at seven.", "Tickets are sold aboard.")
		correct(t, onA, harness.Fields{"post_content": corrected, "meta_input": harness.Fields{"_pier": "South"}})
		expectNotice(page, ".components-notice")
		page.Screenshot("editor-changed")

		saveBlocks(page, harness.Fields{"title": "New headline"})
		expectOnBoth(t, onA, onB, "New headline", "publish", corrected, "South", "boats")
		harness.Expect(t, "what the save wrote", written(t, onB), fmt.Sprint("publish South boats ", strings.Index(corrected, "seven")))

		for _, text := range []string{"Tickets are sold ashore.", "Tickets are sold online.", "Tickets are sold aboard."} {
			setParagraph(page, 1, text)
			saveBlocks(page, harness.Fields{})
			expectOnBoth(t, onA, onB, "New headline", "publish", paragraphBlocks("It leaves at seven.", text), "South", "boats")
		}
		harness.Expect(t, "conflicts", len(hub.With(t).Conflicts()), 0)
	})

	t.Run("the classic editor leaves a post unpublished", func(t *testing.T) {
		onA, onB := shared(t, "fares", "<p>It leaves at six.</p>\n<p>Dogs go free.</p>")
		page := asAdmin(t, browser, b, editPath(onB)+"&classic")
		const corrected = "<p>It leaves at seven.</p>\n<p>Dogs go free.</p>"
		correct(t, onA, harness.Fields{"post_content": corrected, "post_status": "draft", "tags_input": "piers", "meta_input": harness.Fields{"_pier": "South"}})
		expectNotice(page, "#postferry-changed")
		page.Screenshot("classic-changed")

		page.Fill("#title", "New headline")
		page.Leaving(func() { page.Click("#publish:not(.disabled)", "") })
		expectOnBoth(t, onA, onB, "New headline", "draft", corrected, "South", "piers")
		harness.Expect(t, "what the save wrote", written(t, onB), fmt.Sprint("draft South piers ", strings.Index(corrected, "seven")))
		harness.Expect(t, "conflicts", len(hub.With(t).Conflicts()), 0)
	})

	t.Run("the classic editor saves twice while the hub is down", func(t *testing.T) {
		hub := hub.With(t)
		onA, onB := shared(t, "winter", "It leaves at six.\n\nDogs go free.\n\nBring a coat.")
		b.With(t).PHP(`return update_user_option(1, 'rich_editing', 'false', true);`, nil, nil)
		page := asAdmin(t, browser, b, editPath(onB)+"&classic")
		correct(t, onA, harness.Fields{"post_content": "It leaves at seven.\n\nDogs go free.\n\nBring a coat."})
		hub.Stop()
		for _, words := range [][]string{{"Dogs", "Cats"}, {"coat", "hat"}} {
			chromium.Eval[bool](page, `(from, to) => { content.value = content.value.replace(from, to); }`, words[0], words[1])
			page.Leaving(func() { page.Click("#publish:not(.disabled)", "") })
		}
		hub.Start()
		expectOnBoth(t, onA, onB, "winter", "publish", "It leaves at seven.\r\n\r\nCats go free.\r\n\r\nBring a hat.", "North", "boats")
	})

	t.Run("Quick Edit", func(t *testing.T) {
		onA, onB := shared(t, "quick", "Text")
		page := asAdmin(t, browser, b, "edit.php")
		correct(t, onA, harness.Fields{"post_status": "draft", "tags_input": "piers"})
		quickEdit := func(title, status string) {
			chromium.Eval[bool](page, `id => { document.querySelector('#post-' + id + ' .editinline').click(); }`, onB)
			row := fmt.Sprintf("#edit-%d ", onB)
			page.Fill(row+".ptitle", title)
			page.Choose(row+"[name=_status]", status)
			page.Click(row+".save", "")
			page.WaitText(fmt.Sprintf("#post-%d .row-title", onB), title)
		}
		quickEdit("New headline", "publish")
		expectOnBoth(t, onA, onB, "New headline", "draft", "Text", "North", "piers")
		harness.Expect(t, "what the save wrote", written(t, onB), "draft North piers 0")
		// The row now shows a draft, so publishing it is meant.
		quickEdit("Live again", "publish")
		expectOnBoth(t, onA, onB, "Live again", "publish", "Text", "North", "piers")
	})

	t.Run("a clash is settled in the panel", func(t *testing.T) {
		onA, onB := shared(t, "clash", paragraphBlocks("It leaves at six.", "Tickets are sold aboard."))
		page := openBlocks(t, onB)
		correct(t, onA, harness.Fields{"post_content": paragraphBlocks("It leaves at seven.", "Tickets are sold aboard.")})
		setParagraph(page, 0, "It leaves at eight.")
		setParagraph(page, 1, "Tickets are free.")
		saveBlocks(page, harness.Fields{})
		expectOnBoth(t, onA, onB, "clash", "publish", paragraphBlocks("It leaves at eight.", "Tickets are free."), "North", "boats")

		// An author reaches the conflict neither through its post nor through one of their own.
		own := a.With(t).CreatePost(harness.Fields{"post_title": "Own", "post_author": addUser(a.With(t), "author")})
		hub.With(t).Wait()
		for post, want := range map[int]int{onA: 403, own: 404} {
			status := harness.Eval[int](a.With(t), `
				wp_set_current_user(get_user_by('login', 'author')->ID);
				$request = new WP_REST_Request('POST', '/postferry-admin/v1/post/conflicts/settle');
				$request->set_body_params($args);
				return rest_do_request($request)->get_status();`, harness.Fields{"post": post, "id": hub.With(t).Conflicts()[0].ID})
			harness.Expect(t, "the answer to an author", status, want)
		}

		loser := browser.NewPage(t)
		loser.LogIn(a.URL, "alice", userPassword, editPath(onA))
		loser.OpenEditorPanel("Postferry")
		loser.WaitText(".postferry-conflict del", "seven")
		harness.Expect(t, "the kept word", loser.Text(".postferry-conflict ins"), "eight")
		chromium.Eval[bool](loser, `() => { document.querySelector('.postferry-conflict').scrollIntoView({block: 'center'}); }`)
		loser.Screenshot("editor-conflict")
		loser.Click(".postferry-conflict button", "Restore")
		loser.WaitText(".postferry-panel", "is being restored")
		expectOnBoth(t, onA, onB, "clash", "publish", paragraphBlocks("It leaves at seven.", "Tickets are free."), "North", "boats")
		harness.Expect(t, "conflicts", len(hub.With(t).Conflicts()), 0)
	})
}
