// Package manual reads the manual, for the tests that compare it with the code.
package manual

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/postferry/postferry/internal/testutil/wpsite"
)

var (
	fencedBlock = regexp.MustCompile("(?s)```(\\w*)\n(.*?)```")
	codeSpan    = regexp.MustCompile("`([^`\n]+)`")
	firstCell   = regexp.MustCompile(`(?m)^\|([^|]*)\|`)
)

// Page is Markdown: a page of the manual, or a part of one.
type Page string

// Root returns the folder of the checkout.
func Root(t testing.TB) string {
	t.Helper()
	root, err := wpsite.CheckoutRoot()
	if err != nil {
		t.Fatal(err)
	}
	return root
}

// Pages returns every page by its path in the checkout.
func Pages(t testing.TB) map[string]Page {
	t.Helper()
	root, pages := Root(t), map[string]Page{}
	for _, pattern := range []string{"*.md", "docs/*.md", "docs/*/*.md"} {
		paths, _ := filepath.Glob(filepath.Join(root, pattern))
		for _, path := range paths {
			text, err := os.ReadFile(path) //nolint:gosec // The checkout's own files.
			if err != nil {
				t.Fatal(err)
			}
			pages[strings.TrimPrefix(path, root+"/")] = Page(text)
		}
	}
	return pages
}

// Section returns the text below a second-level heading, or nothing.
func (p Page) Section(heading string) Page {
	_, text, _ := strings.Cut(string(p), "\n## "+heading+"\n")
	text, _, _ = strings.Cut(text, "\n## ")
	return Page(text)
}

// Prose returns the text without its fenced blocks.
func (p Page) Prose() string {
	return fencedBlock.ReplaceAllString(string(p), "")
}

// Blocks returns the fenced blocks in a language.
func (p Page) Blocks(language string) (blocks []string) {
	for _, match := range fencedBlock.FindAllStringSubmatch(string(p), -1) {
		if match[1] == language {
			blocks = append(blocks, match[2])
		}
	}
	return blocks
}

// CodeSpans returns what the prose has in backticks.
func (p Page) CodeSpans() (spans []string) {
	for _, match := range codeSpan.FindAllStringSubmatch(p.Prose(), -1) {
		spans = append(spans, match[1])
	}
	return spans
}

// Entries returns what the tables describe: the code spans in their first columns.
func (p Page) Entries() (entries []string) {
	for _, match := range firstCell.FindAllStringSubmatch(p.Prose(), -1) {
		entries = append(entries, Page(match[1]).CodeSpans()...)
	}
	return entries
}
