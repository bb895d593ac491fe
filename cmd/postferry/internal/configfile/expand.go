package configfile

import (
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"
)

const curlyQuotes = "“”‘’„«"

var (
	// variable matches an escaped "$${", a whole reference, or the start of a broken one.
	variable     = regexp.MustCompile(`\$\$\{|\$\{([A-Za-z_]\w*)(:-[^}]*)?\}|\$\{`)
	bareVariable = regexp.MustCompile(`^(?:\$(?:env:)?([A-Z_][A-Z0-9_]*)|%([A-Z_][A-Z0-9_]*)%)$`)
)

// text returns a scalar with its variables put in. A variable's value is never read as YAML.
func (d *decoder) text(node *yaml.Node) string {
	if node.Style == 0 {
		if bareVariable.MatchString(node.Value) {
			d.add(node.Line, "Write it as ${NAME}, or put it in quotes if it is not one.", "This looks like a variable.")
		} else if strings.IndexAny(node.Value, curlyQuotes) == 0 {
			d.add(node.Line, `Use straight quotes ("), or none.`, "This value is in curly quotes.")
		}
	}
	return strings.TrimSpace(variable.ReplaceAllStringFunc(node.Value, func(reference string) string {
		switch reference {
		case "$${":
			return "${"
		case "${":
			d.add(node.Line, "Write ${NAME} or ${NAME:-default}, or $${ for the characters themselves.", "A variable here is not well formed.")
			return ""
		}
		name, fallback, hasFallback := strings.Cut(reference[2:len(reference)-1], ":-")
		if value := d.getenv(name); strings.TrimSpace(value) != "" {
			return value
		}
		if !hasFallback {
			d.add(node.Line, "Set it first: export "+name+"=...", "The environment variable %s is not set, or is empty.", name)
		}
		return fallback
	}))
}
