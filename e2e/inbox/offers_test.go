package inbox_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
)

func TestOffers(t *testing.T) {
	t.Parallel()
	const routes = `[{from: a, to: [b], post_types: [post], arrival: offer}, {from: a, to: [b], post_types: [page], arrival: offer, statuses: [publish, draft]}]`
	bench := harness.NewBench(t, routes, harness.Options{}, harness.Options{})

	bench.Run(t, "nothing is written until it is taken, and then it follows", func(t *testing.T, h *hub, a, b *site) {
		writes := b.CountWrites()
		image := a.CreateImage("harbour.png", 40, 30)
		id := a.CreatePost(fields{"post_title": "harbour", "tags_input": "boats", "post_content": fmt.Sprintf(`<img src="%s">`, image.URL)})
		harness.ExpectMention(t, "wait", []string{h.Run("wait").Stdout}, "b holds back 1 offer", "Every other change")
		job := h.ResyncJob(a)
		h.Run("verify", "--repair")
		harness.Expect(t, "writes, and the resync's counts", []int{int(writes.Load()), job.Inbox, job.Skipped}, []int{0, 1, 0})
		harness.Expect(t, "found by its tag", titles(h, b, "--search", "boat"), []string{"harbour"})
		harness.Expect(t, "explain", h.CopyOf(a, id, b).State, hubapi.CopyOffered)
		harness.Expect(t, "status", h.StatusOf(b).Inbox, hubapi.InboxCounts{Offered: 1})

		decide(h, "take", b, a, id)
		update(h, a, id, fields{"post_title": "Harbour, corrected"})
		taken := b.PostBySlug("harbour")
		harness.Expect(t, "the copy", []string{taken.Status, taken.Title, taken.Terms["post_tag"][0]}, []string{"publish", "Harbour, corrected", "boats"})
		harness.ExpectMention(t, "its picture", []string{taken.Content}, b.URL)
		harness.Expect(t, "explain", h.CopyOf(a, id, b).State, hubapi.CopySynced)
		harness.Expect(t, "the inbox", titles(h, b), nil)
	})

	bench.Run(t, "a draft's status is the target's, until a retraction", func(t *testing.T, h *hub, a, b *site) {
		id := publish(h, a, "drafted")
		update(h, a, id, fields{"tags_input": "fresh"})
		decide(h, "take", b, a, id, "--as", "draft")
		harness.Expect(t, "its tags", b.PostBySlug("drafted").Terms["post_tag"], []string{"fresh"})
		var statuses []string
		note := func() { statuses = append(statuses, b.PostBySlug("drafted").Status) }
		update(h, a, id, fields{"post_title": "Second"})
		note()
		b.UpdatePost(b.PostBySlug("drafted").ID, fields{"post_status": "publish"})
		update(h, a, id, fields{"post_title": "Third"})
		note()
		update(h, a, id, fields{"post_status": "draft"})
		note()
		harness.Expect(t, "statuses", statuses, []string{"draft", "publish", "draft"})
	})

	bench.Run(t, "a declined offer stays declined, and can be taken", func(t *testing.T, h *hub, a, b *site) {
		id := publish(h, a, "unwanted")
		decide(h, "decline", b, a, id)
		update(h, a, id, fields{"post_status": "draft"})
		harness.Expect(t, "declined while unpublished", titles(h, b, "--state", "declined"), nil)
		update(h, a, id, fields{"post_status": "publish", "post_content": "Better."})
		h.Resync(a)
		harness.Expect(t, "the inbox, and the declined", [][]string{titles(h, b), titles(h, b, "--state", "declined")}, [][]string{nil, {"unwanted"}})
		harness.Expect(t, "explain", h.CopyOf(a, id, b).State, hubapi.CopyDeclined)
		decide(h, "take", b, a, id)
		harness.Expect(t, "the copy", b.PostBySlug("unwanted").Content, "Better.")
	})

	bench.Run(t, "only what visitors can read is offered, unless the route says so", func(t *testing.T, h *hub, a, b *site) {
		withdrawn, trashed := publish(h, a, "withdrawn"), publish(h, a, "trashed")
		a.UpdatePost(withdrawn, fields{"post_password": "secret"})
		a.PHP(`wp_trash_post( $args );`, trashed, nil)
		a.MUPlugin("members", `add_filter( 'the_content', fn ( $content ) => 'members' === get_post()->post_name && ! is_user_logged_in() ? 'Join to read.' : $content );`)
		members := a.CreatePost(fields{"post_title": "members", "post_content": "These many words are for paying members alone to read."})
		for _, status := range []string{"draft", "private", "future"} {
			a.CreatePost(fields{"post_title": status, "post_status": status, "post_date": map[bool]string{true: "2099-01-01 00:00:00"}[status == "future"]})
		}
		a.CreatePost(fields{"post_title": "draft page", "post_status": "draft", "post_type": "page"})
		h.Wait()
		harness.Expect(t, "the inbox", titles(h, b), []string{"draft page"})
		for id, why := range map[int]string{withdrawn: "password", trashed: "trashed", members: "hides"} {
			refusal := h.Try("inbox", "take", "b", "a", strconv.Itoa(id))
			if refusal.ExitCode != 1 || !strings.Contains(refusal.Stderr, why) {
				t.Errorf("taking a post that is not offered gave %s, want %q", refusal, why)
			}
		}
	})

	bench.Run(t, "a resync does not bring back a copy that was deleted", func(t *testing.T, h *hub, a, b *site) {
		id := publish(h, a, "regretted")
		decide(h, "take", b, a, id)
		b.PHP(`wp_delete_post( $args, true );`, b.PostBySlug("regretted").ID, nil)
		h.Resync(a)
		h.Run("verify", "b")
		harness.Expect(t, "it is back", has(b, "regretted"), false)
		harness.ExpectMention(t, "explain", []string{h.CopyOf(a, id, b).Reason}, "inbox take")
		decide(h, "take", b, a, id)
		harness.Expect(t, "it is back when taken again", has(b, "regretted"), true)
	})

	bench.Run(t, "a hub that lost its data offers no taken post again", func(t *testing.T, h *hub, a, b *site) {
		out, kept := publish(h, a, "out"), publish(h, a, "kept-back")
		decide(h, "take", b, a, out)
		decide(h, "take", b, a, kept, "--as", "draft")
		fresh := harness.StartHub(t)
		fresh.Apply(routes, a, b)
		a.UpdatePost(kept, fields{"post_title": "Changed"})
		update(fresh, a, out, fields{"post_status": "draft"})
		copied := b.PostBySlug("kept-back")
		harness.Expect(t, "the copies", []string{copied.Title, copied.Status, b.PostBySlug("out").Status}, []string{"Changed", "draft", "draft"})
		harness.Expect(t, "the inbox", titles(fresh, b, "--search", "changed"), nil)
	})
}

func TestATargetWithAnOlderPluginOrNoneUsesTheCLI(t *testing.T) {
	t.Parallel()
	h, a := harness.StartHub(t), harness.NewSite(t, "a", harness.Options{})
	old, bare := harness.FirstRelease.NewSite(t, "old", harness.Options{}), harness.NewSite(t, "bare", harness.Options{WithoutPlugin: true})
	bare.Settings = "plugin: false"
	applied := h.Apply(`[{from: a, to: [old, bare], post_types: [post], arrival: offer, updates: review}]`, a, old, bare)
	harness.ExpectMention(t, "apply", []string{applied.Stdout + applied.Stderr}, "postferry inbox old", "postferry inbox bare")
	id := publish(h, a, "plain")
	for _, target := range []*site{old, bare} {
		decide(h, "take", target, a, id)
	}
	update(h, a, id, fields{"post_title": "Second"})
	decide(h, "take", old, a, id)
	harness.Expect(t, "titles", []string{old.PostBySlug("plain").Title, bare.PostBySlug("plain").Title}, []string{"Second", "plain"})
}
