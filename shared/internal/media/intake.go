package media

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"
	"sync"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/postferry/postferry/internal/headroom"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/timeslice"
	"github.com/postferry/postferry/shared/store"
)

// Storing a small file is mostly waiting, so several are held in memory and stored at once.
const (
	largestBuffered = 4 << 20
	bufferBudget    = 8 << 20
	concurrentPuts  = 8
)

var errWrongHash = errors.New("the bytes do not have the announced hash")

// fetch stores files, and returns the hashes of those that did not come.
func fetch(ctx context.Context, blobs store.Blobs, site protocol.Site, files []protocol.FileSource) ([]string, error) {
	in := &intake{ctx: ctx, blobs: blobs, buffers: semaphore.NewWeighted(bufferBudget), stored: map[string]bool{}}
	in.puts.SetLimit(concurrentPuts)
	download := func(ctx context.Context, files []protocol.FileSource) error { return in.download(ctx, site, files) }
	size := func(file protocol.FileSource) int64 { return file.Size - file.From }
	// A wrong hash may be a fault on the way, so such a file is asked for once more.
	wanted := files
	for try := 0; try < 2 && len(wanted) > 0; try++ {
		unfinished, err := in.resume(ctx, wanted)
		if err != nil {
			return nil, err
		}
		if err := cmp.Or(protocol.InHalves(ctx, unfinished, size, download), in.puts.Wait()); err != nil {
			return nil, err
		}
		wanted, in.garbled = in.garbled, nil
	}
	var lacking []string
	for _, file := range files {
		if !in.stored[file.SHA256] {
			lacking = append(lacking, file.SHA256)
		}
	}
	return lacking, nil
}

// intake checks and stores the files that one site streams.
type intake struct {
	// ctx outlasts a download, as the storing of its last files does.
	ctx     context.Context
	blobs   store.Blobs
	puts    errgroup.Group
	buffers *semaphore.Weighted

	mutex   sync.Mutex
	stored  map[string]bool
	garbled []protocol.FileSource
}

// resume returns the files that the site has yet to send, each with the offset that an earlier try reached.
func (in *intake) resume(ctx context.Context, files []protocol.FileSource) (unfinished []protocol.FileSource, err error) {
	for _, file := range files {
		if err := headroom.Use(ctx, file.Size); err != nil {
			return nil, err
		}
		if comesInPieces(file) {
			if file.From, err = (pieces{in.blobs, file.FileInfo}).held(ctx); err != nil {
				return nil, err
			}
		}
		if file.From == 0 || file.From < file.Size {
			unfinished = append(unfinished, file)
		} else if err := in.takePieces(ctx, file, nil); err != nil {
			return nil, err
		}
	}
	return unfinished, nil
}

func (in *intake) download(ctx context.Context, site protocol.Site, files []protocol.FileSource) error {
	if len(files) == 0 {
		return nil
	}
	latest := files[0]
	err := site.FetchFiles(ctx, files, func(file protocol.FileSource, body io.Reader) error {
		if latest = file; comesInPieces(file) {
			return in.takePieces(ctx, file, body)
		}
		return in.take(in.ctx, file, body)
	})
	if err != nil {
		return &timeslice.TransferError{File: string(latest.Name), Err: err}
	}
	return nil
}

func (in *intake) takePieces(ctx context.Context, file protocol.FileSource, body io.Reader) error {
	parts := pieces{in.blobs, file.FileInfo}
	err := parts.add(ctx, file.From, body)
	if err == nil {
		err = parts.join(ctx)
	}
	in.mutex.Lock()
	defer in.mutex.Unlock()
	if errors.Is(err, errWrongHash) {
		in.garbled = append(in.garbled, file)
		return nil
	}
	in.stored[file.SHA256] = err == nil
	return err
}

func (in *intake) take(ctx context.Context, file protocol.FileSource, body io.Reader) error {
	checked := &checkedReader{body: body, file: file.FileInfo, hash: sha256.New()}
	put := in.put
	if file.Size <= largestBuffered {
		put = in.putLater
	}
	err := put(ctx, file.FileInfo, checked)
	if checked.wrong {
		in.mutex.Lock()
		defer in.mutex.Unlock()
		in.garbled = append(in.garbled, file)
		return nil
	}
	return err
}

func (in *intake) putLater(ctx context.Context, file protocol.FileInfo, body io.Reader) error {
	if err := in.buffers.Acquire(ctx, file.Size); err != nil {
		return err
	}
	content := bytes.NewBuffer(make([]byte, 0, file.Size+bytes.MinRead))
	if _, err := content.ReadFrom(body); err != nil {
		in.buffers.Release(file.Size)
		return err
	}
	in.puts.Go(func() error {
		defer in.buffers.Release(file.Size)
		return in.put(ctx, file, content)
	})
	return nil
}

func (in *intake) put(ctx context.Context, file protocol.FileInfo, body io.Reader) error {
	if err := in.blobs.Put(ctx, store.MediaPrefix+file.SHA256, file.Size, body); err != nil {
		return fmt.Errorf("store %q: %w", file.Name, err)
	}
	timeslice.Progress(ctx)
	in.mutex.Lock()
	defer in.mutex.Unlock()
	in.stored[file.SHA256] = true
	return nil
}

// checkedReader withholds the last bytes of a file whose hash is wrong, so that no store can complete it.
type checkedReader struct {
	body  io.Reader
	file  protocol.FileInfo
	hash  hash.Hash
	read  int64
	wrong bool
}

func (r *checkedReader) Read(buffer []byte) (int, error) {
	n, err := r.body.Read(buffer)
	r.hash.Write(buffer[:n])
	r.read += int64(n)
	if r.read >= r.file.Size || errors.Is(err, io.EOF) {
		r.wrong = r.wrong || r.read != r.file.Size || hex.EncodeToString(r.hash.Sum(nil)) != r.file.SHA256
	}
	if r.wrong {
		return 0, errWrongHash
	}
	return n, err
}
