package media

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"

	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/timeslice"
	"github.com/postferry/postferry/shared/store"
)

// A file of more than two pieces is stored a piece at a time, so that a download which is cut off goes on from
// there. Nothing else reads pieces: they become the file only once they are all there, and have its hash.
const pieceSize = 4 << 20

// pieces is the part of one file that the blob store holds. It has no gaps, unless some have expired.
type pieces struct {
	blobs store.Blobs
	file  protocol.FileInfo
}

func comesInPieces(file protocol.FileSource) bool { return file.Size > 2*pieceSize }

func (p pieces) count() int64 { return (p.file.Size + pieceSize - 1) / pieceSize }

// key has the size, so that a site which claims another size for the hash spoils no download.
func (p pieces) key(index int64) string {
	return fmt.Sprintf("%s%s.%d.%d", store.MediaPrefix, p.file.SHA256, p.file.Size, index)
}

// held returns the offset at which the download goes on.
func (p pieces) held(ctx context.Context) (int64, error) {
	low, high := int64(0), p.count()
	// Most downloads are new, which the first piece shows.
	for index := low; low < high; index = (low + high) / 2 {
		has, err := p.blobs.Has(ctx, p.key(index))
		if err != nil {
			return 0, fmt.Errorf("look for pieces of %q: %w", p.file.Name, err)
		}
		if has {
			low = index + 1
		} else {
			high = index
		}
	}
	return min(low*pieceSize, p.file.Size), nil
}

// add stores body, which starts at an offset that held gave. It stops with timeslice.ErrYield when the turn is over.
func (p pieces) add(ctx context.Context, offset int64, body io.Reader) error {
	for ; offset < p.file.Size; offset += pieceSize {
		piece := &io.LimitedReader{R: body, N: min(pieceSize, p.file.Size-offset)}
		if err := p.blobs.Put(ctx, p.key(offset/pieceSize), piece.N, wholePiece{piece}); err != nil {
			return fmt.Errorf("store %q: %w", p.file.Name, err)
		}
		if timeslice.Progress(ctx) && offset+pieceSize < p.file.Size {
			return timeslice.ErrYield
		}
	}
	return nil
}

// wholePiece takes a file that ends early for one that has changed.
type wholePiece struct{ *io.LimitedReader }

func (w wholePiece) Read(buffer []byte) (int, error) {
	n, err := w.LimitedReader.Read(buffer)
	if errors.Is(err, io.EOF) && w.N > 0 {
		err = errWrongHash
	}
	return n, err
}

// join makes the file of its pieces, and deletes them. It returns errWrongHash if they are not the file.
func (p pieces) join(ctx context.Context) error {
	all := &pieceReader{pieces: p, ctx: ctx}
	defer all.close()
	checked := &checkedReader{body: all, file: p.file, hash: sha256.New()}
	err := p.blobs.Put(ctx, store.MediaPrefix+p.file.SHA256, p.file.Size, checked)
	if checked.wrong {
		err = errWrongHash
	} else if err != nil {
		return fmt.Errorf("store %q: %w", p.file.Name, err)
	}
	// From the end, so that a crash leaves no gap.
	for index := p.count() - 1; index >= 0; index-- {
		if err := p.blobs.Delete(ctx, p.key(index)); err != nil {
			return fmt.Errorf("delete pieces of %q: %w", p.file.Name, err)
		}
	}
	return err
}

// pieceReader reads the pieces in order, up to the first that is missing.
type pieceReader struct {
	pieces
	ctx     context.Context
	next    int64
	current io.ReadCloser
}

func (r *pieceReader) Read(buffer []byte) (int, error) {
	if r.current == nil {
		if r.next == r.count() {
			return 0, io.EOF
		}
		piece, err := r.blobs.Open(r.ctx, r.key(r.next), 0)
		if errors.Is(err, store.ErrNotFound) {
			return 0, io.EOF
		} else if err != nil {
			return 0, err
		}
		r.current, r.next = piece, r.next+1
	}
	n, err := r.current.Read(buffer)
	if errors.Is(err, io.EOF) {
		r.close()
		return n, nil
	}
	return n, err
}

func (r *pieceReader) close() {
	if r.current != nil {
		_ = r.current.Close()
		r.current = nil
	}
}
