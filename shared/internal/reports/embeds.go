package reports

import (
	"context"
	"fmt"
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/merge"
)

// embeds holds what some posts embed, at any depth. A copy is only as right as the form or gallery in it.
type embeds struct {
	heads []*merge.Head
	// within lists, by identity, the items that an item embeds itself.
	within map[string][]string
}

func (r *Reporter) loadEmbeds(ctx context.Context, site string, heads []*merge.Head) (embeds, error) {
	found, seen := embeds{within: map[string][]string{}}, map[string]bool{}
	for _, head := range heads {
		seen[head.GID] = true
	}
	for len(heads) > 0 {
		var next []string
		for _, head := range heads {
			found.within[head.GID] = embeddedIn(head.Members[site].View)
			for _, gid := range found.within[head.GID] {
				if !seen[gid] {
					seen[gid], next = true, append(next, gid)
				}
			}
		}
		if len(next) == 0 {
			break
		}
		var err error
		if heads, err = r.headsHeldBy(ctx, site, next); err != nil {
			return found, err
		}
		found.heads = append(found.heads, heads...)
	}
	return found, nil
}

func embeddedIn(view merge.View) []string {
	var gids []string
	for _, slot := range view {
		for _, ref := range slot.Value.Refs() {
			if ref.Embedded {
				gids = append(gids, ref.GID)
			}
		}
	}
	slices.Sort(gids)
	return slices.Compact(gids)
}

// addTo returns a post's report with the troubles of all that it embeds among its warnings.
func (e embeds) addTo(post hubapi.PostReport, all map[string]hubapi.PostReport) hubapi.PostReport {
	post.Copies = slices.Clone(post.Copies)
	gids := []string{post.GID}
	for i := 0; i < len(gids); i++ {
		for _, gid := range e.within[gids[i]] {
			if !slices.Contains(gids, gid) {
				gids = append(gids, gid)
			}
		}
	}
	for i := range post.Copies {
		copied := &post.Copies[i]
		for _, gid := range gids[1:] {
			for _, trouble := range troublesOn(copied.Site, all[gid]) {
				copied.Warnings = append(slices.Clip(copied.Warnings), fmt.Sprintf("In the embedded %q: %s", all[gid].Title, trouble))
			}
		}
	}
	return post
}

// troublesOn lists what is amiss with an item's copy. The post itself says so if there is none.
func troublesOn(site string, item hubapi.PostReport) []string {
	at := slices.IndexFunc(item.Copies, func(c hubapi.CopyReport) bool { return c.Site == site && c.ID != 0 })
	if at < 0 {
		return nil
	}
	copied := item.Copies[at]
	troubles := slices.Clone(copied.Warnings)
	for _, awaited := range copied.Waiting {
		troubles = append(troubles, "Waiting for "+awaited+".")
	}
	if copied.Reason != "" {
		troubles = append(troubles, copied.Reason)
	}
	return troubles
}
