package routekeys

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/postferry/postferry/shared/route"
)

func TestEveryKeyOfARouteIsClassified(t *testing.T) {
	for key := range fields {
		if groups[key] == 0 {
			t.Errorf("add the route key %q to groups, as a filter or an arrival rule", key)
		}
	}
	for key := range groups {
		if fields[key] == nil {
			t.Errorf("groups names %q, which is no key of a route", key)
		}
	}
}

func TestGroupsAreDroppedWhole(t *testing.T) {
	full := route.Route{
		From: "a", To: "b", PostTypes: []string{"post"}, Statuses: []string{"publish"}, Switch: "share",
		ArrivalStatus: "pending", Author: "desk", Leave: route.Leave{Fields: []string{"title"}, Meta: []string{"views"}},
	}
	unfiltered := full
	unfiltered.Statuses, unfiltered.Switch = nil, ""
	if diff := cmp.Diff(unfiltered, WithoutFilters(full)); diff != "" {
		t.Errorf("without filters:\n%s", diff)
	}
	companions := route.Route{From: "a", To: "b", Author: "desk", Leave: route.Leave{Meta: []string{"views"}}}
	if diff := cmp.Diff(companions, ForCompanions(full)); diff != "" {
		t.Errorf("for companions:\n%s", diff)
	}
}
