package corerest

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/media"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

const (
	original      = "original_image"
	mostRedirects = 5
)

// upload is what an attachment has beyond a post.
type upload struct {
	URL     string          `json:"source_url"`
	Mime    string          `json:"mime_type"`
	Details json.RawMessage `json:"media_details"`
}

type details struct {
	File     string `json:"file"`
	Original string `json:"original_image"`
	Sizes    object[struct {
		URL string `json:"source_url"`
	}] `json:"sizes"`
}

func (u upload) details() (d details) {
	_ = json.Unmarshal(u.Details, &d) // Files that are not images have few details or none.
	return d
}

// urls returns the addresses of the files by variant.
func (u upload) urls() map[string]string {
	if u.URL == "" {
		return map[string]string{}
	}
	d, urls := u.details(), map[string]string{"": u.URL}
	for variant, size := range d.Sizes {
		// The API lists an image's own file as the size "full".
		if size.URL != "" && variant != "" && (variant != "full" || size.URL != u.URL) {
			urls[variant] = size.URL
		}
	}
	if d.Original != "" {
		urls[original] = u.URL[:strings.LastIndex(u.URL, "/")+1] + d.Original
	}
	return urls
}

// outline changes when the files do, as far as the API shows, and not when the site moves.
func (u upload) outline() string {
	var sized struct{ Filesize json.RawMessage }
	_ = json.Unmarshal(u.Details, &sized)
	urls, names := u.urls(), []string{string(sized.Filesize)}
	for _, variant := range slices.Sorted(maps.Keys(urls)) {
		names = append(names, fileName(urls[variant]))
	}
	return strings.Join(names, "/")
}

func fileName(address string) string {
	address, _, _ = strings.Cut(address, "?")
	return path.Base(comparableAddress(address))
}

// metadata returns the attachment's metadata as the plugin sends it: with the names of files blanked, and no addresses.
func (u upload) metadata(files map[string]bool) map[string]any {
	var metadata map[string]any
	if json.Unmarshal(u.Details, &metadata) != nil {
		return nil
	}
	for _, key := range []string{"file", original} {
		if _, has := metadata[key]; has {
			metadata[key] = ""
		}
	}
	listed, _ := metadata["sizes"].(map[string]any)
	sizes := map[string]any{}
	for variant, value := range listed {
		if size, ok := value.(map[string]any); ok && files[variant] {
			sizes[variant] = params{"file": "", "width": size["width"], "height": size["height"], "mime-type": size["mime_type"]}
		}
	}
	if metadata["sizes"] = sizes; len(sizes) == 0 {
		delete(metadata, "sizes")
	}
	return metadata
}

var datedFolder = regexp.MustCompile(`/(\d{4}/\d{2})/[^/]+$`)

// presentFiles gives a reading its file set, which costs a download of each file whenever the outline changes.
func (v *visit) presentFiles(ctx context.Context, l *link, item *stored, read *protocol.Item) error {
	if l.FilesPrint != l.Prints[protocol.FieldFile] {
		var set protocol.FileSet
		urls, found := item.upload.urls(), map[string]bool{}
		for _, variant := range slices.Sorted(maps.Keys(urls)) {
			file, err := v.hash(ctx, urls[variant])
			if err != nil && !errors.Is(err, errUnavailable) {
				return err
			}
			if file.Variant = variant; err == nil {
				set.Files, found[variant] = append(set.Files, file), true
			}
		}
		if !found[""] {
			delete(read.Fields, protocol.FieldFile)
			read.Warnings = append(read.Warnings, fmt.Sprintf("The file %q cannot be downloaded from its address.", fileName(item.upload.URL)))
			return nil
		}
		described := params{"folder": "", "metadata": item.upload.metadata(found)}
		if match := datedFolder.FindStringSubmatch(item.upload.URL); match != nil {
			described["folder"] = match[1]
		}
		// Both are plain data, which always encodes.
		set.Details, _ = json.Marshal(described)
		encoded, _ := json.Marshal(set)
		l.Files, l.FilesPrint = string(encoded), l.Prints[protocol.FieldFile]
	}
	read.Fields[protocol.FieldFile] = []protocol.Text{protocol.Text(l.Files)}
	return nil
}

