package corerest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

const deepestArray = 64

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

// unserialize turns the PHP value at the start of text into JSON. It refuses objects and references.
func unserialize(text string, depth int) (value json.RawMessage, rest string, ok bool) {
	if rest, ok = strings.CutPrefix(text, "N;"); ok {
		return json.RawMessage("null"), rest, true
	}
	tag, rest, _ := strings.Cut(text, ":")
	if tag == "i" || tag == "d" || tag == "b" {
		digits, rest, ok := strings.Cut(rest, ";")
		if tag == "b" {
			digits = strconv.FormatBool(digits == "1")
		} else if _, err := strconv.ParseFloat(digits, 64); err != nil {
			ok = false
		}
		return json.RawMessage(digits), rest, ok
	}
	digits, rest, _ := strings.Cut(rest, ":")
	size, err := strconv.Atoi(digits)
	switch {
	case err != nil || size < 0 || size > len(rest):
	case tag == "s" && strings.HasPrefix(rest, `"`) && strings.HasPrefix(rest[min(size+1, len(rest)):], `";`):
		return quote(rest[1 : size+1]), rest[size+3:], utf8.ValidString(rest[1 : size+1])
	case tag == "a" && strings.HasPrefix(rest, "{") && depth < deepestArray:
		return unserializeArray(rest[1:], size, depth+1)
	}
	return nil, "", false
}

func unserializeArray(rest string, size, depth int) (json.RawMessage, string, bool) {
	var values, members [][]byte
	isList := true
	for i := range size {
		key, afterKey, keyOK := unserialize(rest, depth)
		value, afterValue, valueOK := unserialize(afterKey, depth)
		if !keyOK || !valueOK {
			return nil, "", false
		}
		if isList = isList && string(key) == strconv.Itoa(i); key[0] != '"' {
			key = quote(string(key))
		}
		values, members, rest = append(values, value), append(members, fmt.Appendf(nil, "%s:%s", key, value)), afterValue
	}
	rest, ok := strings.CutPrefix(rest, "}")
	if isList {
		return fmt.Appendf(nil, "[%s]", bytes.Join(values, []byte(","))), rest, ok
	}
	return fmt.Appendf(nil, "{%s}", bytes.Join(members, []byte(","))), rest, ok
}
