package corerest

import (
	"bytes"
	"context"
	"io"
	"mime/multipart"
	"net/http"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// Rehearse sends a post with a status that WordPress rejects, so that nothing is stored once it has got that far.
func (s *site) Rehearse(ctx context.Context) error {
	post := request{Method: http.MethodPost, Path: "/wp/v2/posts", Body: params{"content": protocol.SampleContent, "status": "postferry-test"}}
	_, err := s.do(ctx, post)
	if protocol.IsBlocked(err) {
		_, err = s.do(ctx, post)
	}
	return err
}

// newPost prepares a request. Behind a firewall it names index.php, as the editor does: the
// OWASP rules' exceptions for WordPress know the REST API only there and under /wp-json.
func (c *client) newPost(ctx context.Context, route string, body io.Reader) (*http.Request, error) {
	post, err := c.endpoint.NewRequest(ctx, http.MethodPost, route, body)
	if err == nil && c.likeEditor.Load() {
		post.URL = post.URL.JoinPath("index.php")
	}
	return post, err
}

// setUpload makes a file the body of a request: bare, which PHP's upload_max_filesize
// does not limit, or behind a firewall in a form, as the editor sends it.
func (c *client) setUpload(post *http.Request, file protocol.FileInfo, reopen func() (io.ReadCloser, error)) {
	name := notInHeader.ReplaceAllString(string(file.Name), "")
	post.ContentLength, post.GetBody = file.Size, reopen
	if !c.likeEditor.Load() {
		post.Header.Set("Content-Type", "application/octet-stream")
		post.Header.Set("Content-Disposition", `attachment; filename="`+name+`"`)
		return
	}
	var frame bytes.Buffer
	form := multipart.NewWriter(&frame)
	_, _ = form.CreateFormFile("file", name) // Writing to a buffer cannot fail.
	head := frame.Len()
	_ = form.Close()
	framed := func(content io.ReadCloser) io.ReadCloser {
		return struct {
			io.Reader
			io.Closer
		}{io.MultiReader(bytes.NewReader(frame.Bytes()[:head]), content, bytes.NewReader(frame.Bytes()[head:])), content}
	}
	post.Header.Set("Content-Type", form.FormDataContentType())
	post.Body, post.ContentLength = framed(post.Body), file.Size+int64(frame.Len())
	post.GetBody = func() (io.ReadCloser, error) {
		content, err := reopen()
		if err != nil {
			return nil, err
		}
		return framed(content), nil
	}
}
