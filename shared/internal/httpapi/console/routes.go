package console

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/setup"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

func (s *Server) routeRoutes() {
	s.get("routes", s.routes)
	s.get("route", s.openRoute)
	s.post("route", s.saveRoute)
}

// routeRow is what a file writes as one route: the same rules from one site to several.
type routeRow struct {
	route.Route
	// Targets have the health of the way to them.
	Targets []siteHealth
	Rules   []string
	Address string
}

// rulesOf is equal for routes that differ only in their target.
func rulesOf(r route.Route) string {
	r.To = ""
	encoded, _ := json.Marshal(r) // A route is plain data, which always encodes.
	return string(encoded)
}

// routeRows lists routes. A row's address opens all of its routes, so pass either all of a row's or one.
func (s *survey) routeRows(routes []route.Route) []routeRow {
	var rows []routeRow
	rowOf := map[string]int{}
	for _, r := range routes {
		address := link("route", "from", r.From, "to", r.To, "type", r.PostTypes[0])
		at, known := rowOf[rulesOf(r)]
		if known {
			rows[at].Address = address + "&alike=1"
		} else {
			at, rowOf[rulesOf(r)] = len(rows), len(rows)
			rows = append(rows, routeRow{Route: r, Rules: summarise(r), Address: address})
		}
		target := s.Health[r.To]
		target.Badge = s.routeBadge(r.From, r.To)
		rows[at].Targets = append(rows[at].Targets, target)
	}
	for _, row := range rows {
		sortByUrgency(row.Targets)
	}
	slices.SortStableFunc(rows, func(a, b routeRow) int { return strings.Compare(a.From, b.From) })
	return rows
}

// FirstTargets keeps a row short, and MoreTargets counts the rest.
func (r routeRow) FirstTargets() []siteHealth { return r.Targets[:len(r.Targets)-r.MoreTargets()] }

func (r routeRow) MoreTargets() int { return max(len(r.Targets)-2*namesListed, 0) }

type routeList struct {
	Search string
	Sites  int
	Rows   []routeRow
}

func (s *Server) routes(v *visit) (reply, error) {
	survey, err := s.survey(v.Context())
	if err != nil {
		return nil, err
	}
	list := routeList{Search: v.value("q"), Sites: len(survey.Sites)}
	list.Rows = slices.DeleteFunc(survey.routeRows(survey.Routes), func(row routeRow) bool {
		texts := slices.Concat([]string{row.From}, row.PostTypes, row.Rules)
		for _, target := range row.Targets {
			texts = append(texts, target.Name)
		}
		return !mentions(list.Search, texts...)
	})
	return page{template: "routes", title: "Routes", section: "routes", data: list}, nil
}

// routeEditor is the form for one route, or for several that differ only in their target.
type routeEditor struct {
	// Opened is the route as the form first showed it, and OpenedTargets where it led: nowhere, if it is new.
	// The form carries both, so that saving changes only what the person changed.
	Opened        route.Route
	OpenedTargets []string
	// Route and Targets are what the form shows now.
	Route   route.Route
	Targets []string

	network route.Network
}

func (e routeEditor) IsNew() bool          { return len(e.OpenedTargets) == 0 }
func (e routeEditor) Sites() []string      { return e.network.Names() }
func (e routeEditor) OpenedJSON() string   { return rulesOf(e.Opened) }
func (e routeEditor) Sections() []fieldset { return fieldsetsFor(e.Route, e.network) }
func (e routeEditor) Unshown() []string    { return unshownKeys(e.Route) }

func (e routeEditor) page(problem error) page {
	title := "Edit the route from " + e.Opened.From
	if e.IsNew() {
		title = "Add a route"
	}
	return page{template: "route", title: title, section: "routes", data: e, problem: problem}
}

// safeRoute sends nothing that is not public, competes with no original, and overwrites nobody's edit.
func safeRoute() route.Route {
	return route.Route{PostTypes: []string{"post"}, Statuses: []string{"publish", "future"}, Canonical: true, LocalEdits: route.KeepEdits}
}

func (s *Server) openRoute(v *visit) (reply, error) {
	network, err := s.network(v.Context())
	if err != nil {
		return nil, err
	}
	editor := routeEditor{Opened: safeRoute(), Targets: v.list("to"), network: network}
	editor.Opened.From = v.value("from")
	if postType := v.value("type"); postType != "" {
		at := slices.IndexFunc(network.Routes, func(r route.Route) bool {
			return r.From == v.value("from") && r.To == v.value("to") && r.Carries(postType)
		})
		if at < 0 {
			return nil, protocol.NotFound("There is no such route. It may have been changed or removed.")
		}
		editor.Opened = network.Routes[at]
		for _, r := range network.From(editor.Opened.From) {
			if v.isTicked("alike") && r.To != editor.Opened.To && rulesOf(r) == rulesOf(editor.Opened) {
				editor.Targets = append(editor.Targets, r.To)
			}
		}
		editor.OpenedTargets = editor.Targets
	}
	editor.Route = editor.Opened
	return editor.page(nil), nil
}

func (s *Server) saveRoute(v *visit) (reply, error) {
	network, err := s.network(v.Context())
	if err != nil {
		return nil, err
	}
	editor := routeEditor{OpenedTargets: v.list("opened_to"), Targets: v.list("to"), network: network}
	if json.Unmarshal([]byte(v.value("opened")), &editor.Opened) != nil {
		return nil, protocol.Invalid("The form is incomplete. Open the route again.")
	}
	editor.Route, err = withForm(editor.Opened, v)
	if editor.IsNew() {
		editor.Route.From = v.value("from")
	}
	removing := v.isTicked("remove") && !editor.IsNew()
	switch {
	case removing:
		editor.Targets = nil
	case err != nil:
		return editor.page(err), nil
	case len(editor.Targets) == 0:
		return editor.page(protocol.Invalid("Choose at least one site to send to.")), nil
	}
	saved, err := s.Setup.EditRoutes(v.Context(), editor.edits())
	switch {
	case err != nil:
		return editor.page(err), nil
	case removing:
		return done("routes", "The route was removed. Its copies stay, and no longer follow their originals.", saved.Warnings...), nil
	case editor.IsNew():
		const next = "The route was added, and carries changes from now on. To send the posts that are there already, run a resync."
		return done(link("resync", "from", editor.Route.From), next, saved.Warnings...), nil
	}
	return done("routes", "The route was saved. It applies to a post's next change, or to all after a resync.", saved.Warnings...), nil
}

func (e routeEditor) edits() []setup.RouteEdit {
	var edits []setup.RouteEdit
	for _, target := range slices.Compact(slices.Sorted(slices.Values(slices.Concat(e.OpenedTargets, e.Targets)))) {
		leg := func(r route.Route, targets []string) *route.Route {
			if r.To = target; slices.Contains(targets, target) {
				return &r
			}
			return nil
		}
		edits = append(edits, setup.RouteEdit{Before: leg(e.Opened, e.OpenedTargets), After: leg(e.Route, e.Targets)})
	}
	return edits
}
