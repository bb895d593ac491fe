package merge

import (
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// Waiting returns the view that a site would have if it took what waits at its gate. It is nil if no route brings that any longer.
func (r *Revision) Waiting(site string) View {
	p, rt, routed := r.approach(site)
	if !routed {
		return nil
	}
	return p.trial(rt)
}

// IsPaused reports whether a site has paused the sender of its entry.
func (r *Revision) IsPaused(site string) bool {
	p, rt, routed := r.approach(site)
	return routed && p.gateFor(rt).paused
}

// HasOutlivedGate reports whether a site's entry waits at a gate that has since been opened, or resumed.
func (r *Revision) HasOutlivedGate(site string) bool {
	entry := r.Head.Inbox[site]
	if !entry.IsOpen() {
		return false
	}
	p, rt, routed := r.approach(site)
	if !routed {
		return true
	}
	g := p.gateFor(rt)
	if entry.State == hubapi.CopySenderPaused {
		return !g.paused
	}
	if entry.IsUpdate() {
		return !g.paused && !g.reviews
	}
	// The offer may be of a copy that was deleted.
	p.Revive = true
	return entry.State == hubapi.CopyOffered && !p.mustWait(rt)
}

// Take lets what waits at a site's gate through, and reports whether the route's other rules still allow that.
// For an offer, as is hubapi.AsDraft, hubapi.AsPublished, or "" for the status that the route gives.
func (r *Revision) Take(site, as string) bool {
	if p, rt, routed := r.approach(site); !routed || p.refuseOffer(rt) != "" {
		r.Reconsider(site)
		return false
	}
	entry := r.Head.Inbox[site]
	if entry.Declined = 0; !entry.IsUpdate() {
		entry.TakenAsDraft = as == hubapi.AsDraft
	}
	r.setEntry(site, entry)
	return r.retry(site, true, as == hubapi.AsPublished && !entry.IsUpdate())
}

// Decline turns down what waits at a site's gate. An offer stays declined, and an update until the original next changes.
func (r *Revision) Decline(site string) {
	entry := r.Head.Inbox[site]
	entry.State, entry.Declined = hubapi.CopyDeclined, entry.Rev
	r.setEntry(site, entry)
	r.setNotSent(site, entry.Reason(site))
}

// Reconsider puts a site's entry to the routes as they are now. If its gate is gone, what waited goes through.
func (r *Revision) Reconsider(site string) {
	if r.Head.Inbox[site].IsOpen() {
		r.retry(site, false, false)
	}
}

// Recreate has a site get its copy again, which its editors have deleted for good.
func (r *Revision) Recreate(site string) {
	member := r.Head.Members[site]
	member.ReviveAt = r.rev
	r.want(member)
}

// retry walks the route of a site's entry again, and on from that site. It reports whether the route carried anything.
func (r *Revision) retry(site string, approved, publish bool) (carried bool) {
	p, rt, routed := r.approach(site)
	if !routed {
		entry := r.Head.Inbox[site]
		entry.State = ""
		r.setEntry(site, entry)
		r.setNotSent(site, "")
		return false
	}
	if p.Revive = !r.Head.Inbox[site].IsUpdate(); approved {
		p.approved = site
	}
	if isCompanion := len(rt.PostTypes) == 0; isCompanion {
		carried = p.admitsCompanion(rt)
	} else {
		carried = p.admits(rt)
	}
	if carried {
		p.carry(rt)
		status, view := r.Head.Members[rt.From].View[protocol.FieldStatus], r.Head.Members[site].View
		// The editor's word takes the place of arrival_status, but no copy is more public than its original.
		if publish && rt.ArrivalStatus != "" && !status.isEmpty() && isPublic(status.Value.Text()) && !isPublic(view.Text(protocol.FieldStatus)) {
			r.setSlot(site, protocol.FieldStatus, Slot{Edit: firstValueOf(status.Edit, status.Value), Rev: r.rev})
		}
		p.Revive, p.approved = false, ""
		p.walk(site)
	}
	p.applyWithdrawals()
	p.updateInbox()
	// The walk only started at the sender, and brought it nothing.
	delete(p.current, rt.From)
	p.recordReasons()
	return carried
}

// mergeWithWaiting is for a site that edits a field while a peer's change of it waits at the site's gate. The site's
// edit would replace that change unseen, so the two are merged for the other sites. The site itself keeps
// its own value until it approves the update: call the returned function after the walk.
func (r *Revision) mergeWithWaiting(site string) (restore func()) {
	entry, member := r.Head.Inbox[site], r.Head.Members[site]
	peer, own := r.Head.Members[entry.From], View{}
	if peer == nil || !r.reaches(site, entry.From) {
		return func() {}
	}
	for _, field := range member.View.Fields() {
		ours, theirs := member.View[field], peer.View[field]
		if ours.Rev != r.rev || ours.Site != site || theirs.isEmpty() || field == protocol.FieldAttached {
			continue
		}
		// The base is what this revision replaced, which is nothing if the site lacked the field.
		var base references.Value
		if at := slices.IndexFunc(member.Past[field], func(v Version) bool { return v.Until == r.rev }); at >= 0 {
			base = member.Past[field][at].Value
		}
		switch {
		case keepsPast(field) && base.Equal(theirs.Value):
			// The site has seen the peer's value, but the gate may have kept a later time for it from its view.
			later := *ours.Edit
			later.At = max(later.At, theirs.At+1)
			ours.Edit = &later
			member.View[field] = ours
		case !slices.Contains(entry.Fields, field), ours.sameValue(theirs.Edit) && field != stockField:
		default:
			if joint := r.joinEdits(site, field, base, theirs.Edit); joint != nil {
				own[field], member.View[field] = ours, Slot{Edit: joint, Rev: ours.Rev, Own: true}
			}
		}
	}
	return func() {
		for field, slot := range own {
			member.View[field] = slot
		}
	}
}

// joinEdits merges a site's edit with a peer's. If it cannot, it lists the earlier as a conflict and returns nil.
func (r *Revision) joinEdits(site, field string, base references.Value, theirs *Edit) *Edit {
	ours, peer := r.Head.Members[site].View[field].Edit, r.Head.Inbox[site].From
	// A merged value lives only in the views that it reaches, so it cannot wait at the peer's own gate.
	peerWaits := slices.ContainsFunc(r.graph.Into(peer), func(rt route.Route) bool {
		g := r.graph.gateOf(rt)
		return rt.From == site && (g.reviews || g.paused)
	})
	// An edit that was taken back again changes nothing, but still counts as the later one.
	merged, ok := theirs.Value.ReadOn(theirs.Site), keepsPast(field) && base.Equal(ours.Value)
	if !ok && HasParts(field) && !peerWaits {
		merged, ok = r.mergeParts(field, base, ours, []*Edit{theirs})
	}
	if ok && !peerWaits {
		joint := *ours
		joint.Value, joint.At, joint.MadeAt, joint.Joint = merged, max(ours.At, theirs.At)+1, ours.At, true
		return &joint
	}
	if ours.after(theirs) {
		r.conflict(field, theirs, ours)
	} else {
		r.conflict(field, ours, theirs)
	}
	return nil
}
