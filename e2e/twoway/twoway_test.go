package twoway_test

import (
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/testutil/wpsite"
)

// meanwhile makes edits that know nothing of each other.
func meanwhile(hub *harness.Hub, edits func()) {
	hub.Stop()
	edits()
	hub.Start()
	hub.Wait()
}

func TestAChangeReachesEachSiteOnceAndNeverReturns(t *testing.T) {
	for name, routes := range map[string]string{"mesh": mesh, "ring": ring} {
		t.Run(name, func(t *testing.T) {
			hub, sites := network(t, routes, "a", "b", "c")
			a, c := sites[0], sites[2]
			a.CreatePost(fields{"post_title": "First", "post_name": "story", "tags_input": []string{"one"}})
			hub.Wait()

			writes := []*atomic.Int64{sites[0].CountRequests("write"), sites[1].CountRequests("write"), sites[2].CountRequests("write")}
			c.UpdatePost(c.PostBySlug("story").ID, fields{"post_title": "Second", "meta_input": fields{"colour": "red"}})
			hub.Wait()
			for i, site := range sites {
				post, want := site.PostBySlug("story"), []int64{1, 1, 0}[i]
				if post.Title != "Second" || !slices.Equal(post.Meta["colour"], []string{"red"}) || !slices.Equal(post.Terms["post_tag"], []string{"one"}) {
					t.Errorf("%s holds %+v", site.Name, post)
				}
				if got := writes[i].Load(); got != want {
					t.Errorf("%s was written %d times, want %d", site.Name, got, want)
				}
			}
			if list := hub.Conflicts(); len(list) != 0 {
				t.Errorf("conflicts: %+v", list)
			}
		})
	}
}

func TestConcurrentEdits(t *testing.T) {
	hub, sites := network(t, pair, "a", "b")
	share := func(t *testing.T, slug string) (h *harness.Hub, a, b *harness.Site, onA, onB int) {
		h, a, b = hub.With(t), sites[0].With(t), sites[1].With(t)
		onA = a.CreatePost(fields{"post_title": "Start", "post_name": slug, "post_content": "Body"})
		h.Wait()
		return h, a, b, onA, b.PostBySlug(slug).ID
	}

	t.Run("to different fields all survive", func(t *testing.T) {
		h, a, b, onA, onB := share(t, "merged")
		meanwhile(hub, func() {
			a.UpdatePost(onA, fields{"post_title": "From A", "meta_input": fields{"x": "1"}, "tags_input": []string{"tag"}})
			b.UpdatePost(onB, fields{"post_excerpt": "From B", "meta_input": fields{"y": "2"}})
		})
		for _, post := range []harness.Post{a.Post(onA), b.Post(onB)} {
			if post.Title != "From A" || post.Excerpt != "From B" || len(post.Meta["x"])+len(post.Meta["y"])+len(post.Terms["post_tag"]) != 3 {
				t.Errorf("merged to %+v", post)
			}
		}
		if list := h.Conflicts(); len(list) != 0 {
			t.Errorf("conflicts: %+v", list)
		}
	})

	t.Run("to one field leave the later, and the other can be restored", func(t *testing.T) {
		h, a, b, onA, onB := share(t, "clash")
		meanwhile(hub, func() {
			a.UpdatePost(onA, fields{"post_title": "Earlier"})
			b.UpdatePost(onB, fields{"post_title": "Later"})
			// A later save of another field does not make A's title later.
			a.UpdatePost(onA, fields{"post_excerpt": "Last"})
		})
		if x, y := a.Post(onA), b.Post(onB); x.Title != "Later" || y.Title != "Later" || y.Excerpt != "Last" {
			t.Fatalf("titles %q and %q, excerpt %q", x.Title, y.Title, y.Excerpt)
		}
		list := h.Conflicts()
		if len(list) != 1 || list[0].Field != "title" || list[0].Lost != "Earlier" || list[0].LostSite != "a" || list[0].Won != "Later" {
			t.Fatalf("conflicts: %+v", list)
		}
		h.Run("conflicts", "restore", list[0].ID)
		h.Wait()
		if x, y := a.Post(onA).Title, b.Post(onB).Title; x != "Earlier" || y != "Earlier" || len(h.Conflicts()) != 0 {
			t.Errorf("after the restore, titles %q and %q", x, y)
		}
	})

	for _, removal := range []string{"wp_trash_post( $args );", "wp_delete_post( $args, true );"} {
		slug := removal[3:8]
		t.Run("beat a later "+slug, func(t *testing.T) {
			_, a, b, onA, onB := share(t, slug)
			meanwhile(hub, func() {
				b.UpdatePost(onB, fields{"post_content": "Edited"})
				a.PHP(removal, onA, nil)
			})
			for _, site := range []*harness.Site{a, b} {
				if post := site.PostBySlug(slug); post.Status != "publish" || post.Content != "Edited" {
					t.Errorf("%s holds %q, %q", site.Name, post.Status, post.Content)
				}
			}
			for _, conflict := range hub.Conflicts() {
				if conflict.WonSite == conflict.LostSite {
					t.Errorf("a site lost to itself: %+v", conflict)
				}
			}
		})
	}

	t.Run("are not needed to trash and restore from a copy", func(t *testing.T) {
		h, a, b, onA, onB := share(t, "binned")
		b.PHP("wp_trash_post( $args );", onB, nil)
		h.Wait()
		if got := a.Post(onA).Status; got != "trash" {
			t.Fatalf("the original is %q", got)
		}
		a.PHP("wp_untrash_post( $args );", onA, nil)
		h.Wait()
		if x, y := a.Post(onA), b.Post(onB); y.Status != x.Status || y.Slug != "binned" {
			t.Errorf("restored as %q %q, and the original as %q", y.Status, y.Slug, x.Status)
		}
	})
}

