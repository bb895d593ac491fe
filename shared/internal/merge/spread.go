package merge

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// Change describes what is spread.
type Change struct {
	// Skip is the verdict of the site's filter, which a Command overrules.
	Skip    bool
	Command string
	// Unpublished is set when the change took the post out of public view.
	Unpublished bool
	// Revive makes copies again where they were deleted for good.
	Revive bool
	// Echo keeps the change from the peers, to end an exchange between their plugins.
	Echo bool
}

// flood is one walk along the routes from the site where a change was made.
type flood struct {
	*Revision
	Change
	source string
	// fresh holds, for each site reached, the fields that now have the source's value.
	fresh map[string]map[string]bool
	// joined holds the sites that this walk made members.
	joined  map[string]bool
	reasons map[string]string
	// withdrawals holds, by target, what to do unless another route reaches it.
	withdrawals map[string]withdrawal
	// recalls holds the statuses that send copies back to review belatedly.
	recalls []*Edit
}

type withdrawal struct {
	route route.Route
	fate  route.Fate
}

// Spread carries a member's view to every site that routes lead to. It never
// passes through the source again, and never waits for a site in between.
func (r *Revision) Spread(source string, change Change) {
	f := r.newFlood(source, change)
	f.walk(source)
	if protocol.IsCompanion(r.Head.Members[source].Type()) {
		f.updateCompanions()
	}
	for _, site := range slices.Sorted(maps.Keys(f.withdrawals)) {
		if w := f.withdrawals[site]; f.fresh[site] == nil {
			f.withdraw(w.route, w.fate)
		}
	}
	f.record()
}

// Join makes a site a member of a companion item, because a post that uses it
// is going there. It reports whether routes allow that.
func (r *Revision) Join(source, site string) bool {
	origin := r.Head.Members[source]
	if origin == nil || origin.Deleted() || !protocol.IsCompanion(origin.Type()) || !r.reaches(source, site) {
		return false
	}
	f := r.newFlood(source, Change{Revive: true})
	f.cross(f.companionRoute(site))
	return true
}

func (r *Revision) newFlood(source string, change Change) *flood {
	all := map[string]bool{}
	for field := range r.Head.Members[source].View {
		all[field] = true
	}
	return &flood{
		Revision: r, Change: change, source: source, fresh: map[string]map[string]bool{source: all},
		joined: map[string]bool{}, reasons: map[string]string{}, withdrawals: map[string]withdrawal{},
	}
}

func (f *flood) walk(start string) {
	for queue := []string{start}; len(queue) > 0; queue = queue[1:] {
		for _, rt := range f.graph.From(queue[0]) {
			if rt.To != f.source && rt.Carries(f.Head.Members[rt.From].Type()) && f.admits(rt) && f.cross(rt) {
				queue = append(queue, rt.To)
			}
		}
	}
}

// admits applies a route's rules, and notes the reason when they refuse.
func (f *flood) admits(rt route.Route) bool {
	sender, target := f.Head.Members[rt.From], f.Head.Members[rt.To]
	refuse := func(reason string, fate route.Fate) bool {
		f.reasons[rt.To] = cmp.Or(f.reasons[rt.To], reason)
		if _, decided := f.withdrawals[rt.To]; !decided && fate != route.Keep && f.isCopyFrom(rt) {
			f.withdrawals[rt.To] = withdrawal{rt, fate}
		}
		return false
	}
	if sender.Deleted() && target == nil {
		return false
	}
	if target != nil && !f.mayWrite(rt, target) {
		return refuse(fmt.Sprintf("The post is of the type %q there, which the route does not send.", target.Type()), route.Keep)
	}
	if f.Skip && f.Command == "" {
		return refuse("The postferry_skip_sync filter skipped the change.", route.Keep)
	}
	if reason := refuseRoles(rt, f.Head.Members[f.source].Roles); reason != "" {
		return refuse(reason, route.Keep)
	}
	if reason := f.disqualify(rt); reason != "" {
		fate := cmp.Or(rt.OnUnqualified, route.Draft)
		if fate == route.Draft && sender.life() != protocol.Live {
			fate = route.Trash
		}
		return refuse(reason, fate)
	}
	if f.Command == protocol.CommandTrash {
		return refuse("The copy was trashed with postferry_force_delete.", route.Trash)
	}
	if f.damps(rt.To) {
		return refuse(reasonEcho, route.Keep)
	}
	// A peer's deletion can still be undone, so its view keeps up and changes pass through it.
	if target != nil && target.Deleted() && !f.revives(rt) && !f.reaches(rt.To, f.source) {
		if sender.life() != protocol.Live {
			return false
		}
		return refuse("The copy was deleted for good there. A resync makes it again.", route.Keep)
	}
	return true
}

