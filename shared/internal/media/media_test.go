package media

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/postferry/postferry/internal/testutil/memstore"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/store"
)

// eagerBlobs stores a blob as soon as it has size bytes, as a remote store may.
type eagerBlobs struct {
	store.Blobs
	held map[string]string
}

var putting sync.Mutex

func (b eagerBlobs) Put(_ context.Context, key string, size int64, body io.Reader) error {
	content := make([]byte, size)
	if _, err := io.ReadFull(body, content); err != nil {
		return err
	}
	putting.Lock()
	defer putting.Unlock()
	b.held[key] = string(content)
	return nil
}

func (b eagerBlobs) Has(_ context.Context, key string) (bool, error) {
	_, ok := b.held[key]
	return ok, nil
}

func (b eagerBlobs) Open(_ context.Context, key string, offset int64) (io.ReadCloser, error) {
	content, ok := b.held[key]
	if !ok {
		return nil, store.ErrNotFound
	}
	return io.NopCloser(strings.NewReader(content[offset:])), nil
}

// source gives, each time an ID is asked for, the next of its answers.
type source struct {
	protocol.Site
	answers map[int64][]io.Reader
	asked   []int64
}

func (s *source) FetchFiles(_ context.Context, files []protocol.FileSource, take func(protocol.FileSource, io.Reader) error) error {
	for _, file := range files {
		s.asked = append(s.asked, file.ID)
		if answers := s.answers[file.ID]; len(answers) > 0 {
			s.answers[file.ID] = answers[1:]
			if err := take(file, answers[0]); err != nil {
				return err
			}
		}
	}
	return nil
}

func sum(content string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(content))) }

func file(id int64, content string) protocol.FileSource {
	return protocol.FileSource{Local: protocol.Local{ID: id}, FileInfo: protocol.FileInfo{SHA256: sum(content), Size: int64(len(content))}}
}

func says(contents ...string) (answers []io.Reader) {
	for _, content := range contents {
		answers = append(answers, strings.NewReader(content))
	}
	return answers
}

func TestCache(t *testing.T) {
	blobs := eagerBlobs{held: map[string]string{store.MediaPrefix + sum("held"): "held"}}
	site := &source{answers: map[int64][]io.Reader{
		2: says("shared"), 3: says("shared"), 5: says("moved"), 7: says("flakE", "flaky"), 8: says("forgeD", "forg"),
	}}
	escaping := protocol.FileSource{FileInfo: protocol.FileInfo{SHA256: "../documents/x"}}
	unavailable, err := Cache(t.Context(), blobs, site, []protocol.FileSource{
		file(1, "held"), file(2, "shared"), file(3, "shared"), file(4, "moved"), file(5, "moved"),
		file(6, "gone"), file(7, "flaky"), file(8, "forged"), escaping,
	})
	if err != nil {
		t.Fatal(err)
	}
	want := map[string]string{}
	for _, content := range []string{"held", "shared", "moved", "flaky"} {
		want[store.MediaPrefix+sum(content)] = content
	}
	if diff := cmp.Diff(want, blobs.held) +
		cmp.Diff(map[string]bool{sum("gone"): true, sum("forged"): true, escaping.SHA256: true}, unavailable) +
		cmp.Diff([]int64{2, 4, 6, 7, 8, 7, 8, 5}, site.asked); diff != "" {
		t.Error(diff)
	}
}

func TestALargeFileIsCheckedAsItStreams(t *testing.T) {
	large := strings.Repeat("v", largestBuffered)
	blobs := eagerBlobs{held: map[string]string{}}
	site := &source{answers: map[int64][]io.Reader{1: says(large + "1"), 2: says(large+"x", large+"y")}}
	unavailable, err := Cache(t.Context(), blobs, site, []protocol.FileSource{file(1, large+"1"), file(2, large+"2")})
	if err != nil || !unavailable[sum(large+"2")] || len(blobs.held) != 1 || blobs.held[store.MediaPrefix+sum(large+"1")] != large+"1" {
		t.Errorf("got %v, %v, and stored %d", unavailable, err, len(blobs.held))
	}
}

// meeting serves a request only once another has come.
type meeting struct {
	protocol.Site
	contents []string
	requests sync.WaitGroup
}

func (m *meeting) FetchFiles(_ context.Context, files []protocol.FileSource, take func(protocol.FileSource, io.Reader) error) (err error) {
	m.requests.Done()
	m.requests.Wait()
	for _, file := range files {
		err = errors.Join(err, take(file, strings.NewReader(m.contents[file.ID])))
	}
	return err
}

func TestAHeavyLoadComesInTwoRequestsAtOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		site, blobs := &meeting{}, memstore.New(time.Now).Blobs
		site.requests.Add(2)
		var files []protocol.FileSource
		for i, letter := range "abcdef" {
			site.contents = append(site.contents, strings.Repeat(string(letter), 3<<20))
			files = append(files, file(int64(i), site.contents[i]))
		}
		if unavailable, err := Cache(t.Context(), blobs, site, files); err != nil || len(unavailable) > 0 {
			t.Fatalf("got %v, %v", unavailable, err)
		}
		for _, file := range files {
			if held, err := blobs.Has(t.Context(), store.MediaPrefix+file.SHA256); !held {
				t.Errorf("file %d is not stored: %v", file.ID, err)
			}
		}
	})
}

func TestABrokenTransferIsAnErrorAndNotAMissingFile(t *testing.T) {
	broken := &protocol.Error{Code: protocol.CodeTimeout}
	site := &source{answers: map[int64][]io.Reader{1: {io.MultiReader(strings.NewReader("ph"), iotest.ErrReader(broken))}}}
	blobs := eagerBlobs{held: map[string]string{}}
	if _, err := Cache(t.Context(), blobs, site, []protocol.FileSource{file(1, "photo")}); !errors.Is(err, broken) || len(blobs.held) > 0 {
		t.Errorf("got %v, and stored %v", err, blobs.held)
	}
}

func TestOpener(t *testing.T) {
	open := Opener(eagerBlobs{held: map[string]string{store.MediaPrefix + sum("photo"): "photo", store.MediaPrefix + "../x": "other"}})
	body, err := open(t.Context(), sum("photo"), 2)
	if err != nil {
		t.Fatal(err)
	}
	if rest, _ := io.ReadAll(body); string(rest) != "oto" {
		t.Errorf("got %q", rest)
	}
	for _, hash := range []string{sum("expired"), "../x"} {
		if _, err := open(t.Context(), hash, 0); !errors.Is(err, store.ErrNotFound) {
			t.Errorf("%s: got %v", hash, err)
		}
	}
}