func TestOneWaySourceWinsAndKeepsWhatItOverwrites(t *testing.T) {
	hub, sites := network(t, `[{from: a, to: b, post_types: [post]}, {from: b, to: c, post_types: [post]}]`, "a", "b", "c")
	a, b, c := sites[0], sites[1], sites[2]
	id := a.CreatePost(fields{"post_title": "Source", "post_name": "chain"})
	hub.Wait()
	onB, onC := b.PostBySlug("chain").ID, c.PostBySlug("chain").ID

	b.MUPlugin("no-revisions", `remove_action( 'post_updated', 'wp_save_post_revision' );`)
	b.UpdatePost(onB, fields{"post_title": "Local to B"})
	hub.Wait()
	if x, z := a.Post(id).Title, c.Post(onC).Title; x != "Source" || z != "Local to B" {
		t.Fatalf("after B's edit, A has %q and C %q", x, z)
	}
	c.PHP(`$wpdb->update( $wpdb->posts, array( 'post_excerpt' => 'Local to C' ), array( 'ID' => $args ) );`, onC, nil)
	a.UpdatePost(id, fields{"post_content": "New body"})
	hub.Wait()
	for _, post := range []harness.Post{b.Post(onB), c.Post(onC)} {
		if post.Title != "Source" || post.Excerpt != "" || post.Content != "New body" {
			t.Errorf("a copy holds %+v", post)
		}
	}
	const revisions = "SELECT ID FROM {prefix}posts WHERE post_type = 'revision' AND post_parent = ? AND "
	if len(b.Query(revisions+"post_title = 'Local to B'", onB)) == 0 ||
		len(c.Query(revisions+"post_excerpt = 'Local to C'", onC)) == 0 {
		t.Error("an overwritten edit has no revision")
	}
}

