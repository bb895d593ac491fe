package plugin

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/klauspost/compress/flate"

	"github.com/postferry/postferry/internal/headroom"
)

// Large requests and replies are compressed inside their JSON. HTTP's own compression would not do: PHP does
// not undo it on a request, and a reply would be ruined by anything that another plugin prints before it.

// deflateAbove is the size of request below which compressing saves too little.
const deflateAbove = 4 << 10

// deflatedRoutes carry posts. They do nothing on an empty request, which is what an older plugin takes a compressed one for.
var deflatedRoutes = []string{"write", "forecast", "resolve", "describe"}

// codeBadDeflate says that the site could not inflate a request.
const codeBadDeflate = "bad_deflate"

// errNotInflated has a request sent again as it is. The plugin or PHP's limits may have changed since the last reply.
var errNotInflated = errors.New("the site did not read a compressed request")

var deflaters = sync.Pool{New: func() any {
	w, _ := flate.NewWriter(nil, flate.DefaultCompression) // The level is valid.
	return w
}}

// deflate returns a JSON request in its compressed form, if the site takes that and it is smaller.
func (s *site) deflate(route string, body requestBody) (_ requestBody, ok bool) {
	if body.length <= deflateAbove || body.length > s.inflates.Load() || !slices.Contains(deflatedRoutes, route) {
		return body, false
	}
	source := body.open()
	defer source.Close()
	var packed bytes.Buffer
	deflater := deflaters.Get().(*flate.Writer)
	defer deflaters.Put(deflater)
	deflater.Reset(&packed)
	// All is in memory, so nothing can fail.
	_, _ = io.Copy(deflater, source)
	_ = deflater.Close()
	text, _ := json.Marshal(map[string][]byte{"deflated": packed.Bytes()})
	if int64(len(text)) >= body.length {
		return body, false
	}
	return bytesBody(body.contentType, text), true
}

// inflate returns the JSON of a reply's data. It has the same limits as a reply that is not compressed.
func inflate(ctx context.Context, packed []byte) ([]byte, error) {
	inflater := flate.NewReader(bytes.NewReader(packed))
	defer inflater.Close()
	text, err := io.ReadAll(io.LimitReader(headroom.Reader(ctx, inflater), longestReply))
	switch {
	case errors.Is(err, headroom.ErrNoRoom):
		return nil, err
	case err != nil:
		return nil, damaged(fmt.Sprintf("(%v)", err))
	case len(text) == longestReply:
		return nil, replyTooLarge()
	}
	return text, nil
}
