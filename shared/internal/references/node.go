package references

import (
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/postferry/postferry/shared/internal/quickjson"
	"github.com/postferry/postferry/shared/internal/references/escape"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// op says what a node writes. The names are stored.
type op string

const (
	opText op = ""
	opID   op = "id"
	opURL  op = "url"
	// opAll writes its parts.
	opAll op = "all"
	// opIf writes its parts unless its reference is missing. A missing row is dropped.
	opIf op = "if"
	// opList holds entries, each an opAll or an opIf, with separators between them.
	opList op = "list"
	// opArray holds the opCount and the entries of a PHP array.
	opArray op = "array"
	// opSized holds the opCount of a PHP string, two bytes of syntax, and the string.
	opSized op = "sized"
	opCount op = "count"
	// opIndex is the position of an entry among those that are kept.
	opIndex op = "index"
)

// node is a run of literal bytes or an instruction. Text is never parsed again,
// so it cannot be mistaken for a reference.
type node struct {
	text string
	instruction
}

type instruction struct {
	Op op `json:"op"`
	// Ref counts from 1. It is 0 for an ID that pointed at nothing on the source.
	Ref int `json:"ref,omitempty"`
	// In is the escaping that the node stands in.
	In escape.Layers `json:"in,omitempty"`
	// Was is the source's bytes, unless they are the plain number or Ref.URL.
	Was protocol.Text `json:"was,omitempty"`
	// Filter makes an ID or a list that is missing match nothing.
	Filter bool `json:"filter,omitempty"`
	// Query is set on a URL that ends with the "?" or "&" before further parameters.
	Query bool `json:"query,omitempty"`
	// Keep holds parameters that stood before the one that names the item.
	Keep  string `json:"keep,omitempty"`
	Parts []node `json:"parts,omitempty"`
	// Home is set on a URL that is only the home address of the site that has the item.
	Home bool `json:"home,omitempty"`
	// Inferred is the place of an ID that no rule names, and that evidence has shown to be one.
	Inferred string `json:"inferred,omitempty"`
}

// raw returns a URL's bytes on the source.
func (n *node) raw(ref *Ref) string {
	if n.Was != "" {
		return string(n.Was)
	}
	return ref.URL
}

// number keeps the source's escaping of digits that did not change.
func (n *node) number(digits string) string {
	if n.Was != "" && n.In.Decode(string(n.Was)) == digits {
		return string(n.Was)
	}
	return digits
}

// MarshalJSONTo writes text as protocol.Text does, and an instruction as an object.
func (n node) MarshalJSONTo(encoder *jsontext.Encoder) error {
	switch {
	case n.Op != opText:
		return json.MarshalEncode(encoder, &n.instruction)
	case utf8.ValidString(n.text):
		return encoder.WriteToken(jsontext.String(n.text))
	}
	return json.MarshalEncode(encoder, protocol.Text(n.text))
}

// UnmarshalJSONFrom reads what MarshalJSONTo wrote.
func (n *node) UnmarshalJSONFrom(decoder *jsontext.Decoder) error {
	if decoder.PeekKind() == '"' {
		token, err := decoder.ReadToken()
		*n = node{text: token.String()}
		return err
	}
	var stored struct {
		instruction
		Base64 []byte `json:"base64"`
	}
	err := json.UnmarshalDecode(decoder, &stored)
	*n = node{string(stored.Base64), stored.instruction}
	return err
}

type storedValue struct {
	Rows  []node `json:"rows"`
	Refs  []Ref  `json:"refs"`
	Nulls []int  `json:"nulls,omitempty"`
}

// MarshalJSON is MarshalJSONTo for encoding/json.
func (v Value) MarshalJSON() ([]byte, error) { return quickjson.Marshal(v) }

// MarshalJSONTo writes a list of rows, or {"rows","refs"} if there is more to say.
func (v Value) MarshalJSONTo(encoder *jsontext.Encoder) error {
	if len(v.refs)+len(v.nulls) == 0 {
		return json.MarshalEncode(encoder, v.rows)
	}
	return json.MarshalEncode(encoder, storedValue{v.rows, v.refs, v.nulls})
}

// UnmarshalJSON is UnmarshalJSONFrom for encoding/json.
func (v *Value) UnmarshalJSON(data []byte) error { return quickjson.Unmarshal(data, v) }

// UnmarshalJSONFrom reads what MarshalJSONTo wrote, and refuses what it could not render.
func (v *Value) UnmarshalJSONFrom(decoder *jsontext.Decoder) error {
	var stored storedValue
	var into any = &stored.Rows
	if decoder.PeekKind() == '{' {
		into = &stored
	}
	err := json.UnmarshalDecode(decoder, into)
	if err == nil {
		err = validate(stored.Rows, len(stored.Refs))
	}
	if err != nil {
		return fmt.Errorf("read a stored value: %w", err)
	}
	*v = Value{rows: stored.Rows, refs: stored.Refs, nulls: stored.Nulls}
	return nil
}

func validate(nodes []node, refs int) error {
	for i := range nodes {
		n := &nodes[i]
		switch n.Op {
		case opText, opID, opURL, opAll, opIf, opList, opArray, opCount, opIndex:
		case opSized:
			if len(n.Parts) == 0 {
				return errors.New("a serialized string has no length")
			}
		default:
			return fmt.Errorf("unknown instruction %q", n.Op)
		}
		if n.Ref < 0 || n.Ref > refs || n.Op == opURL && n.Ref == 0 {
			return fmt.Errorf("reference %d of %d does not exist", n.Ref, refs)
		}
		if !n.In.Valid() {
			return fmt.Errorf("unknown escaping %q", n.In)
		}
		if err := validate(n.Parts, refs); err != nil {
			return err
		}
	}
	return nil
}
