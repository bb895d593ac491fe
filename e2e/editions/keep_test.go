package editions_test

import (
	"fmt"
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
)

// keepsThroughACorrection works on any kind of target.
func keepsThroughACorrection(t *testing.T, hub *harness.Hub, a, b *harness.Site) story {
	s := publish(t, hub, a, b, "bridge", fields{"tags_input": []string{"roads", "rumour"}})
	b.UpdatePost(s.copied, fields{
		"post_title": "Our bridge shut", "tags_input": []string{"roads", "rumour", "harbour"},
		"post_content": harness.Paragraphs("The bridge is shut till May.", "Ferries run.", "Take the number 9."),
	})
	s.correct(fields{
		"post_title": "Bridge closed", "post_excerpt": "Shut.", "tags_input": []string{"roads", "works"},
		"post_content": harness.Paragraphs("The bridge is shut until May.", "Ferries run."),
	})
	got := s.copy()
	harness.Expect(t, "the copy", []any{got.Title, got.Excerpt, got.Content, got.Terms["post_tag"]}, []any{
		"Our bridge shut", "Shut.", harness.Paragraphs("The bridge is shut until May.", "Ferries run.", "Take the number 9."), []string{"harbour", "roads", "works"},
	})
	report := s.report()
	harness.Expect(t, "explain", []any{report.State, report.Kept}, []any{hubapi.CopySynced, []string{"content", "tags", "title"}})
	harness.ExpectMention(t, "the warnings", report.Warnings, "did not reach: title.")
	harness.Expect(t, "the original's tags", a.Post(s.original).Terms["post_tag"], []string{"roads", "works"})
	s.expectNoDrift()
	return s
}

func staysHidden(t *testing.T, hub *harness.Hub, a, b *harness.Site, prefix string) {
	for name, hide := range map[string]string{
		"trash":    `wp_trash_post( $args );`,
		"draft":    `wp_update_post( array( 'ID' => $args, 'post_status' => 'draft' ) );`,
		"password": `wp_update_post( array( 'ID' => $args, 'post_password' => 'ours' ) );`,
	} {
		s := publish(t, hub, a, b, prefix+name, nil)
		b.PHP(hide, s.copied, nil)
		before := s.copy()
		s.correct(fields{"post_excerpt": "Mended"})
		got := s.copy()
		harness.Expect(t, name, []any{got.Status, got.Row["post_password"], got.Excerpt}, []any{before.Status, before.Row["post_password"], "Mended"})
	}
}

