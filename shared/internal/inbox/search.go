package inbox

import (
	"context"
	"encoding/base64"
	"slices"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/store"
)

const (
	// One request looks at no more than maxLooked marks of a state, and then says where to go on.
	maxLooked = 1000
	// The conditions of a search are compared by their first probeSize marks.
	probeSize     = 300
	maxConditions = 6
)

// search finds the entries of one state that a query asks for. It reads the marks
// of its rarest condition in order, and checks the others against each listing.
type search struct {
	*Desk
	site, state string
	query       hubapi.InboxQuery
}

// condition is the start of the keys of the marks that meet it. All but a word's end with a space.
type condition string

func (c condition) isMetBy(facet string) bool { return strings.HasPrefix(facet+" ", string(c)) }

func (s search) conditions() []condition {
	var all []condition
	for _, word := range wordsOf(s.query.Search) {
		all = append(all, condition(facet(s.state, "word", word)))
	}
	if s.query.From != "" {
		all = append(all, condition(facet(s.state, "from", s.query.From)+" "))
	}
	if len(s.query.Types) == 1 {
		all = append(all, condition(facet(s.state, "type", s.query.Types[0])+" "))
	}
	if len(all) == 0 {
		all = append(all, condition(stateFacet(s.state)+" "))
	}
	return all
}

func (s search) matches(l *listing, conditions []condition) bool {
	isListedType := func(itemType string) bool { return slices.Contains(l.Facets, facet(s.state, "type", itemType)) }
	return (len(s.query.Types) == 0 || slices.ContainsFunc(s.query.Types, isListedType)) &&
		!slices.ContainsFunc(conditions, func(c condition) bool { return !slices.ContainsFunc(l.Facets, c.isMetBy) })
}

func (s search) rarest(ctx context.Context, conditions []condition) (condition, error) {
	best, fewest := conditions[0], probeSize
	for _, c := range conditions[:min(len(conditions), maxConditions)] {
		if len(conditions) == 1 || fewest == 0 {
			break
		}
		n, err := marks(s.site).CountWith(ctx, s.Ledger, string(c), fewest)
		if err != nil {
			return "", err
		}
		if n < fewest {
			best, fewest = c, n
		}
	}
	return best, nil
}

// cursor is a place in a search: the state, the condition that is followed, and the last mark looked at.
type cursor struct {
	state   string
	follows condition
	after   string
}

func (c cursor) String() string {
	return base64.RawURLEncoding.EncodeToString([]byte(c.state + "\n" + string(c.follows) + "\n" + c.after))
}

var errBadCursor = protocol.Invalid("after must be the next of an earlier page of the same search.")

func parseCursor(text string) (cursor, error) {
	raw, err := base64.RawURLEncoding.Strict().DecodeString(text)
	parts := strings.Split(string(raw), "\n")
	if err != nil || len(parts) != 3 || len(raw) > 1000 || strings.ContainsFunc(parts[2], func(r rune) bool { return r < ' ' || r > '~' }) {
		return cursor{}, errBadCursor
	}
	return cursor{parts[0], condition(parts[1]), parts[2]}, nil
}

// find returns the listings of up to limit entries, and where to go on if there may be more.
func (s search) find(ctx context.Context, at cursor, limit int) (found []ledger.Row[listing], next *cursor, err error) {
	conditions := s.conditions()
	if at.follows == "" {
		if at.follows, err = s.rarest(ctx, conditions); err != nil {
			return nil, nil, err
		}
	} else if !slices.Contains(conditions, at.follows) {
		return nil, nil, errBadCursor
	}
	// The first look is enough unless a condition rules entries out.
	for looked, size := 0, limit+1; looked < maxLooked; looked, size = looked+size, probeSize {
		rows, err := marks(s.site).List(ctx, s.Ledger, store.Query{Prefix: string(at.follows), After: at.after, Limit: size})
		if err != nil {
			return nil, nil, err
		}
		stored, err := s.listingsOf(ctx, s.site, rows)
		if err != nil {
			return nil, nil, err
		}
		for _, row := range rows {
			gid := gidOf(row)
			// Several words of one title may start alike, and the first stands for them all.
			if l := stored[gid]; l != nil && s.matches(l, conditions) && l.markKey(l.Facets[slices.IndexFunc(l.Facets, at.follows.isMetBy)], gid) == row.Key.Sort {
				if len(found) == limit {
					return found, &at, nil
				}
				found = append(found, ledger.Row[listing]{Ref: listings(s.site).At(gid), Value: *l})
			}
			at.after = row.Key.Sort
		}
		if len(rows) < size {
			return found, nil, nil
		}
	}
	return found, &at, nil
}

func gidOf(row ledger.Row[mark]) string { return strings.Fields(row.Key.Sort)[2] }

// listingsOf reads the listings that some marks point at, and removes the marks that have outlived theirs.
func (d *Desk) listingsOf(ctx context.Context, site string, rows []ledger.Row[mark]) (map[string]*listing, error) {
	gids := make([]string, len(rows))
	for i, row := range rows {
		gids[i] = gidOf(row)
	}
	stored, err := ledger.GetAll(ctx, d.Ledger, gids, listings(site).At)
	if err != nil {
		return nil, err
	}
	// A listing is stored before its marks, so a mark that it does not name is an old one.
	outlived := d.Ledger.Batch()
	for i, row := range rows {
		name, _, _ := strings.Cut(row.Key.Sort, " ")
		if l := stored[gids[i]]; l == nil || l.markKey(name, gids[i]) != row.Key.Sort {
			row.Delete(outlived, ledger.Always)
		}
	}
	return stored, outlived.Save(ctx)
}
