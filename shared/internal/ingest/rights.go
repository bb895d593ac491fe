package ingest

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
)

// hiddenItems maps the identities of items to the users who may not read them.
type hiddenItems map[string][]int64

func hiddenIn(known *protocol.Descriptions) hiddenItems {
	hidden := hiddenItems{}
	for _, d := range slices.Concat(slices.Collect(maps.Values(known.Posts)), slices.Collect(maps.Values(known.Terms)), slices.Collect(maps.Values(known.URLs))) {
		if len(d.HiddenFrom) > 0 {
			hidden[d.GID] = append(hidden[d.GID], d.HiddenFrom...)
		}
	}
	return hidden
}

// dropForeignIdentities keeps a site from claiming, on a target, the account of another site's user.
func dropForeignIdentities(site string, users map[int64]protocol.User) {
	for id, user := range users {
		if !strings.HasPrefix(user.Identity, site+":") {
			user.Identity = ""
			users[id] = user
		}
	}
}

// withholdHidden keeps an item from taking along what the user who referred to it may not read.
// member is what the ledger knew of the item on its site, or nil.
func (a *arrival) withholdHidden(member *merge.Member) {
	if len(a.hidden) == 0 || len(a.Item.Editors) == 0 {
		return
	}
	past := pastVerdictsOf(member)
	for field, value := range a.Values {
		// WordPress checks who assigns terms, and plugins assign hidden ones on any user's behalf.
		if len(value.Refs()) == 0 || strings.HasPrefix(field, protocol.TaxonomyPrefix) {
			continue
		}
		a.Values[field] = value.ReplaceRefs(func(ref references.Ref) references.Ref {
			if !slices.ContainsFunc(past.suspects(a.Item, field, ref.GID), func(e protocol.Editor) bool { return slices.Contains(a.hidden[ref.GID], e.ID) }) {
				return ref
			}
			if !ref.IsCompanion() {
				// A link takes nothing along, but the editor's panel would show the slug.
				ref.Slug = ""
				return ref
			}
			warning := fmt.Sprintf("Withheld %s %d, because a user who edited this may not read it.", wording.Type(ref.Type), ref.Source.ID)
			if !slices.Contains(a.Warnings[field], warning) {
				a.Warnings[field] = append(a.Warnings[field], warning)
			}
			return ref.Withhold()
		})
	}
}

// pastVerdicts is what earlier readings of an item decided.
type pastVerdicts struct {
	allowed, withheld map[string]bool
	seen              int64
}

func pastVerdictsOf(member *merge.Member) pastVerdicts {
	past := pastVerdicts{allowed: map[string]bool{}, withheld: map[string]bool{}}
	if member == nil {
		return past
	}
	past.seen = member.Seen
	for _, slot := range member.View {
		for _, ref := range slot.Value.Refs() {
			past.allowed[ref.GID] = ref.Slug != "" || ref.IsCompanion()
			past.withheld[ref.Withheld] = true
		}
	}
	return past
}

// suspects returns the editors who may have made a reference. So an Author's edit keeps
// a picture that an Editor chose, and an Editor's edit does not release one that was withheld.
func (p pastVerdicts) suspects(item *protocol.Item, field, gid string) []protocol.Editor {
	switch {
	case p.allowed[gid]:
		return nil
	case p.withheld[gid], item.Edits[field].Seq <= p.seen:
		return item.Editors
	}
	return slices.DeleteFunc(slices.Clone(item.Editors), func(e protocol.Editor) bool { return e.Seq <= p.seen })
}
