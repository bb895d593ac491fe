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

// peers are two sites that send each other their posts. People edit on b, while Alice makes corrections on a.
type peers struct {
	hub     *harness.Hub
	a, b    *harness.Site
	alice   int
	browser *chromium.Browser
}

func newPeers(t *testing.T, plugins ...string) *peers {
	hub := harness.StartHub(t)
	a, b := harness.NewSite(t, "a", harness.Options{FirstID: 1, Plugins: plugins}), harness.NewSite(t, "b", harness.Options{FirstID: 5000, Plugins: plugins})
	alice := harness.Eval[int](a, `return wp_insert_user($args);`, harness.Fields{"user_login": "alice", "user_pass": userPassword, "role": "editor", "display_name": "Alice"})
	hub.Apply(`[{from: a, to: b, post_types: [post]}, {from: b, to: a, post_types: [post]}]`, a, b)
	b.MUPlugin("pier", pierBox)
	return &peers{hub, a, b, alice, chromium.Shared(t)}
}

// shared makes a post that both sites hold, and returns its IDs there.
func (p *peers) shared(t *testing.T, slug, content string) (onA, onB int) {
	onA = p.a.With(t).CreatePost(harness.Fields{"post_title": slug, "post_content": content, "tags_input": "boats", "meta_input": harness.Fields{"_pier": "North"}})
	p.hub.With(t).Wait()
	return onA, p.b.With(t).PostBySlug(slug).ID
}

func (p *peers) correct(t *testing.T, id int, fields harness.Fields) {
	fields["ID"] = id
	p.a.With(t).PHP(`wp_set_current_user($args[0]); return wp_update_post(wp_slash($args[1]));`, []any{p.alice, fields}, nil)
	p.hub.With(t).Wait()
}

func (p *peers) expectOnBoth(t *testing.T, onA, onB int, want ...string) {
	t.Helper()
	p.hub.With(t).Wait()
	for site, id := range map[*harness.Site]int{p.a: onA, p.b: onB} {
		post := site.With(t).Post(id)
		got := []string{post.Title, post.Status, post.Content, strings.Join(post.Meta["_pier"], "+"), strings.Join(post.Terms["post_tag"], "+")}
		harness.Expect(t, "the post on "+site.Name, got, want)
	}
}

func (p *peers) written(t *testing.T, id int) string {
	return harness.Eval[string](p.b.With(t), `return get_option("saved_$args");`, id)
}

func (p *peers) openBlocks(t *testing.T, id int) *chromium.Page {
	page := asAdmin(t, p.browser, p.b, editPath(id))
	page.OpenEditorPanel("Postferry")
	page.CountBlocks()
	return page
}

func (p *peers) openClassic(t *testing.T, id int) *chromium.Page {
	return asAdmin(t, p.browser, p.b, editPath(id)+"&classic")
}

func saveClassic(page *chromium.Page) {
	page.Leaving(func() { page.Click("#publish:not(.disabled)", "") })
}

func quickEdit(page *chromium.Page, id int, title, status string) {
	chromium.Eval[bool](page, `id => { document.querySelector('#post-' + id + ' .editinline').click(); }`, id)
	row := fmt.Sprintf("#edit-%d ", id)
	page.Fill(row+".ptitle", title)
	page.Choose(row+"[name=_status]", status)
	page.Click(row+".save", "")
	page.WaitText(fmt.Sprintf("#post-%d .row-title", id), title)
}

func expectNotice(page *chromium.Page, selector, text string) {
	chromium.Eval[bool](page, `() => { wp.heartbeat.connectNow(); }`)
	page.WaitText(selector, text)
}

