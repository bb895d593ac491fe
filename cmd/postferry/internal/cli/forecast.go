package cli

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/plural"
)

var statusWords = map[string]string{"publish": "published", "future": "scheduled", "trash": "in the trash"}

// sayForecast sums up a dry run for one target. The findings above it name the posts.
func (a *app) sayForecast(forecast hubapi.Forecast) {
	var statuses []string
	for _, status := range slices.Sorted(maps.Keys(forecast.Statuses)) {
		statuses = append(statuses, fmt.Sprintf("%d %s", forecast.Statuses[status], cmp.Or(statusWords[status], status)))
	}
	if len(statuses) == 0 && forecast.Unlinked == 0 {
		return
	}
	a.say("%s would get: %s.", forecast.Site, cmp.Or(strings.Join(statuses, ", "), "nothing"))
	sayCount := func(n int, one, many string) {
		if n > 0 {
			a.say("  %s", plural.Count(n, one, many))
		}
	}
	sayCount(forecast.Adopted, "post there would be adopted. A revision keeps what is overwritten.", "posts there would be adopted. Revisions keep what is overwritten.")
	const advice = " If two are one post, run postferry link first, or give the route match: slug."
	sayCount(forecast.Clashes, "slug clashes, so that copy would stand beside the post that has it."+advice, "slugs clash, so those copies would stand beside the posts that have them."+advice)
	sayCount(forecast.Unlinked, "copy was unlinked, and would be left alone.", "copies were unlinked, and would be left alone.")
	sayCount(forecast.Refused, "post would be refused.", "posts would be refused.")
	names := strings.Join(forecast.NewAccounts, ", ")
	sayCount(len(forecast.NewAccounts), "account would be made: "+names, "accounts would be made: "+names)
	if forecast.Unasked != "" {
		a.say("  Adoptions, clashes and new accounts are not all known: %s", forecast.Unasked)
	}
}
