package browser_test

import (
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/chromium"
	"github.com/postferry/postferry/e2e/internal/harness"
)

const story = `<!-- wp:paragraph -->
<p>From Monday the first boat leaves the North Quay at 6:15, and the last one returns at midnight.</p>
<!-- /wp:paragraph -->`

func target(site string) string { return ".postferry-target[data-site=" + site + "]" }

func writeInBlockEditor(page *chromium.Page, title string) {
	chromium.Eval[bool](page, `(title, content) => {
		wp.data.dispatch('core/editor').editPost({title});
		wp.data.dispatch('core/block-editor').resetBlocks(wp.blocks.parse(content));
	}`, title, story)
}

// publish goes through the pre-publish checks, and back to the document's sidebar.
func publish(page *chromium.Page) {
	page.Click(".editor-post-publish-panel__toggle", "Publish")
	page.WaitText(".editor-post-publish-panel .postferry-panel", "Send to")
	page.Click(".editor-post-publish-panel .editor-post-publish-button", "Publish")
	page.WaitText(".post-publish-panel__postpublish", "is now live")
	page.Click(`.editor-post-publish-panel [aria-label="Close panel"]`, "")
}

func TestEditorPanel(t *testing.T) {
	hub := harness.StartHub(t)
	news, city := harness.NewSite(t, "news", harness.Options{Title: "Harbour News"}), harness.NewSite(t, "city", harness.Options{})
	sport, travel := harness.NewSite(t, "sport", harness.Options{}), harness.NewSite(t, "travel", harness.Options{})
	older := news.CreatePost(harness.Fields{"post_title": "Older"})
	hub.Apply(`[{from: news, to: [city, sport, travel], post_types: [post]}]`, news, city, sport, travel)
	browser := chromium.Shared(t)

	t.Run("block editor", func(t *testing.T) {
		hub, city, sport := hub.With(t), city.With(t), sport.With(t)
		page := asAdmin(t, browser, news, "post-new.php")
		page.OpenEditorPanel("Postferry")
		page.Click(target("sport")+" input", "")
		writeInBlockEditor(page, "New ferry timetable")
		publish(page)
		page.WaitText(target("city"), "In sync")
		page.WaitText(target("travel"), "In sync")
		page.WaitText(target("sport"), "Not sent")
		chromium.Eval[bool](page, `() => { document.querySelector('.postferry-panel').scrollIntoView({block: 'center'}); }`)
		page.Screenshot("editor-panel")

		link := chromium.Eval[string](page, `selector => document.querySelector(selector).href`, target("city")+" a")
		if _, body := harness.Get(t, link); !strings.HasPrefix(link, city.URL) || !strings.Contains(string(body), "North Quay") {
			t.Errorf("the link %s does not show the copy", link)
		}
		hub.Wait()
		if got := sport.Posts("post_type = 'post'"); len(got) > 0 {
			t.Fatalf("the unticked website received %q", got[0].Title)
		}

		page.Click(target("sport")+" input", "")
		page.Click(".editor-post-publish-button", "")
		page.WaitText(target("sport"), "In sync")
		sport.PostBySlug("new-ferry-timetable")
		page.Wait(`() => !wp.data.select('core/editor').isEditedPostDirty()`)
	})

	t.Run("a site's first choice shows although another request stored it meanwhile", func(t *testing.T) {
		sites := harness.Eval[[]string](news.With(t), `global $wpdb;
			$id = wp_insert_post(['post_title' => 'Chosen twice', 'post_status' => 'auto-draft']);
			postferry_set_targets($id, ['city']);
			Postferry\Pairing\Settings::expect_choices(false);
			$wpdb->update($wpdb->options, ['option_value' => 'yes'], ['option_name' => 'postferry_choices']);
			postferry_set_targets($id, ['city']);
			return (new Postferry\Admin\Targets_Field())->value(get_post($id))['sites'];`, nil)
		harness.Expect(t, "the choice", sites, []string{"city"})
	})

	t.Run("an autosave respects the choice", func(t *testing.T) {
		hub, city, sport := hub.With(t), city.With(t), sport.With(t)
		page := asAdmin(t, browser, news, "post-new.php")
		page.OpenEditorPanel("Postferry")
		page.Click(target("sport")+" input", "")
		page.Wait(`() => performance.getEntriesByType('resource').some(entry => decodeURIComponent(entry.name).includes('post/targets'))`)
		writeInBlockEditor(page, "Half written")
		chromium.Eval[bool](page, `async () => { await wp.data.dispatch('core/editor').autosave(); }`)
		hub.Wait()
		city.FindPost("post_title = 'Half written'")
		if len(sport.Posts("post_title = 'Half written'")) > 0 {
			t.Error("the unticked website received the autosaved draft")
		}
	})

	t.Run("classic editor", func(t *testing.T) {
		hub, news, city, sport := hub.With(t), news.With(t), city.With(t), sport.With(t)
		useClassicEditor(news)
		page := asAdmin(t, browser, news, "post-new.php")
		page.Click(target("city")+" input", "")
		page.Fill("#title", "Classic")
		page.Leaving(func() { page.Click("#publish:not(.disabled)", "") })
		page.WaitText(target("sport"), "In sync")
		page.Screenshot("classic-editor")
		hub.Wait()
		if len(city.Posts("post_title = 'Classic'")) > 0 {
			t.Error("the unticked website received the post")
		}

		page.Click(target("city")+" input", "")
		page.Click(target("sport")+" input", "")
		page.Leaving(func() { page.Click("#publish:not(.disabled)", "") })
		page.WaitText(target("city"), "In sync")
		hub.Wait()
		if got := sport.FindPost("post_title = 'Classic'").Status; got != "draft" {
			t.Errorf("the copy on a website that was unticked later is %s", got)
		}

		visit(page, news, editPath(older))
		page.Click(".postferry-panel button", "Send now")
		page.WaitText(target("city"), "In sync")
		city.PostBySlug("older")
	})

	t.Run("an expiry's terms go with their taxonomy", func(t *testing.T) {
		news := news.With(t)
		useClassicEditor(news)
		id := news.CreatePost(harness.Fields{"post_title": "Offer", "tags_input": "sale"})
		news.PHP(`return postferry_set_expiry($args, 4000000000, 'remove_terms', 'post_tag', ['sale']);`, id, nil)
		page := asAdmin(t, browser, news, editPath(id))
		const term = ".postferry-expiry .components-form-token-field__token"
		page.WaitText(term, "sale")
		page.Choose("#postferry-expiry-action", "draft")
		page.Wait(`() => !document.querySelector('.postferry-expiry .components-form-token-field')`)
		page.Choose("#postferry-expiry-action", "add_terms")
		page.WaitText(".postferry-expiry .components-form-token-field", "")
		harness.Expect(t, "tags that are taken for categories", page.Count(term), 0)
	})

	t.Run("a copy is unlinked and relinked", func(t *testing.T) {
		hub, news, city := hub.With(t), news.With(t), city.With(t)
		id := news.CreatePost(harness.Fields{"post_title": "Original", "post_content": story})
		hub.Wait()
		copyID := city.PostBySlug("original").ID
		page := asAdmin(t, browser, city, editPath(copyID))
		page.OpenEditorPanel("Postferry")
		page.WaitText(".postferry-origin", "Copied from news.")
		page.Screenshot("editor-copy")
		if link := chromium.Eval[string](page, `() => document.querySelector('.postferry-origin a').href`); !strings.HasPrefix(link, news.URL) {
			t.Errorf("the original is said to be at %s", link)
		}

		page.Click(".postferry-origin button", "Unlink")
		page.WaitText(".postferry-origin", "This copy is unlinked")
		news.UpdatePost(id, harness.Fields{"post_title": "Changed"})
		hub.Wait()
		if got := city.Post(copyID).Title; got != "Original" {
			t.Errorf("the unlinked copy became %q", got)
		}

		page.Click(".postferry-origin button", "Relink")
		harness.Eventually(t, "the relinked copy to catch up", func() bool { return city.Post(copyID).Title == "Changed" })
	})
}
