// Package configfile reads and writes postferry.yaml. Its keys are the JSON
// names of route.Site and route.Route, so a new member there is a new key here.
package configfile

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/suggest"
	"github.com/postferry/postferry/shared/route"
)

// sections gives the type of each top-level key besides sites and routes.
// The hub checks and keeps their values: see setup.Section.
var sections = map[string]reflect.Type{
	hubapi.SchedulesSection: reflect.TypeFor[[]hubapi.Schedule](),
	hubapi.HistorySection:   reflect.TypeFor[hubapi.HistorySettings](),
	hubapi.NotifySection:    reflect.TypeFor[[]hubapi.Destination](),
	hubapi.BrakeSection:     reflect.TypeFor[hubapi.BrakeSettings](),
}

// siteEntry and routeEntry are a site and a route as the file writes them.
type siteEntry struct {
	route.Site
	Password string `json:"application_password"`
	hubapi.Access
}

type routeEntry struct {
	route.Route
	To []string `json:"to"`
}

// File is a configuration, with the line that each value came from.
type File struct {
	Config    hubapi.Config
	Passwords map[string]string
	Access    map[string]hubapi.Access

	name  string
	lines map[string]int
	// origins holds, for each route, the index of the entry that it came from.
	origins []int
}

// Mistake is something wrong in a file. Line is 0 when it has no one place.
type Mistake struct {
	Line    int    `json:"line,omitempty"`
	Message string `json:"message"`
	Remedy  string `json:"remedy,omitempty"`
}

// Error lists a file's mistakes.
type Error struct {
	File     string
	Mistakes []Mistake
}

func (e *Error) Error() string {
	lines := make([]string, len(e.Mistakes))
	for i, mistake := range e.Mistakes {
		place := e.File
		if mistake.Line > 0 {
			place += ":" + strconv.Itoa(mistake.Line)
		}
		lines[i] = strings.TrimSpace(place + ": " + mistake.Message + " " + mistake.Remedy)
	}
	return strings.Join(lines, "\n")
}

func newError(name string, mistakes ...Mistake) *Error {
	slices.SortStableFunc(mistakes, func(a, b Mistake) int { return cmp.Compare(a.Line, b.Line) })
	return &Error{File: name, Mistakes: slices.Compact(mistakes)}
}

// Parse reads a file's bytes, taking ${VARIABLES} from getenv. Its errors are *Error.
func Parse(name string, data []byte, getenv func(string) string) (*File, error) {
	root, mistake := parseYAML(data)
	if mistake != nil {
		return nil, newError(name, *mistake)
	}
	d := &decoder{getenv: getenv, lines: map[string]int{}}
	file := &File{name: name, lines: d.lines, Passwords: map[string]string{}, Access: map[string]hubapi.Access{}}
	keys := append([]string{"sites", "routes"}, slices.Sorted(maps.Keys(sections))...)
	for _, member := range d.members(root, "the file", plainKey) {
		d.lines[member.key] = member.line
		switch sectionType, isSection := sections[member.key]; {
		case member.key == "sites":
			file.readSites(d, member.value)
		case member.key == "routes":
			file.readRoutes(d, member.value)
		case isSection:
			file.readSection(d, member, sectionType)
		// Keys that start with "x-" are room for YAML anchors.
		case !strings.HasPrefix(member.key, "x_"):
			d.add(member.line, suggest.Among(member.key, keys), "%s is not a top-level key.", quoteKey(member.key))
		}
	}
	if len(d.mistakes) > 0 {
		return nil, newError(name, d.mistakes...)
	}
	if len(file.Config.Sites) == 0 {
		return nil, newError(name, Mistake{Line: d.lines["sites"], Message: "The file has no sites.", Remedy: "postferry init writes an example."})
	}
	file.Config.Network = file.Config.Tidy()
	if mistakes := file.Config.Mistakes(); len(mistakes) > 0 {
		return nil, file.Locate(mistakes)
	}
	return file, nil
}

func (f *File) readSites(d *decoder, node *yaml.Node) {
	var entries map[string]siteEntry
	d.decode(node, reflect.ValueOf(&entries).Elem(), "sites")
	f.Config.Sites = map[string]route.Site{}
	for name, entry := range entries {
		f.Config.Sites[name] = entry.Site
		if password := route.TidyPassword(entry.Password); password != "" {
			f.Passwords[name] = password
		}
		if entry.BasicAuth != nil || entry.Headers != nil {
			f.Access[name] = entry.Access
		}
	}
}

func (f *File) readRoutes(d *decoder, node *yaml.Node) {
	var entries []routeEntry
	d.decode(node, reflect.ValueOf(&entries).Elem(), "routes")
	for i, entry := range entries {
		if len(entry.To) == 0 {
			// Kept, so that the missing target is reported.
			entry.To = []string{""}
		}
		for _, target := range entry.To {
			entry.Route.To = target
			f.Config.Routes = append(f.Config.Routes, entry.Route)
			f.origins = append(f.origins, i)
		}
	}
}

func (f *File) readSection(d *decoder, member member, sectionType reflect.Type) {
	if isEmpty(member.value) {
		return
	}
	value := reflect.New(sectionType)
	d.decode(member.value, value.Elem(), member.key)
	encoded, err := json.Marshal(value.Interface())
	if err != nil {
		d.add(member.line, "", "%s cannot be used: %v.", member.key, err)
	}
	if f.Config.Sections == nil {
		f.Config.Sections = map[string]json.RawMessage{}
	}
	f.Config.Sections[member.key] = encoded
}

// Locate gives mistakes in the file's Config their lines.
func (f *File) Locate(mistakes []route.Mistake) *Error {
	located := make([]Mistake, len(mistakes))
	for i, mistake := range mistakes {
		located[i] = Mistake{Line: f.line(mistake.Path), Message: mistake.Message, Remedy: mistake.Remedy}
	}
	return newError(f.name, located...)
}

// line returns the line of a value, or of the nearest one around it.
func (f *File) line(path string) int {
	steps := strings.Split(path, "/")
	if len(steps) > 1 && steps[0] == "routes" {
		if index, err := strconv.Atoi(steps[1]); err == nil && index >= 0 && index < len(f.origins) {
			steps[1] = strconv.Itoa(f.origins[index])
		}
	}
	for ; len(steps) > 0; steps = steps[:len(steps)-1] {
		if line, ok := f.lines[strings.Join(steps, "/")]; ok {
			return line
		}
	}
	return 0
}

// quoteKey shows a key up to any colon: with its space missing, what follows may be a password.
func quoteKey(key string) string {
	key, _, _ = strings.Cut(key, ":")
	return fmt.Sprintf("%.60q", key)
}
