package cli

import (
	"context"
	"slices"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/route"
)

func (a *app) listSites(ctx context.Context, hub *hubapi.Client, _ []string) error {
	config, err := hub.Config(ctx)
	if err != nil {
		return err
	}
	status, err := hub.Status(ctx, false)
	if err != nil {
		return err
	}
	type listedSite struct {
		Name string `json:"name"`
		route.Site
		State string   `json:"state"`
		To    []string `json:"sends_to"`
	}
	sites, rows := []listedSite{}, [][]any{{"SITE", "URL", "USER", "STATE", "SENDS TO"}}
	network := config.Expanded()
	for _, standing := range status.Sites {
		site := listedSite{Name: standing.Name, Site: config.Sites[standing.Name], State: standing.State, To: []string{}}
		for _, r := range network.From(site.Name) {
			site.To = append(site.To, r.To)
		}
		slices.Sort(site.To)
		site.To = slices.Compact(site.To)
		sites, rows = append(sites, site), append(rows, []any{site.Name, site.URL, site.Username, site.State, strings.Join(site.To, ", ")})
	}
	a.printJSON(map[string]any{"sites": sites})
	if len(sites) == 0 {
		a.say("The hub has no sites yet. Add one with: postferry site add NAME URL")
	} else {
		a.table(rows)
	}
	return nil
}
