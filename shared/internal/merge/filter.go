package merge

import (
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
	"github.com/postferry/postferry/shared/route"
)

// disqualify returns why a post does not belong on a route's target, or "".
func (r *Revision) disqualify(rt route.Route) string {
	view := r.Head.Members[rt.From].View
	if !r.chosen(rt.From, rt.To) || !r.chosen(r.Head.Home, rt.To) {
		return "The site is not among the targets chosen for this post."
	}
	if status := view.Text(protocol.FieldStatus); len(rt.Statuses) > 0 && !slices.Contains(rt.Statuses, status) {
		return fmt.Sprintf("The post's status is %q, and the route sends only %s.", status, listed(rt.Statuses))
	}
	if rt.Switch != "" && !isOn(view.Text(protocol.MetaPrefix+rt.Switch)) {
		return fmt.Sprintf("The post's field %q is not switched on.", rt.Switch)
	}
	if language := view.Text(protocol.FieldLanguage); len(rt.Languages) > 0 && !slices.ContainsFunc(rt.Languages, func(l string) bool { return isLanguage(language, l) }) {
		return fmt.Sprintf("The post's language is %q, and the route sends only %s.", language, listed(rt.Languages))
	}
	for _, taxonomy := range slices.Sorted(maps.Keys(rt.RequireTerms)) {
		if slugs := rt.RequireTerms[taxonomy]; firstTerm(r.termSlugs(rt.From, taxonomy), slugs) == "" {
			return fmt.Sprintf("The post has none of the required %s terms: %s.", wording.Type(protocol.TermTypePrefix+taxonomy), listed(slugs))
		}
	}
	for _, taxonomy := range slices.Sorted(maps.Keys(rt.ExcludeTerms)) {
		if slug := firstTerm(r.termSlugs(rt.From, taxonomy), rt.ExcludeTerms[taxonomy]); slug != "" {
			return fmt.Sprintf("The post has the excluded %s term %q.", wording.Type(protocol.TermTypePrefix+taxonomy), slug)
		}
	}
	return ""
}

// chosen reports whether the editors of a site let the post go to a target.
// The original's choice also holds for the long way round.
func (r *Revision) chosen(site, target string) bool {
	member := r.Head.Members[site]
	if member == nil || len(member.Targets) == 0 || slices.Contains(member.Targets, target) {
		return true
	}
	return !slices.ContainsFunc(r.graph.From(site), func(rt route.Route) bool { return rt.To == target && rt.Carries(member.Type()) })
}

// refuseRoles returns why a change by users with these roles is not sent, or "".
func refuseRoles(rt route.Route, roles []string) string {
	if len(rt.Roles) == 0 || slices.ContainsFunc(roles, func(role string) bool { return slices.Contains(rt.Roles, role) }) {
		return ""
	}
	return fmt.Sprintf("The change was made with the role %s, and the route allows only %s.", listed(roles), listed(rt.Roles))
}

func isOn(value string) bool {
	switch strings.ToLower(strings.TrimSpace(value)) {
	case "", "0", "no", "off", "false", "a:0:{}", "[]", "b:0;":
		return false
	}
	return true
}

// isLanguage lets "de" stand for every German locale.
func isLanguage(locale, wanted string) bool {
	locale, wanted = strings.ToLower(locale), strings.ReplaceAll(strings.ToLower(wanted), "-", "_")
	return locale == wanted || strings.HasPrefix(locale, wanted+"_")
}

// firstTerm returns the first of some slugs that a post has, or "".
func firstTerm(held, slugs []string) string {
	for _, term := range held {
		for _, slug := range slugs {
			if strings.EqualFold(plainSlug(term), plainSlug(slug)) {
				return slug
			}
		}
	}
	return ""
}

// plainSlug undoes the percent-encoding in which WordPress stores slugs outside ASCII.
func plainSlug(slug string) string {
	if plain, err := url.PathUnescape(slug); err == nil {
		return plain
	}
	return slug
}

func listed(words []string) string {
	if len(words) == 0 {
		return "(none)"
	}
	return strings.Join(words, ", ")
}
