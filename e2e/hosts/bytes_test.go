package hosts_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// prose returns paragraphs that compress no better than real ones.
func prose(seed uint64, size int) string {
	random := rand.New(rand.NewPCG(seed, 1))
	var text strings.Builder
	for text.Len() < size {
		text.WriteString("<p>")
		for range 50 {
			fmt.Fprintf(&text, "w%x ", random.IntN(2000))
		}
		text.WriteString("</p>\n")
	}
	return text.String()
}

// meterOf returns a function that makes a change, and gives the traffic that carried it.
func meterOf(hub *harness.Hub, sites ...*harness.Site) func(change func()) harness.Traffic {
	meter := harness.NewMeter(0, sites...)
	return func(change func()) harness.Traffic {
		hub.Wait()
		meter.Take()
		change()
		hub.Wait()
		return meter.Take().Without("info")
	}
}

func retitle(site *harness.Site, id int, title string) func() {
	return func() { site.UpdatePost(id, harness.Fields{"post_title": title}) }
}

// expectLight also fails if the hub had to ask again for a field that was left out, or to send one again.
func expectLight(t *testing.T, traffic harness.Traffic, limit int64) {
	t.Helper()
	for _, e := range traffic {
		if strings.Contains(string(e.Request), `"whole":true`) || strings.Contains(string(e.Reply), `"outcome":"unknown"`) {
			t.Errorf("a digest did not match in the %s on %s", e.Route, e.Site)
		}
	}
	if traffic.Bytes() > limit {
		t.Errorf("%d bytes moved, want at most %d:\n%s", traffic.Bytes(), limit, traffic)
	}
}

func TestUnchangedFieldsDoNotTravel(t *testing.T) {
	t.Parallel()
	bench := harness.NewBench(t, harness.OneWay, harness.Options{}, harness.Options{})

	bench.Run(t, "with a new title", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		picture := a.CreateImage("chart.png", 20, 20)
		id := a.CreatePost(harness.Fields{
			"post_title": "Long", "post_content": prose(1, 290_000) + fmt.Sprintf(`<img class="wp-image-%d" src="%s">`, picture.ID, picture.URL),
			"meta_input": harness.Fields{"notes": prose(2, 20_000)},
		})
		during := meterOf(hub, a, b)
		during(func() {})
		before := b.PostBySlug("long")
		expectLight(t, during(retitle(a, id, "Longer")), 10_000)
		after := b.PostBySlug("long")
		harness.Expect(t, "the copy", []any{after.Title, after.Content == before.Content, after.Meta["notes"]}, []any{"Longer", true, before.Meta["notes"]})

		text := prose(3, 100_000)
		expectLight(t, during(func() { a.UpdatePost(id, harness.Fields{"post_content": text}) }), 2*70_000)
		harness.Expect(t, "new text arrived", b.PostBySlug("long").Content == text, true)

		b.Query(`UPDATE {prefix}posts SET post_content = 'Local' WHERE ID = ?`, after.ID)
		during(retitle(a, id, "Longest"))
		harness.Expect(t, "an edit to the copy was overwritten", b.PostBySlug("long").Content == text, true)
		expectLight(t, during(retitle(a, id, "Long again")), 10_000)
	})

	bench.Run(t, "unless the other side cannot keep their bytes", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		b.MUPlugin("shout", `add_filter( 'content_save_pre', fn ( $text ) => str_replace( 'quietly', 'LOUDLY', $text ), 99 );`)
		id := a.CreatePost(harness.Fields{"post_title": "Lossy", "post_content": prose(4, 1000) + `quietly <img class="wp-image-987654">`})
		expectLight(t, meterOf(hub, a, b)(retitle(a, id, "Still lossy")), 10_000)
		harness.Expect(t, "the title", b.PostBySlug("lossy").Title, "Still lossy")
	})

	bench.Run(t, "and a site that wrongly thinks the hub has them is asked again", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		id := a.CreatePost(harness.Fields{"post_title": "Wrong", "post_content": prose(5, 1000)})
		hub.Wait()
		a.Query(`UPDATE {prefix}postferry_links SET read_seq = seq * 2 WHERE kind = 'post' AND object_id = ?`, id)
		a.UpdatePost(id, harness.Fields{"post_content": prose(6, 1000)})
		hub.Wait()
		harness.Expect(t, "the copy", b.PostBySlug("wrong").Content, prose(6, 1000))
	})

	bench.Run(t, "in a resync, which still finds what no save announced", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		const count = 20
		// The posts of the other tests are not plain.
		resync := func() { hub.Run("resync", "--from", a.Name, "--type", "page", "--wait") }
		for n := range uint64(count) {
			a.Query(`INSERT INTO {prefix}posts (post_type, post_author, post_name, post_title, post_date, post_date_gmt, post_content, post_excerpt, to_ping, pinged, post_content_filtered)
				VALUES ('page', 1, ?, 'Page', '2020-01-01', '2020-01-01', ?, '', '', '', '')`, fmt.Sprint("page-", n), prose(n, 6000)+`<a href="`+a.URL+`/later/">Later</a>`)
		}
		during := meterOf(hub, a, b)
		during(resync)
		expectLight(t, during(resync), count*1000)

		a.Query(`UPDATE {prefix}posts SET post_content = REPLACE(post_content, 'Later', 'LATER') WHERE post_name = 'page-3'`)
		a.Query(`UPDATE {prefix}posts SET post_name = 'later' WHERE post_name = 'page-4'`)
		during(resync)
		harness.Expect(t, "text that SQL changed", strings.Contains(b.PostBySlug("page-3").Content, "LATER"), true)
		harness.Expect(t, "a link in unchanged text that now leads to a page", strings.Contains(b.PostBySlug("page-5").Content, b.URL+"/later/"), true)
	})
}

func TestUnchangedFieldsDoNotTravelBetweenPeers(t *testing.T) {
	t.Parallel()
	hub, a, b := harness.StartHub(t), harness.NewSite(t, "a", harness.Options{}), harness.NewSite(t, "b", harness.Options{})
	hub.Apply(harness.TwoWay, a, b)
	during := meterOf(hub, a, b)
	text, link := prose(1, 290_000), prose(2, 300)+`<a href="`+a.URL+`/about/">About</a>`
	a.CreatePost(harness.Fields{"post_title": "About"})
	id := a.CreatePost(harness.Fields{"post_title": "Long", "post_content": text, "post_excerpt": link})
	hub.Wait()
	expectLight(t, during(retitle(b, b.PostBySlug("long").ID, "From b")), 10_000)
	harness.Expect(t, "the title on a", a.PostBySlug("long").Title, "From b")
	expectLight(t, during(retitle(a, id, "From a")), 10_000)
	copied := b.PostBySlug("long")
	harness.Expect(t, "the copy", []any{copied.Title, copied.Content == text}, []any{"From a", true})
	hub.Run("verify")
}
