package simulation

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// item is a post, term or attachment on one site, with its link.
type item struct {
	protocol.Local
	// name is the same on every copy, and is how the checks tell items apart without their identities.
	name     string
	fields   protocol.Fields
	gid      string
	rev, seq int64
	edits    map[string]protocol.Edit
	memo     string
	deleted  bool
	aliases  []string
	token    string
	// roles are those of the user who last saved it.
	roles []string
	// sent holds the fields that the hub has written.
	sent map[string]bool
}

// site models a WordPress site with the plugin.
type site struct {
	*world
	name  string
	items []*item
	// firstID differs between sites, so that equal IDs cannot hide a fault.
	firstID int64
	files   map[string]string
	down    bool
	// revisions holds the local edits that a write overwrote.
	revisions []string
}

func (s *site) byID(id int64) *item {
	if at := id - s.firstID; at >= 0 && at < int64(len(s.items)) {
		return s.items[at]
	}
	return nil
}

// byGID returns the latest item, since one that was deleted may have been made again.
func (s *site) byGID(gid string) *item {
	for _, it := range slices.Backward(s.items) {
		if it.gid == gid || slices.Contains(it.aliases, gid) {
			return it
		}
	}
	return nil
}

func (s *site) present(itemType string) []*item {
	return slices.DeleteFunc(slices.Clone(s.items), func(it *item) bool { return it.deleted || it.fields.First(protocol.FieldType) != itemType })
}

func (s *site) add(gid, itemType, name string) *item {
	it := &item{
		Local: protocol.Local{Kind: protocol.KindOf(itemType), ID: s.firstID + int64(len(s.items))}, name: name, gid: gid,
		fields: protocol.Fields{}, edits: map[string]protocol.Edit{}, sent: map[string]bool{},
	}
	s.items = append(s.items, it)
	return it
}

// edit changes fields as a user would, and scans the item.
func (s *site) edit(it *item, fields protocol.Fields) {
	now := s.now().UnixMicro()
	it.seq = max(it.seq+1, now)
	for field, rows := range fields {
		if it.fields[field] = rows; len(rows) == 0 {
			delete(it.fields, field)
		}
		it.edits[field] = protocol.Edit{Seq: it.seq, At: now}
	}
	it.deleted = it.fields.First(protocol.FieldLife) == protocol.Deleted
	if len(s.routes[s.name]) > 0 {
		it.token = fmt.Sprint(it.seq)
		s.notify(s.name, it.Local)
	}
}

func (s *site) read(request protocol.ReadRequest) *protocol.ReadReply {
	reply := &protocol.ReadReply{Now: s.now().UnixMicro(), Known: protocol.Descriptions{Posts: map[int64]protocol.Description{}, Terms: map[int64]protocol.Description{}}}
	for _, it := range s.items {
		known := reply.Known.Posts
		if it.Kind == protocol.Term {
			known = reply.Known.Terms
		}
		if !it.deleted {
			known[it.ID] = protocol.Description{Local: it.Local, GID: it.gid, Type: it.fields.First(protocol.FieldType), Slug: it.name, Seq: it.seq}
		}
		listed := request.List != nil && it.ID > request.List.After && !it.deleted && slices.Contains(request.List.Types, it.fields.First(protocol.FieldType))
		if !listed && (request.Outbox == 0 || it.token == "") && !slices.Contains(request.Items, it.Local) {
			continue
		}
		if request.Outbox > 0 && len(reply.Items) == request.Outbox || listed && len(reply.Items) == min(request.List.Limit, 2) {
			reply.More = true
			continue
		}
		if s.byGID(it.gid) != it {
			reply.Failures = append(reply.Failures, protocol.ReadFailure{Local: it.Local, Token: it.token, Error: protocol.Error{Code: protocol.CodeNotFound}})
			continue
		}
		reply.Items, reply.Last = append(reply.Items, it.onWire()), it.ID
	}
	return reply
}

func (it *item) onWire() protocol.Item {
	read := protocol.Item{Local: it.Local, GID: it.gid, Rev: it.rev, Seq: it.seq, Token: it.token, Roles: it.roles, Fields: maps.Clone(it.fields), Edits: maps.Clone(it.edits)}
	if it.deleted {
		maps.DeleteFunc(read.Fields, func(field string, _ []protocol.Text) bool {
			return field != protocol.FieldType && field != protocol.FieldLife
		})
		maps.DeleteFunc(read.Edits, func(field string, _ protocol.Edit) bool { return field != protocol.FieldLife })
	}
	return read
}

func (s *site) resolve(request protocol.ResolveRequest) *protocol.ResolveReply {
	reply := &protocol.ResolveReply{Items: map[string]protocol.Holding{}, TakesGuesses: true}
	for _, gid := range request.GIDs {
		if it := s.byGID(gid); it != nil {
			reply.Items[gid] = protocol.Holding{ID: it.ID, Rev: it.rev, Seq: it.seq, Gone: it.deleted, Memo: it.memo, URLs: map[string]string{protocol.VariantQuery: "/"}}
		}
	}
	reply.Terms = s.termsBySlug(request.Terms)
	return reply
}

