package references_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
)

// Only published posts are sent, so each test chooses the order of arrival.
const publishedOnly = `
	- {from: a, to: [b], post_types: [post, page], statuses: [publish], references: [{meta: related, to: post}, {meta: next, to: post}]}
	- {from: b, to: [a], post_types: [post, page], statuses: [publish], references: [{meta: related, to: post}, {meta: next, to: post}]}`

func TestOrderOfArrivalDoesNotMatter(t *testing.T) {
	t.Parallel()
	bench := harness.NewBench(t, publishedOnly, harness.Options{Decoys: 1}, harness.Options{Decoys: 30})
	bench.Run(t, "a cycle closes, and a post that is never sent stays out", cycle)
	bench.Run(t, "a ring saved at once closes", ring)
	bench.Run(t, "children before their parents", childrenFirst)
	bench.Run(t, "links wait for their posts", linksWait)
	bench.Run(t, "an ID of nothing finds nothing on the target", idsOfNothing)
	bench.Run(t, "editing a waiting copy does not cut the original's references", editWhileWaiting)
	bench.Run(t, "a reference declared later is mapped by a resync", declaredLater)
}

func draft(site *harness.Site, postType, slug string, parent int) int {
	return site.CreatePost(harness.Fields{"post_type": postType, "post_title": slug, "post_name": slug, "post_status": "draft", "post_parent": parent})
}

func publish(hub *harness.Hub, site *harness.Site, id int) {
	site.PHP(`wp_update_post( array( 'ID' => $args, 'post_status' => 'publish' ) );`, id, nil)
	hub.Wait()
}

func list(numbers ...int) []string {
	text := ""
	for i, number := range numbers {
		text += fmt.Sprintf("i:%d;i:%d;", i, number)
	}
	return []string{fmt.Sprintf("a:%d:{%s}", len(numbers), text)}
}

func cycle(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	p, q, r := draft(a, "post", "p", 0), draft(a, "post", "q", 0), draft(a, "post", "r", 0)
	a.UpdatePost(p, harness.Fields{"meta_input": harness.Fields{"related": []int{r, q}, "next": r}})
	a.UpdatePost(q, harness.Fields{"meta_input": harness.Fields{"related": []int{p}}})
	publish(hub, a, p)
	harness.Expect(t, "p's relations", b.PostBySlug("p").Meta["related"], list())
	report := hub.CopyOf(a, p, b)
	harness.Expect(t, "state", report.State, hubapi.CopyWaiting)
	harness.ExpectMention(t, "waiting", report.Waiting, `"q"`)

	publish(hub, a, q)
	copyP, copyQ := b.PostBySlug("p"), b.PostBySlug("q")
	harness.Expect(t, "p's relations", copyP.Meta["related"], list(copyQ.ID))
	harness.Expect(t, "q's relations", copyQ.Meta["related"], list(copyP.ID))
	harness.Expect(t, "p holds r's ID", slices.Contains(copyP.Meta["next"], fmt.Sprint(r)), false)
	harness.Expect(t, "waiting", hub.CopyOf(a, p, b).Waiting, []string{`post "r"`})
	harness.Expect(t, "q's state", hub.CopyOf(a, q, b).State, hubapi.CopySynced)
	harness.Expect(t, "the original's relations", a.Post(p).Meta["related"], list(r, q))
}

func ring(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	const size = 12
	a.PHP(`
		$ids = array_map( fn ( $n ) => wp_insert_post( array( 'post_title' => "Ring $n", 'post_status' => 'publish' ) ), range( 1, $args ) );
		foreach ( $ids as $n => $id ) {
			update_post_meta( $id, 'next', $ids[ ( $n + 1 ) % $args ] );
			update_post_meta( $id, 'related', $id );
		}`, size, nil)
	hub.Wait()
	for n := 1; n <= size; n++ {
		copied := b.PostBySlug(fmt.Sprint("ring-", n))
		harness.Expect(t, "next and itself", append(copied.Meta["next"], copied.Meta["related"]...), ids(b.PostBySlug(fmt.Sprint("ring-", n%size+1)).ID, copied.ID))
	}
}

