package console

import (
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

const eventsPerPage = 50

func (s *Server) activityRoutes() {
	s.get("activity", s.activity)
	s.get("post", s.postPage)
}

type activityPage struct {
	*hubapi.EventPage
	Query        hubapi.EventQuery
	Sites, Kinds []string
}

func (s *Server) activity(v *visit) (reply, error) {
	network, err := s.network(v.Context())
	if err != nil {
		return nil, err
	}
	query := hubapi.EventQuery{Text: v.value("q"), Site: v.value("site"), Kind: v.value("kind"), GID: v.value("gid"), Before: v.value("before"), Limit: eventsPerPage}
	found, err := s.Engine.Events(v.Context(), query)
	shown := activityPage{EventPage: found, Query: query, Sites: network.Names(), Kinds: hubapi.EventKinds()}
	return page{template: "activity", title: "Activity", section: "activity", data: shown}, err
}

type postPage struct {
	Site       string
	ID         int64
	GID, Title string
	Report     *hubapi.PostReport
	// Copies are those of the report that a route leads to, or once did. Elsewhere holds the rest.
	Copies, Elsewhere []hubapi.CopyReport
	CanRetry          bool
	History           *hubapi.History
	// NoReport and NoHistory say why that part is missing.
	NoReport, NoHistory string
}

// postPage shows what it can: the report needs the site to be up and to have the post, and the history does not.
func (s *Server) postPage(v *visit) (reply, error) {
	shown := postPage{Site: v.value("site")}
	err := s.Setup.CheckSite(v.Context(), shown.Site)
	if err == nil {
		shown.ID, err = postID(v.value("id"))
	}
	if err != nil {
		return nil, err
	}
	history, historyErr := s.History.History(v.Context(), shown.Site, shown.ID)
	report, reportErr := s.Engine.Explain(v.Context(), shown.Site, shown.ID)
	if historyErr != nil && reportErr != nil {
		return nil, reportErr
	}
	if historyErr != nil {
		shown.NoHistory = s.refusal(v, historyErr).Error()
	} else {
		shown.History, shown.GID, shown.Title = history, history.GID, history.Title
	}
	if reportErr != nil {
		shown.NoReport = s.refusal(v, reportErr).Error()
	} else {
		shown.Report, shown.GID, shown.Title = report, report.GID, report.Title
		shown.sortCopies()
	}
	return page{template: "post", title: titled(shown.Title), section: "activity", data: shown}, nil
}

// sortCopies puts those in trouble first. A long list of sites that have no copy is folded away.
func (p *postPage) sortCopies() {
	for _, c := range p.Report.Copies {
		if c.State == hubapi.CopyNotSent && c.ID == 0 && len(p.Report.Copies) > sitesInBrief {
			p.Elsewhere = append(p.Elsewhere, c)
		} else {
			p.Copies = append(p.Copies, c)
		}
		p.CanRetry = p.CanRetry || c.State == hubapi.CopyFailed || c.State == hubapi.CopyRetrying
	}
	slices.SortStableFunc(p.Copies, func(a, b hubapi.CopyReport) int {
		return urgency[badgeFor(b.State).Tone] - urgency[badgeFor(a.State).Tone]
	})
}

func postID(text string) (int64, error) {
	if id, found := hubapi.PostIDIn(text); found {
		return id, nil
	}
	return 0, protocol.Invalid("A post is named by its ID, a number, or by the address of its editing screen.")
}
