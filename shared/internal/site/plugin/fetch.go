package plugin

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

const (
	// largestDownload keeps each request well inside a host's time limits.
	largestDownload = 32 << 20
	// mostParts bounds the files in one request, in either direction.
	mostParts = 200
)

// sourcePart asks for a range of one file.
type sourcePart struct {
	protocol.FileSource
	Offset int64 `json:"offset"`
	Length int64 `json:"length"`
}

func (s *site) FetchFiles(ctx context.Context, files []protocol.FileSource, take func(protocol.FileSource, io.Reader) error) error {
	for len(files) > 0 {
		answered, err := s.fetchSome(ctx, firstParts(files), take)
		if err != nil {
			return err
		}
		files = files[answered:]
	}
	return nil
}

// firstParts fills one request with whole files, or with the start of one large file.
func firstParts(files []protocol.FileSource) []sourcePart {
	var parts []sourcePart
	room := int64(largestDownload)
	for _, file := range files[:min(len(files), mostParts)] {
		if file.Size-file.From > room && len(parts) > 0 {
			break
		}
		part := sourcePart{FileSource: file, Offset: file.From, Length: min(file.Size-file.From, room)}
		parts, room = append(parts, part), room-part.Length
		if room == 0 {
			break
		}
	}
	return parts
}

// fetchSome returns how many of the parts the site answered for.
func (s *site) fetchSome(ctx context.Context, parts []sourcePart, take func(protocol.FileSource, io.Reader) error) (int, error) {
	found, stream, err := s.fetch(ctx, parts)
	if err != nil {
		return 0, err
	}
	defer stream.Close()
	for i, isThere := range found {
		if !isThere {
			continue
		}
		file := &download{ctx: ctx, site: s, part: parts[i], stream: io.NopCloser(stream)}
		err := take(parts[i].FileSource, file)
		if err == nil {
			// The next file starts where this one ends.
			_, err = io.CopyN(io.Discard, file, file.part.Length)
		}
		_ = file.stream.Close()
		switch {
		case errors.Is(file.failure, errWithdrawn):
		case file.failure != nil:
			return 0, file.failure
		case err != nil:
			return 0, err
		}
	}
	return len(found), nil
}

func (s *site) fetch(ctx context.Context, parts []sourcePart) (found []bool, stream io.ReadCloser, err error) {
	body, err := jsonBody(map[string]any{"parts": parts})
	if err != nil {
		return nil, nil, fmt.Errorf("encode files/fetch request: %w", err)
	}
	var reply struct {
		Found []bool `json:"found"`
	}
	if stream, err = s.post(ctx, "files/fetch", body, transferTimeout, &reply); err != nil {
		return nil, nil, err
	}
	if len(reply.Found) == 0 || len(reply.Found) > len(parts) {
		_ = stream.Close()
		return nil, nil, damaged(fmt.Sprintf("(%d answers for %d files)", len(reply.Found), len(parts)))
	}
	return reply.Found, stream, nil
}

var errWithdrawn = errors.New("the file changed while it was being read")

// download reads one file, over as many requests as it takes.
type download struct {
	ctx  context.Context
	site *site
	// part is what stream has yet to give.
	part    sourcePart
	stream  io.ReadCloser
	failure error
}

func (d *download) Read(buffer []byte) (int, error) {
	if d.failure == nil && d.part.Length == 0 {
		if d.part.Offset == d.part.Size {
			return 0, io.EOF
		}
		d.failure = d.nextRange()
	}
	if d.failure != nil {
		return 0, d.failure
	}
	n, err := d.stream.Read(buffer[:min(int64(len(buffer)), d.part.Length)])
	d.part.Offset += int64(n)
	d.part.Length -= int64(n)
	switch {
	case err == nil || d.part.Length == 0:
	case errors.Is(err, io.EOF):
		d.failure = damaged(fmt.Sprintf("(%q ended after %d of %d bytes)", d.part.Name, d.part.Offset, d.part.Size))
	default:
		d.failure = d.site.endpoint.ExplainTransport(err)
	}
	return n, d.failure
}

func (d *download) nextRange() error {
	_ = d.stream.Close()
	d.part.Length = min(d.part.Size-d.part.Offset, largestDownload)
	found, stream, err := d.site.fetch(d.ctx, []sourcePart{d.part})
	if err != nil {
		return err
	}
	d.stream = stream
	if !found[0] {
		return errWithdrawn
	}
	return nil
}