func childrenFirst(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	company := draft(a, "page", "company", 0)
	north, south := draft(a, "page", "north", company), draft(a, "page", "south", company)
	northTeam, southTeam := draft(a, "page", "team", north), draft(a, "page", "team", south)
	for _, id := range []int{northTeam, southTeam} {
		publish(hub, a, id)
	}
	const link = `<a href="%s/company/south/team/">Team</a>`
	a.CreatePost(harness.Fields{"post_title": "Hiring", "post_content": fmt.Sprintf(link, a.URL)})
	for _, id := range []int{south, north, company} {
		publish(hub, a, id)
	}
	for _, path := range []string{"company/north/team", "company/south/team"} {
		harness.Expect(t, path+" exists", harness.Eval[bool](b, `return (bool) get_page_by_path( $args );`, path), true)
	}
	harness.Expect(t, "the link", b.PostBySlug("hiring").Content, fmt.Sprintf(link, b.URL))
	harness.Expect(t, "state", hub.CopyOf(a, southTeam, b).State, hubapi.CopySynced)
	harness.Expect(t, "the originals' slugs", []string{a.Post(northTeam).Slug, a.Post(southTeam).Slug}, []string{"team", "team"})
}

func linksWait(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	a.MUPlugin("memo", `add_action( 'init', fn () => register_post_type( 'memo', array( 'public' => true, 'rewrite' => false ) ) );`)
	later, memo := draft(a, "post", "later", 0), a.CreatePost(harness.Fields{"post_type": "memo", "post_title": "Unsent"})
	const links = `<a href="%s/?p=%d#x">Later</a> <a href="%s/?p=%d">Unsent</a>`
	a.CreatePost(harness.Fields{"post_title": "Sooner", "post_content": fmt.Sprintf(links, a.URL, later, a.URL, memo)})
	hub.Wait()
	harness.Expect(t, "before", b.PostBySlug("sooner").Content, fmt.Sprintf(links, a.URL, later, a.URL, memo))
	publish(hub, a, later)
	harness.Expect(t, "after", b.PostBySlug("sooner").Content, fmt.Sprintf(links, b.URL, b.PostBySlug("later").ID, a.URL, memo))
}

func idsOfNothing(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	const lost = 5000
	b.CreatePost(harness.Fields{"import_id": lost, "post_type": "memo", "post_title": "Unrelated"})
	const markup = `<!-- wp:image {"id":%[1]d} --><img class="wp-image-%[1]d"/><!-- /wp:image -->[gallery ids="%[1]d"]`
	id := a.CreatePost(harness.Fields{
		"post_title": "Orphan", "post_content": fmt.Sprintf(markup, lost), "post_parent": lost, "post_author": 9,
		"meta_input": harness.Fields{"_thumbnail_id": lost, "related": []int{lost}},
	})
	hub.Wait()
	copied, report := b.PostBySlug("orphan"), hub.CopyOf(a, id, b)
	harness.Expect(t, "content", copied.Content, fmt.Sprintf(markup, 1<<53-1))
	harness.Expect(t, "parent", copied.Parent, 0)
	harness.Expect(t, "the author is a stranger", copied.Author > 1, false)
	harness.Expect(t, "has a featured image", harness.Eval[bool](b, `return has_post_thumbnail( $args );`, copied.ID), false)
	harness.Expect(t, "relations", copied.Meta["related"], list())
	harness.Expect(t, "state", report.State, hubapi.CopySynced)
	harness.ExpectMention(t, "warnings", report.Warnings, "content", fmt.Sprint(lost))
}

func editWhileWaiting(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	hidden := draft(a, "page", "hidden", 0)
	link := fmt.Sprintf(`<a href="%s/?page_id=%d">Hidden</a>`, a.URL, hidden)
	id := a.CreatePost(harness.Fields{"post_type": "page", "post_title": "Shown", "post_content": link, "post_parent": hidden, "meta_input": harness.Fields{"related": []int{hidden}}})
	hub.Wait()
	b.UpdatePost(b.PostBySlug("shown").ID, harness.Fields{"post_content": link + " Edited."})
	hub.Wait()
	original := a.Post(id)
	harness.Expect(t, "the original", []any{original.Content, original.Parent, original.Meta["related"]}, []any{link + " Edited.", hidden, list(hidden)})
	publish(hub, a, hidden)
	harness.Expect(t, "the copy's parent", b.PostBySlug("shown").Parent, b.PostBySlug("hidden").ID)
}

func declaredLater(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	other := a.CreatePost(harness.Fields{"post_title": "Sequel"})
	a.CreatePost(harness.Fields{"post_title": "Prequel", "meta_input": harness.Fields{"sequel": other}})
	hub.Wait()
	harness.Expect(t, "undeclared", b.PostBySlug("prequel").Meta["sequel"], ids(other))
	hub.Apply(`[{from: a, to: [b], post_types: [post], statuses: [publish], references: [{meta: sequel, to: post}]}]`, a, b)
	hub.Resync(a)
	harness.Expect(t, "declared", b.PostBySlug("prequel").Meta["sequel"], ids(b.PostBySlug("sequel").ID))
}
