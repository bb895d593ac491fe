package browser_test

import (
	"fmt"
	"testing"

	"github.com/postferry/postferry/e2e/internal/chromium"
	"github.com/postferry/postferry/e2e/internal/harness"
)

func TestACopysEditor(t *testing.T) {
	route := func(mode string) string { return "[{from: a, to: b, post_types: [post], local_edits: " + mode + "}]" }
	bench := harness.NewBench(t, route("keep"), harness.Options{}, harness.Options{})
	addUser(bench.B, "editor")
	const text = "<!-- wp:paragraph -->\n<p>The bridge is shut %s May.</p>\n<!-- /wp:paragraph -->"
	// open publishes a story, and opens its copy as an Editor.
	open := func(t *testing.T, hub *harness.Hub, a, b *harness.Site, slug, text string) (page *chromium.Page, original, copied int) {
		original = a.CreatePost(harness.Fields{"post_name": slug, "post_title": "Bridge shut", "post_content": fmt.Sprintf(text, "till"), "tags_input": "roads"})
		hub.Wait()
		page, copied = chromium.Shared(t).NewPage(t), b.PostBySlug(slug).ID
		page.LogIn(b.URL, "editor", userPassword, editPath(copied))
		return page, original, copied
	}
	onAPhone := func(page *chromium.Page, name string) {
		page.Screenshot(name)
		page.Resize(375)
		page.Screenshot(name + "-phone")
		page.Resize(1280)
	}

	bench.Run(t, "keeps a headline through a correction", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		page, original, copied := open(t, hub, a, b, "kept", text)
		page.WaitForBlockEditor()
		page.WaitText(".components-notice", "This is a copy from a. What you change here stays yours")
		page.OpenEditorPanel("Postferry")
		page.WaitText(".postferry-edits", "Everything follows the original.")
		chromium.Eval[any](page, `() => {
			wp.data.dispatch('core/editor').editPost({title: 'Our bridge shut'});
			wp.data.dispatch('core/block-editor').insertBlock(wp.blocks.createBlock('core/paragraph', {content: 'Take the number 9.'}), undefined, undefined, false);
		}`)
		page.Click(".editor-post-publish-button", "")
		page.WaitText(".postferry-edits [data-field=title]", "Our bridge shut")

		a.UpdatePost(original, harness.Fields{"post_title": "Bridge closed", "post_content": fmt.Sprintf(text, "until")})
		hub.Wait()
		harness.Expect(t, "the headline", b.Post(copied).Title, "Our bridge shut")
		wantText(t, b.Post(copied).Content, "until May", "Take the number 9.")

		visit(page, b, editPath(copied))
		page.WaitForBlockEditor()
		page.OpenEditorPanel("Postferry")
		page.WaitText(".postferry-edits [data-field=title]", "Bridge closed")
		wantText(t, page.Text(".postferry-edits [data-field=title]"), "The original has changed")
		page.CheckAccessibility(".postferry-panel, .components-notice")
		page.Screenshot("kept-edits")
		page.Click(".postferry-edits [data-field=title] button", "Follow the original again")
		page.WaitText(".postferry-edits", "Reload to see it.")
		harness.Expect(t, "the headline afterwards", b.Post(copied).Title, "Bridge closed")
	})

	bench.Run(t, "keeps only the headline in the classic editor, which respells the content", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		useClassicEditor(b)
		const classic = "<p>Fish & chips cost &#163;5.<br/>\nThe bridge is shut %s May.</p><p>Ferries run.</p>"
		page, original, copied := open(t, hub, a, b, "classic", classic)
		page.WaitText("#postferry-copy", "What you change here stays yours")
		page.Wait(`() => window.tinymce?.get('content')?.initialized`)
		page.Fill("#title", "Our bridge shut")
		page.Leaving(func() { page.Click("#publish", "") })
		page.WaitText(".postferry-edits [data-field=title]", "Our bridge shut")
		page.CheckAccessibility(".postferry-panel, .postferry-copy-notice")
		onAPhone(page, "kept-edits-classic")
		a.UpdatePost(original, harness.Fields{"post_content": fmt.Sprintf(classic, "until")})
		hub.Wait()
		harness.Expect(t, "the copy", []any{b.Post(copied).Content, hub.CopyOf(a, original, b).Kept}, []any{a.Post(original).Content, []string{"title"}})
	})

	bench.Run(t, "is told what was replaced, and restores all of it", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		hub.Apply(route("overwrite"), a, b)
		useClassicEditor(b)
		page, original, copied := open(t, hub, a, b, "replaced", text)
		page.WaitText("#postferry-copy", "The next change there replaces what you edit here.")
		a.UpdatePost(original, harness.Fields{"meta_input": harness.Fields{"kicker": "Theirs"}})
		hub.Wait()
		b.UpdatePost(copied, harness.Fields{
			"post_title": `Our <b>bridge</b> \ shut`, "tags_input": "harbour", "post_category": []int{b.CreateTerm("category", "Local", nil)}, "meta_input": harness.Fields{"kicker": "Ours"},
		})
		edited := b.Post(copied)
		a.UpdatePost(original, harness.Fields{"post_content": fmt.Sprintf(text, "until")})
		hub.Wait()
		harness.Expect(t, "the headline", b.Post(copied).Title, "Bridge shut")

		visit(page, b, editPath(copied))
		wantText(t, page.Text("#postferry-replaced"), "An update from a replaced", "Title", "Tags", "Categories", "kicker")
		page.WaitText(".postferry-edits", "harbour")
		page.CheckAccessibility(".postferry-panel, .postferry-copy-notice")
		onAPhone(page, "replaced-edits")
		page.Leaving(func() { page.Click("#postferry-replaced a", "Restore these edits") })
		got := b.Post(copied)
		harness.Expect(t, "the copy", []any{got.Title, got.Terms, got.Meta["kicker"], got.Content}, []any{edited.Title, edited.Terms, []string{"Ours"}, fmt.Sprintf(text, "until")})
		harness.Expect(t, "the notices", []int{page.Count("#postferry-copy"), page.Count("#postferry-replaced")}, []int{1, 0})

		// The form was opened before the lock.
		hub.Apply(route("lock"), a, b)
		page.Fill("#title", "Past the lock")
		page.Leaving(func() { page.Click("#publish", "") })
		wantText(t, page.Text("body"), "read-only copy")
		harness.Expect(t, "the headline", b.Post(copied).Title, edited.Title)
	})

	bench.Run(t, "cannot edit a locked copy, and can unpublish it", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		hub.Apply(route("lock"), a, b)
		page, _, copied := open(t, hub, a, b, "locked", text)
		wantText(t, page.Text(".postferry-locked"), "This is a read-only copy from a.", "The bridge is shut")
		harness.Expect(t, "ways to edit", page.Count(".block-editor, #title, a[href*='command=unlink']"), 0)
		page.CheckAccessibility(".postferry-locked")
		onAPhone(page, "locked-copy")
		page.Leaving(func() { page.Click(".postferry-locked a", "Switch to draft") })
		harness.Expect(t, "its status", b.Post(copied).Status, "draft")

		own := b.CreatePost(harness.Fields{"post_title": "Our own"})
		visit(page, b, "edit.php")
		quickEdits := func(id int) int { return page.Count(fmt.Sprintf("#post-%d .editinline", id)) }
		harness.Expect(t, "Quick Edit", []int{quickEdits(copied), quickEdits(own)}, []int{0, 1})
		page.Click("#cb-select-all-1", "")
		page.Choose("#bulk-action-selector-top", "edit")
		page.Click("#doaction", "")
		page.Choose("#bulk-edit select[name=comment_status]", "closed")
		page.Leaving(func() { page.Click("#bulk_edit", "") })
		wantText(t, page.Text(".wrap"), "Read-only copies from other websites")
		harness.Expect(t, "comments", []any{b.Post(copied).Row["comment_status"], b.Post(own).Row["comment_status"]}, []any{"open", "closed"})
	})
}
