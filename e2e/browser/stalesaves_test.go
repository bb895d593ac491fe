package browser_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/chromium"
	"github.com/postferry/postferry/e2e/internal/harness"
)

// berthBox saves as plugins with repeatable fields do: it deletes the key, and adds what the form has.
const berthBox = `
	add_action('add_meta_boxes', fn() => add_meta_box('berth', 'Berth', fn() => print('<input id="berth-name" name="berth"><input name="deck">'), 'post', 'side'));
	add_action('save_post_post', function ($id) {
		foreach (array_intersect_key($_POST, ['berth' => 1, 'deck' => 1]) as $key => $value) {
			delete_post_meta($id, $key);
			add_post_meta($id, $key, $value);
		}
	});`

func (p *peers) expectNoConflicts(t *testing.T) {
	t.Helper()
	harness.Expect(t, "conflicts", p.hub.With(t).Conflicts(), nil)
}

func (p *peers) settingsSurvive(t *testing.T) {
	const date = "2090-02-03 04:05:06"
	hub, a, b := p.hub.With(t), p.a.With(t), p.b.With(t)
	b.MUPlugin("berth", berthBox)
	defer b.MUPlugin("berth", "")
	for _, editor := range []string{"classic", "blocks"} {
		text := harness.Paragraphs("Text")
		onA, onB := p.shared(t, "settings-"+editor, text)
		var page *chromium.Page
		if editor == "classic" {
			page = p.openClassic(t, onB)
		} else {
			page = p.openBlocks(t, onB)
		}
		a.PHP(`stick_post($args);`, onA, nil)
		p.correct(t, onA, harness.Fields{"post_date": date, "post_date_gmt": date, "comment_status": "closed", "meta_input": harness.Fields{"berth": "One", "deck": "Upper"}})
		// With the hub away, the site shows exactly what the save wrote.
		hub.Stop()
		chromium.Eval[bool](page, `() => { document.getElementById('berth-name').value = 'Two'; }`)
		if editor == "classic" {
			page.Fill("#title", "Saved")
			saveClassic(page)
		} else {
			saveBlocks(page, harness.Fields{"title": "Saved"})
		}
		post := b.Post(onB)
		harness.Expect(t, "what "+editor+" wrote", []any{post.Status, post.Row["post_date_gmt"], post.Row["comment_status"], post.Meta["berth"], post.Meta["deck"], harness.Eval[bool](b, `return is_sticky($args);`, onB)},
			[]any{"future", date, "closed", []string{"Two"}, []string{"Upper"}, true})
		hub.Start()
		p.expectOnBoth(t, onA, onB, "Saved", "future", text, "North", "boats")
		conflicts := hub.Conflicts()
		if len(conflicts) != 1 || conflicts[0].Lost != "One" {
			t.Fatalf("only the berth was filled in twice, but the conflicts are %+v", conflicts)
		}
		hub.Run("conflicts", "dismiss", conflicts[0].ID)
	}
}

func (p *peers) removalSurvives(t *testing.T) {
	hub, a, b := p.hub.With(t), p.a.With(t), p.b.With(t)
	onA, onB := p.shared(t, "trashed", "Text")
	page := p.openClassic(t, onB)
	a.PHP(`wp_trash_post($args);`, onA, nil)
	hub.Wait()
	expectNotice(page, "#postferry-changed", "It is now in the trash")
	page.Fill("#title", "Saved")
	saveClassic(page)
	p.expectOnBoth(t, onA, onB, "Saved", "trash", "Text", "North", "boats")
	harness.Expect(t, "the slug to come back with", b.Post(onB).Meta["_wp_desired_post_slug"], []string{"trashed"})
	p.expectNoConflicts(t)

	hub.Apply(`[{from: a, to: b, post_types: [post], on_delete: delete}, {from: b, to: a, post_types: [post]}]`, a, b)
	onA, onB = p.shared(t, "deleted", "Text")
	visit(page, b, editPath(onB)+"&classic")
	a.PHP(`wp_delete_post($args, true);`, onA, nil)
	hub.Wait()
	expectNotice(page, "#postferry-changed", "deleted after you opened it")
}

// slowScreen stops a screen half-way, after WordPress has read a post, until a correction has landed.
const slowScreen = `
	isset($_GET['slow']) && add_action('admin_notices', function () {
		global $wpdb;
		$post = get_post($_GET['slow']);
		update_option('loading', $post->ID);
		for ($tries = 0; $tries < 600 && $wpdb->get_var("SELECT post_status FROM $wpdb->posts WHERE ID = $post->ID") === $post->post_status; $tries++) {
			usleep(50000);
		}
	});`

