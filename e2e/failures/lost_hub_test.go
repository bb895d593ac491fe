package failures_test

import (
	"strconv"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
)

func TestAHubThatHasLostItsData(t *testing.T) {
	t.Parallel()
	const routes = `[{from: a, to: [b], post_types: [post], canonical: true}, {from: b, to: [a, c], post_types: [post], canonical: true}]`
	lost, a, b := harness.Pair(t)
	c := harness.NewSite(t, "c", harness.Options{})
	lost.Apply(routes, a, b, c)
	ids := map[string]int{}
	for _, title := range []string{"kept", "edited", "deleted"} {
		ids[title] = a.CreatePost(fields{"post_title": title})
	}
	lost.Wait()
	lost.Kill()
	a.UpdatePost(ids["edited"], fields{"post_content": "Second"})
	a.PHP(`wp_delete_post( $args, true );`, ids["deleted"], nil)
	// The lost hub had taken both changes, and had delivered neither.
	a.Query("DELETE FROM {prefix}postferry_outbox")
	hub := harness.StartHub(t)
	hub.Apply(routes, a, b, c)

	expectFindings(t, hub, map[string]string{"b edited": hubapi.Stale, "b deleted": hubapi.Orphaned, "c edited": hubapi.Stale, "c deleted": hubapi.Orphaned})
	repair(t, hub)
	harness.Expect(t, "the far copies", []string{c.PostBySlug("edited").Content, c.FindPost("post_title = 'deleted'").Status}, []string{"Second", "trash"})

	// The copy is read before its original.
	hub.Resync(b)
	hub.Resync(a)
	hub.Wait()
	original := harness.Eval[string](a, `return get_permalink( $args );`, ids["kept"])
	for _, site := range []*harness.Site{a, b, c} {
		harness.Expect(t, "the canonical URL on "+site.Name, harness.Eval[string](site, `return wp_get_canonical_url( $args );`, site.PostBySlug("kept").ID), original)
	}
	var report hubapi.PostReport
	hub.JSON(&report, "explain", "b", strconv.Itoa(b.PostBySlug("kept").ID))
	harness.Expect(t, "the origin", report.Origin, "a")
}
