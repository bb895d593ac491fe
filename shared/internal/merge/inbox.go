package merge

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// InboxEntry is what waits at a site's gate: the post itself, or an update of its copy.
// It stays when nothing waits any longer, so that a repeated step still takes it off the site's lists.
type InboxEntry struct {
	// State is hubapi.CopyOffered, CopyInReview, CopyDeclined or CopySenderPaused, or "" if nothing is to be shown.
	State string `json:"state,omitempty"`
	// From is the site whose route brings it, and Source the site where the change was made.
	From   string `json:"from"`
	Source string `json:"source"`
	// Fields are those that an update changes. An offer has none.
	Fields []string `json:"fields,omitempty"`
	// Rev is when what waits last changed, and Declined the Rev that an editor turned down.
	Rev      int64 `json:"rev,omitempty"`
	Declined int64 `json:"declined,omitempty"`
	// Label is a digest of all that the site's lists go by, and Listed the revision that last changed it.
	Label        string `json:"label,omitempty"`
	Listed       int64  `json:"listed,omitempty"`
	TakenAsDraft bool   `json:"taken_as_draft,omitempty"`
}

// IsOpen reports whether something waits, or was declined.
func (e InboxEntry) IsOpen() bool { return e.State != "" }

// IsUpdate tells an update from an offer.
func (e InboxEntry) IsUpdate() bool { return len(e.Fields) > 0 }

func (e InboxEntry) wasDeclined() bool { return e.Declined != 0 }

// Reason says why the site lacks the post or its latest change.
func (e InboxEntry) Reason(site string) string {
	switch {
	case e.State == hubapi.CopySenderPaused:
		return fmt.Sprintf("%s has paused what %s sends. It arrives when the pause ends.", site, e.From)
	case e.State == hubapi.CopyDeclined && e.IsUpdate():
		return site + " declined the latest change, and keeps its copy as it was."
	case e.State == hubapi.CopyDeclined:
		return site + " declined the post."
	case e.IsUpdate():
		return fmt.Sprintf("A change waits in the inbox of %s, for an editor to approve it.", site)
	}
	return fmt.Sprintf("The post waits in the inbox of %s, for an editor to take it.", site)
}

// SitesAndInboxes returns, sorted, the members and the other sites that have an entry.
func (h *Head) SitesAndInboxes() []string {
	sites := slices.AppendSeq(h.Sites(), maps.Keys(h.Inbox))
	slices.Sort(sites)
	return slices.Compact(sites)
}

// Summary is what an entry is listed and found by.
type Summary struct {
	// Type is the one on the target, and Date the publish date in UTC.
	Type, Title, Date string
	// Terms are slugs.
	Terms []string
}

// Summary describes the item of a site's open entry.
func (h *Head) Summary(graph *Graph, site string) Summary {
	sender := h.Members[h.Inbox[site].From]
	summary := Summary{Type: sender.Type(), Title: sender.Title(), Date: sender.View.Text(protocol.FieldDate)}
	if rt, routed := graph.carrying(h.Inbox[site].From, site, sender.Type()); routed {
		summary.Type = rt.TypeOnTarget(sender.Type())
		for _, field := range sender.View.Fields() {
			if strings.HasPrefix(field, protocol.TaxonomyPrefix) && !leaves(rt, field) {
				for _, ref := range sender.View[field].Value.Refs() {
					summary.Terms = append(summary.Terms, plainSlug(ref.Slug))
				}
			}
		}
	}
	return summary
}

func (g *Graph) carrying(from, to, itemType string) (route.Route, bool) {
	for _, rt := range g.into[to] {
		if rt.From == from && rt.Carries(itemType) {
			return rt, true
		}
	}
	return route.Route{}, false
}

// approach starts a walk at the route of a site's entry. It reports whether that route still exists.
func (r *Revision) approach(site string) (*propagation, route.Route, bool) {
	entry := r.Head.Inbox[site]
	sender := r.Head.Members[entry.From]
	if sender == nil {
		return nil, route.Route{}, false
	}
	rt, routed := r.graph.carrying(entry.From, site, sender.Type())
	p := r.enter(entry.Source, route.Route{From: entry.From})
	if !routed && r.Head.IsCompanion(sender.Type()) && r.Head.Members[site] != nil && r.reaches(entry.From, site) {
		return p, p.companionRoute(site), true
	}
	return p, r.Head.asTaken(rt), routed
}

