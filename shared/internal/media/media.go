// Package media keeps sites' files in the hub's blob store, under their hashes.
package media

import (
	"context"
	"fmt"
	"io"
	"regexp"

	"golang.org/x/sync/errgroup"

	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/store"
)

// MaxFileSize is the largest file that travels. It is what S3 takes in one request.
const MaxFileSize = 5 << 30

const concurrentLookups = 16

var hashPattern = regexp.MustCompile(`^[0-9a-f]{64}$`)

// Cache copies from site those files that blobs lacks, each hash once. It
// returns the hashes that the site could not give: the file is gone, has
// changed since it was read, or is over MaxFileSize.
func Cache(ctx context.Context, blobs store.Blobs, site protocol.Site, files []protocol.FileSource) (unavailable map[string]bool, err error) {
	unavailable = map[string]bool{}
	sources := map[string][]protocol.FileSource{}
	var hashes []string
	for _, file := range files {
		if !hashPattern.MatchString(file.SHA256) || file.Size < 0 || file.Size > MaxFileSize {
			unavailable[file.SHA256] = true
			continue
		}
		if sources[file.SHA256] == nil {
			hashes = append(hashes, file.SHA256)
		}
		sources[file.SHA256] = append(sources[file.SHA256], file)
	}
	lacking, err := absent(ctx, blobs, hashes)
	if err != nil {
		return nil, err
	}
	// Each round asks for a hash at the next place that is said to hold it.
	for round := 0; len(lacking) > 0; round++ {
		var wanted []protocol.FileSource
		for _, sum := range lacking {
			if round < len(sources[sum]) {
				wanted = append(wanted, sources[sum][round])
			} else {
				unavailable[sum] = true
			}
		}
		if lacking, err = fetch(ctx, blobs, site, wanted); err != nil {
			return nil, err
		}
	}
	return unavailable, nil
}

// Opener reads what Cache stored. A file that has expired gives store.ErrNotFound.
func Opener(blobs store.Blobs) protocol.Opener {
	return func(ctx context.Context, sum string, offset int64) (io.ReadCloser, error) {
		if !hashPattern.MatchString(sum) {
			return nil, store.ErrNotFound
		}
		return blobs.Open(ctx, store.MediaPrefix+sum, offset)
	}
}

func absent(ctx context.Context, blobs store.Blobs, hashes []string) ([]string, error) {
	held := make([]bool, len(hashes))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(concurrentLookups)
	for i, sum := range hashes {
		group.Go(func() (err error) {
			held[i], err = blobs.Has(ctx, store.MediaPrefix+sum)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, fmt.Errorf("look for stored files: %w", err)
	}
	var lacking []string
	for i, sum := range hashes {
		if !held[i] {
			lacking = append(lacking, sum)
		}
	}
	return lacking, nil
}
