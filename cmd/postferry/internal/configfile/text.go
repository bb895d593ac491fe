package configfile

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/postferry/postferry/cmd/postferry/internal/textfile"
)

// MaxSize is the largest file that Parse reads.
const MaxSize = 1 << 20

func plainText(data []byte) (string, *Mistake) {
	if len(data) > MaxSize {
		return "", &Mistake{Message: "The file is larger than 1 MiB.", Remedy: "Check that it is the right one."}
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return "", &Mistake{Message: "The file is not text.", Remedy: "Save it as UTF-8."}
	}
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		content := strings.TrimLeft(line, " \t")
		switch {
		case content == "" || content[0] == '#':
			// Neither the encoding nor the indentation of a comment matters.
			lines[i] = strings.ToValidUTF8(strings.ReplaceAll(line, "\t", " "), "?")
		case strings.HasPrefix(line, "```"):
			// A Markdown fence came along with an example.
			lines[i] = ""
		case !utf8.ValidString(line):
			return "", &Mistake{Line: i + 1, Message: "This line is not UTF-8, and the file does not say what it is.", Remedy: "Save the file as UTF-8."}
		}
	}
	return strings.Join(lines, "\n"), nil
}

func parseYAML(data []byte) (*yaml.Node, *Mistake) {
	text, mistake := plainText(data)
	if mistake != nil {
		return nil, mistake
	}
	documents, err := readDocuments(text)
	switch {
	case err != nil:
		return nil, syntaxMistake(text, err)
	case len(documents) == 0:
		return nil, &Mistake{Message: "The file is empty.", Remedy: "postferry init writes an example."}
	case len(documents) > 1:
		return nil, &Mistake{Line: documents[1].Line, Message: "A second YAML document starts here.", Remedy: `Remove the "---" above it.`}
	}
	return documents[0], nil
}

func readDocuments(text string) ([]*yaml.Node, error) {
	var documents []*yaml.Node
	for stream := yaml.NewDecoder(strings.NewReader(text)); ; {
		var document yaml.Node
		if err := stream.Decode(&document); errors.Is(err, io.EOF) {
			return documents, nil
		} else if err != nil {
			return nil, err
		}
		if len(document.Content) > 0 && !isEmpty(document.Content[0]) {
			documents = append(documents, document.Content[0])
		}
	}
}

var (
	yamlError = regexp.MustCompile(`^yaml: (?:line (\d+): )?(.*)`)

	syntaxRemedies = []struct {
		sign   *regexp.Regexp
		remedy string
	}{
		{regexp.MustCompile(`^ *\t`), "Indent with spaces, not tabs."},
		{regexp.MustCompile(`[\[{].*\$\{`), `Inside brackets, put a variable in quotes: "${NAME}".`},
		{regexp.MustCompile(`^[ -]*[\w.-]+:\S`), "Put a space after the colon."},
		{regexp.MustCompile(`\[[^\]]*$`), `Close the list with "]".`},
		{regexp.MustCompile(`^[^"]*"[^"]*$|^[^']*: '[^']*$`), "Close the quotes."},
		{regexp.MustCompile(`(: |[\[,] *|- )[*@%&!]`), `Put a value that starts with a sign in quotes, as in "*_count".`},
		{regexp.MustCompile(`^[ -]*[\w.-]+ *(=|$)`), "Write it as key: value."},
		{regexp.MustCompile(`: .*: `), "Put a value that holds a colon in quotes."},
	}
)

// syntaxMistake names the line at fault. The parser often names the start of the
// block around it, so this looks for the end of the longest beginning that parses.
func syntaxMistake(text string, err error) *Mistake {
	// Each step parses the file again, so a large one gets fewer.
	farthest := min(300, 8*MaxSize/(len(text)+1))
	lines := strings.Split(text, "\n")
	problem, named := err.Error(), 0
	if match := yamlError.FindStringSubmatch(problem); match != nil {
		named, _ = strconv.Atoi(match[1])
		problem = match[2]
	}
	line := min(len(lines), named+farthest)
	for ; line > 1; line-- {
		if _, err := readDocuments(strings.Join(lines[:line-1], "\n")); err == nil || line <= named-farthest {
			break
		}
	}
	mistake := &Mistake{Line: line, Message: fmt.Sprintf("This is not valid YAML: %s.", problem), Remedy: "Check the indentation of this line and the one above."}
	// A line with no colon is valid alone, and breaks only the next.
	for _, suspect := range []int{line, line - 1} {
		for _, known := range syntaxRemedies {
			if suspect > 0 && known.sign.MatchString(lines[suspect-1]) {
				mistake.Line, mistake.Remedy = suspect, known.remedy
				return mistake
			}
		}
	}
	return mistake
}