// updateInbox makes the entries say what waits after a walk, once its withdrawals are done.
func (p *propagation) updateInbox() {
	for _, site := range slices.Sorted(maps.Keys(p.held)) {
		entry := p.Head.Inbox[site]
		entry.From, entry.Source = p.held[site].From, p.source
		entry, reason := p.describe(entry, p.held[site])
		p.setEntry(site, entry)
		if p.reasons[site] = reason; reason == "" {
			// Only the modification date differs, so the copy counts as up to date.
			delete(p.reasons, site)
			p.current[site] = map[string]bool{protocol.FieldModified: true}
		}
	}
	for _, site := range slices.Sorted(maps.Keys(p.Head.Inbox)) {
		if _, held := p.held[site]; !held && p.Head.Inbox[site].IsOpen() {
			p.recheck(site)
		}
	}
}

// recheck looks again at an entry whose gate the walk did not meet.
func (p *propagation) recheck(site string) {
	entry, reason := p.Head.Inbox[site], p.reasons[site]
	at, rt, routed := p.approach(site)
	wasRefused := reason != "" && p.current[entry.From] != nil
	if entry.State = ""; routed && !wasRefused {
		if reason, _ = at.refuseHidden(rt); reason == "" && len(rt.PostTypes) > 0 {
			reason = at.disqualify(rt)
		}
		if reason == "" {
			entry, reason = at.describe(entry, rt)
		}
	}
	p.setEntry(site, entry)
	if (p.current[site] == nil || site == p.source) && !wasRefused {
		p.setNotSent(site, reason)
	}
}

// describe returns an entry as it stands for a route, and why the target lacks what it brings, if it does.
func (p *propagation) describe(entry InboxEntry, rt route.Route) (_ InboxEntry, reason string) {
	sender, target := p.Head.Members[rt.From], p.Head.Members[rt.To]
	isNews := func(field string) bool { return field != protocol.FieldModified }
	waiting := slices.Collect(maps.Keys(sender.View))
	if entry.State, entry.Fields = "", nil; target != nil && !target.Deleted() {
		waiting = slices.DeleteFunc(changedFields(target.View, p.trial(rt)), func(field string) bool { return !isNews(field) })
		if len(waiting) == 0 {
			entry.Declined = 0
			return entry, ""
		}
		entry.Fields = waiting
	}
	for _, field := range waiting {
		if isNews(field) {
			entry.Rev = max(entry.Rev, cmp.Or(sender.View[field].Rev, p.Head.Born))
		}
	}
	isPaused := p.gateFor(rt).paused
	// The trashing of an original by a peer is the one removal that waits.
	if sender.life() != protocol.Live && !slices.Contains(entry.Fields, protocol.FieldLife) {
		return entry, fmt.Sprintf("The post was trashed or deleted on %s.", rt.From)
	}
	if reason := p.refuseOffer(rt); reason != "" {
		return entry, reason
	}
	switch {
	case entry.wasDeclined() && (!entry.IsUpdate() || entry.Declined >= entry.Rev):
		entry.State = hubapi.CopyDeclined
	case isPaused:
		entry.State = hubapi.CopySenderPaused
	case entry.IsUpdate():
		entry.State = hubapi.CopyInReview
	default:
		entry.State = hubapi.CopyOffered
	}
	return entry, entry.Reason(rt.To)
}

// setEntry stores an entry, and notes whether the site's lists have to change.
func (r *Revision) setEntry(site string, entry InboxEntry) {
	h := r.Head
	before, existed := h.Inbox[site]
	if h.Inbox == nil {
		h.Inbox = map[string]InboxEntry{}
	}
	h.Inbox[site] = entry
	if entry.Label = r.labelOf(site); entry.Label != before.Label || !existed {
		entry.Listed = r.rev
	}
	if h.Inbox[site] = entry; !reflect.DeepEqual(before, entry) {
		r.touch()
	}
}

func (r *Revision) labelOf(site string) string {
	entry := r.Head.Inbox[site]
	if !entry.IsOpen() {
		return ""
	}
	hash := fnv.New64a()
	_, _ = fmt.Fprintf(hash, "%q %q %q", entry.State, entry.From, r.Head.Summary(r.graph, site))
	if entry.IsUpdate() {
		// Updates are listed by the time of their latest change.
		_, _ = fmt.Fprint(hash, entry.Rev)
	}
	return strconv.FormatUint(hash.Sum64(), 36)
}

// Relists reports whether this revision changed what a site's inbox lists.
func (r *Revision) Relists(site string) bool { return r.Head.Inbox[site].Listed == r.rev }

// setNotSent notes why a site lacks the latest change, or with "" that it does not.
func (r *Revision) setNotSent(site, reason string) {
	h := r.Head
	if h.NotSent[site] == reason {
		return
	}
	if delete(h.NotSent, site); reason != "" {
		if h.NotSent == nil {
			h.NotSent = map[string]string{}
		}
		h.NotSent[site] = reason
	}
	r.touch()
}
