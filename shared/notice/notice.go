// Package notice checks what a site sends to the hub: its Standard Webhooks
// signature, and the body of a notice.
package notice

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"reflect"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// The limits of one notice.
const (
	MaxBytes = 64 << 10
	MaxItems = 1000
)

// Notice names what changed on a site. With no items it asks the hub to collect the site's outbox.
type Notice struct {
	Version int    `json:"v"`
	Items   []Item `json:"items"`
}

// Item is a post, term or file, by its ID on the site.
type Item struct {
	Kind string `json:"kind"`
	ID   int64  `json:"id"`
}

// Parse reads the body of a notice. Its error is a *Refusal.
func Parse(body []byte) (Notice, error) {
	var n Notice
	if err := decode(body, "notice", &n); err != nil {
		return n, err
	}
	if n.Version != 1 {
		return n, malformed(`The notice must have "v": 1.`)
	}
	if len(n.Items) > MaxItems {
		return n, malformed("A notice names at most %d items, and this one names %d.", MaxItems, len(n.Items))
	}
	for i, item := range n.Items {
		if item.ID <= 0 || !protocol.Kind(item.Kind).IsKnown() {
			return n, malformed(`Item %d needs a "kind" of post, term or file, and a positive "id".`, i+1)
		}
	}
	return n, nil
}

// decode reads JSON that may start with a byte order mark. Its error is a *Refusal.
func decode(body []byte, what string, into any) error {
	err := json.Unmarshal(bytes.TrimPrefix(body, []byte("\ufeff")), into)
	mismatch, isMismatch := errors.AsType[*json.UnmarshalTypeError](err)
	switch {
	case err == nil:
		return nil
	case isMismatch && mismatch.Field == "":
		return malformed("A %s is a JSON object, and the body is a JSON %s.", what, mismatch.Value)
	case isMismatch:
		return malformed("In a %s, %q must be %s, not a JSON %.40s.", what, mismatch.Field, jsonKind(mismatch.Type), mismatch.Value)
	}
	return malformed("The body is not the UTF-8 JSON of a %s: %v.", what, err)
}

func jsonKind(of reflect.Type) string {
	switch {
	case of.Kind() == reflect.Slice:
		return "an array"
	case of.Kind() == reflect.Struct:
		return "an object"
	case of == reflect.TypeFor[string]():
		return "a string"
	}
	return "a whole number"
}

func malformed(format string, args ...any) error {
	return &Refusal{http.StatusBadRequest, "malformed_notice", fmt.Sprintf(format, args...)}
}
