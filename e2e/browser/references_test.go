package browser_test

import (
	"strconv"
	"testing"

	"github.com/postferry/postferry/e2e/internal/chromium"
	"github.com/postferry/postferry/e2e/internal/harness"
)

func TestReferencesTab(t *testing.T) {
	hub, a, b := harness.Pair(t)
	logo := a.CreateImage("anchor.png", 40, 30)
	hall := a.CreatePost(harness.Fields{"post_title": "Town <b>Hall</b>", "post_name": "hall"})
	concert := a.CreatePost(harness.Fields{"post_title": "Concert", "meta_input": harness.Fields{"venue_id": hall, "logo": logo.ID}})
	hub.Wait()

	page := asAdmin(t, chromium.Shared(t), a, settingsPath+"&tab=references")
	page.WaitText(".postferry-doubts", "meta venue_id")
	wantText(t, page.Text(".postferry-doubts"), "Concert", "Town <b>Hall</b>", "meta logo", "(Media)")
	page.Screenshot("references")

	page.Click(`[aria-label="Confirm that meta venue_id holds IDs"]`, "Confirm")
	page.WaitText(".postferry-message", "the copies are being corrected")
	page.Click(`[aria-label="Dismiss meta logo"]`, "Dismiss")
	page.WaitText(".postferry-doubts", "No number is in doubt")
	hub.Wait()
	copied := b.PostBySlug("concert")
	harness.Expect(t, "confirmed", copied.Meta["venue_id"], []string{strconv.Itoa(b.PostBySlug("hall").ID)})
	harness.Expect(t, "dismissed", copied.Meta["logo"], []string{strconv.Itoa(logo.ID)})
	harness.Expect(t, "warnings", hub.CopyOf(a, concert, b).Warnings, nil)

	hub.Apply(harness.OneWay, a, b)
	wantText(t, hub.Run("export").Stdout, "meta: venue_id", "to: none")
}
