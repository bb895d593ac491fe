package corerest

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/store"
)

// readTime bounds the hashing of files in one reading. The hub asks again for the rest.
const readTime = 10 * time.Second

func (s *site) Read(ctx context.Context, request protocol.ReadRequest) (*protocol.ReadReply, error) {
	v, err := s.visit(ctx)
	if err != nil {
		return nil, err
	}
	reply, types := &protocol.ReadReply{}, map[protocol.Local]string{}
	switch {
	case request.List != nil:
		types, err = v.list(ctx, request.List, reply)
	case request.Outbox > 0:
		types, reply.More, err = v.collect(ctx, request.Outbox)
	default:
		for _, item := range request.Items {
			types[item] = ""
		}
	}
	if err == nil && len(types) > 0 {
		err = s.exclusively(ctx, func(ctx context.Context, v *visit) error { return v.read(ctx, types, request.List == nil, reply) })
	}
	if err != nil {
		return nil, err
	}
	// A library that had no image may have one by now.
	known := *v.catalog
	if known.uploads == "" && len(reply.Items) > 0 {
		if err := known.findUploads(ctx, s.client); err != nil {
			return nil, err
		}
		s.cached.CompareAndSwap(v.catalog, &known)
	}
	reply.Site, reply.Now = known.addresses(), s.siteTime().UnixMicro()
	return reply, nil
}

// collect returns the next items of the outbox, and polls when that is running out.
func (v *visit) collect(ctx context.Context, limit int) (types map[protocol.Local]string, more bool, err error) {
	rows, err := v.outbox.List(ctx, v.Ledger, store.Query{Limit: limit + 1})
	if err == nil && len(rows) <= limit {
		if err = v.poll(ctx); err == nil {
			rows, err = v.outbox.List(ctx, v.Ledger, store.Query{Limit: limit + 1})
		}
	}
	types = map[protocol.Local]string{}
	for _, row := range rows[:min(len(rows), limit)] {
		types[row.Value.Local] = row.Value.Type
	}
	return types, len(rows) > limit, err
}

func (v *visit) read(ctx context.Context, types map[protocol.Local]string, mayStop bool, reply *protocol.ReadReply) error {
	locals := slices.SortedFunc(maps.Keys(types), func(a, b protocol.Local) int { return cmp.Compare(keyOf(a), keyOf(b)) })
	links, err := v.linksAt(ctx, locals)
	if err != nil {
		return err
	}
	for local, l := range links {
		types[local] = l.Type
	}
	f, err := v.fetch(ctx, types, whole)
	if err != nil {
		return err
	}
	c, started := v.changes(), v.Now()
	for i, local := range locals {
		if i > 0 && mayStop && v.Now().Sub(started) > readTime {
			reply.More = true
			break
		}
		item, l := f.found[local], links[local]
		if l == nil && item != nil && !isPlaceholder(item) && item.fields.First(protocol.FieldStatus) != "auto-draft" {
			l = c.introduce(item)
		}
		if failure := f.failed[local]; failure != nil || l == nil || l.Unborn {
			failure = cmp.Or(failure, protocol.Refuse(protocol.CodeNotFound, "", "The REST API shows no such item."))
			reply.Failures = append(reply.Failures, protocol.ReadFailure{Local: local, Token: v.token(l), Error: *failure})
			continue
		}
		v.scan(c, l, item)
		read, err := v.present(ctx, l, item)
		if err != nil {
			return err
		}
		reply.Items = append(reply.Items, read)
	}
	if err := c.save(ctx); err != nil {
		return err
	}
	return v.surround(ctx, reply)
}

// token covers every change that has been stamped so far.
func (v *visit) token(l *link) string {
	return strconv.FormatInt(max(v.Now().UnixMicro(), cmp.Or(l, &link{}).Seq), 10)
}