func (p *peers) lateWriteSurvives(t *testing.T) {
	b := p.b.With(t)
	b.MUPlugin("slow", slowScreen)
	page := asAdmin(t, p.browser, b, "profile.php")
	for _, screen := range []string{"editor", "list"} {
		onA, onB := p.shared(t, "late-"+screen, "Text")
		path := map[string]string{"editor": editPath(onB), "list": "edit.php?post_type=post"}[screen]
		page.Leaving(func() {
			chromium.Eval[bool](page, `path => { location.href = path; }`, fmt.Sprintf("%s&classic&slow=%d", path, onB))
			harness.Eventually(t, "the screen to begin", func() bool {
				return len(b.Query("SELECT 1 FROM {prefix}options WHERE option_name = 'loading' AND option_value = ?", onB)) > 0
			})
			p.correct(t, onA, harness.Fields{"post_status": "draft"})
		})
		if screen == "editor" {
			page.Fill("#title", "Saved")
			saveClassic(page)
		} else {
			quickEdit(page, onB, "Saved", "publish")
		}
		p.expectOnBoth(t, onA, onB, "Saved", "draft", "Text", "North", "boats")
	}
}

func (p *peers) autosaveKeepsACorrection(t *testing.T) {
	onA, onB := p.shared(t, "autosaved", harness.Paragraphs("At six.", "Aboard."))
	// An autosave goes into the post itself if that is its author's own draft.
	p.b.With(t).UpdatePost(onB, harness.Fields{"post_author": 1})
	p.hub.With(t).Wait()
	page := p.openBlocks(t, onB)
	p.correct(t, onA, harness.Fields{"post_title": "Withdrawn", "post_status": "draft", "post_content": harness.Paragraphs("At seven.", "Aboard.")})
	setParagraph(page, 1, "Ashore.")
	chromium.Eval[bool](page, `async () => { await wp.data.dispatch('core/editor').autosave(); }`)
	p.expectOnBoth(t, onA, onB, "Withdrawn", "draft", harness.Paragraphs("At seven.", "Ashore."), "North", "boats")

	hub, b := p.hub.With(t), p.b.With(t)
	visit(page, b, editPath(onB)+"&classic")
	corrected := harness.Paragraphs("At eight.", "Ashore.")
	p.correct(t, onA, harness.Fields{"post_content": corrected, "post_category": []int{p.a.With(t).CreateTerm("category", "Ferries", nil)}})
	hub.Stop()
	page.Fill("#title", "Typed")
	chromium.Eval[bool](page, `() => { wp.autosave.server.triggerSave(); }`)
	harness.Eventually(t, "the classic editor's autosave", func() bool { return b.Post(onB).Title == "Typed" })
	harness.Expect(t, "the categories that it wrote", b.Post(onB).Terms["category"], []string{"ferries"})
	hub.Start()
	p.expectOnBoth(t, onA, onB, "Typed", "draft", corrected, "North", "boats")
	p.expectNoConflicts(t)
}

func (p *peers) restoringKeepsACorrection(t *testing.T) {
	for _, kind := range []string{"autosave", "backup"} {
		onA, onB := p.shared(t, kind, harness.Paragraphs("At six.", "Aboard."))
		page := p.openBlocks(t, onB)
		p.correct(t, onA, harness.Fields{"post_title": "Corrected", "post_content": harness.Paragraphs("At seven.", "Aboard.")})
		// WordPress offers an autosave only if it is newer than the post, by the second.
		p.b.With(t).Query("UPDATE {prefix}posts SET post_modified = '2020-01-01', post_modified_gmt = '2020-01-01' WHERE ID = ?", onB)
		setParagraph(page, 1, "Ashore.")
		chromium.Eval[bool](page, `async local => { await wp.data.dispatch('core/editor').autosave({local}); }`, kind == "backup")
		page.Leaving(func() { chromium.Eval[bool](page, `() => { location.reload(); }`) })
		page.CountBlocks()

		if kind == "backup" {
			page.Click(".components-notice button", "Restore the backup")
			saveBlocks(page, harness.Fields{})
		} else {
			restoreAutosave(page)
		}
		harness.Eventually(t, "the restored text", func() bool { return strings.Contains(p.b.With(t).Post(onB).Content, "Ashore") })
		p.expectOnBoth(t, onA, onB, "Corrected", "publish", harness.Paragraphs("At seven.", "Ashore."), "North", "boats")
		p.expectNoConflicts(t)
	}
}

// restoreAutosave follows the notice, to the screen of revisions or to newer editors' own view of them.
func restoreAutosave(page *chromium.Page) {
	page.Click(".components-notice :is(a, button)", "View the autosave")
	page.Wait(`() => {
		const button = [...document.querySelectorAll('.restore-revision, button')].find(e => /^Restore/.test(e.value || e.innerText));
		if (!button || button.disabled || button.ariaDisabled === 'true') return false;
		button.click();
		return true;
	}`)
}
