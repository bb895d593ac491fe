package plugin

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// uploadPart is a range of one file.
type uploadPart struct {
	SHA256 string `json:"sha256"`
	Size   int64  `json:"size"`
	Offset int64  `json:"offset"`
	Length int64  `json:"length"`
}

// pack is the body of one upload: a line of JSON that lists the parts, then their bytes.
type pack struct {
	ctx   context.Context
	open  protocol.Opener
	parts []uploadPart
	// guess, if there is one, is carried out once all the parts are staged.
	guess *protocol.Guess
	// failure is set when the hub could not read its own copy of a file.
	failure atomic.Pointer[error]
}

// newPack takes as much from the head of the queue as fits a body of limit bytes.
func newPack(ctx context.Context, queue []pending, limit int64, open protocol.Opener) *pack {
	p := &pack{ctx: ctx, open: open}
	room := limit
	for _, file := range queue[:min(len(queue), mostParts)] {
		if room -= partOverhead; room <= 0 {
			break
		}
		length := min(file.Size-file.offset, room)
		p.parts = append(p.parts, uploadPart{file.SHA256, file.Size, file.offset, length})
		room -= length
	}
	return p
}

func (p *pack) body() (requestBody, error) {
	line, err := json.Marshal(struct {
		Parts []uploadPart    `json:"parts"`
		Guess *protocol.Guess `json:"guess,omitempty"`
	}{p.parts, p.guess})
	line = append(line, '\n')
	length := int64(len(line))
	for _, part := range p.parts {
		length += part.Length
	}
	return requestBody{"application/octet-stream", length, func() io.ReadCloser {
		filled := slices.DeleteFunc(slices.Clone(p.parts), func(part uploadPart) bool { return part.Length == 0 })
		return &packReader{pack: p, line: line, parts: filled}
	}}, err
}

// openAhead is how many files are being opened before their turn, which hides a remote store's latency.
const openAhead = 8

type opened struct {
	file io.ReadCloser
	err  error
}

// packReader streams its files, so an upload holds none in memory.
type packReader struct {
	pack *pack
	// mutex is needed because net/http may close a body while it reads it.
	mutex  sync.Mutex
	closed bool
	line   []byte
	parts  []uploadPart
	// opening has an entry for each of the first parts, unless that is in file.
	opening []chan opened
	file    io.ReadCloser
	// done counts the bytes read of parts[0].
	done int64
}

func (r *packReader) Read(buffer []byte) (int, error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.closed {
		return 0, io.ErrClosedPipe
	}
	if len(r.line) > 0 {
		n := copy(buffer, r.line)
		r.line = r.line[n:]
		return n, nil
	}
	if r.file != nil && r.done == r.parts[0].Length {
		r.closeFile()
		r.parts, r.done = r.parts[1:], 0
	}
	if len(r.parts) == 0 {
		return 0, io.EOF
	}
	n, err := r.readPart(r.parts[0], buffer)
	if err != nil {
		err = fmt.Errorf("read stored file %s: %w", r.parts[0].SHA256, err)
		r.pack.failure.Store(&err)
	}
	return n, err
}

func (r *packReader) readPart(part uploadPart, buffer []byte) (int, error) {
	if r.file == nil {
		for _, ahead := range r.parts[len(r.opening):min(len(r.parts), openAhead)] {
			result := make(chan opened, 1)
			r.opening = append(r.opening, result)
			go func() {
				file, err := r.pack.open(r.pack.ctx, ahead.SHA256, ahead.Offset)
				result <- opened{file, err}
			}()
		}
		next := <-r.opening[0]
		if r.opening = r.opening[1:]; next.err != nil {
			r.closed = true
			return 0, next.err
		}
		r.file = next.file
	}
	n, err := io.ReadFull(r.file, buffer[:min(int64(len(buffer)), part.Length-r.done)])
	r.done += int64(n)
	return n, err
}

func (r *packReader) Close() error {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.closed = true
	r.closeFile()
	for _, result := range r.opening {
		if unused := <-result; unused.err == nil {
			_ = unused.file.Close()
		}
	}
	r.opening = nil
	return nil
}

func (r *packReader) closeFile() {
	if r.file != nil {
		_ = r.file.Close()
		r.file = nil
	}
}
