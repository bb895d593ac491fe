package simulation

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// termsBySlug models the plugin's look-up. These schedules map only to terms that exist, so it creates none.
func (s *site) termsBySlug(wanted map[string]protocol.TermRequest) map[string]protocol.Holding {
	found := map[string]protocol.Holding{}
	for key, request := range wanted {
		found[key] = protocol.Holding{}
		for _, term := range s.present(termType) {
			if term.name == request.Slug {
				found[key] = protocol.Holding{ID: term.ID}
			}
		}
	}
	return found
}

// runTerms has two sites add and remove the terms of a post, while a route maps some of them or creates none.
// Each term is added once at most, so the end does not depend on timing.
func runTerms(w *world) {
	a, b := w.sites[0], w.sites[1]
	clear(w.routes)
	pairs, unused := map[string]string{}, map[*site][]*item{}
	for i := range 5 {
		term := w.create(a, termType)
		unused[a], unused[b] = append(unused[a], term), append(unused[b], w.create(b, termType))
		if i%2 == 0 {
			pairs[term.name] = w.create(b, termType).name
		}
	}
	createsTerms, isTwoWay, termsOnB := w.chance(0.5), w.chance(0.7), len(b.present(termType))
	routes := []route.Route{{From: "a", To: "b", PostTypes: []string{"post"}, TermMap: map[string]map[string]string{"category": pairs}, NewTerms: &createsTerms, LocalEdits: route.KeepEdits}}
	if isTwoWay {
		routes = append(routes, route.Route{From: "b", To: "a", PostTypes: []string{"post"}})
	}
	w.useRoutes(routes)
	post := w.create(a, "post")
	if w.set(a, post, protocol.Fields{termField: nil}); !w.rests() {
		return
	}

	// wanted holds, for each site, the terms of the post under the names that their own sites gave them.
	wanted := map[*site]map[string]bool{a: {}, b: {}}
	note := func(s *site, name string, has bool) {
		for from, to := range pairs {
			if to == name {
				name = from
			}
		}
		if wanted[b][name] = has; s == a || isTwoWay {
			wanted[a][name] = has
		}
	}
	for range 2 {
		w.disturb(func() {
			s := pick(w, []*site{a, b})
			it := s.byGID(post.gid)
			ids := slices.Clone(it.fields[termField])
			if len(ids) > 0 && (len(unused[s]) == 0 || w.chance(0.35)) {
				at := w.random.IntN(len(ids))
				note(s, s.nameOf(string(ids[at])), false)
				w.setParts(s, it, termField, slices.Delete(ids, at, at+1))
			} else if len(unused[s]) > 0 {
				term := unused[s][0]
				unused[s] = unused[s][1:]
				note(s, term.name, true)
				w.setParts(s, it, termField, append(ids, protocol.Text(strconv.FormatInt(term.ID, 10))))
			}
		})
	}
	if !w.rests() {
		return
	}
	shownOnB := func(name string) string {
		if createsTerms || slices.ContainsFunc(b.present(termType), func(term *item) bool { return term.name == name }) {
			return cmp.Or(pairs[name], name)
		}
		return pairs[name]
	}
	w.checkTerms(a, post, wanted[a], func(name string) string { return name })
	w.checkTerms(b, b.byGID(post.gid), wanted[b], shownOnB)
	for _, term := range b.present(termType)[termsOnB:] {
		if !createsTerms || pairs[term.name] != "" {
			w.violate("%s was created on b", term.name)
		}
	}
	w.checkTrafficStops()
}

func (w *world) checkTerms(s *site, post *item, wanted map[string]bool, shown func(string) string) {
	var want []string
	for _, name := range slices.Sorted(maps.Keys(wanted)) {
		if wanted[name] && shown(name) != "" {
			want = append(want, shown(name))
		}
	}
	slices.Sort(want)
	if got := strings.Fields(s.value(post, termField)); !slices.Equal(got, want) {
		w.violate("the terms on %s are %v, want %v", s.name, got, want)
	}
}

func TestSchedulesKeepTheRulesForTerms(t *testing.T) {
	runSchedules(t, max(*schedules/10, 1), runTerms)
}
