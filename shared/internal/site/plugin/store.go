package plugin

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/postferry/postferry/internal/headroom"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/timeslice"
)

const (
	// WordPress holds a request's whole body in memory.
	largestUpload  = 16 << 20
	smallestUpload = 16 << 10
	// partOverhead is more than one part adds to the first line of an upload.
	partOverhead = 192
	mostOffered  = 1000
	// mostSetbacks bounds the uploads that bring a file no further, or break off.
	mostSetbacks = 3

	// CodeCorrupted reports a file that keeps arriving with another hash.
	CodeCorrupted = "file_corrupted"
)

// pending is a file that the site lacks from offset on.
type pending struct {
	protocol.FileInfo
	offset   int64
	setbacks int
}

func (s *site) StoreFiles(ctx context.Context, files []protocol.FileInfo, open protocol.Opener) (map[string]protocol.Error, error) {
	refused := map[string]protocol.Error{}
	for offered := range slices.Chunk(files, mostOffered) {
		reply, err := call[protocol.FileOffer](ctx, s, "files/offer", map[string]any{"files": offered})
		if err != nil {
			return nil, err
		}
		var queue []pending
		for _, file := range offered {
			if refusal, ok := reply.Refused[file.SHA256]; ok {
				refused[file.SHA256] = refusal
			} else if offset, ok := reply.Wanted[file.SHA256]; ok {
				queue = append(queue, pending{FileInfo: file, offset: min(max(offset, 0), file.Size)})
				delete(reply.Wanted, file.SHA256)
			}
		}
		upload := func(ctx context.Context, files []pending) error { return s.upload(ctx, files, reply.Limit, open) }
		if err := protocol.InHalves(ctx, queue, func(file pending) int64 { return file.Size - file.offset }, upload); err != nil {
			return nil, err
		}
	}
	return refused, nil
}

// uploadLimit returns the largest body that is expected to reach the plugin.
func (s *site) uploadLimit(ctx context.Context, phpLimit int64) (limit int64, isForm bool, err error) {
	form, err := s.encoding.current(ctx)
	if form != nil {
		phpLimit = min(phpLimit, formRoom(form))
	}
	return max(min(phpLimit, s.bodyLimit.Load()), smallestUpload), form != nil, err
}

func (s *site) upload(ctx context.Context, queue []pending, phpLimit int64, open protocol.Opener) error {
	limit, isForm, err := s.uploadLimit(ctx, phpLimit)
	if err != nil {
		return err
	}
	breaks := 0
	for len(queue) > 0 {
		batch := newPack(ctx, queue, limit, open)
		var reply protocol.FileOffer
		body, err := batch.body()
		if err != nil {
			return err
		}
		if isForm {
			// A form is put together in memory.
			if err := headroom.Use(ctx, body.length); err != nil {
				return err
			}
		}
		rest, err := s.post(ctx, "files/store", body, transferTimeout, &reply)
		if err == nil {
			_ = rest.Close()
			before := remaining(queue)
			if queue, err = advance(queue, len(batch.parts), reply.Wanted); err != nil {
				return err
			}
			// The site keeps what it has got. An upload does not yield, since its setbacks are counted only here.
			if remaining(queue) < before {
				timeslice.Progress(ctx)
			}
			continue
		}
		if cause := batch.failure.Load(); cause != nil {
			return *cause
		}
		failure, ok := errors.AsType[*protocol.Error](err)
		if !ok || body.length <= smallestUpload {
			return err
		}
		switch {
		case failure.Code == protocol.CodeTooLarge:
			limit = max(body.length/2, smallestUpload)
			s.bodyLimit.Store(limit)
		case failure.Code == protocol.CodeUnreachable && breaks < mostSetbacks:
			// A server that refuses a large body may hang up before its 413 is read.
			limit = max(body.length/4, smallestUpload)
			breaks++
		default:
			return err
		}
	}
	return nil
}

func remaining(queue []pending) (bytes int64) {
	for _, file := range queue {
		bytes += file.Size - file.offset
	}
	return bytes
}

// advance moves the first files of the queue, which were just sent, to where the site says they stand.
func advance(queue []pending, sent int, wanted map[string]int64) ([]pending, error) {
	var unfinished []pending
	for _, file := range queue[:sent] {
		offset, ok := wanted[file.SHA256]
		if !ok {
			continue
		}
		if offset = min(max(offset, 0), file.Size); offset <= file.offset {
			file.setbacks++
		}
		if file.setbacks == mostSetbacks {
			return nil, &protocol.Error{
				Code:    CodeCorrupted,
				Message: fmt.Sprintf("The file %q does not arrive on the site intact.", file.Name),
				Remedy:  "Check that nothing in front of the site alters uploads, and that all its servers share one uploads folder.",
			}
		}
		file.offset = offset
		unfinished = append(unfinished, file)
	}
	return append(unfinished, queue[sent:]...), nil
}
