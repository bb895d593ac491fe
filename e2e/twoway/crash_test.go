package twoway_test

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// mixedEdit changes the post marked with a name, if the site has it yet, and reports whether it did.
const mixedEdit = `
	$id = (int) $wpdb->get_var( $wpdb->prepare( "SELECT post_id FROM $wpdb->postmeta WHERE meta_key = 'name' AND meta_value = %s", $args['name'] ) );
	if ( ! $id ) {
		return false;
	}
	$value = $args['value'];
	switch ( $args['kind'] ) {
		case 'title':
			return (bool) wp_update_post( array( 'ID' => $id, 'post_title' => $value ) );
		case 'excerpt':
			return (bool) wp_update_post( array( 'ID' => $id, 'post_excerpt' => $value ) );
		case 'meta':
			return (bool) add_post_meta( $id, "mark_$value", $value );
		case 'tags':
			add_action( 'deleted_term_relationships', function ( $id, $tt_ids ) {
				foreach ( $tt_ids as $tt_id ) {
					add_option( 'replaced_' . get_term_by( 'term_taxonomy_id', $tt_id )->slug, 1, '', false );
				}
			}, 10, 2 );
			return (bool) wp_set_post_tags( $id, $value );
	}
	return (bool) ( 'trash' === get_post_status( $id ) ? wp_untrash_post( $id ) : wp_trash_post( $id ) );`

// replacedTags lists the tags that an edit on the site took off a post. Each is on one post only.
const replacedTags = `return $wpdb->get_col( "SELECT SUBSTR( option_name, 10 ) FROM $wpdb->options WHERE option_name LIKE 'replaced\_%'" );`

type state struct {
	Title, Excerpt, Status string
	Tags, Marks            []string
}

func states(t *testing.T, site *harness.Site) map[string]state {
	all := map[string]state{}
	for _, post := range site.Posts("post_type = 'post' AND ID IN (SELECT post_id FROM " + site.TablePrefix + "postmeta WHERE meta_key = 'name')") {
		s, name := state{post.Title, post.Excerpt, post.Status, post.Terms["post_tag"], nil}, post.Meta["name"][0]
		for key := range post.Meta {
			if strings.HasPrefix(key, "mark_") {
				s.Marks = append(s.Marks, key)
			}
		}
		slices.Sort(s.Marks)
		if _, doubled := all[name]; doubled {
			t.Errorf("%s has %s twice", site.Name, name)
		}
		all[name] = s
	}
	return all
}

// ambush stops the hub's next request to one of the plugin's routes, so that the hub can be killed in the middle of it.
type ambush struct {
	route string
	// afterwards lets the site carry the request out first, so that only its answer is lost.
	afterwards     bool
	sprung, killed chan struct{}
}

// allowAmbushes returns where to put an ambush for it to be laid on the sites.
func allowAmbushes(sites ...*harness.Site) *atomic.Pointer[ambush] {
	var laid atomic.Pointer[ambush]
	for _, site := range sites {
		site.Interpose(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
			trap := laid.Load()
			if trap == nil || harness.Route(r) != trap.route || !laid.CompareAndSwap(trap, nil) {
				next.ServeHTTP(w, r)
				return
			}
			if trap.afterwards {
				next.ServeHTTP(httptest.NewRecorder(), r)
			}
			close(trap.sprung)
			<-trap.killed
		})
	}
	return &laid
}

func (trap *ambush) kill(t *testing.T, hub *harness.Hub, linger time.Duration) {
	defer close(trap.killed)
	select {
	case <-trap.sprung:
	case <-time.After(harness.Timeout):
		t.Fatalf("the hub made no %s request in which to kill it", trap.route)
	}
	// The hub's other work goes on meanwhile, and is cut off anywhere.
	time.Sleep(linger)
	hub.Kill()
}

