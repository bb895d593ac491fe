package console

import (
	"slices"
	"strconv"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

const conflictsPerPage = 50

// reviewRoutes adds the pages of conflicts and of doubted references.
func (s *Server) reviewRoutes() {
	s.get("conflicts", s.conflicts)
	s.post("settle-conflict", s.settleConflict)
	s.get("references", s.references)
	s.post("settle-reference", s.settleReference)
}

// choice reports whether the button that was pressed is the first of two.
func (v *visit) choice(yes, no string) (bool, error) {
	if chosen := v.value("choice"); chosen != yes && chosen != no {
		return false, protocol.Invalid("The choice must be %s or %s.", yes, no)
	}
	return v.value("choice") == yes, nil
}

type conflictList struct {
	Conflicts []hubapi.Conflict
	Total     int
	// Older is the address of the next page, if there is one.
	Older string
}

func (s *Server) conflicts(v *visit) (reply, error) {
	all, err := s.Engine.Conflicts(v.Context(), "")
	skip, _ := strconv.Atoi(v.value("skip"))
	skip = min(max(skip, 0), len(all))
	end := min(skip+conflictsPerPage, len(all))
	list := conflictList{Conflicts: all[skip:end], Total: len(all)}
	if end < len(all) {
		list.Older = link("conflicts", "skip", strconv.Itoa(end))
	}
	return page{template: "conflicts", title: "Conflicts", section: "conflicts", data: list}, err
}

func (s *Server) settleConflict(v *visit) (reply, error) {
	restore, err := v.choice("restore", "dismiss")
	if err != nil {
		return nil, err
	}
	result := map[bool]string{true: "The edit is being put back on every site.", false: "The conflict was dismissed."}[restore]
	return done("conflicts", result), s.Engine.SettleConflict(v.Context(), "", v.value("id"), restore)
}

type doubtList struct {
	hubapi.DoubtList
	Site    string
	Sources []string
}

func (s *Server) references(v *visit) (reply, error) {
	network, err := s.network(v.Context())
	if err != nil {
		return nil, err
	}
	list := doubtList{Site: v.value("site"), Sources: sourcesOf(network)}
	asked := list.Sources
	if list.Site != "" {
		asked = []string{list.Site}
	}
	// With no site chosen, the page opens at the first that has doubts.
	for _, site := range asked {
		found, err := s.Engine.Doubts(v.Context(), site)
		if err != nil {
			return nil, err
		}
		if len(found.Doubts) > 0 {
			list.Site, list.DoubtList = site, *found
			break
		}
	}
	return page{template: "references", title: "References", section: "references", data: list}, nil
}

func sourcesOf(network route.Network) []string {
	return slices.DeleteFunc(network.Names(), func(name string) bool { return len(network.From(name)) == 0 })
}

func (s *Server) settleReference(v *visit) (reply, error) {
	confirm, err := v.choice("confirm", "dismiss")
	if err != nil {
		return nil, err
	}
	site := v.value("site")
	_, err = s.Setup.SettleDoubt(v.Context(), s.Engine, site, v.value("id"), confirm)
	return done(link("references", "site", site), "The rule was added to the routes from "+site+", and its posts are being read again."), err
}
