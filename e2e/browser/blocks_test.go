package browser_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/chromium"
	"github.com/postferry/postferry/e2e/internal/harness"
)

// mediaBlocks has the editor write the blocks, so that they are valid in this version of WordPress.
const mediaBlocks = `(first, second, link) => {
	const block = wp.blocks.createBlock;
	const image = ({ID, URL, Sizes}) => block('core/image', {id: ID, url: Sizes.medium, sizeSlug: 'medium', href: URL, linkDestination: 'media', caption: 'C:\\tmp &amp; 😀'});
	const text = () => block('core/paragraph', {content: '<a href="' + link + '">Linked</a> -- "quoted"'});
	return [
		[image(first), block('core/gallery', {}, [image(first), image(second)])],
		[block('core/cover', {id: first.ID, url: first.URL, dimRatio: 50}, [text()]), block('core/cover', {id: second.ID, url: second.URL, hasParallax: true}, [text()])],
		[block('core/media-text', {mediaId: second.ID, mediaUrl: second.URL, mediaType: 'image', imageFill: true}, [text()])],
		[block('core/file', {id: first.ID, href: first.URL, textLinkHref: first.URL, fileName: 'Download'}), block('core/buttons', {}, [block('core/button', {url: link, text: 'Read'})])],
	].map(blocks => wp.blocks.serialize(blocks));
}`

func TestCopiedBlocksStayValid(t *testing.T) {
	hub := harness.StartHub(t)
	a, b := harness.NewSite(t, "a", harness.Options{FirstID: 1}), harness.NewSite(t, "b", harness.Options{FirstID: 5000})
	corpus := loadCorpus(t, a)
	hub.Apply(`[{from: a, to: [b], post_types: [post, page]}]`, a, b)
	hub.Resync(a)
	linked := a.CreatePost(harness.Fields{"post_title": "Linked", "post_content": story})
	browser := chromium.Shared(t)
	source, copies := asAdmin(t, browser, a, editPath(linked)), asAdmin(t, browser, b, "profile.php")
	source.WaitForBlockEditor()

	contents := chromium.Eval[[]string](source, mediaBlocks, a.CreateImage("quay.jpg", 800, 600), a.CreateImage("boat.png", 640, 480), a.URL+"/linked/")
	const broken = `<!-- wp:paragraph --><h3>Not a paragraph</h3><div></div><!-- /wp:heading --><!-- wp:image --><p>No image</p><!-- /wp:image -->`
	valid := a.CreatePost(harness.Fields{"post_title": "Valid", "post_content": strings.Join(contents, "\n\n")})
	invalid := a.CreatePost(harness.Fields{"post_title": "Invalid", "post_content": broken})
	hub.Wait()

	for _, id := range []int{valid, invalid} {
		original := a.Post(id)
		copied := b.PostBySlug(original.Slug)
		visit(source, a, editPath(id))
		visit(copies, b, editPath(copied.ID))
		want, got := source.CountBlocks(), copies.CountBlocks()
		if got != want || (want.Invalid > 0) != (id == invalid) {
			t.Errorf("%s has the blocks %+v on the source and %+v on the target", original.Title, want, got)
		}
		if strings.Contains(copied.Content, a.URL) {
			t.Errorf("the copy still points at the source:\n%s", copied.Content)
		}
	}

	// The two editors are open by now, which spares loading them again.
	t.Run("the Theme Unit Test data", func(t *testing.T) {
		if len(corpus) == 0 {
			t.Skip(harness.NoCorpus)
		}
		compareBlocks(t, corpus, b.With(t), source, copies)
	})
}

// parseBlocks validates content as the open editor does when it loads a post.
const parseBlocks = `content => {
	const flatten = blocks => blocks.flatMap(block => [block, ...flatten(block.innerBlocks)]);
	const blocks = flatten(wp.blocks.parse(content));
	return {all: blocks.length, invalid: blocks.filter(block => block.isValid === false).length};
}`

// loadCorpus fills a site with the Theme Unit Test data, if that is at hand, and returns its block posts.
func loadCorpus(t *testing.T, site *harness.Site) []harness.Post {
	if !harness.HasCorpus(t) {
		return nil
	}
	site.LoadCorpus()
	posts := site.Posts("post_type IN ('post', 'page') AND post_content LIKE '%<!-- wp:%'")
	if len(posts) == 0 {
		t.Fatal("the corpus has no block posts")
	}
	return posts
}

func compareBlocks(t *testing.T, originals []harness.Post, b *harness.Site, source, copies *chromium.Page) {
	var report []string
	var total chromium.Blocks
	for _, original := range originals {
		copied := b.FindPost("post_type = ? AND post_name = ? AND post_title = ?", original.Type, original.Slug, original.Title)
		want, got := chromium.Eval[chromium.Blocks](source, parseBlocks, original.Content), chromium.Eval[chromium.Blocks](copies, parseBlocks, copied.Content)
		if got.All != want.All || got.Invalid > want.Invalid {
			t.Errorf("%s has the blocks %+v on the source and %+v on the target", original.Slug, want, got)
		}
		total.All, total.Invalid = total.All+got.All, total.Invalid+got.Invalid
		report = append(report, fmt.Sprintf("%s %d/%d", original.Slug, got.Invalid, want.Invalid))
	}
	if total.All == 0 {
		t.Fatal("the corpus has no blocks")
	}
	t.Logf("%d posts with %+v on the target; invalid on target/source: %s", len(report), total, strings.Join(report, ", "))
}
