package corerest

import (
	"bytes"
	"encoding/json"
	"strconv"
	"unicode/utf8"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// metaSchema describes one registered meta key.
type metaSchema struct {
	Type string `json:"type"`
	// Description is absent only from the list that WordPress wraps around a key with many rows.
	Description *string         `json:"description"`
	Default     json.RawMessage `json:"default"`
	Items       *metaSchema     `json:"items"`
}

func (m metaSchema) hasManyRows() bool { return m.Description == nil && m.Items != nil }

// rows returns a value as the database holds it. The API shows an absent key as its default, so that counts as absent.
func (m metaSchema) rows(value json.RawMessage) (rows []protocol.Text, ok bool) {
	values := []json.RawMessage{value}
	switch {
	case m.Type == "":
		return nil, false
	case m.hasManyRows():
		values = nil
		if json.Unmarshal(value, &values) != nil {
			return nil, false
		}
	case m.isDefault(value):
		return nil, true
	}
	for _, one := range values {
		row, ok := rowOf(one)
		if !ok {
			return nil, false
		}
		rows = append(rows, protocol.Text(row))
	}
	return rows, true
}

func (m metaSchema) isDefault(value json.RawMessage) bool {
	row, ok := rowOf(value)
	standard, _ := rowOf(m.Default)
	return ok && row == standard
}

// rowOf fails for null, which stands for a stored value that does not fit the schema.
func rowOf(value json.RawMessage) (string, bool) {
	if !json.Valid(value) {
		return "", false
	}
	decoder := json.NewDecoder(bytes.NewReader(value))
	decoder.UseNumber()
	token, _ := decoder.Token()
	switch token := token.(type) {
	case string:
		return token, true
	case json.Number:
		return token.String(), true
	case bool:
		if token {
			return "1", true
		}
		return "", true
	case json.Delim:
		return serialize(token, decoder), true
	}
	return "", false
}

// value is the reverse of rows. Null deletes the key.
func (m metaSchema) value(rows []protocol.Text) (json.RawMessage, bool) {
	if !m.hasManyRows() {
		if len(rows) == 0 {
			return json.RawMessage("null"), true
		}
		value, ok := m.valueOfRow(string(rows[0]))
		return value, ok && len(rows) == 1
	}
	values := []json.RawMessage{}
	for _, row := range rows {
		value, ok := m.Items.valueOfRow(string(row))
		if !ok {
			return nil, false
		}
		values = append(values, value)
	}
	list, err := json.Marshal(values)
	return list, err == nil
}

func (m metaSchema) valueOfRow(row string) (json.RawMessage, bool) {
	switch m.Type {
	case "string":
		return quote(row), utf8.ValidString(row)
	case "integer", "number":
		_, err := strconv.ParseFloat(row, 64)
		return json.RawMessage(row), err == nil && json.Valid([]byte(row))
	case "boolean":
		return json.RawMessage(strconv.FormatBool(row == "1")), row == "1" || row == "0" || row == ""
	}
	return unserialize(row)
}

func quote(text string) json.RawMessage {
	quoted, _ := json.Marshal(text) // A string always encodes.
	return quoted
}
