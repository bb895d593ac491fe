package failures_test

import (
	"encoding/json"
	"errors"
	"maps"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
)

func expectFindings(t *testing.T, hub *harness.Hub, want map[string]string, flags ...string) {
	t.Helper()
	result := hub.Try(append([]string{"verify", "--json"}, flags...)...)
	var job hubapi.Job
	harness.Check(t, json.Unmarshal([]byte(result.Stdout), &job))
	got := map[string]string{}
	for _, finding := range job.Findings {
		got[finding.Site+" "+finding.Title] = finding.Kind
	}
	if !maps.Equal(got, want) || (result.ExitCode == 0) != (len(want) == 0) {
		t.Fatalf("verify exits with %d and finds %v, want %v", result.ExitCode, got, want)
	}
}

func TestVerifyFindsAndRepairsDrift(t *testing.T) {
	t.Parallel()
	hub, a, b := harness.Pair(t)
	ids := map[string]int{}
	for _, title := range []string{"stale", "altered", "removed", "fine", "source"} {
		ids[title] = a.CreatePost(fields{"post_title": title, "post_content": "First", "meta_input": fields{"key": "1"}})
	}
	hub.Wait()
	backup, err := b.Backup(t.Context())
	harness.Check(t, err)
	a.UpdatePost(ids["stale"], fields{"post_content": "Second"})
	a.CreatePost(fields{"post_title": "newer"})
	hub.Wait()
	expectFindings(t, hub, nil)

	harness.Check(t, b.Restore(t.Context(), backup))
	b.Query("UPDATE {prefix}postmeta SET meta_value = '2' WHERE meta_key = 'key' AND post_id = ?", b.PostBySlug("altered").ID)
	b.Query("DELETE FROM {prefix}posts WHERE post_name = 'removed'")
	b.PHP(`add_post_meta( $args, 'views', 5 );`, b.PostBySlug("fine").ID, nil)
	a.Query("UPDATE {prefix}posts SET post_content = 'By SQL' WHERE ID = ?", ids["source"])
	expectFindings(t, hub, map[string]string{
		"b stale": hubapi.Stale, "b altered": hubapi.Altered, "b removed": hubapi.Missing, "b newer": hubapi.Missing, "a source": hubapi.Altered,
	})

	hub.Run("verify", "--repair")
	hub.Wait()
	expectFindings(t, hub, nil)
	got := []string{b.PostBySlug("stale").Content, b.PostBySlug("altered").Meta["key"][0], b.PostBySlug("removed").Content, b.PostBySlug("newer").Title, b.PostBySlug("source").Content}
	if want := [5]string{"Second", "1", "First", "newer", "By SQL"}; [5]string(got) != want {
		t.Errorf("after the repair B holds %q, want %q", got, want)
	}
}

func TestVerifyKeepsToItsLimits(t *testing.T) {
	t.Parallel()
	hub, a, b := harness.Pair(t)
	a.CreatePost(fields{"post_title": "story"})
	a.CreatePost(fields{"post_title": "about", "post_type": "page"})
	hub.Wait()
	b.Query("DELETE FROM {prefix}posts WHERE post_name IN ('story', 'about')")
	expectFindings(t, hub, map[string]string{"b about": hubapi.Missing}, "--type", "page")

	for _, refused := range []hubapi.JobRequest{
		{Kind: hubapi.Verify, Repair: true, DryRun: true},
		{Kind: hubapi.Verify, Repair: true, From: "a"},
		{Kind: hubapi.Verify, Repair: true, Since: time.Now()},
		{Kind: hubapi.Verify, Repair: true, Until: time.Now()},
		{Kind: hubapi.Verify, Types: []string{"pgae"}},
		{Kind: hubapi.Resync, From: "a", Repair: true},
	} {
		_, err := hubapi.NewClient(hub.URL, hub.Token).StartJob(t.Context(), refused)
		if refusal, ok := errors.AsType[*hubapi.Error](err); !ok || refusal.Code != hubapi.CodeInvalid {
			t.Errorf("%+v gave %v", refused, err)
		}
	}

	hub.Run("verify", "--repair", "--type", "page")
	expectFindings(t, hub, map[string]string{"b story": hubapi.Missing})
}

func TestRepairGivesARestoredPeerItsOwnEditsBack(t *testing.T) {
	t.Parallel()
	hub, a, b := harness.Pair(t)
	hub.Apply(`[{from: a, to: b, post_types: [post]}, {from: b, to: a, post_types: [post]}]`, a, b)
	id := a.CreatePost(fields{"post_title": "shared", "post_content": "First"})
	hub.Wait()
	backup, err := b.Backup(t.Context())
	harness.Check(t, err)
	b.UpdatePost(b.PostBySlug("shared").ID, fields{"post_content": "From B"})
	b.CreatePost(fields{"post_title": "own"})
	hub.Wait()

	harness.Check(t, b.Restore(t.Context(), backup))
	expectFindings(t, hub, map[string]string{"b shared": hubapi.Stale, "b own": hubapi.Missing})
	hub.Run("verify", "--repair")
	hub.Wait()
	expectFindings(t, hub, nil)
	if x, y := a.Post(id).Content, b.PostBySlug("shared").Content; x != "From B" || y != "From B" || b.PostBySlug("own").Title != "own" {
		t.Errorf("A holds %q and B %q", x, y)
	}
}
