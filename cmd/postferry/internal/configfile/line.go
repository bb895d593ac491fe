package configfile

import (
	"encoding/json"
	"fmt"
	"strings"

	"go.yaml.in/yaml/v3"
)

// FormatLine writes a value on one line, for a person to paste into a file.
func FormatLine(value any) (string, error) {
	encoded, err := json.Marshal(value)
	if err != nil {
		return "", fmt.Errorf("encode a line: %w", err)
	}
	var document yaml.Node
	if err := yaml.Unmarshal(escapeUnseen(encoded), &document); err != nil {
		return "", fmt.Errorf("convert a line: %w", err)
	}
	restyle(document.Content[0], false)
	document.Content[0].Style = yaml.FlowStyle
	text, err := yaml.Marshal(document.Content[0])
	if err != nil {
		return "", fmt.Errorf("write YAML: %w", err)
	}
	return strings.TrimSpace(string(escapeUnseen(text))), nil
}
