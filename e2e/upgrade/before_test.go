package upgrade_test

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"strconv"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
)

// network has three sites: news and city sync both ways, and town follows news.
type network struct {
	t                *testing.T
	hub              *harness.Hub
	news, city, town *harness.Site

	// What the release reported before the upgrade.
	config    string
	conflicts []hubapi.Conflict
	actions   []hubapi.Action
	events    []hubapi.Event
	job       hubapi.Job
}

const (
	routes = `
		- {from: news, to: [city], post_types: [post, page]}
		- {from: city, to: [news], post_types: [post, page]}
		- {from: news, to: [town], post_types: [post, page, recipe, book], statuses: [publish], canonical: true}`
	schedules = `schedules: [{run: verify, cron: "0 3 1 1 * 2199"}]`

	// books fill more than the first page of a resync.
	books = 25

	siteCode = `
		add_action( 'init', function () {
			register_post_type( 'book', array( 'public' => true ) );
			if ( ! get_option( 'lacks_recipes' ) ) {
				register_post_type( 'recipe', array( 'public' => true ) );
			}
		} );
		add_action( 'save_post', function ( $id, $post ) {
			if ( get_option( 'breaks_on' ) === $post->post_title ) {
				throw new Exception( 'Not today' );
			}
		}, 10, 2 );
		add_action( 'ring', fn ( $bell ) => update_option( "rings_$bell", get_option( "rings_$bell", 0 ) + 1 ) );`
)

func newNetwork(t *testing.T, release harness.Release, hub *harness.Hub) *network {
	options := harness.Options{MUPlugins: map[string]string{"site": siteCode}}
	return &network{
		t: t, hub: hub,
		news: release.NewSite(t, "news", options), city: release.NewSite(t, "city", options), town: release.NewSite(t, "town", options),
	}
}

// longText is too large for a ledger record even when compressed, so it is kept in the blob store.
func longText() string {
	noise := make([]byte, 60<<10)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	return base64.StdEncoding.EncodeToString(noise)
}

// leaveWorkUnfinished has the release store one of everything that a hub keeps.
func (n *network) leaveWorkUnfinished() {
	n.news.PHP(`for ( $i = 1; $i <= $args; $i++ ) {
		wp_insert_post( array( 'post_type' => 'book', 'post_title' => "Book $i", 'post_status' => 'publish' ) );
	}`, books, nil)
	n.hub.Run("apply", "-f", n.hub.WriteFile("postferry.yaml", harness.Config(routes, n.news, n.city, n.town)+schedules))
	n.syncPosts()
	n.leaveConflict()
	n.leaveFailure()
	n.hub.Run("site", "pause", "town")
	n.leavePendingPost()
	n.leaveTimedActions()
	n.leaveRetry()
	n.leaveRunningJob()

	n.config, n.conflicts, n.actions, n.events = n.hub.Run("export").Stdout, n.hub.Conflicts(), listActions(n.hub), n.hub.Activity()
	harness.Eventually(n.t, "the retry to be set aside", func() bool { return n.hub.StatusOf(n.city).Retrying == 1 })
}

func (n *network) syncPosts() {
	image := n.news.CreateImage("ferry.png", 400, 300)
	region := n.news.CreateTerm("category", "Region", nil)
	coast := n.news.CreateTerm("category", "Coast", fields{"parent": region})
	n.news.CreatePost(fields{"post_title": "Tides"})
	n.news.CreatePost(fields{
		"post_title": "Guide", "post_category": []int{coast}, "meta_input": fields{"_thumbnail_id": image.ID},
		"post_content": guideText(n.news, image),
	})
	n.news.CreatePost(fields{"post_title": "Long", "post_content": longText()})
	n.news.CreatePost(fields{"post_title": "Disputed"})
	n.news.CreatePost(fields{"post_title": "Doomed"})
	// town takes no drafts, so its copy of the child waits for the parent.
	parent := n.news.CreatePost(fields{"post_type": "page", "post_title": "Parent", "post_name": "parent", "post_status": "draft"})
	n.news.CreatePost(fields{"post_type": "page", "post_title": "Child", "post_parent": parent})
	n.city.CreatePost(fields{"post_title": "Queued"})
	n.hub.Wait()
}

