// Package routekeys says what kind of rule each key of a route is. Code that
// treats a whole group of rules alike asks here, and keeps no list of its own.
package routekeys

import (
	"reflect"
	"strings"

	"github.com/postferry/postferry/shared/route"
)

// group is the part that a key plays in a route.
type group int

const (
	// endpoint keys name the two sites.
	endpoint group = iota + 1
	// scope keys name the post types that the route carries.
	scope
	// filter keys choose which of the source's posts are sent. They grant nothing on the target.
	filter
	// postArrival keys say what happens on the target to posts of the route's own types.
	postArrival
	// itemArrival keys do the same, and also apply to the terms, attachments and other companions of those posts.
	itemArrival
)

// groups classifies every key of route.Route. A test fails when one is missing.
var groups = map[string]group{
	"from": endpoint,
	"to":   endpoint,

	"post_types": scope,
	"type_map":   scope,

	"statuses":      filter,
	"roles":         filter,
	"languages":     filter,
	"switch":        filter,
	"require_terms": filter,
	"exclude_terms": filter,

	"arrival_status":   postArrival,
	"arrival_language": postArrival,
	"leave.fields":     postArrival,
	"leave.taxonomies": postArrival,
	"on_unqualified":   postArrival,
	"match":            postArrival,
	"canonical":        postArrival,
	"references":       postArrival,
	"local_edits":      postArrival,
	"arrival":          postArrival,
	"updates":          postArrival,
	"credit":           postArrival,

	"leave.meta":           itemArrival,
	"on_delete":            itemArrival,
	"author":               itemArrival,
	"allow_administrators": itemArrival,
	"infer_references":     itemArrival,
	"include":              itemArrival,
	"options":              itemArrival,
	"term_map":             itemArrival,
	"new_terms":            itemArrival,
}

// WithoutFilters returns what a route may do on its target, whichever posts it sends.
func WithoutFilters(r route.Route) route.Route {
	return keep(r, func(g group) bool { return g != filter })
}

// ForCompanions returns a route without the rules that are meant for its own post types.
func ForCompanions(r route.Route) route.Route {
	return keep(r, func(g group) bool { return g == endpoint || g == itemArrival })
}

func keep(r route.Route, wanted func(group) bool) route.Route {
	value := reflect.ValueOf(&r).Elem()
	for key, index := range fields {
		if !wanted(groups[key]) {
			value.FieldByIndex(index).SetZero()
		}
	}
	return r
}

// fields locates each key in route.Route. A key within another is written "leave.meta".
var fields = fieldsOf(reflect.TypeFor[route.Route]())

func fieldsOf(structure reflect.Type) map[string][]int {
	found := map[string][]int{}
	for field := range structure.Fields() {
		key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if field.Type.Kind() != reflect.Struct {
			found[key] = field.Index
			continue
		}
		for inner, index := range fieldsOf(field.Type) {
			found[key+"."+inner] = append([]int{field.Index[0]}, index...)
		}
	}
	return found
}
