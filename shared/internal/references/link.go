package references

import (
	"strings"
)

// linkRule stands for the forms of link whose IDs the first release copied as they were.
var linkRule = &rule{}

// relativeLink marks a link such as "/?p=7" or "?p=7", whose ID would mean another post on the target.
func (s *scanner) relativeLink(href string) {
	rest, underHome := strings.CutPrefix(href, s.site.home.path)
	query := strings.IndexByte(href, '?')
	switch {
	case s.site.home.host == "" || query < 0 || strings.HasPrefix(href, "//"):
	case s.parameters(href, query+1) != nil:
	case query == 0:
		first := len(s.marks)
		s.plainLink(href, 0, 1)
		for i := first; i < len(s.marks); i++ {
			s.marks[i].rule = linkRule
		}
	case underHome && (strings.HasPrefix(rest, "/?") || strings.HasPrefix(rest, "/index.php?")):
		s.page(href, 0, len(href)-len(rest))
	}
}

// parameterLink marks a full link such as "/cart/?add-to-cart=7", and returns its end or 0. Its path is text[at:end].
// The ID is of use only on the site that has the item, so the link goes there even if its page does not.
func (s *scanner) parameterLink(text string, start, at, end int) int {
	if start == at || text[start] == '/' && !strings.HasPrefix(text[start:], "//") || !strings.HasPrefix(text[end:], "?") {
		return 0
	}
	found := s.parameters(text, end+1)
	if found == nil {
		return 0
	}
	s.add(mark{op: opURL, home: true, guess: true, start: start, end: at, pointer: found.pointer})
	return found.end
}

// parameters marks the IDs that rules name in the query that starts at at, and returns the last.
func (s *scanner) parameters(text string, at int) (last *mark) {
	query := text[at:runEnd(text, at, "&,")]
	for parameter := range strings.SplitSeq(query, "&") {
		name, value, _ := strings.Cut(parameter, "=")
		valueAt := at + len(name) + 1
		at += len(parameter) + 1
		cursors := s.start(nil, queryRules, name)
		if len(cursors) == 0 || cursors[0].rule.To == toNone {
			continue
		}
		for _, entry := range splitIDs(value, "") {
			if id := s.sole(entry.Of(value), valueAt+entry.Start, cursors[0]); id.id != 0 {
				last = &mark{end: valueAt + entry.End, pointer: id.pointer}
			}
		}
	}
	return last
}
