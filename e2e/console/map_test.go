package console_test

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/postferry/postferry/e2e/internal/chromium"
	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/e2e/internal/modelsite"
	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/route"
)

// unreadable lists the map's sites whose name is cut off, too small, outside the map or under another.
const unreadable = `() => {
	const map = document.querySelector('.map').getBoundingClientRect();
	const sites = [...document.querySelectorAll('.map a')].map(a => ({name: a.querySelector('strong, span'), box: a.getBoundingClientRect()}));
	const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
	return sites.filter(({name, box}) => name.scrollWidth > name.clientWidth || parseFloat(getComputedStyle(name).fontSize) < 12 ||
		box.left < map.left || box.right > map.right || sites.some(other => other.box !== box && overlap(box, other.box))
	).map(({name}) => name.textContent);
}`

func TestTheMapOfAHundredSites(t *testing.T) {
	t.Parallel()
	hub := harness.StartHub(t)
	api := hubapi.NewClient(hub.URL, hub.Token)
	sites := []*modelsite.Site{modelsite.New(t, "news")}
	for i := range 99 {
		sites = append(sites, modelsite.New(t, fmt.Sprintf("town-%02d", i+1)))
	}
	sites[60].Name = "the-northern-harbour-and-islands-gazette"
	sites[42].Intercept(func(string, http.Handler) http.Handler { return http.NotFoundHandler() })
	network := modelsite.Star(hub.URL, sites[0], sites[1:]...)
	apply := func(t *testing.T) {
		_, err := api.Apply(t.Context(), network)
		harness.Check(t, err)
	}
	apply(t)
	for _, site := range sites {
		_, err := api.Pair(t.Context(), site.Name)
		harness.Check(t, err)
	}
	hub.Run("site", "pause", "town-77")

	for _, shape := range []struct {
		name   string
		joined func(from, to int) bool
		lines  int
	}{
		// A tangle shows the lines of the one site in trouble.
		{"star", func(from, _ int) bool { return from == 0 }, 1},
		{"regions", func(from, to int) bool {
			return from == 0 && to <= 5 || to > 5 && from == 1+to%5 || from == 3 && to == 0
		}, 11},
		{"tangle", func(from, to int) bool { return to == (from+1)%100 || to == (from*7+3)%100 }, 4},
	} {
		t.Run(shape.name, func(t *testing.T) {
			network.Config.Routes = nil
			for i, from := range sites {
				for j, to := range sites {
					if i != j && shape.joined(i, j) {
						network.Config.Routes = append(network.Config.Routes, route.Route{From: from.Name, To: to.Name, PostTypes: []string{"post"}})
					}
				}
			}
			apply(t)
			page := logIn(t, hub.With(t))
			page.inspect(shape.name)
			for _, width := range []int64{phone, desktop} {
				page.Resize(width)
				harness.Expect(t, fmt.Sprint("unreadable sites at ", width), chromium.Eval[[]string](page.Page, unreadable), []string{})
			}
			harness.Expect(t, "sites, lines, sites in trouble and paused", []int{page.Count(".map a"), page.Count(".lines polygon"), page.Count(".map a.bad"), page.Count(".map a.idle")}, []int{100, shape.lines, 1, 1})
			if shape.name == "tangle" {
				chromium.Eval[bool](page.Page, `() => { document.querySelector('.map [href$="town-20"]').focus(); }`)
				page.Wait(`() => document.querySelectorAll('.lines .good polygon').length === 4`)
				page.Screenshot("console-tangle-chosen")
			}
			if shape.name == "star" {
				page.open("routes")
				page.press("Edit")
				harness.Expect(t, "targets of the star's one route", page.Count("[name=to]:checked"), 99)
				page.inspect("route-of-a-star")
			}
		})
	}
}