func (s *site) writeOnGuess(guess protocol.Guess) *protocol.GuessReply {
	answer, reply := s.resolve(guess.Question), &protocol.GuessReply{}
	same := func(a, b protocol.Holding) bool {
		return a.ID == b.ID && a.Rev == b.Rev && a.Seq == b.Seq && a.Gone == b.Gone && (b.Memo == "" || a.Memo == b.Memo)
	}
	if !maps.EqualFunc(answer.Items, guess.Answer.Items, same) {
		return &protocol.GuessReply{Answer: answer}
	}
	for _, w := range guess.Writes {
		reply.Results = append(reply.Results, s.write(w))
	}
	reply.After = s.resolve(protocol.ResolveRequest{GIDs: guess.After}).Items
	return reply
}

func (s *site) write(w protocol.Write) protocol.Result {
	it := s.byGID(w.GID)
	result := protocol.Result{GID: w.GID, Outcome: protocol.Updated}
	if it != nil {
		result.ID, result.Rev = it.ID, it.rev
	}
	if twin := s.twinOf(w); it == nil && twin != nil && !w.Partial {
		if twin.gid != w.TakeOver {
			return protocol.Result{GID: w.GID, Outcome: protocol.Twin, Twin: twin.gid}
		}
		twin.aliases, twin.gid, twin.rev = append(twin.aliases, twin.gid), w.GID, w.Rev
		s.apply(twin, w)
		return protocol.Result{GID: w.GID, Outcome: protocol.Adopted, ID: twin.ID, Rev: twin.rev}
	}
	exists := it != nil && !it.deleted
	switch {
	case exists && (it.rev > w.Rev || it.rev == w.Rev && !w.Again):
		result.Outcome = protocol.Unchanged
	case it != nil && it.seq > w.Seen && !w.Overwrite:
		result.Outcome = protocol.Dirty
	case it != nil && it.deleted && !w.Revive:
		result.Outcome = protocol.Gone
	case !exists && w.Partial:
		result.Outcome = protocol.Unknown
	case !exists && w.Fields.First(protocol.FieldLife) == protocol.Deleted:
		result.Outcome = protocol.Gone
	case !s.hasFiles(w.Fields):
		result.Outcome, result.Error = protocol.Failed, &protocol.Error{Code: "file_not_staged", Message: "The file has not come."}
	default:
		if !exists {
			former := it
			it, result.Outcome = s.add(w.GID, w.Type, w.Fields.First(protocol.FieldSlug)), protocol.Created
			if former != nil {
				it.seq = former.seq
			}
		}
		s.observeWrite(s, it, w, exists)
		s.apply(it, w)
		result.ID, result.Rev = it.ID, it.rev
	}
	return result
}

func (s *site) apply(it *item, w protocol.Write) {
	for _, field := range slices.Sorted(maps.Keys(w.Fields)) {
		rows := w.Fields[field]
		if rev, once := w.Once[field]; once && rev <= it.rev || w.Overwrite && len(rows) == 0 && strings.HasPrefix(field, protocol.MetaPrefix) && !it.sent[field] {
			continue
		}
		if _, edited := it.edits[field]; edited && (w.Overwrite || w.Keep) && !slices.Equal(it.fields[field], rows) {
			s.revisions = append(s.revisions, it.fields.First(field))
		}
		if it.fields[field] = rows; len(rows) == 0 {
			delete(it.fields, field)
		}
		it.sent[field] = len(rows) > 0
		delete(it.edits, field)
	}
	it.rev, it.memo, it.seq = w.Rev, w.Memo, max(it.seq, w.Seen)
	it.deleted = it.fields.First(protocol.FieldLife) == protocol.Deleted
}

func (s *site) hasFiles(fields protocol.Fields) bool {
	file := fields.First(protocol.FieldFile)
	return file == "" || slices.ContainsFunc(slices.Collect(maps.Keys(s.files)), func(hash string) bool { return strings.Contains(file, hash) })
}

// value returns a field with names in place of IDs, so that sites can be compared.
func (s *site) value(it *item, field string) string {
	if field != termField && !slices.Contains(referenceFields, field) {
		return it.fields.First(field)
	}
	var names []string
	for _, id := range it.fields[field] {
		names = append(names, s.nameOf(string(id)))
	}
	slices.Sort(names)
	return strings.Join(names, " ")
}

func (s *site) nameOf(text string) string {
	id, _ := strconv.ParseInt(text, 10, 64)
	switch other := s.byID(id); {
	case id == 0:
		return ""
	case other == nil:
		return "a foreign ID " + text
	default:
		return other.name
	}
}
