package merge_test

import (
	"testing"

	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

func TestInferenceIsChosenForEachPairOfSites(t *testing.T) {
	s := newScene("ab ac ad da", func(r *route.Route) {
		if r.To == "c" || r.From == "d" {
			r.InferReferences = new(false)
		}
	})
	reading := s.edit("a", "meta:k", "")
	item := &protocol.Item{Fields: protocol.Fields{"meta:k": {`{"id":7,"slug":"tides"}`}}}
	known := &protocol.Descriptions{Posts: map[int64]protocol.Description{7: {GID: "tides", Type: "post", Slug: "tides"}}}
	reading.Values, _ = references.Scan(item, protocol.Addresses{}, nil).Bind(known)
	s.take(reading)
	for site, want := range map[string]int{"b": 1, "c": 0, "d": 0} {
		if value := s.head.Members[site].View["meta:k"].Value; len(value.Refs()) != want || value.Text() != item.Fields.First("meta:k") {
			t.Errorf("%s gets %s with %d references, want %d", site, value.Text(), len(value.Refs()), want)
		}
	}
}

func TestWhoseNumberAPlainNumberIs(t *testing.T) {
	s := newScene("ab ba")
	s.take(s.edit("a", "content", "[form id=7]"))
	s.take(s.edit("b", "content", "[form id=7] [form id=8]", "meta:sequel", "9"))
	s.head.Revise(s.graph, s.now).NoteDoubts("b", []references.Doubt{{Field: "content", Numbers: []int64{8}}})
	for _, c := range []struct {
		field  string
		number int64
		writer string
	}{{"content", 7, "a"}, {"content", 8, "b"}, {"meta:sequel", 9, "b"}} {
		for _, site := range []string{"a", "b"} {
			if owns := s.head.Pasts(s.edit(site))[c.field].Owns(c.number); owns != (site == c.writer) {
				t.Errorf("%s owns %d in %s: %v", site, c.number, c.field, owns)
			}
		}
	}
}
