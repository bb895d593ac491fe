package failures_test

import (
	"strconv"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
)

func TestAHubThatHasLostItsData(t *testing.T) {
	t.Parallel()
	const routes = `[{from: a, to: [b], post_types: [post], exclude_terms: {post_tag: [internal]}, canonical: true}, {from: b, to: [a, c], post_types: [post], canonical: true}]`
	lost, a, b := harness.Pair(t)
	c := harness.NewSite(t, "c", harness.Options{})
	lost.Apply(routes, a, b, c)
	ids := map[string]int{}
	for _, title := range []string{"kept", "edited", "deleted", "retyped", "filtered"} {
		ids[title] = a.CreatePost(fields{"post_title": title})
	}
	lost.Wait()
	lost.Kill()
	a.UpdatePost(ids["edited"], fields{"post_content": "Second"})
	a.PHP(`wp_delete_post( $args, true );`, ids["deleted"], nil)
	a.UpdatePost(ids["retyped"], fields{"post_type": "page"})
	a.UpdatePost(ids["filtered"], fields{"tags_input": "internal"})
	// The lost hub had taken these changes, and had delivered none.
	a.Query("DELETE FROM {prefix}postferry_outbox")
	hub := harness.StartHub(t)
	hub.Apply(routes, a, b, c)

	planned := hub.ResyncJob(a, "--dry-run", "--to", "b").Findings
	harness.Expect(t, "copies in a dry run", len(planned), 2)
	for _, finding := range planned {
		harness.Expect(t, "the dry run on "+finding.Title, []any{finding.Kind, int(finding.ID)}, []any{hubapi.Stale, b.PostBySlug(finding.Title).ID})
	}

	expectFindings(t, hub, map[string]string{
		"b edited": hubapi.Stale, "b deleted": hubapi.Orphaned, "b retyped": hubapi.Orphaned, "b filtered": hubapi.Orphaned,
		"c edited": hubapi.Stale, "c deleted": hubapi.Orphaned, "c retyped": hubapi.Orphaned, "c filtered": hubapi.Orphaned,
	})
	repair(t, hub)
	for _, site := range []*harness.Site{b, c} {
		harness.Expect(t, "the copies on "+site.Name+" that no route sends", []string{site.PostBySlug("retyped").Status, site.PostBySlug("filtered").Status}, []string{"draft", "draft"})
	}
	harness.Expect(t, "the far copies", []string{c.PostBySlug("edited").Content, c.FindPost("post_title = 'deleted'").Status}, []string{"Second", "trash"})

	// The copy is read before its original.
	hub.ResyncJob(b, "--wait")
	hub.Resync(a)
	hub.Wait()
	original := harness.Eval[string](a, `return get_permalink( $args );`, ids["kept"])
	for _, site := range []*harness.Site{a, b, c} {
		harness.Expect(t, "the canonical URL on "+site.Name, harness.Eval[string](site, `return wp_get_canonical_url( $args );`, site.PostBySlug("kept").ID), original)
	}
	var report hubapi.PostReport
	hub.JSON(&report, "explain", "b", strconv.Itoa(b.PostBySlug("kept").ID))
	harness.Expect(t, "the origin", report.Origin, "a")
	for _, site := range []*harness.Site{a, b, c} {
		harness.Expect(t, "retyped posts on "+site.Name, len(site.Posts("post_title = 'retyped' AND post_type <> 'revision'")), 1)
	}

	// This time a peer's edit is read before anybody runs verify.
	touched := a.CreatePost(fields{"post_title": "touched"})
	hub.Wait()
	hub.Kill()
	a.UpdatePost(touched, fields{"tags_input": "internal"})
	a.Query("DELETE FROM {prefix}postferry_outbox")
	copied := b.PostBySlug("touched").ID
	b.UpdatePost(copied, fields{"post_content": "Edited on b"})
	hub = harness.StartHub(t)
	hub.Apply(routes, a, b, c)
	hub.Wait()
	expectFindings(t, hub, map[string]string{"b touched": hubapi.Orphaned}, "b", "--post", strconv.Itoa(copied))
}
