package plugin

import (
	"bufio"
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/store"
)

// library holds files by hash.
type library map[string][]byte

func (l library) add(name string, size int) protocol.FileInfo {
	content := make([]byte, size)
	_, _ = rand.NewChaCha8(sha256.Sum256([]byte(name))).Read(content)
	sum := fmt.Sprintf("%x", sha256.Sum256(content))
	l[sum] = content
	return protocol.FileInfo{Name: protocol.Text(name), SHA256: sum, Size: int64(size)}
}

func (l library) open(_ context.Context, sum string, offset int64) (io.ReadCloser, error) {
	content, ok := l[sum]
	if !ok {
		return nil, store.ErrNotFound
	}
	return io.NopCloser(bytes.NewReader(content[offset:])), nil
}

// fakePlugin speaks the files routes amid noise.
type fakePlugin struct {
	sync.Mutex
	files                 library
	phpLimit, serverLimit int64
	// garbled is how many more files arrive damaged.
	garbled            int
	requests, received int
}

func (p *fakePlugin) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	p.Lock()
	defer p.Unlock()
	if p.serverLimit > 0 && r.ContentLength > p.serverLimit {
		w.WriteHeader(http.StatusRequestEntityTooLarge)
		return
	}
	p.requests++
	body := bufio.NewReader(r.Body)
	line, _ := body.ReadBytes('\n')
	var request struct {
		Files []protocol.FileInfo
		Parts []uploadPart
	}
	_ = json.Unmarshal(line, &request)
	wanted, refused, found := map[string]int{}, map[string]protocol.Error{}, []bool{}
	var stream []byte
	for _, file := range request.Files {
		if held, ok := p.files[file.SHA256]; strings.HasSuffix(string(file.Name), ".svg") {
			refused[file.SHA256] = protocol.Error{Code: "file_type_refused"}
		} else if !ok || int64(len(held)) < file.Size {
			wanted[file.SHA256] = len(held)
		}
	}
	for _, part := range request.Parts {
		held, ok := p.files[part.SHA256]
		if strings.HasSuffix(r.URL.RawQuery, "fetch") {
			if found = append(found, ok); ok {
				stream = append(stream, held[part.Offset:][:part.Length]...)
			}
			continue
		}
		if r.ContentLength > p.phpLimit {
			panic("over PHP's limit")
		}
		chunk, _ := io.ReadAll(io.LimitReader(body, part.Length))
		p.received += len(chunk)
		p.files[part.SHA256] = append(held[:part.Offset], chunk...)
		if have := len(p.files[part.SHA256]); int64(have) < part.Size {
			wanted[part.SHA256] = have
		} else if p.garbled > 0 {
			p.garbled--
			delete(p.files, part.SHA256)
			wanted[part.SHA256] = 0
		}
	}
	data, _ := json.Marshal(map[string]any{"limit": p.phpLimit, "wanted": wanted, "refused": refused, "found": found})
	_, _ = fmt.Fprintf(w, `Notice {y}{"postferry":1,"data":%s}%s<!-- end -->`, data, stream)
}

func TestStoreSendsOnlyWhatIsLackingInOneRequest(t *testing.T) {
	hub, plugin := library{}, &fakePlugin{files: library{}, phpLimit: 8 << 20}
	held, half, svg := plugin.files.add("held.jpg", 500), hub.add("half.mp4", 1000), hub.add("logo.svg", 500)
	plugin.files[half.SHA256] = bytes.Clone(hub[half.SHA256][:600])
	files := []protocol.FileInfo{held, half, svg, half, hub.add("empty.txt", 0)}
	for i := range 160 {
		files = append(files, hub.add(fmt.Sprint(i, ".jpg"), 100))
	}
	site, _ := serve(t, plugin.ServeHTTP)
	refused, err := site.StoreFiles(t.Context(), files, hub.open)
	if err != nil || len(refused) != 1 || refused[svg.SHA256].Code != "file_type_refused" {
		t.Fatalf("got %v, %v", refused, err)
	}
	if plugin.requests != 2 || plugin.received != 400+160*100 {
		t.Errorf("%d bytes in %d requests", plugin.received, plugin.requests)
	}
	for sum, content := range hub {
		if got, ok := plugin.files[sum]; sum != svg.SHA256 && (!ok || !bytes.Equal(got, content)) {
			t.Errorf("%s did not arrive", sum)
		}
	}
}

