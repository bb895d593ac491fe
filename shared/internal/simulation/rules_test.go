package simulation

import (
	"context"
	"slices"
	"testing"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

const (
	published   = "publish"
	switchKey   = "share"
	switchField = protocol.MetaPrefix + switchKey
)

// leftFields may be left to a target. The title is not among them, since a new copy gets it anyway.
var leftFields = textFields[1:]

func (w *world) addRandomRules() {
	must(w.engine.Sites.Ledger.UpdateSettings(context.Background(), func(s *ledger.Settings) error {
		for i := range s.Network.Routes {
			w.addRulesTo(&s.Network.Routes[i])
		}
		w.rules = s.Network.Routes
		return nil
	}))
}

func (w *world) addRulesTo(r *route.Route) {
	choices := []func(){
		func() { r.Statuses = []string{published} },
		func() { r.Switch = switchKey },
		func() { r.Roles = []string{"editor"} },
		func() { r.ArrivalStatus = "pending" },
		func() { r.Leave.Fields = []string{protocol.FieldExcerpt} },
		func() { r.Leave.Meta = []string{"col*"} },
		func() { r.OnUnqualified = pick(w, []route.Fate{route.Keep, route.Trash}) },
		func() { r.LocalEdits = pick(w, []route.LocalEdits{route.KeepEdits, route.KeepEdits, route.Lock}) },
		func() { r.OnDelete = pick(w, []route.Fate{route.Keep, route.Draft, route.Delete}) },
	}
	for _, choose := range choices {
		if w.chance(0.2) {
			choose()
		}
	}
	w.tell("%s%s: statuses %v, switch %q, roles %v, arrival %q, leave %v, unqualified %q, delete %q, local edits %q",
		r.From, r.To, r.Statuses, r.Switch, r.Roles, r.ArrivalStatus, r.Leave, r.OnUnqualified, r.OnDelete, r.LocalEdits)
}

// save has a user with some role set fields. It notes what filters could have let the post through.
func (w *world) save(s *site, post *item, fields protocol.Fields) {
	post.roles = []string{pick(w, []string{"editor", "editor", "author"})}
	w.tell("%s: an %s saves %v", s.name, post.roles[0], fields)
	w.set(s, post, fields)
	w.everPassed.status = w.everPassed.status || fields.First(protocol.FieldStatus) == published
	w.everPassed.switchOn = w.everPassed.switchOn || fields.First(switchField) == "1"
	w.everPassed.role = w.everPassed.role || post.roles[0] == "editor"
}

// passes says which filters a post passes.
type passes struct{ status, switchOn, role bool }

func passesOf(post *item, byEditor bool) passes {
	return passes{post.fields.First(protocol.FieldStatus) == published, post.fields.First(switchField) == "1", byEditor}
}

func (p passes) route(r route.Route) bool {
	return (p.status || len(r.Statuses) == 0) && (p.switchOn || r.Switch == "") && (p.role || len(r.Roles) == 0)
}

func (w *world) randomVisibility() protocol.Fields {
	return protocol.Fields{protocol.FieldStatus: rows(pick(w, []string{published, published, "draft"})), switchField: rows(pick(w, []string{"1", "1", "0"}))}
}

// along returns the sites to which some routes lead from a site, and that site.
func (w *world) along(from string, open func(route.Route) bool) map[string]bool {
	sites := map[string]bool{from: true}
	for range w.sites {
		for _, r := range w.rules {
			sites[r.To] = sites[r.To] || sites[r.From] && open(r)
		}
	}
	return sites
}

// carries reports whether a field travels on a route. What the opposite route leaves does not.
func (w *world) carries(r route.Route, field string) bool {
	return !slices.ContainsFunc(w.rules, func(other route.Route) bool {
		joinsTheSameSites := other.From == r.From && other.To == r.To || other.From == r.To && other.To == r.From
		return joinsTheSameSites && (field == protocol.FieldExcerpt && len(other.Leave.Fields) > 0 || field == textFields[2] && len(other.Leave.Meta) > 0)
	})
}

func (w *world) routesInto(site string) []route.Route {
	return slices.DeleteFunc(slices.Clone(w.rules), func(r route.Route) bool { return r.To != site })
}

// observeRules checks, as a write lands, that the routes' rules allow it.
func (w *world) observeRules(s *site, write protocol.Write) {
	if !w.along("a", w.everPassed.route)[s.name] {
		w.violate("%s got a post that never passed the filters on the way there", s.name)
	}
	for _, c := range w.changes {
		if slices.Contains(leftFields, c.field) && c.value == write.Fields.First(c.field) && !w.along(c.site, func(r route.Route) bool { return w.carries(r, c.field) })[s.name] {
			w.violate("%s got the %s %q, which the routes from %s leave to it", s.name, c.field, c.value, c.site)
		}
	}
	reviewsAll := !slices.ContainsFunc(w.routesInto(s.name), func(r route.Route) bool { return r.ArrivalStatus == "" })
	if reviewsAll && write.Fields.First(protocol.FieldStatus) == published && !w.wasDeleted(w.sites[0].items[0].name) {
		w.violate("%s got a published post past its arrival status", s.name)
	}
}

// runWithRules edits one post in a network whose routes have random rules.
func runWithRules(w *world) {
	w.addRandomRules()
	home := w.sites[0]
	post := w.create(home, "post")
	w.save(home, post, w.randomVisibility())
	w.work(pick(w, []int{0, 1000, 1000}))
	w.disturb(func() {
		s := pick(w, w.sites)
		if len(s.present("post")) == 0 {
			s = home
		}
		fields := protocol.Fields{pick(w, textFields): rows(w.unique("text"))}
		if w.chance(0.4) {
			fields = w.randomVisibility()
		}
		w.save(s, s.present("post")[0], fields)
	})
	if !w.rests() {
		return
	}
	// What rules make of concurrent edits depends on timing. What they make of one more edit does not.
	last := w.randomVisibility()
	for _, field := range textFields {
		last[field] = rows(w.unique("text"))
	}
	before := passesOf(post, true)
	w.save(home, post, last)
	if !w.rests() {
		return
	}
	reached := w.checkLastEdit(post, before)
	w.checkTrafficStops()
	if w.chance(0.3) {
		w.checkDeletion(post, reached)
	}
}

// admits reports whether a route takes the original's last edit, given what its source now holds.
func (w *world) admits(r route.Route, original *item) bool {
	sent := w.site(r.From).byGID(original.gid)
	return sent != nil && passesOf(sent, original.roles[0] == "editor").route(r)
}

// checkLastEdit checks that an edit of the original went where the rules lead it and nowhere else. It returns those sites.
func (w *world) checkLastEdit(original *item, before passes) map[string]bool {
	reached := w.along("a", func(r route.Route) bool { return w.admits(r, original) })
	for _, s := range w.sites[1:] {
		it := s.byGID(original.gid)
		for _, field := range textFields {
			want := w.along("a", func(r route.Route) bool { return w.admits(r, original) && w.carries(r, field) })[s.name]
			if got := it != nil && it.fields.First(field) == original.fields.First(field); got != want && (got || !w.mayBeKept(s.name, field)) {
				w.violate("that %s has the last %s is %v, want %v", s.name, field, got, want)
			}
		}
		into := w.routesInto(s.name)
		if it == nil || len(into) != 1 || into[0].From != "a" || reached[s.name] {
			continue
		}
		// A copy that was withdrawn earlier is its own editor's to publish again.
		if _, editedThere := it.edits[protocol.FieldStatus]; !editedThere || before.route(into[0]) {
			w.checkWithdrawn(into[0], original, it)
		}
	}
	return reached
}

// checkWithdrawn checks the copy on a route whose filters have refused the original.
func (w *world) checkWithdrawn(r route.Route, original, it *item) {
	// An edit that the user's role keeps at home changes nothing.
	if len(r.Roles) > 0 && original.roles[0] != "editor" {
		return
	}
	status, life := it.fields.First(protocol.FieldStatus), it.fields.First(protocol.FieldLife)
	if r.OnUnqualified == "" && status == published || r.OnUnqualified == route.Trash && life != protocol.Trashed || r.OnUnqualified == route.Keep && life != protocol.Live {
		w.violate("on_unqualified is %q, and the copy on %s is %s and %s", r.OnUnqualified, r.To, status, life)
	}
}

// checkDeletion deletes the original, and checks the copies that only its site feeds.
func (w *world) checkDeletion(original *item, reached map[string]bool) {
	w.set(w.sites[0], original, protocol.Fields{protocol.FieldLife: rows(protocol.Deleted)})
	if !w.rests() {
		return
	}
	for _, r := range w.rules {
		if r.From != "a" || !reached[r.To] || len(w.routesInto(r.To)) > 1 {
			continue
		}
		it := w.site(r.To).byGID(original.gid)
		want := map[route.Fate]string{"": protocol.Trashed, route.Delete: protocol.Deleted, route.Keep: protocol.Live, route.Draft: protocol.Live}[r.OnDelete]
		status, life := it.fields.First(protocol.FieldStatus), it.fields.First(protocol.FieldLife)
		if life != want || r.OnDelete == route.Draft && status != "draft" {
			w.violate("on_delete is %q, and the copy on %s is %s and %s", r.OnDelete, r.To, status, life)
		}
	}
}

func TestSchedulesKeepTheRoutesRules(t *testing.T) {
	runSchedules(t, max(*schedules/4, 1), runWithRules)
}
