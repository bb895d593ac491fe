package configfile

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/route"
)

const exportHeader = `# Exported from a Postferry hub, which keeps each site's password.
# For another hub, give each site an application_password.
`

// Format writes a configuration as a file that Parse reads back to the same.
func Format(config hubapi.Config) ([]byte, error) {
	sites := map[string]route.Site{}
	for name, site := range config.Sites {
		site.AddedBy = ""
		sites[name] = site
	}
	values := map[string]any{"sites": sites, "routes": append([]route.Route{}, config.Routes...)}
	for key, value := range config.Sections {
		values[key] = value
	}
	root := &yaml.Node{Kind: yaml.MappingNode}
	for _, key := range append([]string{"sites", "routes"}, slices.Sorted(maps.Keys(config.Sections))...) {
		encoded, err := json.Marshal(values[key])
		if err != nil {
			return nil, fmt.Errorf("encode %s: %w", key, err)
		}
		// JSON is YAML, and keeps the keys in their order.
		var document yaml.Node
		if err := yaml.Unmarshal(escapeUnseen(encoded), &document); err != nil {
			return nil, fmt.Errorf("convert %s: %w", key, err)
		}
		restyle(document.Content[0], false)
		root.Content = append(root.Content, &yaml.Node{Kind: yaml.ScalarNode, Value: key}, document.Content[0])
	}
	text := bytes.NewBufferString(exportHeader)
	encoder := yaml.NewEncoder(text)
	encoder.SetIndent(2)
	if err := encoder.Encode(root); err != nil {
		return nil, fmt.Errorf("write YAML: %w", err)
	}
	return escapeUnseen(text.Bytes()), nil
}

// escapeUnseen spells out the characters that a reader would refuse or tidy away. They stand only inside double quotes.
func escapeUnseen(text []byte) []byte {
	var escaped []byte
	for _, r := range string(text) {
		if r == '\n' || strconv.IsPrint(r) {
			escaped = utf8.AppendRune(escaped, r)
		} else {
			escaped = fmt.Appendf(escaped, `\U%08X`, r)
		}
	}
	return escaped
}

// restyle turns JSON's look into that of a file written by hand.
func restyle(node *yaml.Node, isKey bool) {
	node.Style = 0
	switch node.Kind {
	case yaml.ScalarNode:
		// Unquoted, these would be taken for mistakes, or could not be escaped.
		if strings.ContainsAny(node.Value, "$%"+curlyQuotes) || strconv.Quote(node.Value) != `"`+node.Value+`"` {
			node.Style = yaml.DoubleQuotedStyle
		}
		if !isKey {
			node.Value = strings.ReplaceAll(node.Value, "${", "$${")
		}
	case yaml.SequenceNode:
		if len(node.Content) == 0 || node.Content[0].Kind == yaml.ScalarNode {
			node.Style = yaml.FlowStyle
		}
	default:
	}
	for i, child := range node.Content {
		restyle(child, node.Kind == yaml.MappingNode && i%2 == 0)
	}
}
