package deliver

import (
	"context"
	"maps"
	"slices"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/media"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// A new photo would cost three requests: its offer, its bytes and its write. For a live edit the offer
// goes with the question about the post, and the bytes go with the guess that writes the photo.

// maxOfferedAhead bounds the items whose files are offered with a question. More would not fit one upload.
const maxOfferedAhead = 10

// earlyOffer is the files that were offered with a question, and what the site said.
type earlyOffer struct {
	files []protocol.FileInfo
	*protocol.FileOffer
}

// filesToOffer returns the files of the companions that tasks are about to bring to the site for the first time.
func (d *delivery) filesToOffer(ctx context.Context, tasks []*task) ([]protocol.FileInfo, error) {
	sources := map[string]string{}
	for _, t := range tasks {
		if t.work.Attempts > 0 {
			// The one large request may be what failed.
			return nil, nil
		}
		for ref, source := range t.refs() {
			hasFiles := ref.Type == protocol.AttachmentType || ref.Type == protocol.FileType
			if hasFiles && d.brings(ref, source) && d.tasks[ref.GID] == nil {
				sources[ref.GID] = source
			}
		}
	}
	gids := slices.Sorted(maps.Keys(sources))
	copies, err := ledger.GetAll(ctx, d.Ledger, gids, ledger.Copies(d.name).At)
	gids = slices.DeleteFunc(gids, func(gid string) bool { return copies[gid] != nil })
	if err != nil || len(gids) > maxOfferedAhead {
		return nil, err
	}
	heads, err := ledger.GetAll(ctx, d.Ledger, gids, ledger.Head)
	if err != nil {
		return nil, err
	}
	var files []protocol.FileInfo
	for _, gid := range gids {
		// A site learns nothing of a file that it will not get.
		if head := heads[gid]; head != nil && head.Revise(d.net.Graph, d.Now()).MayJoin(sources[gid], d.name) {
			if slot, has := head.Members[sources[gid]].View[protocol.FieldFile]; has {
				files = append(files, media.FilesIn(slot.Value.Text())...)
			}
		}
	}
	return files, nil
}

// attachFiles adds to a guess the files of a write that the site wants. It reports false unless the early offer settles them all.
func (d *delivery) attachFiles(guess *protocol.Guess, w *write) bool {
	for _, file := range w.files() {
		if d.offer.FileOffer == nil || !slices.Contains(d.offer.files, file) {
			return false
		}
		offset, wanted := d.offer.Wanted[file.SHA256]
		if _, refused := d.offer.Refused[file.SHA256]; refused || offset > 0 {
			return false
		}
		if wanted && !slices.ContainsFunc(guess.Upload.Files, func(other protocol.FileInfo) bool { return other.SHA256 == file.SHA256 }) {
			guess.Upload = protocol.Upload{Files: append(guess.Upload.Files, file), Open: media.Opener(d.Blobs), Limit: d.offer.Limit}
		}
	}
	return true
}
