package writerules

import (
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

type write = protocol.Write

const (
	title   = protocol.FieldTitle
	excerpt = protocol.FieldExcerpt
	colour  = protocol.MetaPrefix + "colour"
)

var (
	deletion  = protocol.Fields{protocol.FieldLife: {protocol.Deleted}}
	otherDate = protocol.Fields{protocol.FieldDate: {"2001-01-01 00:00:00"}}
)

const noWarnings = "it has no warnings, since no rule of the hub reads one"

// cases follow the table in docs/internals/protocol.md, and then the list below it.
var cases = []struct {
	name string
	// except says why the case cannot apply to an implementation.
	except map[Implementation]string
	run    func(s *scene)
}{
	{name: "an unlinked copy takes no write", except: map[Implementation]string{
		CoreREST: "only the plugin's screens and functions can unlink a copy", Simulation: "its editors never unlink a copy",
	}, run: func(s *scene) {
		id := s.copyAt5()
		s.Unlink(id)
		s.write("Six", write{Rev: 6, Overwrite: true}, protocol.Unlinked)
		s.expectTitle(id, "Five")
	}},
	{name: "an earlier revision is never applied", run: func(s *scene) {
		id := s.copyAt5()
		result := s.write("Four", write{Rev: 4, Again: true, Overwrite: true}, protocol.Unchanged)
		expect(s, "the revision held", result.Rev, 5)
		expect(s, "the ID", result.ID, id)
		s.expectTitle(id, "Five")
	}},
	{name: "the same revision is applied only with again", run: func(s *scene) {
		id := s.copyAt5()
		s.write("Repeated", write{Rev: 5}, protocol.Unchanged)
		s.expectTitle(id, "Five")
		s.write("Again", write{Rev: 5, Again: true}, protocol.Updated)
		s.expectTitle(id, "Again")
	}},
	{name: "a repeated write is unchanged even after an edit", run: func(s *scene) {
		s.Set(s.copyAt5(), title, "Local")
		s.write("Five", write{Rev: 5}, protocol.Unchanged)
	}},
	{name: "an edit refuses writes until the hub has read it", run: func(s *scene) {
		id := s.copyAt5()
		s.Set(id, title, "Local")
		s.Set(id, excerpt, "Local")
		expect(s, "the revision held", s.write("Six", write{Rev: 6}, protocol.Dirty).Rev, 5)
		s.expectTitle(id, "Local")
		s.write("Six", write{Rev: 6, Seen: s.read(id).Seq}, protocol.Updated)
		s.expectTitle(id, "Six")
		after := s.read(id)
		expect(s, "the stamp of the field that was sent", after.Edits[title].Seq, 0)
		expect(s, "whether the other field is still stamped", after.Edits[excerpt].Seq > 0, true)
		expect(s, "the other field", s.Get(id, excerpt), "Local")
	}},
	{name: "overwriting keeps the edit in a revision", except: map[Implementation]string{
		CoreREST: "the REST API cannot make a revision, so there are only those that WordPress made by itself",
	}, run: func(s *scene) {
		id := s.copyAt5()
		s.Set(id, title, "Local")
		s.write("Six", write{Rev: 6, Overwrite: true}, protocol.Updated)
		s.Set(id, title, "Local again")
		s.write("Seven", write{Rev: 7, Keep: true, Seen: s.read(id).Seq}, protocol.Updated)
		kept := s.RevisionTitles(id)
		expect(s, "whether both edits are kept", slices.Contains(kept, "Local") && slices.Contains(kept, "Local again"), true)
	}},
	{name: "an edit that is overwritten is named in a warning", except: map[Implementation]string{Simulation: noWarnings}, run: func(s *scene) {
		id := s.copyAt5()
		namesTitle := func(result protocol.Result) bool {
			return strings.Contains(strings.ToLower(strings.Join(result.Warnings, " ")), "title")
		}
		s.Set(id, title, "Local")
		expect(s, "whether overwrite warns", namesTitle(s.write("Six", write{Rev: 6, Overwrite: true}, protocol.Updated)), true)
		expect(s, "whether the next write warns", namesTitle(s.write("Seven", write{Rev: 7, Overwrite: true}, protocol.Updated)), false)
		s.Set(id, title, "Local again")
		expect(s, "whether keep warns", namesTitle(s.write("Eight", write{Rev: 8, Keep: true, Seen: s.read(id).Seq}, protocol.Updated)), true)
		expect(s, "whether resolve repeats it", namesTitle(protocol.Result{Warnings: s.holding(s.gid).Warnings}), true)
	}},
	{name: "overwriting deletes only meta that a write had set", run: func(s *scene) {
		id := s.copyAt5()
		s.Set(id, colour, "local")
		s.write("Six", write{Rev: 6, Overwrite: true, Fields: protocol.Fields{colour: {}}}, protocol.Updated)
		s.expectTitle(id, "Six")
		expect(s, "the site's own meta", s.Get(id, colour), "local")
		s.write("Seven", write{Rev: 7, Overwrite: true, Fields: protocol.Fields{colour: {"sent"}}}, protocol.Updated)
		expect(s, "the meta that was sent", s.Get(id, colour), "sent")
		s.write("Eight", write{Rev: 8, Overwrite: true, Fields: protocol.Fields{colour: {}}}, protocol.Updated)
		expect(s, "the meta that was deleted", s.Get(id, colour), "")
	}},
	{name: "a deleted copy is dirty, then gone, and comes back only with revive", run: func(s *scene) {
		id := s.copyAt5()
		s.Delete(id)
		s.write("Five", write{Rev: 5}, protocol.Dirty)
		seen := s.read(id).Seq
		s.write("Six", write{Rev: 6, Seen: seen}, protocol.Gone)
		s.write("Six", write{Rev: 6, Overwrite: true}, protocol.Gone)
		expect(s, "whether resolve says gone", s.holding(s.gid).Gone, true)
		s.write("Six", write{Rev: 6, Seen: seen, Revive: true, Partial: true}, protocol.Unknown)
		revived := s.write("Six", write{Rev: 6, Seen: seen, Revive: true}, protocol.Created).ID
		s.write("Six", write{Rev: 6, Seen: seen, Revive: true}, protocol.Unchanged)
		s.expectTitle(revived, "Six")
		expect(s, "the ID that resolve gives", s.holding(s.gid).ID, revived)
	}},
	{name: "a partial write creates and adopts nothing", run: func(s *scene) {
		s.write("Part", write{Rev: 5, Partial: true}, protocol.Unknown)
		own := s.ownPost()
		s.write("Part", write{Rev: 5, Partial: true, TakeOver: own.GID}, protocol.Unknown)
		expect(s, "whether the site holds it", s.holding(s.gid).Exists(), false)
		s.expectTitle(own.ID, "Mine")
	}},
	{name: "a like post with another identity is a twin until it is taken over", run: func(s *scene) {
		own := s.ownPost()
		expect(s, "the twin", s.write("Five", write{Rev: 5}, protocol.Twin).Twin, own.GID)
		s.expectTitle(own.ID, "Mine")
		expect(s, "the ID", s.write("Five", write{Rev: 5, TakeOver: own.GID}, protocol.Adopted).ID, own.ID)
		s.expectTitle(own.ID, "Five")
		expect(s, "the identity", s.read(own.ID).GID, s.gid)
		expect(s, "the ID of the former identity", s.holding(own.GID).ID, own.ID)
	}},
	{name: "an unread edit also refuses a write under a former identity", run: func(s *scene) {
		own := s.ownPost()
		s.write("Five", write{Rev: 5, TakeOver: own.GID}, protocol.Adopted)
		s.Set(own.ID, title, "Local")
		for range 2 {
			s.write("Late", write{GID: own.GID, Rev: 6, Seen: own.Seq}, protocol.Dirty)
		}
		s.expectTitle(own.ID, "Local")
	}},
	{name: "a distinct twin is left alone", run: func(s *scene) {
		own := s.ownPost()
		s.expectTitle(s.write("Five", write{Rev: 5, Distinct: []string{own.GID}}, protocol.Created).ID, "Five")
		s.expectTitle(own.ID, "Mine")
	}},
	{name: "a post of another date is alike only with match_slug", run: func(s *scene) {
		own := s.ownPost()
		s.write("Five", write{Rev: 5, Fields: otherDate, MatchSlug: true}, protocol.Twin)
		s.write("Five", write{Rev: 5, Fields: otherDate}, protocol.Created)
		s.expectTitle(own.ID, "Mine")
	}},
	{name: "a like post with no identity is adopted", except: map[Implementation]string{
		Simulation: "its posts get their identity when they are made",
	}, run: func(s *scene) {
		id := s.Create(s.fields("Mine"))
		expect(s, "the ID", s.write("Five", write{Rev: 5}, protocol.Adopted).ID, id)
		s.expectTitle(id, "Five")
	}},
	{name: "the deletion of an unknown post creates nothing", run: func(s *scene) {
		s.write("Five", write{Rev: 5, Fields: deletion}, protocol.Gone)
		expect(s, "whether the site holds it", s.holding(s.gid).Exists(), false)
	}},
	{name: "a deletion deletes for good, and is no edit", run: func(s *scene) {
		id := s.copyAt5()
		s.write("Five", write{Rev: 6, Fields: deletion}, protocol.Updated)
		s.expectTitle(id, "")
		expect(s, "whether resolve says gone", s.holding(s.gid).Gone, true)
		s.write("Five", write{Rev: 6, Fields: deletion}, protocol.Gone)
	}},
	{name: "a write is no edit", run: func(s *scene) {
		id := s.copyAt5()
		s.write("Six", write{Rev: 6}, protocol.Updated)
		read := s.read(id)
		expect(s, "the revision", read.Rev, 6)
		expect(s, "the number of edits", len(read.Edits), 0)
	}},
	{name: "a field that applies once does so until the site holds its revision", run: func(s *scene) {
		id := s.copyAt5()
		s.write("Held", write{Rev: 6, Once: map[string]int64{title: 5}}, protocol.Updated)
		s.expectTitle(id, "Five")
		s.write("New", write{Rev: 8, Once: map[string]int64{title: 7}}, protocol.Updated)
		s.expectTitle(id, "New")
	}},
	{name: "seq rises to seen", run: func(s *scene) {
		s.copyAt5()
		s.write("Six", write{Rev: 6, Seen: 12345}, protocol.Updated)
		expect(s, "seq", s.holding(s.gid).Seq, 12345)
	}},
	{name: "resolve returns the memo of the last write that was applied", run: func(s *scene) {
		s.write("Five", write{Rev: 5, Memo: "first"}, protocol.Created)
		s.write("Five", write{Rev: 5, Memo: "not applied"}, protocol.Unchanged)
		expect(s, "the memo", s.holding(s.gid).Memo, "first")
		s.write("Six", write{Rev: 6, Memo: "second"}, protocol.Updated)
		expect(s, "the later memo", s.holding(s.gid).Memo, "second")
	}},
}
