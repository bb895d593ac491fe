package configfile

import (
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/postferry/postferry/internal/testutil/manual"
)

// keysOf lists the keys that the file takes for a type, with nested ones as "outer.inner".
func keysOf(kind reflect.Type, prefix string) (keys []string) {
	switch kind.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Map:
		return keysOf(kind.Elem(), prefix)
	case reflect.Struct:
		_, fields := fileKeys(kind)
		for key, index := range fields {
			keys = append(append(keys, prefix+key), keysOf(kind.FieldByIndex(index).Type, prefix+key+".")...)
		}
	default:
	}
	return keys
}

func TestTheReferenceListsEveryKey(t *testing.T) {
	headings := map[string]string{"sites": "Sites", "routes": "Routes", "schedules": "Schedules", "history": "History", "brake": "The brake", "notify": "Alerts"}
	types := map[string]reflect.Type{"sites": reflect.TypeFor[siteEntry](), "routes": reflect.TypeFor[routeEntry]()}
	maps.Copy(types, sections)
	page := manual.Pages(t)["docs/reference/configuration.md"]
	for key, kind := range types {
		exist, listed := keysOf(kind, ""), page.Section(headings[key]).Entries()
		slices.Sort(exist)
		slices.Sort(listed)
		if diff := cmp.Diff(exist, listed); diff != "" {
			t.Errorf("docs/reference/configuration.md differs for %q (-code +manual):\n%s", key, diff)
		}
	}
}

// wholeFile puts an example where it belongs: indented lines continue a site or a route.
func wholeFile(example string) string {
	sites := "sites:\n"
	for _, name := range []string{"news", "city", "coast", "shop", "outlet"} {
		sites += "  " + name + ":\n    url: https://" + name + ".example.org\n    username: sync\n"
	}
	switch {
	case strings.HasPrefix(example, "sites:"):
		return example
	case strings.HasPrefix(example, "    ") && !strings.HasPrefix(example, "    basic_auth"):
		return sites + "routes:\n  - from: news\n    to: city\n    post_types: post\n" + example
	}
	return sites + example
}

func TestTheManualsExamplesParse(t *testing.T) {
	count := 0
	for name, page := range manual.Pages(t) {
		for _, example := range page.Blocks("yaml") {
			count++
			if _, err := Parse(name, []byte(wholeFile(example)), func(string) string { return "set" }); err != nil {
				t.Errorf("%v\n%s", err, example)
			}
		}
	}
	if count == 0 {
		t.Error("found no examples")
	}
}
