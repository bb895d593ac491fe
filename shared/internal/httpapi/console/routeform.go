package console

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// document is a route as its JSON. The form changes only the keys that it shows, so it need not know the others.
type document map[string]any

func documentOf(r route.Route) document {
	var d document
	_ = json.Unmarshal([]byte(rulesOf(r)), &d) // It was encoded a moment ago.
	return d
}

// values returns a key's value as a form sends it.
func (d document) values(key string) []string {
	outer, inner, nested := strings.Cut(key, ".")
	switch value := d[outer].(type) {
	case nil:
		return nil
	case map[string]any:
		if nested {
			return document(value).values(inner)
		}
	case []any:
		var entries []string
		for _, entry := range value {
			entries = append(entries, fmt.Sprint(entry))
		}
		return entries
	}
	return []string{fmt.Sprint(d[outer])}
}

// set takes nil to remove a key.
func (d document) set(key string, value any) {
	if outer, inner, nested := strings.Cut(key, "."); nested {
		within, _ := d[outer].(map[string]any)
		if within == nil {
			within = map[string]any{}
		}
		document(within).set(inner, value)
		if key, value = outer, within; len(within) == 0 {
			value = nil
		}
	}
	if d[key] = value; value == nil {
		delete(d, key)
	}
}

// shown returns what a field shows for a route.
func (f field) shown(d document) []string {
	values := d.values(f.Key)
	switch {
	case f.Key == "statuses" && len(values) == 0:
		return []string{anyStatus}
	case f.Control == pick && len(values) == 0:
		return []string{f.Options[0].Value}
	}
	return values
}

// withForm returns a route with the keys changed that the person changed.
func withForm(opened route.Route, v *visit) (route.Route, error) {
	d := documentOf(opened)
	var problem error
	for _, section := range routeForm {
		for _, f := range section.fields {
			if value, changed := f.read(v, f.shown(d)); changed {
				d.set(f.Key, value)
			}
		}
	}
	if len(v.list("statuses")) == 0 {
		d.set("statuses", opened.Statuses)
		problem = protocol.Invalid("Choose at least one status.")
	}
	encoded, err := json.Marshal(d)
	var edited route.Route
	return edited, cmp.Or(problem, err, json.Unmarshal(encoded, &edited))
}

// read returns a field's value for the document, which is nil for none.
func (f field) read(v *visit, before []string) (value any, changed bool) {
	typed, shown := v.value(f.Key), strings.TrimSpace(strings.Join(before, ", "))
	switch entries := v.list(f.Key); {
	case f.Control == flag && typed != "":
		return true, len(before) == 0
	case f.Control == flag:
		return nil, len(before) > 0
	// An entry may hold a comma, so a line that was left alone is not split again.
	case f.Control != ticks && (typed == shown || !v.Form.Has(f.Key)):
		return nil, false
	case len(entries) == 0 || f.Key == "statuses" && slices.Contains(entries, anyStatus):
		return nil, true
	case f.Control == ticks || f.Control == commas:
		return entries, true
	}
	return typed, true
}

type fieldset struct {
	Legend       string
	Folded, Open bool
	Fields       []filledField
}

type filledField struct {
	field
	Values []string
}

func fieldsetsFor(r route.Route, network route.Network) []fieldset {
	d := documentOf(r)
	var sets []fieldset
	for _, section := range routeForm {
		set := fieldset{Legend: section.legend, Folded: section.folded}
		for _, f := range section.fields {
			filled := filledField{f, f.shown(d)}
			if len(f.Options) > 0 {
				filled.offer(filled.Values)
			}
			if f.Key == "post_types" {
				for _, other := range network.Routes {
					filled.offer(other.PostTypes)
				}
			}
			set.Fields, set.Open = append(set.Fields, filled), set.Open || len(d.values(f.Key)) > 0
		}
		sets = append(sets, set)
	}
	return sets
}

// offer adds the values that have no option, such as a plugin's own status.
func (f *field) offer(values []string) {
	for _, value := range values {
		if !slices.ContainsFunc(f.Options, func(o option) bool { return o.Value == value }) {
			f.Options = append(slices.Clip(f.Options), option{value, value})
		}
	}
}

// unshownKeys lists what a route has that the form has no field for.
func unshownKeys(r route.Route) []string {
	d := documentOf(r)
	for _, section := range routeForm {
		for _, f := range section.fields {
			d.set(f.Key, nil)
		}
	}
	return d.lines()
}

// summarise writes a route's rules as the file has them.
func summarise(r route.Route) []string {
	d := documentOf(r)
	delete(d, "post_types")
	if len(r.Statuses) == 0 {
		d["statuses"] = "any"
	}
	return d.lines()
}

func (d document) lines() []string {
	var lines []string
	for _, key := range slices.Sorted(maps.Keys(d)) {
		if key != "from" && key != "to" {
			lines = append(lines, key+": "+flowStyle(d[key]))
		}
	}
	return lines
}

func flowStyle(value any) string {
	var parts []string
	switch value := value.(type) {
	case []any:
		for _, entry := range value {
			parts = append(parts, flowStyle(entry))
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(value)) {
			parts = append(parts, key+": "+flowStyle(value[key]))
		}
		return "{" + strings.Join(parts, ", ") + "}"
	}
	return fmt.Sprint(value)
}
