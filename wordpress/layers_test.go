// Package wordpress_test checks the structure of the plugin from its source, without running PHP.
package wordpress_test

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

// order lists the parts of includes/, lowest first. A part may use only those on earlier lines.
var order = [][]string{
	// Storage.
	{"class-failure.php"},
	{"support"},
	{"storage"},
	{"pairing"},
	{"identity"},
	// Items.
	{"class-reading.php"},
	{"class-writing.php"},
	{"class-adapter.php"},
	{"rules"},
	{"items"},
	{"posts", "media", "users"},
	{"terms", "adoption"},
	{"kinds"},
	// Sync.
	{"changes"},
	{"access", "writes", "editing"},
	{"copies"},
	{"class-services.php"},
	{"functions.php"},
	{"actions"},
	// What WordPress calls.
	{"rest", "admin", "adapters"},
	{"hooks.php", "autoload.php", "class-uninstaller.php"},
}

// stateHolders are the only files with static variables: the composition root, and the request's cache.
var stateHolders = []string{"class-services.php", "support/class-request-cache.php"}

var (
	comment      = regexp.MustCompile(`(?ms)^\s*/\*.*?\*/|^\s*//[^\n]*`)
	namespace    = regexp.MustCompile(`(?m)^namespace ([\w\\]+);`)
	fullName     = regexp.MustCompile(`\bPostferry\\+([A-Z][a-z]\w*)`)
	rootName     = regexp.MustCompile(`(?:new |[^\w\\])([A-Z][a-z]\w*)(?:\\|::|\(| \$)`)
	function     = regexp.MustCompile(`(?m)^function (postferry_\w+)\(`)
	functionCall = regexp.MustCompile(`\b(postferry_\w+)\(`)
	staticState  = regexp.MustCompile(`\bstatic\s+(?:[?\w\\]+\s+)?\$\w+`)
)

func TestLayersImportOneWay(t *testing.T) {
	for _, fault := range faults(t, os.DirFS("postferry/includes")) {
		t.Error(fault)
	}
}

func TestTheCheckFindsEachKindOfFault(t *testing.T) {
	for _, c := range []struct{ file, code, want string }{
		{"storage/a.php", `use Postferry\Rest\Auth;`, "uses rest"},
		{"storage/a.php", `\Postferry\Rest\Auth::permit();`, "uses rest"},
		{"admin/a.php", `use Postferry\Rest\Auth;`, "uses rest"},
		{"changes/a.php", `use Postferry\Services;`, "uses class-services.php"},
		{"class-writing.php", "namespace Postferry;\nServices::recorder();", "uses class-services.php"},
		{"class-writing.php", "namespace Postferry;\nRest\\Auth::permit();", "uses rest"},
		{"media/a.php", `postferry_unlink( 1 );`, "uses functions.php"},
		{"media/a.php", `private static array $seen = array();`, "static variable"},
		{"media/a.php", `static $seen;`, "static variable"},
		{"misc/a.php", ``, "no layer"},
	} {
		found := faults(t, fstest.MapFS{
			"rest/class-auth.php": {},
			"class-services.php":  {},
			"functions.php":       {Data: []byte("function postferry_unlink() {}")},
			c.file:                {Data: []byte(c.code)},
		})
		if len(found) != 1 || !strings.Contains(found[0], c.want) {
			t.Errorf("%s with %q: got %q, want one fault with %q", c.file, c.code, found, c.want)
		}
	}
}

func faults(t *testing.T, includes fs.FS) (found []string) {
	t.Helper()
	sources := readSources(t, includes)
	owners := map[string]string{}
	for file, code := range sources {
		owners[symbolOf(partOf(file))] = partOf(file)
		for _, name := range captures(function, code) {
			owners[name] = partOf(file)
		}
	}
	for file, code := range sources {
		part := partOf(file)
		if rank(part) < 0 {
			found = append(found, fmt.Sprintf("%s is in no layer", file))
			continue
		}
		for _, name := range namesUsed(code) {
			if used, ok := owners[strings.ToLower(name)]; ok && used != part && rank(used) >= rank(part) {
				found = append(found, fmt.Sprintf("%s uses %s, which is not below it", file, used))
			}
		}
		if staticState.MatchString(code) && !slices.Contains(stateHolders, file) {
			found = append(found, fmt.Sprintf("%s has a static variable: build an object in Services instead", file))
		}
	}
	slices.Sort(found)
	return slices.Compact(found)
}

// readSources returns the PHP files without their comments, by path.
func readSources(t *testing.T, includes fs.FS) map[string]string {
	t.Helper()
	sources := map[string]string{}
	err := fs.WalkDir(includes, ".", func(file string, _ fs.DirEntry, err error) error {
		if err != nil || path.Ext(file) != ".php" {
			return err
		}
		code, err := fs.ReadFile(includes, file)
		sources[file] = comment.ReplaceAllString(string(code), "")
		return err
	})
	if err != nil || len(sources) == 0 {
		t.Fatalf("read %d files: %v", len(sources), err)
	}
	return sources
}

// namesUsed lists the functions that code calls, and the names directly under Postferry that it mentions.
func namesUsed(code string) []string {
	names := slices.Concat(captures(fullName, code), captures(functionCall, code))
	if slices.Contains(captures(namespace, code), "Postferry") {
		names = append(names, captures(rootName, code)...)
	}
	return names
}

func captures(pattern *regexp.Regexp, code string) (names []string) {
	for _, match := range pattern.FindAllStringSubmatch(code, -1) {
		names = append(names, match[1])
	}
	return names
}

// partOf returns a file's top folder, or the file itself if it has none.
func partOf(file string) string {
	part, _, _ := strings.Cut(file, "/")
	return part
}

// symbolOf returns the namespace or class that a part stands for, in lower case.
func symbolOf(part string) string {
	return strings.ReplaceAll(strings.TrimSuffix(strings.TrimPrefix(part, "class-"), ".php"), "-", "_")
}

func rank(part string) int {
	return slices.IndexFunc(order, func(parts []string) bool { return slices.Contains(parts, part) })
}
