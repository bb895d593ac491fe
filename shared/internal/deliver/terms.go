package deliver

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
)

// A term that a term_map names, or that a route must not create, is not copied. One of the site's own stands in for it.

// standIn is how the site's term for one of a source's is found.
type standIn struct {
	merge.TermPlan
	request protocol.TermRequest
}

// standInsOf returns, by identity, the terms of a task that are looked up by slug.
func (d *delivery) standInsOf(t *task) map[string]standIn {
	if !d.hasTermRules {
		return nil
	}
	standIns := map[string]standIn{}
	for ref, source := range t.refs() {
		if !ref.IsTerm() {
			continue
		}
		plan := d.net.PlanTerm(t.head, ref, source, d.name)
		request := protocol.TermRequest{Taxonomy: strings.TrimPrefix(ref.Type, protocol.TermTypePrefix), Slug: plan.Slug}
		if plan.Create {
			request.Name = nameFor(plan.Slug)
		}
		if plan.Mapped || !plan.Create {
			standIns[ref.GID] = standIn{plan, request}
		}
	}
	return standIns
}

// nameFor makes "Far away" of "far-away".
func nameFor(slug string) string {
	first, size := utf8.DecodeRuneInString(slug)
	return string(unicode.ToUpper(first)) + strings.ReplaceAll(slug[size:], "-", " ")
}

// askForTerms adds a task's stand-ins to a question.
func (d *delivery) askForTerms(t *task, request *protocol.ResolveRequest) {
	t.standIns = d.standInsOf(t)
	for _, term := range t.standIns {
		if request.Terms == nil {
			request.Terms = map[string]protocol.TermRequest{}
		}
		if request.Terms[term.request.Key()].Name == "" {
			request.Terms[term.request.Key()] = term.request
		}
	}
}

// withStandIns returns the site's answer as one task is to be written from it.
func (t *task) withStandIns(target *protocol.ResolveReply) *protocol.ResolveReply {
	if len(t.standIns) == 0 {
		return target
	}
	own := *target
	own.Items = map[string]protocol.Holding{}
	for ref := range t.refs() {
		holding := target.Items[ref.GID]
		if term, named := t.standIns[ref.GID]; named && (term.Mapped || !holding.Exists()) {
			var answered bool
			if holding, answered = target.Terms[term.request.Key()]; !holding.Exists() {
				t.warn(fmt.Sprintf(leftOut+"%s: %s", describeTerm(ref), term.whyMissing(answered)))
			}
		}
		own.Items[ref.GID] = holding
	}
	return &own
}

func describeTerm(ref references.Ref) string {
	ref.URL = ""
	return describe(ref)
}

func (s standIn) whyMissing(answered bool) string {
	switch slug := wording.Excerpt(s.Slug); {
	case !answered:
		return "The plugin on this site is too old to find a term by its slug. Update it, and run a resync."
	case s.Create:
		return fmt.Sprintf("The route gives copies %q in its place, which this site lacks and could not create.", slug)
	default:
		return fmt.Sprintf("This site has no term %q, and the route creates none.", slug)
	}
}

// termMemos says what a write makes of each term, so that a later reading can be turned back.
// A field that is not written still shows what an earlier write made of it.
func (d *delivery) termMemos(t *task, target *protocol.ResolveReply) []string {
	if !d.hasTermRules && !d.net.Keeps(t.head, d.name) {
		return nil
	}
	shown, earlier := protocol.ShownTerms{}, t.holding.ShownTerms()
	for _, slot := range t.member.View {
		for _, ref := range slot.Value.Refs() {
			if id, listed := earlier[ref.GID]; listed {
				shown[ref.GID] = id
			}
		}
	}
	for ref := range t.refs() {
		if holding := target.Items[ref.GID]; ref.IsTerm() && holding.Exists() {
			shown[ref.GID] = holding.ID
		} else if ref.IsTerm() {
			shown[ref.GID] = 0
		}
	}
	var words []string
	for _, gid := range slices.Sorted(maps.Keys(shown)) {
		words = append(words, protocol.TermMemo(gid, shown[gid]))
	}
	return words
}

// hasOwnTerms reports whether the site has chosen terms itself, of which only the memo says what they stand for.
func (t *task) hasOwnTerms() bool {
	for _, slot := range t.member.View {
		if slot.Own && slices.ContainsFunc(slot.Value.Refs(), references.Ref.IsTerm) {
			return true
		}
	}
	return false
}

// withoutRepeats lists a term once, although it stands for several.
func withoutRepeats(rows []protocol.Text) []protocol.Text {
	seen := map[protocol.Text]bool{}
	return slices.DeleteFunc(rows, func(row protocol.Text) (repeated bool) {
		repeated, seen[row] = seen[row], true
		return repeated
	})
}