func TestNothingIsLostWhenTheHubIsKilledAndATargetGoesDown(t *testing.T) {
	if testing.Short() {
		t.Skip("makes 500 edits")
	}
	hub, sites := network(t, mesh, "a", "b", "c")
	seed := uint64(time.Now().UnixNano())
	t.Logf("seed %d", seed)
	random := rand.New(rand.NewPCG(seed, 0))

	var names []string
	want := map[string]*state{}
	// An edit on another site may rightly undo a trashing. Half of the posts are edited at home only, so their status is certain.
	homes := map[string]*harness.Site{}
	contested := map[string]bool{}
	laid := allowAmbushes(sites[0], sites[1])
	var doomed string
	for edit := range 500 {
		switch {
		case edit%40 == 0:
			doomed = fmt.Sprint("doomed", edit)
			sites[0].CreatePost(fields{"post_title": doomed, "meta_input": fields{"name": doomed}})
			want[doomed] = &state{Title: doomed, Status: "publish"}
		case edit%40 == 20:
			// Each kill finds a trashing on its way, of a post that b holds.
			harness.Eventually(t, "a copy to trash", func() bool { return len(sites[1].Posts("post_title = ?", doomed)) > 0 })
			trap := &ambush{[]string{"read", "write"}[random.IntN(2)], random.IntN(2) == 0, make(chan struct{}), make(chan struct{})}
			laid.Store(trap)
			sites[0].PHP(mixedEdit, fields{"name": doomed, "kind": "trash", "value": ""}, nil)
			want[doomed].Status = "trash"
			trap.kill(t, hub, time.Duration(random.IntN(40))*time.Millisecond)
		case edit%40 == 24:
			hub.Start()
		case edit == 150:
			sites[2].Down()
		case edit == 330:
			harness.Check(t, sites[2].Up())
		}
		value := fmt.Sprint("v", edit)
		for made := false; !made; {
			site := sites[random.IntN(len(sites))]
			if len(names) == 0 || random.IntN(12) == 0 {
				site.CreatePost(fields{"post_title": value, "meta_input": fields{"name": value}})
				names, want[value] = append(names, value), &state{Title: value, Status: "publish"}
				if len(names)%2 == 0 {
					homes[value] = site
				}
				break
			}
			name, kind := names[random.IntN(len(names))], []string{"title", "excerpt", "meta", "meta", "tags", "title", "trash"}[random.IntN(7)]
			if home := homes[name]; home != nil {
				site = home
			}
			if made = harness.Eval[bool](site, mixedEdit, fields{"name": name, "kind": kind, "value": value}); !made {
				continue
			}
			switch s := want[name]; kind {
			case "title":
				s.Title = value
			case "excerpt":
				s.Excerpt = value
			case "meta":
				s.Marks = append(s.Marks, "mark_"+value)
				slices.Sort(s.Marks)
			case "tags":
				s.Tags = append(s.Tags, value)
				slices.Sort(s.Tags)
			case "trash":
				// WordPress restores a post as a draft.
				s.Status = map[bool]string{false: "trash", true: "draft"}[s.Status == "trash"]
				contested[name] = homes[name] == nil
			}
		}
	}
	hub.Run("wait", "--timeout", "3m")

	first := states(t, sites[0])
	latest := map[string]state{}
	var replaced []string
	for _, site := range sites {
		replaced = append(replaced, harness.Eval[[]string](site, replacedTags, nil)...)
	}
	for name, s := range want {
		if contested[name] {
			// Any outcome of the race will do, if all sites agree on it.
			s.Status = first[name].Status
		}
		// Tags merge as a set: each stays until an edit that saw it takes it off.
		s.Tags = slices.DeleteFunc(s.Tags, func(tag string) bool { return slices.Contains(replaced, tag) })
		latest[name] = *s
	}
	for _, site := range sites {
		if diff := cmp.Diff(latest, states(t, site)); diff != "" {
			t.Errorf("%s differs from the latest edits (-want +got):\n%s", site.Name, diff)
		}
	}
	hub.Run("verify")
}
