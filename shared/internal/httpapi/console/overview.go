package console

import (
	"fmt"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
)

const (
	overviewRefresh = 20 * time.Second
	eventsInBrief   = 6
	sitesInBrief    = 5
)

type overview struct {
	*survey
	Working  int
	Concerns []concern
	Map      *networkMap
	Charts   *charts
	Events   []hubapi.Event
}

// concern is something that waits for a person, with the page on which to see to it.
type concern struct {
	Badge                  badge
	Subject, Text, Address string
}

func (s *Server) overview(v *visit) (reply, error) {
	survey, err := s.survey(v.Context())
	if err != nil {
		return nil, err
	}
	shown := overview{survey: survey, Concerns: survey.concerns(), Map: drawMap(survey, survey.Names(), survey.Routes)}
	for _, site := range survey.Health {
		if site.Badge.Tone == good {
			shown.Working++
		}
	}
	if shown.Charts, err = s.charts(v.Context(), v.value("span")); err != nil {
		return nil, err
	}
	latest, err := s.Engine.Events(v.Context(), hubapi.EventQuery{Limit: eventsInBrief})
	if err != nil {
		return nil, err
	}
	shown.Events = latest.Events
	return page{template: "overview", title: "Overview", section: "./", data: shown, refresh: overviewRefresh}, nil
}

func (s *survey) concerns() []concern {
	var concerns, sites []concern
	if problem := s.Status.Problem; problem != nil {
		concerns = append(concerns, concern{Badge: badge{bad, "Hub"}, Text: problem.Text()})
	}
	for _, site := range s.Status.Braked {
		concerns = append(concerns, concern{badge{warn, "Brake on"}, site, "It removed many posts at once. Their copies stay until you decide.", "brake"})
	}
	for _, site := range s.byUrgency(s.Names()) {
		switch address := link("site", "name", site.Name); {
		case site.State != hubapi.SiteOK:
			sites = append(sites, concern{site.Badge, site.Name, site.Problem.Text(), address})
		case len(site.Failures) > 0:
			sites = append(sites, concern{site.Badge, site.Name, site.Failures[0].Message, address})
		case site.Stalled:
			sites = append(sites, concern{site.Badge, site.Name, "Changes for it have waited more than five minutes.", address})
		}
	}
	if more := len(sites) - sitesInBrief; more > 1 {
		sites = append(sites[:sitesInBrief], concern{Badge: badge{sites[sitesInBrief].Badge.Tone, "And more"}, Subject: fmt.Sprintf("%d other sites", more), Address: "sites"})
	}
	concerns = append(concerns, sites...)
	if n := s.Status.DeadLetters; n > 0 {
		concerns = append(concerns, concern{badge{bad, "Failed"}, count(n, "message", "messages"), "The hub gave up on this work. Its log has the cause.", "sites"})
	}
	if n := s.Status.Conflicts; n > 0 {
		concerns = append(concerns, concern{badge{warn, "Conflict"}, count(n, "edit", "edits"), "A later edit of the same part won. What lost can be put back.", "conflicts"})
	}
	return concerns
}
