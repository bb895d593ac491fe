package inbox_test

import (
	"fmt"
	"strconv"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
)

func TestReview(t *testing.T) {
	t.Parallel()
	const routes = `[{from: a, to: [b], post_types: [post, page], updates: review}, {from: b, to: [a], post_types: [page]}]`
	bench := harness.NewBench(t, routes, harness.Options{}, harness.Options{})

	bench.Run(t, "a change waits with its diff, whatever else is run", func(t *testing.T, h *hub, a, b *site) {
		id := publish(h, a, "figures")
		update(h, a, id, fields{"post_content": "One 2 three."})
		h.Resync(a)
		harness.ExpectMention(t, "verify", []string{h.Run("verify", "b", "--repair").Stdout}, "0 found wrong", "1 copy is behind")
		harness.Expect(t, "the copy", b.PostBySlug("figures").Content, "One two three.")
		harness.Expect(t, "explain", h.CopyOf(a, id, b).State, hubapi.CopyInReview)
		harness.ExpectMention(t, "the diff", []string{h.Run("inbox", "show", "b", "a", strconv.Itoa(id)).Stdout}, "content: One [-two-]{+2+} three.")

		decide(h, "decline", b, a, id)
		h.Resync(a)
		harness.Expect(t, "after declining", []string{h.CopyOf(a, id, b).State, b.PostBySlug("figures").Content}, []string{hubapi.CopyDeclined, "One two three."})
		update(h, a, id, fields{"post_title": "Figures"})
		harness.Expect(t, "the inbox after a further change", titles(h, b), []string{"Figures"})
		decide(h, "take", b, a, id)
		harness.Expect(t, "after approving", []string{h.CopyOf(a, id, b).State, b.PostBySlug("figures").Content}, []string{hubapi.CopySynced, "One 2 three."})

		update(h, a, id, fields{"post_title": "A slip"})
		update(h, a, id, fields{"post_title": "Figures"})
		harness.Expect(t, "after a change that was taken back", append(titles(h, b), h.CopyOf(a, id, b).State), []string{hubapi.CopySynced})
	})

	bench.Run(t, "a retraction never waits, and brings no text", func(t *testing.T, h *hub, a, b *site) {
		retractions := map[string]fields{
			"draft": {"post_status": "draft"}, "private": {"post_status": "private"}, "password": {"post_password": "secret"}, "trash": {"post_status": "trash"},
			"embargo": {"post_status": "future", "post_date": "2099-01-01 00:00:00", "post_date_gmt": "2099-01-01 00:00:00"},
		}
		ids := map[string]int{}
		for name := range retractions {
			ids[name] = a.CreatePost(fields{"post_title": name, "post_content": "Approved."})
		}
		scheduled := a.CreatePost(fields{"post_title": "scheduled", "post_status": "future", "post_date": "2098-01-01 00:00:00"})
		h.Wait()
		for name, change := range retractions {
			change["post_content"] = "Not approved."
			a.UpdatePost(ids[name], change)
		}
		update(h, a, scheduled, retractions["embargo"])
		for name := range retractions {
			copied := b.PostBySlug(name)
			harness.Expect(t, name, []string{copied.Status, copied.Content}, []string{map[bool]string{true: "trash", false: "draft"}[name == "trash"], "Approved."})
		}
		harness.Expect(t, "a copy that was due before its original", b.PostBySlug("scheduled").Status, "draft")
		update(h, a, ids["draft"], fields{"post_status": "publish"})
		harness.Expect(t, "publishing again waits", b.PostBySlug("draft").Status, "draft")
	})

	bench.Run(t, "nobody is asked about a copy that was deleted", func(t *testing.T, h *hub, a, b *site) {
		id := publish(h, a, "dropped")
		b.PHP(`wp_delete_post( $args, true );`, b.PostBySlug("dropped").ID, nil)
		update(h, a, id, fields{"post_content": "Again."})
		harness.Expect(t, "the inbox", titles(h, b, "--search", "dropped"), nil)
		decide(h, "take", b, a, id)
		harness.Expect(t, "the copy, taken all the same", b.PostBySlug("dropped").Content, "Again.")
	})

	bench.Run(t, "a pattern's change waits too", func(t *testing.T, h *hub, a, b *site) {
		pattern := a.CreatePost(fields{"post_type": "wp_block", "post_title": "footer", "post_content": "Before."})
		a.CreatePost(fields{"post_title": "uses", "post_content": fmt.Sprintf(`<!-- wp:block {"ref":%d} /-->`, pattern)})
		h.Wait()
		update(h, a, pattern, fields{"post_content": "After."})
		held := b.PostBySlug("footer").Content
		decide(h, "take", b, a, pattern)
		harness.Expect(t, "the pattern", []string{held, b.PostBySlug("footer").Content}, []string{"Before.", "After."})
	})

	bench.Run(t, "a peer's own edit loses nothing of what waits", func(t *testing.T, h *hub, a, b *site) {
		text := func(first, second string) string {
			return "<p>" + first + "</p>\n\n<p>Middle.</p>\n\n<p>" + second + "</p>"
		}
		id := a.CreatePost(fields{"post_type": "page", "post_title": "shared", "post_content": text("Start.", "End.")})
		h.Wait()
		update(h, a, id, fields{"post_content": text("From a.", "End.")})
		update(h, b, b.PostBySlug("shared").ID, fields{"post_content": text("Start.", "From b.")})
		harness.Expect(t, "before approval", []string{a.Post(id).Content, b.PostBySlug("shared").Content}, []string{text("From a.", "From b."), text("Start.", "From b.")})
		decide(h, "take", b, a, id)
		harness.Expect(t, "after approval", b.PostBySlug("shared").Content, text("From a.", "From b."))
	})
}
