package upgrade_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
)

func (n *network) sites() []*harness.Site { return []*harness.Site{n.news, n.city, n.town} }

func (n *network) awaitQueuedPost() {
	harness.Eventually(n.t, "the queued edit to arrive", func() bool { return n.news.PostBySlug("queued").Title == "Queued before the upgrade" })
}

// finishWork has today's hub, with the released plugin on every site, go on where the release stopped.
func (n *network) finishWork(today *harness.Hub) {
	n.hub = today
	n.expectRecordsKept()

	n.news.Intercept(nil)
	n.town.PHP(`delete_option( 'lacks_recipes' );`, nil, nil)
	n.city.PHP(`delete_option( 'breaks_on' );`, nil, nil)
	n.hub.Run("site", "resume", "town")
	harness.Eventually(n.t, "the retry to go through by itself", func() bool { return len(n.city.Posts("post_name = 'flaky'")) == 1 })
	n.hub.Run("retry", "town")
	n.hub.Run("conflicts", "restore", n.conflicts[0].ID)
	n.news.UpdatePost(n.news.PostBySlug("parent").ID, fields{"post_status": "publish"})
	n.news.PHP(`wp_trash_post( $args );`, n.news.PostBySlug("doomed").ID, nil)
	n.awaitQueuedPost()
	harness.Eventually(n.t, "the offer to expire", func() bool { return n.town.PostBySlug("offer").Status == "draft" })
	n.hub.Wait()

	if job := n.findJob(); job.State != hubapi.JobDone || job.Written != books {
		n.t.Errorf("the job ended as %+v", job)
	}
	harness.Expect(n.t, "books on town", len(n.town.Posts("post_type = 'book'")), books)
	n.town.PostBySlug("soup")
	n.town.PostBySlug("flaky")
	harness.Expect(n.t, "runs of the overdue action", harness.Eval[string](n.town, `return get_option( 'rings_overdue', '0' );`, nil), "1")
	n.expectCopies()
}

func (n *network) expectRecordsKept() {
	t := n.t
	harness.Expect(t, "the configuration", n.hub.Run("export").Stdout, n.config)

	conflicts := n.hub.Conflicts()
	if len(conflicts) != 1 || len(n.conflicts) != 1 {
		t.Fatalf("the conflicts were %+v, and are %+v", n.conflicts, conflicts)
	}
	describeConflict := func(c hubapi.Conflict) []string {
		return []string{c.ID, c.GID, c.Field, c.LostSite, c.Lost, c.WonSite, c.Won}
	}
	harness.Expect(t, "the conflict", describeConflict(conflicts[0]), describeConflict(n.conflicts[0]))

	describeAction := func(a hubapi.Action) string {
		return fmt.Sprint(a.Site, a.ID, a.Hook, string(a.Args), a.Group, a.Timing, a.Status)
	}
	expectAllKept(n, "action", n.actions, listActions(n.hub), describeAction)
	describeEvent := func(e hubapi.Event) string { return fmt.Sprint(e.Time, e.Kind, e.GID, e.Message) }
	expectAllKept(n, "log entry", n.events, n.hub.Activity(), describeEvent)

	town := n.hub.StatusOf(n.town)
	if town.State != hubapi.SitePaused || town.Pending == 0 || town.Failed != 1 || town.Waiting != 1 {
		t.Errorf("town is %+v", town)
	}
	harness.Expect(t, "the job", n.findJob().State, hubapi.JobRunning)
}

func expectAllKept[T any](n *network, what string, before, after []T, describe func(T) string) {
	if len(before) == 0 {
		n.t.Errorf("the release listed no %s", what)
	}
	for _, old := range before {
		if !slices.ContainsFunc(after, func(kept T) bool { return describe(kept) == describe(old) }) {
			n.t.Errorf("this %s is gone: %s", what, describe(old))
		}
	}
}

// expectCopies reads each site's own database. A post that has two copies fails in PostBySlug.
func (n *network) expectCopies() {
	t := n.t
	for _, site := range n.sites() {
		on := " on " + site.Name
		guide := site.PostBySlug("guide")
		harness.Expect(t, "the guide"+on, guide.Content, guideText(site, site.FeaturedImage(guide)))
		harness.Expect(t, "the guide's categories"+on, guide.Terms["category"], []string{"coast"})
		harness.Expect(t, "the long post"+on, site.PostBySlug("long").Content, longText())
		harness.Expect(t, "the restored title"+on, site.PostBySlug("disputed").Title, "From news")
		harness.Expect(t, "the queued title"+on, site.PostBySlug("queued").Title, "Queued before the upgrade")
		harness.Expect(t, "the trashed post"+on, site.PostBySlug("doomed").Status, "trash")
		harness.Expect(t, "the child's parent"+on, site.PostBySlug("child").Parent, site.PostBySlug("parent").ID)
		harness.Expect(t, "attachments"+on, len(site.Posts("post_type = 'attachment'")), 2)
		if _, body := harness.Get(t, site.FeaturedImage(site.PostBySlug("pending")).URL); !bytes.Equal(body, harness.Image(t, "harbour.png", 200, 200)) {
			t.Errorf("the pending post's image differs%s", on)
		}
	}
	canonical := harness.Eval[string](n.town, `return postferry_get_canonical_url( $args );`, n.town.PostBySlug("guide").ID)
	harness.Expect(t, "the canonical URL", canonical, n.news.URL+"/guide/")
	harness.Expect(t, "conflicts", n.hub.Conflicts(), nil)
	n.hub.Run("verify")
}

// upgradePluginsInTurn passes through networks in which only some sites have today's plugin.
func (n *network) upgradePluginsInTurn() {
	for _, upgraded := range []*harness.Site{n.city, n.news, n.town} {
		upgraded.UpgradePlugin()
		n.hub.Run("site", "test", upgraded.Name)
		title := "After " + upgraded.Name
		n.news.UpdatePost(n.news.PostBySlug("guide").ID, fields{"post_title": title})
		n.city.UpdatePost(n.city.PostBySlug("guide").ID, fields{"post_excerpt": title})
		n.city.CreatePost(fields{"post_title": title, "tags_input": []string{upgraded.Name}})
		n.hub.Wait()
		for _, site := range n.sites() {
			guide, added := site.PostBySlug("guide"), site.PostBySlug("after-"+upgraded.Name)
			got := []string{guide.Title, guide.Excerpt, strings.Join(added.Terms["post_tag"], ",")}
			harness.Expect(n.t, site.Name+" once "+upgraded.Name+" has upgraded", got, []string{title, title, upgraded.Name})
		}
	}
	n.hub.Resync(n.news)
	n.hub.Resync(n.city)
	n.expectCopies()
}
