package corerest

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/postferry/postferry/shared/internal/references/tree"
)

// serialize writes the JSON value that starts with token as PHP stores it, keeping the order of keys.
func serialize(token json.Token, rest *json.Decoder) string {
	switch token := token.(type) {
	case string:
		return fmt.Sprintf(`s:%d:"%s";`, len(token), token)
	case json.Number:
		if _, err := token.Int64(); err != nil {
			return "d:" + token.String() + ";"
		}
		return "i:" + token.String() + ";"
	case bool:
		if token {
			return "b:1;"
		}
		return "b:0;"
	case json.Delim:
		return serializeArray(token == '{', rest)
	}
	return "N;"
}

// serializeArray takes JSON that is known to be valid.
func serializeArray(hasKeys bool, rest *json.Decoder) string {
	var members strings.Builder
	count := 0
	for ; rest.More(); count++ {
		var key json.Token = strconv.Itoa(count)
		if hasKeys {
			key, _ = rest.Token()
		}
		if n, err := strconv.Atoi(fmt.Sprint(key)); err == nil && strconv.Itoa(n) == key {
			key = json.Number(strconv.Itoa(n))
		}
		value, _ := rest.Token()
		members.WriteString(serialize(key, rest) + serialize(value, rest))
	}
	_, _ = rest.Token()
	return fmt.Sprintf("a:%d:{%s}", count, members.String())
}

// unserialize turns a PHP value into JSON. It refuses objects and references.
func unserialize(text string) (json.RawMessage, bool) {
	parsed, err := tree.PHP(text)
	if err != nil || strings.TrimSpace(text) != text {
		return nil, false
	}
	value, ok := appendJSON(nil, text, &parsed.Root)
	return value, ok && json.Valid(value)
}

func appendJSON(out []byte, text string, n *tree.Node) ([]byte, bool) {
	scalar := n.Value.Of(text)
	switch n.Tag {
	case 'N':
		return append(out, "null"...), true
	case 'b':
		return strconv.AppendBool(out, scalar == "1"), true
	case 'i', 'd':
		_, err := strconv.ParseFloat(scalar, 64)
		return append(out, scalar...), err == nil
	case 's':
		return append(out, quote(scalar)...), utf8.ValidString(scalar)
	case 'a':
		return appendArray(out, text, n.Children)
	}
	return nil, false
}

func appendArray(out []byte, text string, members []tree.Node) ([]byte, bool) {
	brackets := "[]"
	for i, member := range members {
		if member.Key.Sized || member.Name != strconv.Itoa(i) {
			brackets = "{}"
		}
	}
	out = append(out, brackets[0])
	for i := range members {
		if i > 0 {
			out = append(out, ',')
		}
		if brackets == "{}" {
			out = append(append(out, quote(members[i].Name)...), ':')
		}
		var ok bool
		if out, ok = appendJSON(out, text, &members[i]); !ok || !utf8.ValidString(members[i].Name) {
			return nil, false
		}
	}
	return append(out, brackets[1]), true
}
