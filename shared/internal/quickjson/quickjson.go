// Package quickjson reads and writes what encoding/json does, in one pass. That package scans text
// again for each nested Marshaler or Unmarshaler, which would be most of a resync's time in the hub.
package quickjson

import (
	"io"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	v1 "github.com/go-json-experiment/json/v1"
)

var options = json.JoinOptions(
	v1.DefaultOptionsV1(), v1.ReportErrorsWithLegacySemantics(false), v1.CallMethodsWithLegacySemantics(false), jsontext.EscapeForHTML(false),
)

// Marshal prefers a type's MarshalJSONTo method to its MarshalJSON. It does not escape HTML, so its text is not for a page.
func Marshal(value any) ([]byte, error) { return json.Marshal(value, options) }

// Unmarshal prefers a type's UnmarshalJSONFrom method to its UnmarshalJSON.
func Unmarshal(data []byte, into any) error { return json.Unmarshal(data, into, options) }

// NewDecoder returns a decoder that accepts the same text as Unmarshal.
func NewDecoder(text io.Reader) *jsontext.Decoder { return jsontext.NewDecoder(text, options) }
