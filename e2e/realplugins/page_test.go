package realplugins_test

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/net/html"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// Every name that a fixture makes ends with its site's word.
const (
	sourceWord = "alfa"
	decoyWord  = "bravo"
)

var (
	markPattern = regexp.MustCompile(`[a-z0-9]+-(?:` + sourceWord + `|` + decoyWord + `)`)
	// WordPress puts a new one into the code for embedding a post on every view.
	embedSecret = regexp.MustCompile(`secret="?\w{10}`)
	filePattern = regexp.MustCompile(`/wp-content/uploads/[\w/-]*-(?:` + sourceWord + `|` + decoyWord + `)[\w-]*\.\w+`)
)

// page is what a visitor gets.
type page struct {
	status int
	html   string
	// text is what is visible. marks are the fixture's names wherever they stand, and files the uploads' digests.
	text         string
	marks, files []string
}

func visit(t *testing.T, site *harness.Site, id int) page {
	t.Helper()
	address := harness.Eval[string](site, `return (string) get_permalink( $args );`, id)
	if address == "" {
		return page{status: http.StatusNotFound}
	}
	// Some plugins build a page's styles on its first view.
	harness.Get(t, address)
	status, body := harness.Get(t, address)
	p := page{status: status, html: strings.ReplaceAll(string(body), `\/`, "/")}
	p.text = embedSecret.ReplaceAllString(strings.ReplaceAll(visibleText(t, p.html), site.URL, ""), "")
	p.marks = markPattern.FindAllString(strings.ToLower(p.html), -1)
	for _, path := range slices.Compact(slices.Sorted(slices.Values(filePattern.FindAllString(p.html, -1)))) {
		status, content := harness.Get(t, site.URL+path)
		if status != http.StatusOK {
			content = nil
		}
		p.files = append(p.files, fmt.Sprintf("%d:%.4x", status, sha256.Sum256(content)))
	}
	return p
}

func visibleText(t *testing.T, source string) string {
	t.Helper()
	root, err := html.Parse(strings.NewReader(source))
	harness.Check(t, err)
	var words []string
	for node := range root.Descendants() {
		if node.Type == html.TextNode && node.Parent.Data != "script" && node.Parent.Data != "style" {
			words = append(words, strings.Fields(node.Data)...)
		}
	}
	return strings.Join(words, " ")
}

func (p page) differences(other page) []string {
	var found []string
	compare := func(what string, ours, theirs any) {
		if fmt.Sprint(ours) != fmt.Sprint(theirs) {
			found = append(found, fmt.Sprintf("%s should be %.900s\n    but is %.900s", what, fmt.Sprint(ours), fmt.Sprint(theirs)))
		}
	}
	compare("the status", p.status, other.status)
	compare("the text", p.text, other.text)
	compare("the list of names", p.marks, other.marks)
	compare("the list of files", p.files, other.files)
	return found
}

// summary names how a copy differs: its status, the names that it lacks or adds, and what else is not equal.
func (p page) summary(copied page) []string {
	var found []string
	if p.status != copied.status {
		found = append(found, fmt.Sprint("status ", copied.status))
	}
	onlyIn := func(verb string, ours, theirs []string) {
		for _, mark := range slices.Compact(slices.Sorted(slices.Values(ours))) {
			if !slices.Contains(theirs, mark) {
				found = append(found, verb+" "+mark)
			}
		}
	}
	onlyIn("lacks", p.marks, copied.marks)
	onlyIn("shows", copied.marks, p.marks)
	if len(found) == 0 && !slices.Equal(p.marks, copied.marks) {
		found = append(found, "names in another order")
	}
	if markPattern.ReplaceAllString(p.text, "") != markPattern.ReplaceAllString(copied.text, "") || len(found) == 0 && p.text != copied.text {
		found = append(found, "other text")
	}
	if !slices.Equal(p.files, copied.files) {
		found = append(found, "other files")
	}
	return found
}
