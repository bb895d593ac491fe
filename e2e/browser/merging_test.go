package browser_test

import (
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/chromium"
	"github.com/postferry/postferry/e2e/internal/harness"
)

// editBlocks edits a post all over, as the editor would save it. The two sides change different
// ends of each text and different settings, and meet in some blocks. Each adds a paragraph.
const editBlocks = `(content, isFirst) => {
	const mark = isFirst ? 'Alpha' : 'Omega';
	let count = 0;
	const edit = block => {
		const changes = {}, n = count++;
		if (['core/paragraph', 'core/heading', 'core/list-item'].includes(block.name)) {
			const text = String(block.attributes.content);
			changes.content = isFirst || n % 7 === 6 ? mark + ' ' + text : text + ' ' + mark;
		}
		if (n % (isFirst ? 2 : 3) === 0 && wp.blocks.hasBlockSupport(block.name, 'customClassName', true)) {
			changes.className = mark;
		}
		const innerBlocks = block.innerBlocks.map(edit);
		return block.isValid ? {...block, attributes: {...block.attributes, ...changes}, innerBlocks} : block;
	};
	const blocks = wp.blocks.parse(content).map(edit);
	blocks.splice(isFirst ? 0 : blocks.length, 0, wp.blocks.createBlock('core/paragraph', {content: 'Added by ' + mark}));
	return wp.blocks.serialize(blocks);
}`

func TestMergedPosts(t *testing.T) {
	hub := harness.StartHub(t)
	a, b := harness.NewSite(t, "a", harness.Options{FirstID: 1}), harness.NewSite(t, "b", harness.Options{FirstID: 5000})
	posts := loadCorpus(t, a)
	hub.Apply(`[{from: a, to: b, post_types: [post, page]}, {from: b, to: a, post_types: [post, page]}]`, a, b)
	hub.Resync(a)
	long := strings.Repeat("The harbour is open all year. ", 100)
	notice := a.CreatePost(harness.Fields{"post_title": "Notice", "post_content": long + "It shuts at six <em>&lt;b&gt;sharp&lt;/b&gt;</em>."})
	editor := asAdmin(t, chromium.Shared(t), a, editPath(notice))
	editor.WaitForBlockEditor()
	media := chromium.Eval[[]string](editor, mediaBlocks, a.CreateImage("quay.jpg", 800, 600), a.CreateImage("boat.png", 640, 480), a.URL+"/notice/")
	posts = append(posts, a.Post(a.CreatePost(harness.Fields{"post_title": "Media", "post_content": strings.Join(media, "\n\n")})))
	hub.Wait()
	copyOf := func(original harness.Post) harness.Post { return b.Post(int(hub.CopyOf(a, original.ID, b).ID)) }
	count := func(content string) chromium.Blocks {
		return chromium.Eval[chromium.Blocks](editor, parseBlocks, content)
	}

	copies := make([]harness.Post, len(posts))
	for i, post := range posts {
		copies[i] = copyOf(post)
	}
	hub.Stop()
	// WordPress 7.1 itself saves one of the corpus's old blocks in a form that it then calls invalid.
	invalidAsSaved := make([]int, len(posts))
	for i, post := range posts {
		onA, onB := chromium.Eval[string](editor, editBlocks, post.Content, true), chromium.Eval[string](editor, editBlocks, copies[i].Content, false)
		a.UpdatePost(post.ID, harness.Fields{"post_content": onA})
		b.UpdatePost(copies[i].ID, harness.Fields{"post_content": onB})
		invalidAsSaved[i] = min(count(onA).Invalid, count(onB).Invalid)
	}
	a.UpdatePost(notice, harness.Fields{"post_content": long + "It shuts at five <em>&lt;b&gt;sharp&lt;/b&gt;</em>."})
	b.UpdatePost(b.PostBySlug("notice").ID, harness.Fields{"post_content": long + "It shuts at seven <em>&lt;b&gt;sharp&lt;/b&gt;</em>."})
	hub.Start()
	hub.Wait()

	var total chromium.Blocks
	for i, post := range posts {
		before := count(post.Content)
		for _, merged := range []harness.Post{a.Post(post.ID), b.Post(copies[i].ID)} {
			after := count(merged.Content)
			if after.Invalid > max(before.Invalid, invalidAsSaved[i]) || after.All != before.All+2 {
				t.Errorf("%s had the blocks %+v, and merged has %+v", post.Slug, before, after)
			}
			wantText(t, merged.Content, "Added by Alpha", "Added by Omega")
			total.All, total.Invalid = total.All+after.All, total.Invalid+after.Invalid
		}
	}
	t.Logf("%d posts on two sites have the blocks %+v, with %d conflicts", len(posts), total, len(hub.Conflicts()))

	visit(editor, a, activityPath)
	editor.Wait(`() => [...document.querySelectorAll('.postferry-conflicts tr')].find(row => row.innerText.startsWith('Notice'))?.toggleAttribute('data-chosen', true)`)
	editor.Screenshot("conflict-parts")
	const row = ".postferry-conflicts [data-chosen] "
	harness.Expect(t, "the words that differ", []string{editor.Text(row + "ins"), editor.Text(row + "del")}, []string{"seven", "five"})
	wantText(t, editor.Text(row), "paragraph", "It shuts at five <b>sharp</b>.")
}