// present returns a scanned item as the protocol has it.
func (v *visit) present(ctx context.Context, l *link, item *stored) (protocol.Item, error) {
	read := protocol.Item{Local: l.Local, GID: l.GID, Rev: l.Held[l.GID].Rev, Seq: l.Seq, Token: v.token(l), Edits: maps.Clone(l.Edits)}
	if item == nil {
		read.Fields = protocol.Fields{protocol.FieldType: {protocol.Text(l.Type)}, protocol.FieldLife: {protocol.Deleted}}
	} else {
		read.URL, read.Fields, read.Warnings = item.url, maps.Clone(item.fields), item.warnings(v.name)
		if !item.modified.IsZero() {
			read.Fields[protocol.FieldModified] = []protocol.Text{protocol.Text(item.modified.Format(time.DateTime))}
		}
		if item.trashed() {
			read.Fields[protocol.FieldStatus] = []protocol.Text{protocol.Text(cmp.Or(l.Status, "draft"))}
		}
		if item.of.isMedia() {
			if err := v.presentFiles(ctx, l, item, &read); err != nil {
				return read, err
			}
		}
	}
	maps.DeleteFunc(read.Edits, func(field string, _ protocol.Edit) bool {
		_, shown := read.Fields[field]
		return !shown
	})
	maps.DeleteFunc(read.Fields, func(field string, rows []protocol.Text) bool {
		return len(rows) == 0 && strings.HasPrefix(field, protocol.MetaPrefix)
	})
	return read, nil
}

// surround adds the attachments of the items in a reply, and describes them along with authors, terms and featured images.
func (v *visit) surround(ctx context.Context, reply *protocol.ReadReply) error {
	types := map[protocol.Local]string{}
	var authors, parents []int64
	for _, item := range reply.Items {
		for field, rows := range item.Fields {
			taxonomy, isTerms := strings.CutPrefix(field, protocol.TaxonomyPrefix)
			for _, id := range idsIn(rows) {
				switch {
				case isTerms:
					types[protocol.Local{Kind: protocol.Term, ID: id}] = protocol.TermTypePrefix + taxonomy
				case field == featured:
					types[protocol.Local{Kind: protocol.Post, ID: id}] = protocol.AttachmentType
				case field == protocol.FieldAuthor:
					authors = append(authors, id)
				}
			}
		}
		if !protocol.IsCompanion(item.Fields.First(protocol.FieldType)) && item.Fields.First(protocol.FieldLife) != protocol.Deleted {
			parents = append(parents, item.ID)
		}
	}
	f, err := v.fetch(ctx, types, glance)
	if err != nil {
		return err
	}
	attached := map[int64][]int64{}
	if media := v.types[protocol.AttachmentType]; media != nil && len(parents) > 0 {
		children, err := v.all(ctx, media, glance, params{"parent": parents, "status": []string{"inherit", "private"}})
		if err != nil {
			return err
		}
		for _, child := range children {
			for _, parent := range idsIn(child.fields[protocol.FieldParent]) {
				f.found[child.Local], attached[parent] = child, append(attached[parent], child.ID)
			}
		}
	}
	if reply.Known, _, err = v.identify(ctx, f.found); err != nil {
		return err
	}
	if reply.Known.Users, err = v.describeUsers(ctx, authors); err != nil {
		return err
	}
	for i := range reply.Items {
		item := &reply.Items[i]
		if item.Kind == protocol.Post && len(attached[item.ID]) > 0 {
			item.Fields[protocol.FieldAttached] = idRows(attached[item.ID])
		}
		for _, author := range idsIn(item.Fields[protocol.FieldAuthor]) {
			item.Roles = reply.Known.Users[author].Roles
			item.Editors = editorsOf(item, author, reply.Known.Users[author])
		}
	}
	return v.markHidden(ctx, &reply.Known, f.found, protocol.Readers(reply.Items))
}

func (s *site) Ack(ctx context.Context, acks []protocol.Ack) error {
	v, err := s.visit(ctx)
	if err != nil {
		return err
	}
	keys := make([]store.Key, len(acks))
	for i, ack := range acks {
		keys[i] = v.outbox.At(keyOf(ack.Local)).Key
	}
	snapshot, err := s.Ledger.Load(ctx, keys...)
	if err != nil {
		return err
	}
	batch := s.Ledger.Batch()
	for _, ack := range acks {
		ref := v.outbox.At(keyOf(ack.Local))
		row, err := ref.In(snapshot)
		if err != nil {
			return err
		}
		if covered, _ := strconv.ParseInt(ack.Token, 10, 64); row != nil && row.Seq <= covered {
			ref.Delete(batch, snapshot.Version(ref.Key))
		}
	}
	return batch.Save(ctx)
}
