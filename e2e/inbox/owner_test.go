package inbox_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/route"
)

func TestTheOwnersChoices(t *testing.T) {
	t.Parallel()
	bench := harness.NewBench(t, harness.TwoWay, harness.Options{}, harness.Options{})

	bench.Run(t, "a credit line is shown, costs other posts nothing, and is no edit", func(t *testing.T, h *hub, a, b *site) {
		b.MUPlugin("count-queries", `add_action( 'wp_footer', fn () => printf( '<!-- %d queries -->', get_num_queries() ), PHP_INT_MAX );`)
		view := func(id int) string {
			_, body := harness.Get(t, harness.Eval[string](b, `return get_permalink( $args );`, id))
			return string(body)
		}
		queries := func(page string) string { return page[strings.LastIndex(page, "<!-- "):] }
		id, own := publish(h, a, "credited"), publish(h, b, "own")
		copied := b.PostBySlug("credited").ID
		view(own)
		before := view(own)
		choose(h, b, a, route.Choices{Credit: true})
		line := `First published on <a href="` + harness.Eval[string](a, `return get_permalink( $args );`, id) + `">127.0.0.1</a>.`
		harness.Expect(t, "lines on the copy and on the site's own post", []int{strings.Count(view(copied), line), strings.Count(view(own), "First published")}, []int{1, 0})
		harness.Expect(t, "queries", queries(view(own)), queries(before))
		harness.ExpectMention(t, "the count", []string{queries(before)}, "queries")

		update(h, b, copied, fields{"post_title": "Edited on b"})
		original := a.Post(id)
		harness.Expect(t, "the original", []any{original.Title, original.Content, len(original.Meta["_postferry_credit"])}, []any{"Edited on b", "One two three.", 0})
		h.Run("verify")
		choose(h, b, a, route.Choices{})
		harness.Expect(t, "the line after it is switched off", strings.Contains(view(copied), "First published"), false)
	})

	bench.Run(t, "a pause lets only retractions through, outlasts an apply, and loses nothing", func(t *testing.T, h *hub, a, b *site) {
		edited, retracted := publish(h, a, "edited"), publish(h, a, "retracted")
		choose(h, b, a, route.Choices{Paused: true})
		h.Apply(harness.OneWay, a, b)
		a.UpdatePost(edited, fields{"post_title": "During the pause"})
		a.UpdatePost(retracted, fields{"post_status": "draft"})
		added := publish(h, a, "added")
		h.Resync(a)
		state := func() []any {
			return []any{has(b, "added"), b.PostBySlug("edited").Title, b.PostBySlug("retracted").Status, h.CopyOf(a, added, b).State}
		}
		harness.Expect(t, "while paused", state(), []any{false, "edited", "draft", hubapi.CopySenderPaused})
		harness.ExpectMention(t, "status", []string{h.Run("status").Stdout}, "b has paused a", "2 changes from paused senders")
		choose(h, b, a, route.Choices{})
		harness.Expect(t, "afterwards", state(), []any{true, "During the pause", "draft", hubapi.CopySynced})
		harness.Expect(t, "the counts", h.StatusOf(b).Inbox, hubapi.InboxCounts{})
	})

	bench.Run(t, "they narrow a route, and never widen it", func(t *testing.T, h *hub, a, b *site) {
		choose(h, b, a, route.Choices{Offer: true, LocalEdits: route.KeepEdits, NoNewTerms: true})
		id := a.CreatePost(fields{"post_title": "narrowed", "tags_input": "unknown"})
		waiting, declined := publish(h, a, "waiting"), publish(h, a, "declined")
		decide(h, "take", b, a, id)
		decide(h, "decline", b, a, declined)
		b.UpdatePost(b.PostBySlug("narrowed").ID, fields{"post_title": "Our headline"})
		update(h, a, id, fields{"post_content": "Corrected."})
		copied := b.PostBySlug("narrowed")
		harness.Expect(t, "the copy", append([]string{copied.Title, copied.Content}, copied.Terms["post_tag"]...), []string{"Our headline", "Corrected."})

		h.Apply(`[{from: a, to: [b], post_types: [post], arrival: offer}]`, a, b)
		choose(h, b, a, route.Choices{})
		var list struct {
			Senders []struct{ Fixed route.Choices }
		}
		b.Call(http.MethodPost, "/postferry-admin/v1/senders", fields{}, &list)
		harness.Expect(t, "what the route fixes, and the offer", []any{list.Senders[0].Fixed, h.CopyOf(a, waiting, b).State}, []any{route.Choices{Offer: true}, hubapi.CopyOffered})
		h.Apply(harness.OneWay, a, b)
		h.Wait()
		harness.Expect(t, "what arrives once nothing is offered", []bool{has(b, "waiting"), has(b, "declined")}, []bool{true, false})
	})
}
