package references_test

import (
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// The first release copied these numbers as they were. The sites keep its plugin, which knows no rule file.
func TestUpgradeMendsCopiedNumbers(t *testing.T) {
	t.Parallel()
	types := map[string]string{"shop": shopTypes}
	hub := harness.FirstRelease.StartHub(t)
	a := harness.FirstRelease.NewSite(t, "a", harness.Options{Decoys: 1, MUPlugins: types})
	b := harness.FirstRelease.NewSite(t, "b", harness.Options{Decoys: 60, MUPlugins: types})
	hub.Apply(twoWay(""), a, b)
	seed(a)
	const right = `<!-- wp:kadence/image {"id":<<id harbour>>} /--><!-- wp:acme/row {"bgImg":"<<file harbour>>","bgImgID":<<id harbour>>} /-->` +
		`<!-- wp:woocommerce/handpicked-products {"products":[<<id oar>>]} /--><a href="?p=<<id tides>>">Tides</a><p>End</p>`
	wrong := strings.ReplaceAll(right, "<<id ", "<<plain ")
	c := copied{hub, a, b}
	for _, slug := range []string{"untouched", "edited-before", "edited-after", "edited-meanwhile"} {
		c.save(slug, right)
	}
	appendTo(b, "edited-before", " From b.")
	hub.Wait()
	c.expect(t, "untouched", wrong)

	hub.Upgrade()
	appendTo(b, "edited-after", " From b.")
	hub.Wait()
	hub.ResyncJob(b, "--type", "page")
	c.expect(t, "edited-before", wrong+" From b.")
	c.expect(t, "edited-after", wrong+" From b.")

	// The hub has mended the last post, and b is edited before that arrives.
	hub.Run("site", "pause", "b")
	hub.Run("resync", "--from", "a", "--type", "page")
	a.CreatePost(harness.Fields{"post_title": "Counted", "meta_input": harness.Fields{"_eael_post_view_count": 9}})
	harness.Eventually(t, "the mended value to wait", func() bool { return hub.CopyOf(a, a.PostBySlug("edited-meanwhile").ID, b).State == "pending" })
	appendTo(b, "edited-meanwhile", " From b.")
	hub.Run("site", "resume", "b")
	hub.Wait()
	c.expect(t, "untouched", right)
	for _, slug := range []string{"edited-before", "edited-after", "edited-meanwhile"} {
		c.expect(t, slug, right+" From b.")
	}
	harness.Expect(t, "a key that stays home", b.PostBySlug("counted").Meta["_eael_post_view_count"], nil)
}
