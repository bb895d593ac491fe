package console

import (
	"cmp"
	"context"
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/route"
)

// siteHealth is a site's status, with the word that sums it up.
type siteHealth struct {
	hubapi.SiteStatus
	Badge badge
}

// survey is the network's settings and state.
type survey struct {
	route.Network
	Status *hubapi.Status
	// Health has an entry for each of Sites.
	Health map[string]siteHealth
}

// network returns the sites, and the routes from one site to another that groups stand for.
func (s *Server) network(ctx context.Context) (route.Network, error) {
	settings, err := s.Ledger.Settings(ctx)
	if err != nil {
		return route.Network{}, err
	}
	return settings.Network.Tidy(), nil
}

// survey reads the ledger and calls no site, so that one which hangs cannot hold the console up.
func (s *Server) survey(ctx context.Context) (*survey, error) {
	network, err := s.network(ctx)
	if err != nil {
		return nil, err
	}
	status, err := s.Engine.Status(ctx, false)
	if err != nil {
		return nil, err
	}
	result := &survey{Network: network, Status: status, Health: map[string]siteHealth{}}
	for name, site := range network.Sites {
		// The settings may have changed between the two readings.
		found := hubapi.SiteStatus{Name: name, URL: site.URL, State: hubapi.SiteNotConnected}
		if at := slices.IndexFunc(status.Sites, func(site hubapi.SiteStatus) bool { return site.Name == name }); at >= 0 {
			found = status.Sites[at]
		}
		result.Health[name] = healthOf(found, slices.Contains(status.Braked, name))
	}
	return result, nil
}

// healthOf calls a site that answers "working" only if nothing of it waits for a person.
func healthOf(site hubapi.SiteStatus, braked bool) siteHealth {
	health := siteHealth{site, badgeFor(site.State)}
	switch {
	case site.State != hubapi.SiteOK:
	case site.Failed > 0:
		health.Badge = badge{warn, number(site.Failed) + " failed"}
	case site.Stalled:
		health.Badge = badge{warn, "Stalled"}
	case braked:
		health.Badge = badge{warn, "Brake on"}
	case site.Retrying > 0:
		health.Badge = badge{warn, number(site.Retrying) + " retrying"}
	}
	return health
}

// byUrgency returns some sites' health, those in trouble first and then by name.
func (s *survey) byUrgency(names []string) []siteHealth {
	sites := make([]siteHealth, len(names))
	for i, name := range names {
		sites[i] = s.Health[name]
	}
	sortByUrgency(sites)
	return sites
}

func sortByUrgency(sites []siteHealth) {
	slices.SortFunc(sites, func(a, b siteHealth) int {
		return cmp.Or(urgency[b.Badge.Tone]-urgency[a.Badge.Tone], cmp.Compare(a.Name, b.Name))
	})
}

// routeBadge says whether posts get from one site to another. What a source fails to receive does not count.
func (s *survey) routeBadge(from, to string) badge {
	source, target := badgeFor(s.Health[from].State), healthOf(s.Health[to].SiteStatus, slices.Contains(s.Status.Braked, from)).Badge
	if slices.Contains(s.Health[to].PausedSenders, from) {
		return badge{idle, "Paused by its owner"}
	}
	if urgency[source.Tone] > urgency[target.Tone] {
		return source
	}
	return target
}
