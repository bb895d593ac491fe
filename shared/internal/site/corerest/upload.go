package corerest

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/site/pace"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/store"
)

func (j *job) files() []protocol.FileInfo {
	var set protocol.FileSet
	_ = json.Unmarshal([]byte(j.Fields.First(protocol.FieldFile)), &set) // No files is the answer to a bad value.
	return set.Files
}

var (
	madeFromOriginal = regexp.MustCompile(`-(scaled|rotated)\.\w+$`)
	notInHeader      = regexp.MustCompile(`[";\\[:cntrl:]]`)
)

// openUpload opens the file from which WordPress makes the same set again.
func (v *visit) openUpload(ctx context.Context, files []protocol.FileInfo) (protocol.FileInfo, io.ReadCloser, error) {
	at := slices.IndexFunc(files, func(file protocol.FileInfo) bool { return file.Variant == original })
	if at > 0 && madeFromOriginal.MatchString(string(files[0].Name)) {
		if body, err := v.Files(ctx, files[at].SHA256, 0); !errors.Is(err, store.ErrNotFound) {
			return files[at], body, err
		}
	}
	body, err := v.Files(ctx, files[0].SHA256, 0)
	return files[0], body, err
}

func (v *visit) createAttachment(ctx context.Context, c *changes, j *job) error {
	files := j.files()
	if len(files) == 0 {
		j.fail(protocol.Refuse("file_missing", "Upload the file there again.", "The attachment %q has no file on its source.", j.Fields.First(protocol.FieldTitle)))
		return nil
	}
	file, body, err := v.openUpload(ctx, files)
	if err != nil {
		return fmt.Errorf("open %q: %w", file.Name, err)
	}
	defer body.Close()
	ctx, cancel := context.WithTimeout(ctx, transferTimeout)
	defer cancel()
	route := j.of.path + "&_envelope=1&slug=" + placeholderSlug(j.GID) + "&_fields=" + j.of.wanted(whole)
	post, err := v.newPost(pace.Creating(ctx), route, io.NopCloser(body))
	if err != nil {
		return err
	}
	v.setUpload(post, file, func() (io.ReadCloser, error) { return v.Files(ctx, file.SHA256, 0) })
	looked := v.siteTime()
	a, err := v.send(post)
	if failure, ok := errors.AsType[*protocol.Error](err); ok && failure.Code == protocol.CodeTooLarge {
		j.fail(failure)
		return nil
	} else if err != nil {
		return err
	}
	if err := v.created(c, j, a, looked); err != nil {
		return err
	}
	return c.save(ctx)
}

// finishUpload makes the sizes that an upload which broke off may lack.
func (v *visit) finishUpload(ctx context.Context, j *job) error {
	if !strings.HasPrefix(j.item.upload.Mime, "image/") {
		return nil
	}
	_, err := v.do(ctx, request{Method: http.MethodPost, Path: j.of.at(j.item.ID) + "/post-process", Body: params{"action": "create-image-subsizes"}})
	return err
}
