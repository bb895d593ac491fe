// Package writerules tests an implementation of protocol.Site against the rules of a write
// in docs/internals/protocol.md. The rules exist three times, and this one table keeps them alike.
package writerules

import (
	"maps"
	"testing"

	"github.com/google/uuid"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// Implementation names one of the three.
type Implementation string

// The implementations.
const (
	Plugin     Implementation = "the plugin"
	CoreREST   Implementation = "core REST"
	Simulation Implementation = "the simulation"
)

// Editor acts on a site's posts behind the hub's back. The site sends posts, and knows the meta key "colour".
type Editor interface {
	// Create makes a post with the title, slug and date of fields.
	Create(fields protocol.Fields) (id int64)
	// Set gives a post a title, an excerpt or a colour.
	Set(id int64, field, value string)
	// Delete deletes a post for good.
	Delete(id int64)
	// Unlink cuts a copy loose from its original.
	Unlink(id int64)
	// Get returns what the site stores in a field that Set can change, or "".
	Get(id int64, field string) string
	// RevisionTitles lists the titles that an editor can put back.
	RevisionTitles(id int64) []string
}

// Run runs every case that applies to an implementation, each on a post of its own.
func Run(t *testing.T, implementation Implementation, site protocol.Site, editor func(*testing.T) Editor) {
	for _, c := range cases {
		if reason, excepted := c.except[implementation]; excepted {
			t.Logf("%q does not apply to %s: %s", c.name, implementation, reason)
			continue
		}
		t.Run(c.name, func(t *testing.T) {
			gid := newGID()
			c.run(&scene{T: t, Editor: editor(t), site: site, gid: gid, slug: "post-" + gid[24:]})
		})
	}
}

// scene is one case's post.
type scene struct {
	*testing.T
	Editor
	site      protocol.Site
	gid, slug string
}

func newGID() string { return uuid.Must(uuid.NewV7()).String() }

func (s *scene) check(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

// fields returns a whole post.
func (s *scene) fields(title string) protocol.Fields {
	return protocol.Fields{
		protocol.FieldLife: {protocol.Live}, protocol.FieldStatus: {"publish"}, protocol.FieldDate: {"2020-05-06 07:08:09"},
		protocol.FieldSlug: {protocol.Text(s.slug)}, protocol.FieldTitle: {protocol.Text(title)},
	}
}

// write sends the post under a title, and expects an outcome. w holds the revision, the flags and any further fields.
func (s *scene) write(title string, w protocol.Write, want protocol.Outcome) protocol.Result {
	s.Helper()
	fields := s.fields(title)
	maps.Copy(fields, w.Fields)
	if w.GID == "" {
		w.GID = s.gid
	}
	w.Type, w.Fields, w.Origin = "post", fields, protocol.Origin{Site: "elsewhere"}
	results, err := s.site.Write(s.Context(), []protocol.Write{w})
	s.check(err)
	if len(results) != 1 || results[0].Outcome != want || results[0].GID != w.GID {
		s.Fatalf("writing %q gave %+v, want %s", title, results, want)
	}
	return results[0]
}

// copyAt5 creates the post at revision 5, with the title "Five", and returns its ID.
func (s *scene) copyAt5() int64 {
	s.Helper()
	return s.write("Five", protocol.Write{Rev: 5}, protocol.Created).ID
}

// ownPost has an editor create a post with the same slug and date, and returns it as the hub reads it.
func (s *scene) ownPost() protocol.Item {
	s.Helper()
	return s.read(s.Create(s.fields("Mine")))
}

func (s *scene) read(id int64) protocol.Item {
	s.Helper()
	reply, err := s.site.Read(s.Context(), protocol.ReadRequest{Items: []protocol.Local{{Kind: protocol.Post, ID: id}}})
	s.check(err)
	if len(reply.Items) != 1 {
		s.Fatalf("reading %d gave %+v", id, reply)
	}
	return reply.Items[0]
}

func (s *scene) holding(gid string) protocol.Holding {
	s.Helper()
	reply, err := s.site.Resolve(s.Context(), protocol.ResolveRequest{GIDs: []string{gid}})
	s.check(err)
	return reply.Items[gid]
}

func expect[T comparable](s *scene, what string, got, want T) {
	s.Helper()
	if got != want {
		s.Errorf("%s is %v, want %v", what, got, want)
	}
}

func (s *scene) expectTitle(id int64, want string) {
	s.Helper()
	expect(s, "the title", s.Get(id, protocol.FieldTitle), want)
}