func guideText(site *harness.Site, image harness.Attachment) string {
	return fmt.Sprintf(`<a href="%s/tides/">Tides</a> <img class="wp-image-%d" src="%s">`, site.URL, image.ID, image.URL)
}

func (n *network) leaveConflict() {
	n.hub.Run("site", "pause", "city")
	n.news.UpdatePost(n.news.PostBySlug("disputed").ID, fields{"post_title": "From news"})
	n.city.UpdatePost(n.city.PostBySlug("disputed").ID, fields{"post_title": "From city"})
	n.hub.Run("site", "resume", "city")
	n.hub.Wait()
}

func (n *network) leaveFailure() {
	n.town.PHP(`update_option( 'lacks_recipes', 1 );`, nil, nil)
	n.news.CreatePost(fields{"post_type": "recipe", "post_title": "Soup"})
	harness.Eventually(n.t, "a failure", func() bool { return n.hub.StatusOf(n.town).Failed == 1 })
}

func (n *network) leaveRetry() {
	n.city.PHP(`update_option( 'breaks_on', 'Flaky' );`, nil, nil)
	n.news.CreatePost(fields{"post_title": "Flaky"})
	harness.Eventually(n.t, "a retry", func() bool { return n.hub.StatusOf(n.city).Retrying == 1 })
}

func (n *network) leavePendingPost() {
	image := n.news.CreateImage("harbour.png", 200, 200)
	id := n.news.CreatePost(fields{"post_title": "Pending", "meta_input": fields{"_thumbnail_id": image.ID}})
	harness.Eventually(n.t, "the post to reach city", func() bool { return len(n.city.Posts("post_name = 'pending'")) == 1 })
	harness.Expect(n.t, "the copy for town", n.hub.CopyOf(n.news, id, n.town).State, hubapi.CopyPending)
}

// leaveTimedActions leaves some for next year on news, and some that fall due while town is paused.
func (n *network) leaveTimedActions() {
	n.hub.Run("expiry", "set", "news", strconv.Itoa(n.news.PostBySlug("long").ID), "--at", "+9000h", "--action", "trash")
	n.news.PHP(`postferry_schedule_recurring_action( time() + YEAR_IN_SECONDS, DAY_IN_SECONDS, 'ring', array( 'daily' ), 'bells' );`, nil, nil)
	n.town.PHP(`
		postferry_enqueue_async_action( 'ring', array( 'overdue' ) );
		$offer = wp_insert_post( array( 'post_title' => 'Offer', 'post_status' => 'publish' ) );
		return postferry_set_expiry( $offer, time() + 3 );`, nil, nil)
	harness.Eventually(n.t, "the hub to hold the actions", func() bool { return len(listActions(n.hub, "--site", "news")) == 2 })
}

func listActions(hub *harness.Hub, flags ...string) []hubapi.Action {
	var page hubapi.ActionPage
	hub.JSON(&page, append([]string{"actions", "list"}, flags...)...)
	return page.Actions
}

// leaveRunningJob stops a resync between two pages, with the first page's copies unwritten.
func (n *network) leaveRunningJob() {
	n.news.Interpose(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		body, _ := io.ReadAll(r.Body)
		var request struct{ List struct{ After int } }
		if json.Unmarshal(body, &request) == nil && request.List.After > 0 {
			http.Error(w, "Busy", http.StatusServiceUnavailable)
			return
		}
		r.Body = io.NopCloser(bytes.NewReader(body))
		next.ServeHTTP(w, r)
	})
	n.hub.JSON(&n.job, "resync", "--from", "news", "--type", "book")
	harness.Eventually(n.t, "the job to be held up", func() bool {
		n.job = n.findJob()
		return n.job.Problem != nil
	})
	if n.job.State != hubapi.JobRunning || n.job.Read == 0 || n.job.Read >= books {
		n.t.Fatalf("the job is not half-way: %+v", n.job)
	}
}

func (n *network) findJob() hubapi.Job {
	var list hubapi.JobList
	n.hub.JSON(&list, "jobs")
	for _, job := range list.Jobs {
		if job.ID == n.job.ID {
			return job
		}
	}
	n.t.Fatalf("the job %s is not among %+v", n.job.ID, list.Jobs)
	return hubapi.Job{}
}

func (n *network) editQueuedPost() {
	n.city.UpdatePost(n.city.PostBySlug("queued").ID, fields{"post_title": "Queued before the upgrade"})
}
