// Package linkfile reads pairs of posts from a CSV file, as spreadsheets save one.
package linkfile

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/postferry/postferry/cmd/postferry/internal/textfile"
	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/route"
)

// MaxSize is the largest file that Parse reads.
const MaxSize = 16 << 20

// Pair is one link, with the line that it stands on.
type Pair struct {
	hubapi.LinkRequest
	Line int `json:"line,omitempty"`
}

// Reader reads files for one network.
type Reader struct {
	Network route.Network
	// From and To are the sites of a file that has only IDs.
	From, To string
}

type row struct {
	line  int
	cells []string
}

// Parse returns every pair of a file, once each, or an error that names the first line which is not one.
func (r Reader) Parse(data []byte) ([]Pair, error) {
	if len(data) > MaxSize {
		return nil, errors.New("the file is larger than 16 MiB")
	}
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")) {
		return nil, errors.New("this is a workbook: save it as CSV")
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, errors.New("the file is not text: save it as CSV")
	}
	rows := splitBest(text)
	layout, rows, err := r.layoutOf(rows)
	if err != nil {
		return nil, err
	}
	var pairs []Pair
	for _, row := range rows {
		pair, err := layout.read(r, row)
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", row.line, err)
		}
		pairs = append(pairs, pair)
	}
	return distinct(pairs)
}

// splitBest takes the separator under which most rows hold two IDs.
func splitBest(text string) []row {
	var best []row
	bestScore := -1
	for _, separator := range "\t;,| " {
		rows, score := split(text, separator), 0
		for _, row := range rows {
			if len(idColumns(row.cells)) >= 2 {
				score++
			}
		}
		if score > bestScore || score == 0 && bestScore == 0 && width(rows) > width(best) && separator != ' ' {
			best, bestScore = rows, score
		}
	}
	return best
}

func width(rows []row) (cells int) {
	for _, row := range rows {
		cells = max(cells, len(row.cells))
	}
	return cells
}

// split returns the rows that hold anything but a comment.
func split(text string, separator rune) []row {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes, reader.TrimLeadingSpace = separator, -1, true, separator != '\t'
	var rows []row
	for {
		cells, err := reader.Read()
		// With lazy quotes and any number of fields, only the end of the text is an error.
		if errors.Is(err, io.EOF) {
			return rows
		}
		for i, cell := range cells {
			// Spreadsheets mark a number that is to stay text as '12 or ="12".
			cells[i] = strings.Trim(strings.TrimPrefix(strings.TrimSpace(cell), "="), " \"'“”‘’")
		}
		_, isID := postID(cells[0])
		if line, _ := reader.FieldPos(0); strings.Join(cells, "") != "" && (isID || !strings.HasPrefix(cells[0], "#")) {
			rows = append(rows, row{line, cells})
		}
	}
}

// distinct drops repeated lines, and refuses two that contradict each other.
func distinct(pairs []Pair) ([]Pair, error) {
	seen := map[hubapi.LinkRequest]Pair{}
	var kept []Pair
	for _, pair := range pairs {
		original, itsCopy := hubapi.LinkRequest{From: pair.From, Post: pair.Post, To: pair.To}, hubapi.LinkRequest{To: pair.To, Copy: pair.Copy}
		if other, known := seen[original]; known && other.Copy == pair.Copy {
			continue
		} else if known {
			return nil, fmt.Errorf("lines %d and %d give post %d of %s two copies on %s", other.Line, pair.Line, pair.Post, pair.From, pair.To)
		}
		if other, known := seen[itsCopy]; known {
			return nil, fmt.Errorf("lines %d and %d give post %d of %s two originals", other.Line, pair.Line, pair.Copy, pair.To)
		}
		seen[original], seen[itsCopy], kept = pair, pair, append(kept, pair)
	}
	return kept, nil
}

// site returns the name of the site that a cell names or gives the address of, or "". Spreadsheets capitalise words.
func (r Reader) site(cell string) string {
	names := r.Network.Names()
	i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, cell) })
	if i < 0 {
		i = slices.IndexFunc(names, func(name string) bool { return route.SameAddress(r.Network.Sites[name].URL, cell) })
	}
	if i < 0 {
		return ""
	}
	return names[i]
}
