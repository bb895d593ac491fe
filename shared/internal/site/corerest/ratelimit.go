package corerest

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
)

// longestRefusal is how much of a reply is searched for a rate limit's refusal.
const longestRefusal = 4 << 10

// unwrapRateLimit gives a response the status that its envelope hides, if a plugin on the site has asked the hub to slow down.
// The body can still be read from its start.
func unwrapRateLimit(response *http.Response) {
	buffered := bufio.NewReaderSize(response.Body, longestRefusal)
	response.Body = struct {
		io.Reader
		io.Closer
	}{buffered, response.Body}
	text, _ := buffered.Peek(longestRefusal) // The caller meets a failure when it reads on.
	start := bytes.Index(text, []byte(envelopeStart))
	var a answer
	if start < 0 || json.NewDecoder(bytes.NewReader(text[start:])).Decode(&a) != nil || a.Status != http.StatusTooManyRequests {
		return
	}
	response.StatusCode = a.Status
	var headers map[string]any
	_ = json.Unmarshal(a.Headers, &headers) // PHP sends no headers as a list.
	if wait, asked := headers["Retry-After"]; asked {
		response.Header.Set("Retry-After", fmt.Sprint(wait))
	}
}
