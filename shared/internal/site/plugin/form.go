package plugin

import (
	"bytes"
	"fmt"
	"io"
	"mime/multipart"
	"net/textproto"
	"slices"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// largestForm stays under ModSecurity's default limit of 12.5 MB, and bounds the memory that a form takes.
const largestForm = 8 << 20

// formRoom returns how large a body may be if it is to fit a form, whose framing and added dots take some room.
func formRoom(limits *protocol.FormLimits) int64 {
	return min(limits.Bytes, largestForm, limits.FileBytes*int64(limits.Files)) / 16 * 15
}

// asForm wraps a body as the files of a multipart form, which is how a browser uploads. Firewalls do not
// search files for markup, and do not hold them to the small limit that they set for other bodies.
func asForm(body requestBody, limits *protocol.FormLimits) (requestBody, error) {
	source := body.open()
	defer source.Close()
	content := make([]byte, body.length)
	if _, err := io.ReadFull(source, content); err != nil {
		return requestBody{}, fmt.Errorf("read request: %w", err)
	}
	// ModSecurity takes any line that starts with dashes for a broken boundary. As in SMTP, a dot shields it.
	for _, start := range []string{".", "-"} {
		if line := []byte("\n" + start); bytes.Contains(content, line) {
			content = bytes.ReplaceAll(content, line, []byte("\n."+start))
		}
	}
	pieces := slices.Collect(slices.Chunk(content, int(max(limits.FileBytes-1, 1))))
	if len(pieces) > limits.Files {
		return requestBody{}, &protocol.Error{
			Code: protocol.CodeTooLarge, Message: "A request is larger than the site takes in one upload.",
			Remedy: "Raise PHP's upload_max_filesize.", Lasting: true,
		}
	}
	form := bytes.NewBuffer(make([]byte, 0, len(content)+256*(len(pieces)+1)))
	writer := multipart.NewWriter(form)
	for i, piece := range pieces {
		// The name lets the site see that PHP has dropped no file. Writing to a buffer cannot fail.
		file, _ := writer.CreatePart(textproto.MIMEHeader{
			"Content-Disposition": {multipart.FileContentDisposition(fmt.Sprint("part", i), fmt.Sprint("length-", len(content)))},
			"Content-Type":        {body.contentType},
		})
		_, _ = file.Write([]byte("."))
		_, _ = file.Write(piece)
	}
	_ = writer.Close()
	return bytesBody(writer.FormDataContentType(), form.Bytes()), nil
}
