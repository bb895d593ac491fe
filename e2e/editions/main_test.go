// Package editions_test checks what a target's own edits and terms come to, on real sites.
package editions_test

import (
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
)

func TestMain(m *testing.M) { harness.Main(m) }

type fields = harness.Fields

func oneWay(rules string) string { return "[{from: a, to: b, post_types: [post], " + rules + "}]" }

// story is a post on a, and its copy on b.
type story struct {
	*testing.T
	hub              *harness.Hub
	a, b             *harness.Site
	original, copied int
}

func publish(t *testing.T, hub *harness.Hub, a, b *harness.Site, slug string, more fields) story {
	t.Helper()
	post := fields{"post_name": slug, "post_title": "Bridge shut", "post_content": harness.Paragraphs("The bridge is shut till May.", "Ferries run.")}
	for key, value := range more {
		post[key] = value
	}
	id := a.CreatePost(post)
	hub.Wait()
	return story{t, hub, a, b, id, b.PostBySlug(slug).ID}
}

func (s story) correct(change fields) {
	s.a.UpdatePost(s.original, change)
	s.hub.Wait()
}

func (s story) copy() harness.Post { return s.b.Post(s.copied) }

func (s story) report() hubapi.CopyReport { return s.hub.CopyOf(s.a, s.original, s.b) }

// expectNoDrift fails unless verify finds nothing.
func (s story) expectNoDrift() {
	s.Helper()
	if result := s.hub.Try("verify", "--wait"); result.ExitCode != 0 {
		s.Errorf("verify: %s", result)
	}
}

// panel calls a route of the copy's panel.
func (s story) panel(route string, args fields, answer any) {
	s.Helper()
	args["post"] = s.copied
	s.b.Call("POST", "/postferry-admin/v1/"+route, args, answer)
}
