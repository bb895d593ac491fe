package ingest

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/media"
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// travels reports whether an item goes anywhere, or may be taken, so that what it uses is worth reading.
func (a *arrival) travels() bool {
	return a.revision != nil && (len(a.revision.Head.Members) > 1 || len(a.revision.Head.Inbox) > 0 || a.revision.Head.IsCompanion(a.Item.Fields.First(protocol.FieldType)))
}

// takeCompanions reads the terms, attachments and patterns that arrivals use, unless the ledger has their latest edits.
func (in *intake) takeCompanions(ctx context.Context, arrivals []*arrival, known *protocol.Descriptions) error {
	var refs []references.Ref
	for _, a := range arrivals {
		if !a.travels() || in.net.KeepsToItself(a.revision.Head, in.name) {
			continue
		}
		for _, field := range slices.Sorted(maps.Keys(a.Values)) {
			for _, ref := range a.Values[field].Refs() {
				// An item that was read before anything was known to embed it is read again.
				isNew := !in.visited[ref.GID] || ref.Embedded && !in.embedded[ref.GID]
				if ref.IsCompanion() && isNew && cmp.Or(ref.Site, in.name) == in.name {
					in.visited[ref.GID], in.embedded[ref.GID] = true, in.embedded[ref.GID] || ref.Embedded
					refs = append(refs, ref)
				}
			}
		}
	}
	stale, err := in.staleAmong(ctx, refs, known)
	if err != nil {
		return err
	}
	return in.readAll(ctx, stale, role{companion: true})
}

// staleAmong returns the companions whose latest edits the ledger lacks.
func (in *intake) staleAmong(ctx context.Context, refs []references.Ref, known *protocol.Descriptions) (stale []protocol.Local, err error) {
	if len(refs) == 0 {
		return nil, nil
	}
	seqs := map[string]int64{}
	for _, d := range slices.Concat(slices.Collect(maps.Values(known.Posts)), slices.Collect(maps.Values(known.Terms)), slices.Collect(maps.Values(known.URLs))) {
		seqs[d.GID] = max(seqs[d.GID], d.Seq)
	}
	var gids []string
	// A resync reads them all, as it does their posts, to find what was changed by SQL.
	if in.resync == nil {
		refs = slices.DeleteFunc(refs, func(ref references.Ref) bool {
			return !ref.Embedded && in.current.has(in.net, in.name, ref.GID, seqs[ref.GID])
		})
		for _, ref := range refs {
			gids = append(gids, ref.GID)
		}
	}
	heads, err := ledger.GetAll(ctx, in.Ledger, gids, ledger.Head)
	if err != nil {
		return nil, err
	}
	for _, ref := range refs {
		head := heads[ref.GID]
		if head == nil || head.Members[in.name] == nil || head.Members[in.name].Seen < seqs[ref.GID] || ref.Embedded && !head.Embedded && head.Home == in.name {
			stale = append(stale, ref.Source)
		} else {
			in.current.note(in.net, in.name, ref.GID, seqs[ref.GID])
		}
	}
	return stale, nil
}

// cacheFiles copies new files to the blob store, so that any number of targets cost the source one reading.
func (in *intake) cacheFiles(ctx context.Context, arrivals []*arrival, as role) error {
	var sources []protocol.FileSource
	for _, a := range arrivals {
		if a.revision == nil || !a.revision.Took(in.name, protocol.FieldFile) || !as.companion && len(a.revision.Head.Members) == 1 {
			continue
		}
		sources = append(sources, media.Sources(a.Item.Local, media.FilesIn(a.Values[protocol.FieldFile].Text()))...)
	}
	if len(sources) == 0 {
		return nil
	}
	// A file that the site cannot give is reported when a target needs it.
	_, err := media.Cache(ctx, in.Blobs, in.site, sources)
	return err
}
