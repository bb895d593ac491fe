package audit

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// readSources brings the items' heads up to date with what their sources hold now.
// A source that does not answer is the page's Problem, and keeps no other from being read.
func (p *page) readSources(ctx context.Context, items []*item) error {
	bySource := map[string][]*item{}
	for _, it := range items {
		for _, source := range p.sourcesOf(it) {
			bySource[source] = append(bySource[source], it)
		}
	}
	for _, source := range slices.Sorted(maps.Keys(bySource)) {
		if err := p.tolerate(ctx, source, p.readSource(ctx, source, bySource[source])); err != nil {
			return err
		}
	}
	return nil
}

// tolerate turns the failure of a source into the page's Problem. Any other error is returned.
func (p *page) tolerate(ctx context.Context, source string, err error) error {
	failure, fromSite := errors.AsType[*protocol.Error](err)
	if !fromSite || ctx.Err() != nil {
		return err
	}
	p.Problem = failure.Problem()
	p.Problem.Message = "The copies on " + p.name + " could not all be compared with " + source + ": " + failure.Message
	return nil
}

// sourcesOf lists the sites that made a copy's values, and that routes still lead from.
func (p *page) sourcesOf(it *item) []string {
	sources := []string{it.head.Home}
	for _, slot := range it.head.Members[p.name].View {
		if !slices.Contains(sources, slot.Site) {
			sources = append(sources, slot.Site)
		}
	}
	return slices.DeleteFunc(sources, func(source string) bool {
		member := it.head.Members[source]
		// A post that has changed its type may be on no route, and must still be followed.
		return member == nil || !p.net.Downstream(source, protocol.AttachmentType)[p.name] ||
			!p.net.For(it.head).Downstream(source, member.Type())[p.name] && it.head.NotSent[p.name] == ""
	})
}

func (p *page) readSource(ctx context.Context, source string, items []*item) error {
	site, err := p.Sites.Client(ctx, p.net, source)
	if err != nil {
		return err
	}
	held, err := site.Resolve(ctx, protocol.ResolveRequest{GIDs: gidsOf(items)})
	if err != nil {
		return err
	}
	var locals []protocol.Local
	var traced, untraced []*item
	for _, it := range items {
		// A peer that has lost a post gets it back, which the check of that peer sees to.
		_, receives := p.net.Inbound(it.head, source)
		switch holding := held.Items[it.head.GID]; {
		case holding.ID != 0:
			traced, locals = append(traced, it), append(locals, localOf(it.head.Members[source], holding.ID))
		case !receives:
			untraced = append(untraced, it)
		}
	}
	originals, err := p.Ingest.Inspect(ctx, p.net, source, p.job.Trace(), locals)
	if err != nil {
		return err
	}
	for i, it := range traced {
		original := originals.Reading(locals[i])
		if original == nil {
			if failure := originals.Failures[locals[i]]; failure.Code != protocol.CodeNotFound {
				err = &failure
			}
			continue
		}
		member := it.head.Members[source]
		if original.Item.GID == it.head.GID && original.Item.Seq != member.Seen && slices.Contains(p.job.Sites, source) && p.asksFor(member.Type()) {
			it.sourceIsBehind = true
		}
		if original.Item.GID == it.head.GID {
			it.readAgain(source, locals[i])
		}
		if err := originals.ApplyTo(ctx, it.head, locals[i]); err != nil {
			return err
		}
	}
	if err := p.traceOriginals(ctx, source, untraced); err != nil {
		return err
	}
	return err
}

// traceOriginals looks into the originals whose identities a source no longer knows. Either the source
// has lost its links and the post is still there, or it was restored from a backup that lacks the post.
func (p *page) traceOriginals(ctx context.Context, source string, items []*item) error {
	items = slices.DeleteFunc(items, func(it *item) bool { return it.head.Members[source].ID == 0 || it.head.Members[source].Deleted() })
	if len(items) == 0 {
		return nil
	}
	locals := make([]protocol.Local, len(items))
	for i, it := range items {
		locals[i] = localOf(it.head.Members[source], it.head.Members[source].ID)
	}
	present, err := p.Ingest.Inspect(ctx, p.net, source, p.job.Trace(), locals)
	if err != nil {
		return err
	}
	for i, it := range items {
		view, reading := it.head.Members[source].View, present.Reading(locals[i])
		same := func(field string) bool {
			return view.Text(field) != "" && reading.Item.Fields.First(field) == view.Text(field)
		}
		switch failure := present.Failures[locals[i]]; {
		case reading == nil && failure.Code != protocol.CodeNotFound:
			return &failure
		case reading != nil && same(protocol.FieldType) && (same(protocol.FieldSlug) || same(protocol.FieldTitle) || same(protocol.FieldDate)):
			if !it.head.IsCompanion(view.Text(protocol.FieldType)) {
				it.found(hubapi.Stale, source+" has lost the link between the post and its copies.")
				it.readAgain(source, locals[i])
			} else {
				it.found("", "")
			}
		default:
			it.vanishedFrom = source
			it.head.Revise(p.net.Graph, p.Now()).Vanish(source)
		}
	}
	return nil
}