func TestOpenEditors(t *testing.T) {
	p := newPeers(t)
	hub, a, b := p.hub, p.a, p.b

	t.Run("the block editor keeps a correction, save after save", func(t *testing.T) {
		onA, onB := p.shared(t, "timetable", harness.Paragraphs("It leaves at six.", "Tickets are sold aboard."))
		page := p.openBlocks(t, onB)
		corrected := harness.Paragraphs("It leaves at seven.", "Tickets are sold aboard.")
		p.correct(t, onA, harness.Fields{"post_content": corrected, "meta_input": harness.Fields{"_pier": "South"}})
		expectNotice(page, ".components-notice", "changed on a by Alice")
		page.Screenshot("editor-changed")

		saveBlocks(page, harness.Fields{"title": "New headline"})
		p.expectOnBoth(t, onA, onB, "New headline", "publish", corrected, "South", "boats")
		harness.Expect(t, "what the save wrote", p.written(t, onB), fmt.Sprint("publish South boats ", strings.Index(corrected, "seven")))

		for _, text := range []string{"Tickets are sold ashore.", "Tickets are sold online.", "Tickets are sold aboard."} {
			setParagraph(page, 1, text)
			saveBlocks(page, harness.Fields{})
			p.expectOnBoth(t, onA, onB, "New headline", "publish", harness.Paragraphs("It leaves at seven.", text), "South", "boats")
		}
		harness.Expect(t, "conflicts", len(hub.With(t).Conflicts()), 0)
	})

	t.Run("the classic editor leaves a post unpublished", func(t *testing.T) {
		onA, onB := p.shared(t, "fares", "<p>It leaves at six.</p>\n<p>Dogs go free.</p>")
		page := p.openClassic(t, onB)
		const corrected = "<p>It leaves at seven.</p>\n<p>Dogs go free.</p>"
		p.correct(t, onA, harness.Fields{"post_content": corrected, "post_status": "draft", "tags_input": "piers", "meta_input": harness.Fields{"_pier": "South"}})
		expectNotice(page, "#postferry-changed", "changed on a by Alice")
		page.Screenshot("classic-changed")

		page.Fill("#title", "New headline")
		saveClassic(page)
		p.expectOnBoth(t, onA, onB, "New headline", "draft", corrected, "South", "piers")
		harness.Expect(t, "what the save wrote", p.written(t, onB), fmt.Sprint("draft South piers ", strings.Index(corrected, "seven")))
		harness.Expect(t, "conflicts", len(hub.With(t).Conflicts()), 0)
	})

	t.Run("the classic editor saves twice while the hub is down", func(t *testing.T) {
		hub := hub.With(t)
		onA, onB := p.shared(t, "winter", "It leaves at six.\n\nDogs go free.\n\nBring a coat.")
		b.With(t).PHP(`return update_user_option(1, 'rich_editing', 'false', true);`, nil, nil)
		page := p.openClassic(t, onB)
		p.correct(t, onA, harness.Fields{"post_content": "It leaves at seven.\n\nDogs go free.\n\nBring a coat."})
		hub.Stop()
		for _, words := range [][]string{{"Dogs", "Cats"}, {"coat", "hat"}} {
			chromium.Eval[bool](page, `(from, to) => { content.value = content.value.replace(from, to); }`, words[0], words[1])
			saveClassic(page)
		}
		hub.Start()
		p.expectOnBoth(t, onA, onB, "winter", "publish", "It leaves at seven.\r\n\r\nCats go free.\r\n\r\nBring a hat.", "North", "boats")
	})

	t.Run("Quick Edit", func(t *testing.T) {
		onA, onB := p.shared(t, "quick", "Text")
		page := asAdmin(t, p.browser, b, "edit.php")
		p.correct(t, onA, harness.Fields{"post_status": "draft", "tags_input": "piers"})
		quickEdit(page, onB, "New headline", "publish")
		p.expectOnBoth(t, onA, onB, "New headline", "draft", "Text", "North", "piers")
		harness.Expect(t, "what the save wrote", p.written(t, onB), "draft North piers 0")
		// The row now shows a draft, so publishing it is meant.
		quickEdit(page, onB, "Live again", "publish")
		p.expectOnBoth(t, onA, onB, "Live again", "publish", "Text", "North", "piers")
	})

	t.Run("stickiness, dates and meta boxes", p.settingsSurvive)
	t.Run("a post that is trashed or deleted meanwhile", p.removalSurvives)
	t.Run("a write while the page loads", p.lateWriteSurvives)
	t.Run("a draft's autosave", p.autosaveKeepsACorrection)
	t.Run("a restored autosave or backup", p.restoringKeepsACorrection)

	t.Run("a clash is settled in the panel", func(t *testing.T) {
		onA, onB := p.shared(t, "clash", harness.Paragraphs("It leaves at six.", "Tickets are sold aboard."))
		page := p.openBlocks(t, onB)
		p.correct(t, onA, harness.Fields{"post_excerpt": "Theirs", "post_content": harness.Paragraphs("It leaves at seven.", "Tickets are sold aboard.")})
		loser := p.browser.NewPage(t)
		loser.LogIn(a.URL, "alice", userPassword, editPath(onA))
		loser.OpenEditorPanel("Postferry")
		setParagraph(page, 0, "It leaves at eight.")
		setParagraph(page, 1, "Tickets are free.")
		saveBlocks(page, harness.Fields{"excerpt": "Ours"})
		p.expectOnBoth(t, onA, onB, "clash", "publish", harness.Paragraphs("It leaves at eight.", "Tickets are free."), "North", "boats")

		page.WaitText(".postferry-conflict del", "Theirs")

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

		expectNotice(loser, ".components-notice", "changed on b")
		loser.WaitText(".postferry-conflict del", "Theirs")
		chromium.Eval[bool](loser, `() => { [...document.querySelectorAll('.postferry-conflict')].find(e => e.innerText.includes('Theirs')).id = 'excerpts'; }`)
		loser.Click("#excerpts button", "Keep")
		loser.Wait(`() => document.querySelectorAll('.postferry-conflict').length === 1`)
		hub.With(t).Wait()
		harness.Expect(t, "the kept excerpt", a.With(t).Post(onA).Excerpt, "Ours")

		loser.WaitText(".postferry-conflict del", "seven")
		harness.Expect(t, "the kept word", loser.Text(".postferry-conflict ins"), "eight")
		harness.Expect(t, "the kept text", loser.Text(".postferry-conflict .postferry-value"), "It leaves at eight.")
		chromium.Eval[bool](loser, `() => { document.querySelector('.postferry-conflict').scrollIntoView({block: 'center'}); }`)
		loser.Screenshot("editor-conflict")
		loser.Click(".postferry-conflict button", "Restore")
		loser.WaitText(".postferry-panel", "is being restored")
		p.expectOnBoth(t, onA, onB, "clash", "publish", harness.Paragraphs("It leaves at seven.", "Tickets are free."), "North", "boats")
		harness.Expect(t, "conflicts", len(hub.With(t).Conflicts()), 0)
	})
}
