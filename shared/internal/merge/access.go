package merge

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

const sendAnyway = `To send it all the same, add "restricted" to the route's include.`

// takeAccess keeps what a site says of who may read the post, and reports whether that is news.
// With no verdict, as for a draft, the last one stands. So does a restriction that the site cannot check now.
func (r *Revision) takeAccess(member *Member, access protocol.Access) bool {
	before := member.Access
	switch {
	case access.Verdict == protocol.AccessPublic:
		member.Access = protocol.Access{}
	case access.Verdict == "", access.Verdict == protocol.AccessUnknown && before.Verdict != "":
	default:
		member.Access = access
	}
	if member.Access == before {
		return false
	}
	r.touch()
	// Whether a copy may be published is decided as it is written, so each is written again.
	if before.Verdict == protocol.AccessPortable || member.Access.Verdict == protocol.AccessPortable {
		for _, other := range r.Head.Members {
			if other != member && len(other.FedBy) > 0 && !other.Deleted() {
				r.want(other)
				if status := other.View[protocol.FieldStatus]; status.Imposed && member.Access.Verdict == "" {
					// The copy may be a draft for want of the plugin, so its status is due again.
					status.Rev = r.rev
					other.View[protocol.FieldStatus] = status
				}
			}
		}
	}
	return true
}

// refuseHidden returns why a post that visitors may not read stays off a route, or "", and what becomes of its copy.
// The original's restriction also holds for the long way round.
func (p *propagation) refuseHidden(rt route.Route) (string, route.Fate) {
	for _, site := range []string{rt.From, p.Head.Home} {
		member := p.Head.Members[site]
		if member == nil || site == rt.To {
			continue
		}
		access := member.Access
		by := cmp.Or(access.By, "A plugin")
		switch {
		case access.Verdict == protocol.AccessLocal:
			return fmt.Sprintf("The post is a working copy that %s keeps on %s.", by, site), furthest(route.Trash, p.lifeFate(rt))
		case access.Verdict == "", access.Verdict == protocol.AccessPortable, sendsRestricted(rt):
		case access.Verdict == protocol.AccessUnknown:
			return fmt.Sprintf("%s could not check that visitors may read the post: %s It will try again. %s", site, access.Cause, sendAnyway), p.heldBackFate(rt)
		default:
			return fmt.Sprintf("%s hides the post from visitors on %s, and a copy would be open to all. %s", by, site, sendAnyway), p.hiddenFate(rt, site)
		}
	}
	return "", route.Keep
}

// hiddenFate takes a copy out of view, unless only a site in between hides the post and others send it openly.
func (p *propagation) hiddenFate(rt route.Route, hiddenOn string) route.Fate {
	if target := p.Head.Members[rt.To]; target != nil && hiddenOn != p.Head.Home && len(target.FedBy) > 1 {
		return p.heldBackFate(rt)
	}
	return furthest(route.Draft, p.unqualifiedFate(rt))
}

func sendsRestricted(rt route.Route) bool {
	return slices.Contains(rt.Include, protocol.IncludeRestricted)
}

// NeededToHide returns the restrictions that a route's target has to enforce before it may publish its copy.
func (h *Head) NeededToHide(rt route.Route) []protocol.Access {
	target := h.Members[rt.To]
	if target == nil || target.Deleted() || sendsRestricted(rt) || !isPublic(target.View.Text(protocol.FieldStatus)) {
		return nil
	}
	var needed []protocol.Access
	for _, site := range slices.Sorted(maps.Keys(h.Members)) {
		if access := h.Members[site].Access; site != rt.To && access.Verdict == protocol.AccessPortable {
			needed = append(needed, access)
		}
	}
	return needed
}