func TestStoreStaysUnderEachLimit(t *testing.T) {
	for name, plugin := range map[string]*fakePlugin{
		"PHP's":            {phpLimit: 100 << 10},
		"the web server's": {phpLimit: 8 << 20, serverLimit: 64 << 10},
		"damaged once":     {phpLimit: 1 << 20, garbled: 1},
	} {
		t.Run(name, func(t *testing.T) {
			hub := library{}
			plugin.files = library{}
			file := hub.add("video.mp4", 3<<20)
			site, _ := serve(t, plugin.ServeHTTP)
			if _, err := site.StoreFiles(t.Context(), []protocol.FileInfo{file}, hub.open); err != nil {
				t.Fatal(err)
			}
			if !bytes.Equal(plugin.files[file.SHA256], hub[file.SHA256]) {
				t.Error("the file differs")
			}
		})
	}
}

func TestStoreSharesAHeavyLoadAndClosesWhatItOpens(t *testing.T) {
	hub, plugin := library{}, &fakePlugin{files: library{}, phpLimit: 8 << 20, serverLimit: 3 << 20}
	var files []protocol.FileInfo
	for i := range 40 {
		files = append(files, hub.add(fmt.Sprint(i, ".jpg"), 500_000))
	}
	var unclosed sync.WaitGroup
	site, _ := serve(t, plugin.ServeHTTP)
	_, err := site.StoreFiles(t.Context(), files, func(ctx context.Context, sum string, offset int64) (io.ReadCloser, error) {
		unclosed.Add(1)
		file, err := hub.open(ctx, sum, offset)
		return closeCounter{file, &unclosed}, err
	})
	unclosed.Wait()
	if err != nil || !maps.EqualFunc(hub, plugin.files, bytes.Equal) || plugin.received != 40*500_000 {
		t.Errorf("got %v after %d bytes", err, plugin.received)
	}
}

type closeCounter struct {
	io.Reader
	unclosed *sync.WaitGroup
}

func (c closeCounter) Close() error {
	c.unclosed.Done()
	return nil
}

func TestStoreGivesUp(t *testing.T) {
	hub := library{}
	files := []protocol.FileInfo{hub.add("a.jpg", 100<<10)}
	send := func(plugin *fakePlugin, from library) error {
		plugin.files, plugin.phpLimit = library{}, 1<<20
		site, _ := serve(t, plugin.ServeHTTP)
		_, err := site.StoreFiles(t.Context(), files, from.open)
		return err
	}
	expectFailure(t, send(&fakePlugin{garbled: 100}, hub), CodeCorrupted, false, "a.jpg")
	expectFailure(t, send(&fakePlugin{serverLimit: 1 << 10}, hub), protocol.CodeTooLarge, true)
	if err := send(&fakePlugin{}, library{}); !errors.Is(err, store.ErrNotFound) {
		t.Errorf("with the hub's copy gone: %v", err)
	}
}

func TestFetch(t *testing.T) {
	plugin := &fakePlugin{files: library{}}
	var files []protocol.FileSource
	for _, file := range []protocol.FileInfo{
		plugin.files.add("unread", 9000), library{}.add("gone", 10), plugin.files.add("empty", 0), plugin.files.add("small", 10),
		plugin.files.add("large", largestDownload+5), plugin.files.add("withdrawn", largestDownload+5), plugin.files.add("last", 10),
	} {
		files = append(files, protocol.FileSource{FileInfo: file})
	}
	site, _ := serve(t, plugin.ServeHTTP)
	var whole []string
	err := site.FetchFiles(t.Context(), files, func(file protocol.FileSource, body io.Reader) error {
		switch file.Name {
		case "unread":
			return nil
		case "withdrawn":
			_, _ = io.CopyN(io.Discard, body, largestDownload)
			plugin.Lock()
			delete(plugin.files, file.SHA256)
			plugin.Unlock()
		}
		hash := sha256.New()
		_, err := io.Copy(hash, body)
		if fmt.Sprintf("%x", hash.Sum(nil)) == file.SHA256 {
			whole = append(whole, string(file.Name))
		}
		return err
	})
	if got := strings.Join(whole, " "); err != nil || got != "empty small large last" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestFetchCutShort(t *testing.T) {
	site, _ := serve(t, answer(200, `{"postferry":1,"data":{"found":[true]}}abc`))
	err := site.FetchFiles(t.Context(), []protocol.FileSource{{FileInfo: library{}.add("a.jpg", 10)}}, func(_ protocol.FileSource, body io.Reader) error {
		_, err := io.ReadAll(body)
		return err
	})
	expectFailure(t, err, protocol.CodeBadReply, false, "after 3 of 10 bytes")
}