func (s *site) hash(ctx context.Context, address string) (file protocol.FileInfo, err error) {
	err = s.download(ctx, address, 0, func(body io.Reader) error {
		hash := sha256.New()
		size, err := io.Copy(hash, io.LimitReader(body, media.MaxFileSize+1))
		if file = (protocol.FileInfo{Name: protocol.Text(fileName(address)), SHA256: hex.EncodeToString(hash.Sum(nil)), Size: size}); size > media.MaxFileSize {
			return errUnavailable
		}
		return err
	})
	return file, err
}

var errUnavailable = errors.New("the file is not open to visitors")

// download fetches a file from an offset, as a visitor. The site chooses the address, so the Application Password stays behind.
func (s *site) download(ctx context.Context, address string, from int64, take func(io.Reader) error) error {
	ctx, cancel := context.WithTimeout(ctx, transferTimeout)
	defer cancel()
	visitor := *s.Client
	visitor.CheckRedirect = func(_ *http.Request, via []*http.Request) error {
		if len(via) > mostRedirects {
			return http.ErrUseLastResponse
		}
		return nil
	}
	base, err := url.Parse(s.url)
	if err == nil {
		base, err = base.Parse(address)
	}
	if err != nil || base.Scheme != "http" && base.Scheme != "https" {
		return errUnavailable
	}
	get, err := http.NewRequestWithContext(ctx, http.MethodGet, base.String(), nil)
	if err != nil {
		return errUnavailable
	}
	get.Header.Set("User-Agent", "Postferry")
	if from > 0 {
		get.Header.Set("Range", fmt.Sprintf("bytes=%d-", from))
	}
	response, err := visitor.Do(get)
	if err != nil {
		err = s.endpoint.ExplainTransport(err)
		if failure, ok := errors.AsType[*protocol.Error](err); ok && failure.Lasting {
			return errUnavailable
		}
		return err
	}
	defer response.Body.Close()
	// A login or an error page may come with status 200.
	isPage := strings.HasPrefix(response.Header.Get("Content-Type"), "text/html") && !strings.HasPrefix(path.Ext(base.Path), ".htm")
	switch {
	case response.StatusCode == http.StatusTooManyRequests || response.StatusCode >= http.StatusInternalServerError:
		return s.endpoint.Explain(response, nil)
	case response.StatusCode == http.StatusPartialContent && from > 0:
		from = 0
	case response.StatusCode != http.StatusOK || isPage:
		return errUnavailable
	}
	// A server that takes no ranges starts at the beginning.
	body := explained{response.Body, s.client}
	if _, err := io.CopyN(io.Discard, body, from); errors.Is(err, io.EOF) {
		return errUnavailable
	} else if err != nil {
		return err
	}
	return take(body)
}

// explained blames the site for a download that breaks off.
type explained struct {
	body io.Reader
	from *client
}

func (e explained) Read(buffer []byte) (int, error) {
	n, err := e.body.Read(buffer)
	if err != nil && !errors.Is(err, io.EOF) {
		err = e.from.endpoint.ExplainTransport(err)
	}
	return n, err
}

func (s *site) FetchFiles(ctx context.Context, files []protocol.FileSource, take func(protocol.FileSource, io.Reader) error) error {
	v, err := s.visit(ctx)
	if err != nil {
		return err
	}
	types := map[protocol.Local]string{}
	for _, file := range files {
		if file.Kind == protocol.Post {
			types[file.Local] = protocol.AttachmentType
		}
	}
	f, err := v.fetch(ctx, types, glance)
	if err != nil {
		return err
	}
	for _, file := range files {
		item := f.found[file.Local]
		if item == nil || item.upload.urls()[file.Variant] == "" {
			continue
		}
		err := s.download(ctx, item.upload.urls()[file.Variant], file.From, func(body io.Reader) error { return take(file, body) })
		if err != nil && !errors.Is(err, errUnavailable) {
			return err
		}
	}
	return nil
}

// StoreFiles only checks that the hub has the files. The API takes one together with its attachment, so Write sends it.
func (s *site) StoreFiles(ctx context.Context, files []protocol.FileInfo, open protocol.Opener) (map[string]protocol.Error, error) {
	for _, file := range files {
		if file.Variant != "" {
			continue
		}
		body, err := open(ctx, file.SHA256, 0)
		if err != nil {
			return nil, err
		}
		_ = body.Close()
	}
	return map[string]protocol.Error{}, nil
}
