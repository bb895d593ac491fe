package corerest

import (
	"context"
	"maps"
	"slices"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

func (s *site) Resolve(ctx context.Context, request protocol.ResolveRequest) (*protocol.ResolveReply, error) {
	v, err := s.visit(ctx)
	if err != nil {
		return nil, err
	}
	links, err := v.linksOf(ctx, request.GIDs)
	if err != nil {
		return nil, err
	}
	maps.DeleteFunc(links, func(_ string, l *link) bool { return l.Unborn })
	f, err := v.fetch(ctx, typesOf(links), depth(request.Inspect))
	if err != nil {
		return nil, err
	}
	reply := &protocol.ResolveReply{Items: map[string]protocol.Holding{}, Users: map[string]protocol.Account{}, Uploads: map[string]string{}}
	for gid, l := range links {
		reply.Items[gid] = v.holding(gid, l, f, request.Inspect)
	}
	for key, user := range request.Users {
		if reply.Users[key], err = v.account(ctx, user); err != nil {
			return nil, err
		}
	}
	reply.Terms = map[string]protocol.Holding{}
	for key, term := range request.Terms {
		if reply.Terms[key], err = v.termBySlug(ctx, term); err != nil {
			return nil, err
		}
	}
	for _, upload := range request.Uploads {
		reply.Uploads[upload] = v.addresses().Uploads[0] + "/postferry-missing/" + upload
	}
	return reply, nil
}

func (v *visit) holding(gid string, l *link, f findings, inspect bool) protocol.Holding {
	last := l.Held[gid]
	h := protocol.Holding{ID: l.ID, Rev: last.Rev, Memo: last.Memo, Warnings: last.Warnings, Seq: l.Seq, Gone: l.Deleted || f.gone(l.Local)}
	unscanned := h.Gone && !l.Deleted
	if item := f.found[l.Local]; item != nil {
		if h.URLs = v.urlsOf(item); inspect {
			differing := l.differing(item.fields)
			unscanned = len(differing) > 0
			h.Altered = slices.DeleteFunc(slices.Clone(l.Written), func(field string) bool {
				return l.Edits[field].Seq == 0 && !slices.Contains(differing, field)
			})
		}
	}
	if gid != l.GID {
		h.Seq = 0 // Edits are read under the item's own identity.
	} else if unscanned {
		h.Seq++
	}
	return h
}