func TestKeep(t *testing.T) {
	t.Parallel()
	bench := harness.NewBench(t, oneWay("local_edits: keep"), harness.Options{}, harness.Options{})

	bench.Run(t, "edits outlast a correction, a repair and an authoritative resync", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		s := keepsThroughACorrection(t, hub, a, b)
		kept := s.copy()
		hub.Run("verify", "--repair", "--wait")
		hub.Run("resync", "--from", "a", "--authoritative", "--wait")
		harness.Expect(t, "afterwards", []any{s.copy().Title, s.copy().Content, s.copy().Terms}, []any{kept.Title, kept.Content, kept.Terms})
		harness.ExpectMention(t, "explain", []string{hub.Run("explain", "a", fmt.Sprint(s.original)).Stdout}, "keeps its own: content, tags, title")

		var list struct{ Overrides []struct{ Label string } }
		s.panel("post/overrides/follow", fields{"field": "content"}, &list)
		hub.Wait()
		harness.Expect(t, "what is left", fmt.Sprint(list.Overrides), "[{Tags} {Title}]")
		harness.Expect(t, "the content", s.copy().Content, a.Post(s.original).Content)
		if warnings := s.report().Warnings; len(warnings) != 1 {
			t.Errorf("following is reported as a loss: %q", warnings)
		}
	})

	bench.Run(t, "a tag that both sites made still follows the source", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		b.UpdatePost(publish(t, hub, a, b, "first", nil).copied, fields{"tags_input": "quay"})
		hub.Run("verify", "--wait")
		s := publish(t, hub, a, b, "second", fields{"tags_input": "quay"})
		b.UpdatePost(s.copied, fields{"tags_input": []string{"quay", "ours"}})
		s.correct(fields{"tags_input": "tides"})
		harness.Expect(t, "the tags", s.copy().Terms["post_tag"], []string{"ours", "tides"})
	})

	bench.Run(t, "an edit that the hub has not read is no drift", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		s := publish(t, hub, a, b, "unread", nil)
		b.Query("UPDATE {prefix}posts SET post_title = 'Ours' WHERE ID = ?", s.copied)
		s.expectNoDrift()
		s.correct(fields{"post_title": "Theirs"})
		harness.Expect(t, "the title", s.copy().Title, "Ours")
	})

	bench.Run(t, "a save that changes nothing overrides nothing", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		s := publish(t, hub, a, b, "resaved", fields{"post_content": "One.\n\nTwo."})
		b.UpdatePost(s.copied, fields{"post_content": "One.\r\n\r\nTwo.", "meta_input": fields{"footnotes": ""}})
		s.correct(fields{"post_content": "One!\n\nTwo.", "meta_input": fields{"footnotes": "[]"}})
		harness.Expect(t, "the copy", []any{s.copy().Content, s.copy().Meta["footnotes"], s.report().Kept}, []any{"One!\n\nTwo.", []string{"[]"}, []string(nil)})
	})

	bench.Run(t, "an undo leaves them, unless it is their own site's", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		s := publish(t, hub, a, b, "undone", nil)
		b.UpdatePost(s.copied, fields{"post_content": harness.Paragraphs("The bridge is shut till May.", "Ferries run.", "Ours.")})
		since := time.Now().UTC().Format(time.RFC3339Nano)
		s.correct(fields{"post_content": harness.Paragraphs("Spam.", "Ferries run.")})
		harness.Expect(t, "before", s.copy().Content, harness.Paragraphs("Spam.", "Ferries run.", "Ours."))
		hub.Run("undo", "--site", "a", "--since", since, "--yes", "--wait")
		hub.Wait()
		harness.Expect(t, "after", s.copy().Content, harness.Paragraphs("The bridge is shut till May.", "Ferries run.", "Ours."))

		since = time.Now().UTC().Format(time.RFC3339Nano)
		b.UpdatePost(s.copied, fields{"post_title": "A slip"})
		harness.Eventually(t, "the hub to hear of the edit", func() bool { return len(s.report().Kept) == 2 })
		hub.Run("undo", "--site", "b", "--since", since, "--yes", "--wait")
		hub.Wait()
		harness.Expect(t, "after an undo on b", []any{s.copy().Title, s.report().Kept}, []any{"Bridge shut", []string{"content"}})
	})

	bench.Run(t, "a retraction takes an edited copy down", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		s := publish(t, hub, a, b, "retracted", nil)
		b.UpdatePost(s.copied, fields{"post_title": "Ours"})
		for _, status := range []string{"draft", "publish", "trash"} {
			s.correct(fields{"post_status": status})
			harness.Expect(t, "the copy", []string{s.copy().Status, s.copy().Title}, []string{status, "Ours"})
		}
	})

	bench.Run(t, "a hidden copy stays so", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) { staysHidden(t, hub, a, b, "kept-") })

	bench.Run(t, "going back to overwrite sets merged edits aside", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		s := publish(t, hub, a, b, "switched", nil)
		b.UpdatePost(s.copied, fields{"post_content": harness.Paragraphs("The bridge is shut till May.", "Ferries run.", "Ours.")})
		s.correct(fields{"post_content": harness.Paragraphs("The bridge is shut until May.", "Ferries run.")})
		hub.Apply(oneWay("local_edits: overwrite"), a, b)
		s.correct(fields{"post_excerpt": "Mended"})
		harness.Expect(t, "the content", s.copy().Content, a.Post(s.original).Content)
		harness.ExpectMention(t, "the warnings", s.report().Warnings, "overwritten: content")
	})
}