// mayWrite keeps a site from reaching a post outside its routes by giving its own another type.
// A copy that the site fed follows it to any type, as when a type_map changes.
func (f *flood) mayWrite(rt route.Route, target *Member) bool {
	return rt.To != f.Head.Home && slices.Contains(target.FedBy, rt.From) ||
		slices.ContainsFunc(f.graph.From(rt.From), func(other route.Route) bool {
			return other.To == rt.To && slices.ContainsFunc(other.PostTypes, func(sent string) bool { return other.TypeOnTarget(sent) == target.Type() })
		})
}

// isCopyFrom keeps a rule from withdrawing an original, or a copy that came another way.
func (f *flood) isCopyFrom(rt route.Route) bool {
	target := f.Head.Members[rt.To]
	return target != nil && rt.To != f.Head.Home && slices.Contains(target.FedBy, rt.From) && !target.Deleted()
}

// revives reports whether a change undoes the deletion of the target's copy.
func (f *flood) revives(rt route.Route) bool {
	life, deletion := f.Head.Members[rt.From].View[protocol.FieldLife], f.Head.Members[rt.To].View[protocol.FieldLife]
	if life.Edit == nil || life.Value.Text() != protocol.Live {
		return false
	}
	return f.Revive || deletion.ByRule || f.reaches(rt.To, f.source) && life.after(deletion.Edit)
}

// updateCompanions reaches the members that got the item with a post.
func (f *flood) updateCompanions() {
	for _, site := range f.Head.Sites() {
		switch member := f.Head.Members[site]; {
		case f.fresh[site] != nil, f.reasons[site] != "", !f.reaches(f.source, site), member.Deleted():
		case member.Type() != f.Head.Members[f.source].Type():
		case f.damps(site):
			f.reasons[site] = reasonEcho
		default:
			f.cross(f.companionRoute(site))
		}
	}
}

// companionRoute leads straight from the source to a site, with the options of a real route into it.
func (f *flood) companionRoute(site string) route.Route {
	var actual route.Route
	for _, rt := range f.graph.Into(site) {
		if rt.From == f.source {
			actual = rt
			break
		}
		if actual.To == "" && f.reaches(f.source, rt.From) {
			actual = rt
		}
	}
	actual.From = f.source
	return forCompanions(actual)
}

// withdraw takes a copy out of view without sending it anything else, and the copies made from it too.
func (f *flood) withdraw(rt route.Route, fate route.Fate) {
	field, value := outcome(fate)
	edit := f.byRule(f.source, value)
	for queue := []route.Route{rt}; len(queue) > 0; queue = queue[1:] {
		at := queue[0]
		if f.fresh[at.To] != nil || !f.isCopyFrom(at) {
			continue
		}
		f.fresh[at.To] = map[string]bool{}
		f.reasons[at.To] = cmp.Or(f.reasons[at.To], f.reasons[rt.To])
		target := f.Head.Members[at.To]
		// A first value says nothing of what the target holds by now.
		if slot, held := target.View[field]; !held || slot.Once || !slot.sameValue(edit) {
			target.View[field] = Slot{Edit: edit, Rev: f.rev}
			target.Via, target.Origin = at.From, f.source
			f.want(target)
		}
		queue = append(queue, f.graph.From(at.To)...)
	}
}

func (f *flood) record() {
	h := f.Head
	for site, fields := range f.fresh {
		if len(fields) > 0 && site != f.source {
			f.Reached[site] = true
			delete(f.reasons, site)
			if h.NotSent[site] != "" {
				delete(h.NotSent, site)
				f.touch()
			}
		}
	}
	for _, site := range slices.Sorted(maps.Keys(f.reasons)) {
		reason := f.reasons[site]
		f.Withheld = append(f.Withheld, Decision{site, reason})
		if h.NotSent[site] != reason {
			if h.NotSent == nil {
				h.NotSent = map[string]string{}
			}
			h.NotSent[site] = reason
			f.touch()
		}
	}
}
