// Package privacy_test checks that a copy is never more public than its original, and that caches and counters stay home.
// It uses stand-ins, and also the real plugins that $WP_PLUGINS holds.
package privacy_test

import (
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
)

func TestMain(m *testing.M) { harness.Main(m) }

type (
	hub    = harness.Hub
	site   = harness.Site
	fields = harness.Fields
)

func secretOf(slug string) string { return "secret" + strings.ReplaceAll(slug, "-", "") }

// publish makes a post that holds secretOf(slug), beyond any teaser.
func publish(s *site, slug string, more fields) int {
	post := fields{"post_title": slug, "post_content": "<p>" + strings.Repeat("Calm seas today. ", 60) + "</p>\n\n<p>" + secretOf(slug) + "</p>"}
	for name, value := range more {
		post[name] = value
	}
	return s.CreatePost(post)
}

// visit returns what a logged-out visitor gets at a post's address, or "" if the site lacks the post.
func visit(t *testing.T, s *site, slug string) string {
	t.Helper()
	posts := s.Posts("post_name = ? AND post_type <> 'attachment'", slug)
	if len(posts) == 0 {
		return ""
	}
	_, body := harness.Get(t, harness.Eval[string](s, `return get_permalink( $args );`, posts[0].ID))
	return string(body)
}

func canRead(t *testing.T, s *site, slug string) bool {
	t.Helper()
	return strings.Contains(visit(t, s, slug), secretOf(slug))
}

func expectReadable(t *testing.T, slug string, want bool, sites ...*site) {
	t.Helper()
	for _, s := range sites {
		harness.Expect(t, "whether a visitor of "+s.Name+" can read "+slug, canRead(t, s, slug), want)
	}
}

// explanation is all that the hub says of a copy.
func explanation(report hubapi.CopyReport) []string { return append(report.Warnings, report.Reason) }