func TestOverwriteAndLock(t *testing.T) {
	t.Parallel()
	bench := harness.NewBench(t, harness.OneWay, harness.Options{}, harness.Options{})

	bench.Run(t, "a hidden copy stays so", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) { staysHidden(t, hub, a, b, "") })

	bench.Run(t, "a copy that was put off stays scheduled, until the source publishes anew", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		// The source's clock runs a little ahead, so the date that it sends has not passed on the target.
		ahead := time.Now().UTC().Add(50 * time.Second).Format(time.DateTime)
		s := publish(t, hub, a, b, "later", fields{"post_date": ahead, "post_date_gmt": ahead})
		const date = "2090-01-02 03:04:05"
		b.UpdatePost(s.copied, fields{"post_status": "future", "post_date": date, "post_date_gmt": date})
		s.correct(fields{"post_excerpt": "Mended"})
		harness.Expect(t, "the copy", []any{s.copy().Status, s.copy().Row["post_date"]}, []any{"future", date})
		harness.ExpectMention(t, "the warnings", s.report().Warnings, "b has not published its copy")
		s.correct(fields{"post_status": "draft"})
		s.correct(fields{"post_status": "publish"})
		harness.Expect(t, "its status", s.copy().Status, "publish")
	})

	bench.Run(t, "a scheduled copy that was unpublished stays so when its time comes", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		s := publish(t, hub, a, b, "due", fields{"post_status": "future", "post_date": "2090-01-02 03:04:05"})
		b.UpdatePost(s.copied, fields{"post_status": "draft"})
		s.correct(fields{"post_excerpt": "Mended"})
		a.PHP(`wp_publish_post( $args );`, s.original, nil)
		hub.Wait()
		harness.Expect(t, "the statuses", []string{a.Post(s.original).Status, s.copy().Status}, []string{"publish", "draft"})

		s = publish(t, hub, a, b, "embargoed", fields{"post_status": "future", "post_date": "2090-01-02 03:04:05"})
		b.PHP(`wp_publish_post( $args );`, s.copied, nil)
		s.correct(fields{"post_excerpt": "Mended"})
		harness.Expect(t, "a copy that was published early", s.copy().Status, "future")
	})

	bench.Run(t, "a lock refuses REST, and leaves comments and the status alone", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		s := publish(t, hub, a, b, "locked", nil)
		hub.Apply(oneWay("local_edits: lock"), a, b)
		route := fmt.Sprint("/wp/v2/posts/", s.copied)
		for _, attempt := range []struct {
			route string
			body  fields
		}{{route, fields{"title": "Ours"}}, {route, fields{"status": "publish", "sticky": true}}, {route + "/autosaves", fields{"title": "Ours"}}} {
			harness.ExpectMention(t, attempt.route, []string{fmt.Sprint(b.REST(t.Context(), "POST", attempt.route, attempt.body, nil))}, "403", "read-only copy")
		}
		b.Call("POST", "/batch/v1", fields{"requests": []fields{{"path": route, "body": fields{"title": "Ours"}}}}, nil)
		harness.Expect(t, "the title", s.copy().Title, "Bridge shut")

		var comment struct{ ID int }
		b.Call("POST", "/wp/v2/comments", fields{"post": s.copied, "content": "Well?"}, &comment)
		b.Call("POST", fmt.Sprint("/wp/v2/comments/", comment.ID), fields{"status": "hold"}, nil)
		b.Call("POST", fmt.Sprint("/wp/v2/posts/", b.CreatePost(fields{"post_title": "Own"})), fields{"title": "Still ours"}, nil)
		b.Call("POST", route, fields{"status": "draft"}, nil)
		s.correct(fields{"post_title": "Bridge closed"})
		harness.Expect(t, "the copy", []string{s.copy().Title, s.copy().Status}, []string{"Bridge closed", "draft"})

		a.Call("POST", "/postferry-admin/v1/websites/remove", fields{"site": "b"}, nil)
		b.Call("POST", route, fields{"title": "Ours, now that no route leads here"}, nil)
	})
}

func TestTargetsWithoutThePresentPlugin(t *testing.T) {
	t.Parallel()
	for _, kind := range []string{"released", "absent"} {
		t.Run(kind, func(t *testing.T) {
			hub, a := harness.StartHub(t), harness.NewSite(t, "a", harness.Options{})
			var b *harness.Site
			mapped := []string{"abroad"}
			if kind == "released" {
				b, mapped = harness.FirstRelease.NewSite(t, "b", harness.Options{}), nil
			} else {
				b = harness.NewSite(t, "b", harness.Options{WithoutPlugin: true})
				b.Settings = "plugin: false"
			}
			harness.ExpectMention(t, "apply", []string{hub.Apply(oneWay("local_edits: lock"), a, b).String()}, "editors can still change them")
			s := publish(t, hub, a, b, "drafted", nil)
			b.UpdatePost(s.copied, fields{"post_status": "draft"})
			s.correct(fields{"post_excerpt": "Mended"})
			harness.Expect(t, "the hidden copy", []string{s.copy().Status, s.copy().Excerpt}, []string{"draft", "Mended"})

			hub.Apply(oneWay("local_edits: keep, term_map: {post_tag: {world: abroad}}"), a, b)
			keepsThroughACorrection(t, hub, a, b)
			s = publish(t, hub, a, b, "mapped", fields{"tags_input": "world"})
			harness.Expect(t, "the mapped tags", s.copy().Terms["post_tag"], mapped)
			isTold := slices.ContainsFunc(s.report().Warnings, regexp.MustCompile("too old").MatchString)
			harness.Expect(t, "whether the plugin is called too old", isTold, kind == "released")
		})
	}
}
