package references

import (
	"maps"
	"slices"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// Questions returns what the source must describe before the drafts can be bound.
func Questions(drafts []*Draft, known *protocol.Descriptions) (request protocol.DescribeRequest, anything bool) {
	if known == nil {
		known = &protocol.Descriptions{}
	}
	posts, terms, users, urls := map[int64]bool{}, map[int64]bool{}, map[int64]bool{}, map[string]bool{}
	for _, draft := range drafts {
		for _, field := range draft.fields {
			for m := range field.marks {
				if m.op == opURL && !m.home {
					ask(urls, known.URLs, m.url)
				}
				if m.op != opID || m.isGap() {
					continue
				}
				if m.mayCount(toUser) {
					ask(users, known.Users, m.id)
				}
				if m.mayCount(toTerm) {
					ask(terms, known.Terms, m.id)
				}
				if m.mayCount(toPost) || m.mayCount(toAttachment) {
					ask(posts, known.Posts, m.id)
				}
			}
		}
	}
	return protocol.DescribeRequest{
		Posts: slices.Sorted(maps.Keys(posts)),
		Terms: slices.Sorted(maps.Keys(terms)),
		Users: slices.Sorted(maps.Keys(users)),
		URLs:  slices.Sorted(maps.Keys(urls)),
	}, len(posts)+len(terms)+len(users)+len(urls) > 0
}

func ask[K comparable, V any](questions map[K]bool, known map[K]V, key K) {
	if _, ok := known[key]; !ok {
		questions[key] = true
	}
}

func (p pointer) mayCount(to string) bool {
	if c := p.candidate(); c != nil {
		return c.mayCount(to)
	}
	return p.to == to
}