func TestPluginsThatChangePostsOnSaveStartNoExchange(t *testing.T) {
	hub, sites := network(t, pair, "a", "b")
	a, b := sites[0], sites[1]
	for _, site := range sites {
		site.MUPlugin("meddler", `
			add_filter( 'content_save_pre', fn( $content ) => $content . '!' );
			add_action( 'save_post_post', function ( $id ) {
				update_post_meta( $id, 'saves', (int) get_post_meta( $id, 'saves', true ) + 1 );
				add_action( 'shutdown', fn() => update_post_meta( $id, 'stamp', microtime() ) );
			} );`)
	}
	id := a.CreatePost(fields{"post_title": "One", "post_name": "meddled", "post_content": "Body"})
	hub.Wait()
	onA, onB := a.CountRequests("write"), b.CountRequests("write")
	b.UpdatePost(b.PostBySlug("meddled").ID, fields{"post_title": "Two"})
	hub.Wait()
	a.UpdatePost(id, fields{"post_title": "Three"})
	hub.Wait()
	if got := b.PostBySlug("meddled").Title; got != "Three" || onA.Load() != 1 || onB.Load() != 1 {
		t.Errorf("B has %q after %d and %d writes, want one each", got, onA.Load(), onB.Load())
	}
}

func TestPluginsThatAnswerFromCronComeToRest(t *testing.T) {
	hub, sites := network(t, pair, "a", "b")
	sites[0].CreatePost(fields{"post_title": "One", "post_name": "rally"})
	hub.Wait()
	ids := []int{sites[0].PostBySlug("rally").ID, sites[1].PostBySlug("rally").ID}
	turn := 0
	for arrived := true; arrived && turn < 10; turn++ {
		from, to, count := turn%2, 1-turn%2, fmt.Sprint(turn)
		sites[from].Exec(wpsite.PHP{
			Constants: map[string]any{"DOING_CRON": true}, Args: []any{ids[from], count}, Code: `update_post_meta( $args[0], 'count', $args[1] );`,
		}, nil)
		hub.Wait()
		arrived = slices.Equal(sites[to].Post(ids[to]).Meta["count"], []string{count})
	}
	// The first turn answers no write.
	if log := hub.Run("log", "--kind", "skipped").Stdout; turn != 8 || !strings.Contains(log, "keep answering") {
		t.Errorf("after %d turns, the log reads:\n%s", turn, log)
	}
	sites[1].UpdatePost(ids[1], fields{"post_title": "Two"})
	hub.Wait()
	if post := sites[0].Post(ids[0]); post.Title != "Two" || !slices.Equal(post.Meta["count"], []string{"7"}) {
		t.Errorf("after a person's edit, A holds %+v", post)
	}
}

func TestReferencesEditedOnACopyComeHomeAsTheOriginals(t *testing.T) {
	hub, sites := network(t, pair, "a", "b")
	a, b := sites[0], sites[1]
	image := a.CreateImage("harbour.jpg", 900, 600)
	content := fmt.Sprintf(`<img class="wp-image-%d" src="%s">`, image.ID, image.Sizes["medium"])
	id := a.CreatePost(fields{"post_title": "Pictured", "post_content": content})
	hub.Wait()
	onB := b.PostBySlug("pictured")
	added := b.CreateImage("pier.png", 300, 200)
	b.UpdatePost(onB.ID, fields{"post_content": onB.Content + "<p>More</p>", "meta_input": fields{"_thumbnail_id": added.ID}})
	hub.Wait()

	post := a.Post(id)
	if post.Content != content+"<p>More</p>" {
		t.Errorf("the original reads %q", post.Content)
	}
	if got := a.FeaturedImage(post).URL; !strings.HasPrefix(got, a.URL) || !strings.HasSuffix(got, "/pier.png") {
		t.Errorf("the original's featured image is %q", got)
	}
	if n := len(a.Posts("post_type = 'attachment' AND post_title LIKE 'harbour%'")); n != 1 {
		t.Errorf("A has the first image %d times", n)
	}
}
