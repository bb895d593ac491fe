package lifecycle_test

import (
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// The older item is written first, so each test runs with the roles both ways round.
func TestAnyBatchEndsEqual(t *testing.T) {
	t.Parallel()
	bench := harness.NewBench(t, harness.OneWay, harness.Options{}, harness.Options{})
	bench.Run(t, "pages swap places", pagesSwapPlaces)
	bench.Run(t, "terms swap places and slugs", termsSwap)
	bench.Run(t, "posts pass their slugs round", slugsRotate)
	bench.Run(t, "a deletion moves children and attachments up", childrenMoveUp)
	bench.Run(t, "a link changes in a page that waits for its place", linkChangesWhileBlocked)
	bench.Run(t, "a deleted term's slug is handed on", deletedTermsSlug)
	bench.Run(t, "withdrawn copies hold a slug and a place", withdrawnCopiesMakeWay)
	bench.Run(t, "a copy that stays in view keeps its slug", keptCopyStays)
}

// together delivers what some code changes as one batch, which must leave no warning.
func together(t *testing.T, hub *harness.Hub, a, b *harness.Site, items int, code string, args any) {
	t.Helper()
	hub.Run("site", "pause", b.Name)
	a.PHP(code, args, nil)
	harness.Eventually(t, "all changes wait", func() bool { return hub.StatusOf(b).Pending >= items })
	hub.Run("site", "resume", b.Name)
	hub.Wait()
	harness.Expect(t, "warnings", hub.Messages("warning"), nil)
}

func pagesSwapPlaces(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	upper := createPage(a, "upper", 0)
	middle := createPage(a, "middle", upper)
	lower := createPage(a, "lower", middle)
	hub.Wait()
	const swap = `wp_update_post( array( 'ID' => $args[1], 'post_parent' => 0 ) ); wp_update_post( array( 'ID' => $args[0], 'post_parent' => $args[1] ) );`
	path := func(slug string) string {
		return harness.Eval[string](b, `return get_page_uri( $args );`, b.PostBySlug(slug).ID)
	}
	together(t, hub, a, b, 2, swap, []int{upper, lower})
	harness.Expect(t, "the tree", path("middle"), "lower/upper/middle")
	together(t, hub, a, b, 2, swap, []int{lower, upper})
	harness.Expect(t, "the tree, swapped back", []string{path("middle"), path("lower")}, []string{"upper/middle", "upper/lower"})
}

func termsSwap(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	sea := a.CreateTerm("category", "Sea", nil)
	bay := a.CreateTerm("category", "Bay", harness.Fields{"parent": sea})
	a.CreatePost(harness.Fields{"post_title": "Filed", "post_category": []int{bay}})
	hub.Wait()
	tree := func() (lines []string) {
		for _, row := range b.Query(`SELECT CONCAT(t.name, ' ', t.slug, ' in ', IFNULL(p.name, '-')) AS line FROM {prefix}terms t JOIN {prefix}term_taxonomy x USING (term_id)
			LEFT JOIN {prefix}terms p ON p.term_id = x.parent WHERE t.name IN ('Sea', 'Bay') ORDER BY t.name`) {
			lines = append(lines, row["line"])
		}
		return lines
	}
	const swap = `wp_update_term( $args[1], 'category', array( 'parent' => 0 ) ); wp_update_term( $args[0], 'category', array( 'parent' => $args[1] ) );`
	together(t, hub, a, b, 2, swap, []int{sea, bay})
	harness.Expect(t, "the tree", tree(), []string{"Bay bay in -", "Sea sea in Bay"})
	together(t, hub, a, b, 2, swap, []int{bay, sea})
	harness.Expect(t, "the tree, swapped back", tree(), []string{"Bay bay in Sea", "Sea sea in -"})
	together(t, hub, a, b, 2, `
		foreach ( array( array( $args[0], 'spare' ), array( $args[1], 'sea' ), array( $args[0], 'bay' ) ) as list( $id, $slug ) ) {
			wp_update_term( $id, 'category', compact( 'slug' ) );
		}`, []int{sea, bay})
	harness.Expect(t, "the slugs", tree(), []string{"Bay sea in Sea", "Sea bay in -"})
}

func slugsRotate(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	ids, copies := publish(hub, a, b, "red", "green", "blue")
	together(t, hub, a, b, 3, `
		foreach ( array( array( 2, 'spare' ), array( 1, 'blue' ), array( 0, 'green' ), array( 2, 'red' ) ) as list( $at, $slug ) ) {
			wp_update_post( array( 'ID' => $args[ $at ], 'post_name' => $slug ) );
		}`, ids)
	for i, slug := range []string{"green", "blue", "red"} {
		harness.Expect(t, "the slug", b.Post(copies[i]).Slug, slug)
		harness.Expect(t, "the address in explain", hub.CopyOf(a, ids[i], b).URL, b.URL+"/"+slug+"/")
	}
}

func childrenMoveUp(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	top := createPage(a, "top", 0)
	doomed := createPage(a, "doomed", top)
	createPage(a, "orphan", doomed)
	a.Upload("map.png", harness.Image(t, "map.png", 20, 20), harness.Fields{"post_parent": doomed})
	hub.Wait()
	a.PHP(`wp_delete_post( $args, true );`, doomed, nil)
	hub.Wait()
	want := b.PostBySlug("top").ID
	harness.Expect(t, "the page's parent", b.PostBySlug("orphan").Parent, want)
	harness.Expect(t, "the attachment's parent", b.FindPost("post_type = 'attachment' AND post_name = 'map'").Parent, want)
}

func linkChangesWhileBlocked(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	deck, hull, mast := createPage(a, "deck", 0), createPage(a, "hull", 0), createPage(a, "mast", 0)
	a.UpdatePost(deck, harness.Fields{"post_content": linkTo(a, "/mast/")})
	hub.Wait()
	deckCopy, hullCopy := b.PostBySlug("deck").ID, b.PostBySlug("hull").ID
	b.UpdatePost(hullCopy, harness.Fields{"post_parent": deckCopy})
	a.UpdatePost(deck, harness.Fields{"post_parent": hull})
	hub.Wait()
	harness.Expect(t, "the parent, while it would make a loop", b.Post(deckCopy).Parent, 0)
	a.UpdatePost(mast, harness.Fields{"post_name": "spar"})
	hub.Wait()
	a.UpdatePost(hull, harness.Fields{"post_content": "Back to the top"})
	hub.Wait()
	harness.Expect(t, "the parent", b.Post(deckCopy).Parent, hullCopy)
}

// expectNoFinding checks that verify has nothing to say of an item. Other cases leave differences on these sites.
func expectNoFinding(t *testing.T, hub *harness.Hub, titles ...string) {
	t.Helper()
	found := hub.Try("verify").Stdout
	for _, title := range titles {
		if !strings.Contains(found, "Checked") || strings.Contains(found, title) {
			t.Errorf("verify, about %q: %s", title, found)
		}
	}
}

func deletedTermsSlug(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	old, heir := a.CreateTerm("category", "Yachts", nil), a.CreateTerm("category", "Dinghies", nil)
	a.CreatePost(harness.Fields{"post_title": "Marina", "post_category": []int{old, heir}})
	hub.Wait()
	a.PHP(`wp_delete_term( $args[0], 'category' ); wp_update_term( $args[1], 'category', array( 'slug' => 'yachts' ) );`, []int{old, heir}, nil)
	hub.Wait()
	// A catch-up spreads the deleted term once more.
	setPermalinks(a, "/news/%postname%/")
	hub.Wait()
	holder := harness.Eval[string](b, `return get_term_by( 'slug', 'yachts', 'category' )->name;`, nil)
	harness.Expect(t, "the term with the slug", holder, "Dinghies")
	expectNoFinding(t, hub, "Yachts", "Dinghies")
}

func withdrawnCopiesMakeWay(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	hub.Apply(`[{from: a, to: [b], post_types: [post, page], statuses: [publish]}]`, a, b)
	defer hub.Apply(harness.OneWay, a, b)
	ids, copies := publish(hub, a, b, "fares", "new-fares")
	north := createPage(a, "north", 0)
	centre := createPage(a, "centre", north)
	south := createPage(a, "south", centre)
	hub.Wait()
	a.UpdatePost(ids[0], harness.Fields{"post_status": "draft", "post_name": "old-fares"})
	a.UpdatePost(ids[1], harness.Fields{"post_name": "fares"})
	a.UpdatePost(centre, harness.Fields{"post_status": "draft", "post_parent": 0})
	a.UpdatePost(north, harness.Fields{"post_parent": south})
	hub.Wait()
	harness.Expect(t, "the slug that was handed on", b.Post(copies[1]).Slug, "fares")
	harness.Expect(t, "the parent", b.PostBySlug("north").Parent, b.PostBySlug("south").ID)
	harness.Expect(t, "statuses", statuses(b, copies), []string{"draft", "publish"})
	expectNoFinding(t, hub, "fares", "north", "centre")

	a.UpdatePost(ids[0], harness.Fields{"post_status": "publish"})
	hub.Wait()
	harness.Expect(t, "the slug of the post that is back", b.Post(copies[0]).Slug, "old-fares")
}

func keptCopyStays(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	hub.Apply(`[{from: a, to: [b], post_types: [post, page], on_delete: keep}]`, a, b)
	defer hub.Apply(harness.OneWay, a, b)
	ids, copies := publish(hub, a, b, "charts", "successor")
	a.PHP(`wp_delete_post( $args[0], true ); wp_update_post( array( 'ID' => $args[1], 'post_name' => 'charts' ) );`, ids, nil)
	hub.Wait()
	harness.Expect(t, "the slugs", []string{b.Post(copies[0]).Slug, b.Post(copies[1]).Slug}, []string{"charts", "charts-2"})
	harness.ExpectMention(t, "verify", []string{hub.Try("verify").Stdout}, "successor", "slug")
}
