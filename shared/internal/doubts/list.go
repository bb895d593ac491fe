package doubts

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

// A listing costs at most maxPlaces queries of maxCount records, however many posts the site has.
const (
	maxPlaces   = 100
	maxCount    = 200
	maxExamples = 3
)

// Lister answers for the doubts of any site.
type Lister struct {
	Ledger *ledger.Ledger
	Sites  *network.Directory
}

// Doubts lists a site's doubted places, the most used first. A place that a route's rule names is settled.
func (l *Lister) Doubts(ctx context.Context, site string) (*hubapi.DoubtList, error) {
	net, err := l.Sites.NetworkWith(ctx, site)
	if err != nil {
		return nil, err
	}
	list := &hubapi.DoubtList{Doubts: []hubapi.Doubt{}}
	if !net.Infers(site) {
		return list, nil
	}
	settled := map[string]bool{}
	for _, rule := range net.ReferenceRules(site) {
		settled[placeID(rule)] = true
	}
	query := store.Query{Limit: maxCount}
	for {
		rows, err := shelf(site).List(ctx, l.Ledger, query)
		if err != nil {
			return nil, err
		}
		if len(rows) == 0 {
			break
		}
		place, _, _ := strings.Cut(rows[0].Key.Sort, "#")
		// "$" follows "#", so the next query starts past this place.
		query.After = place + "$"
		if settled[place] {
			continue
		}
		if list.More = len(list.Doubts) == maxPlaces; list.More {
			break
		}
		rows = slices.DeleteFunc(rows, func(row ledger.Row[entry]) bool { return row.Key.Sort > query.After })
		list.Doubts = append(list.Doubts, summarize(place, rows))
	}
	slices.SortFunc(list.Doubts, func(a, b hubapi.Doubt) int {
		return cmp.Or(cmp.Compare(b.Items, a.Items), cmp.Compare(a.Place, b.Place))
	})
	return list, nil
}

func summarize(place string, rows []ledger.Row[entry]) hubapi.Doubt {
	rule := rows[0].Value.Rule
	doubt := hubapi.Doubt{ID: place, Place: references.PlaceOf(rule), Rule: rule, Items: len(rows), MoreItems: len(rows) == maxCount}
	votes := map[string]int{}
	for _, row := range rows {
		e := row.Value
		if votes[e.Rule.To]++; votes[e.Rule.To] > votes[doubt.Rule.To] {
			doubt.Rule.To = e.Rule.To
		}
		if len(doubt.Examples) < maxExamples {
			doubt.Examples = append(doubt.Examples, hubapi.DoubtExample{
				Kind: string(e.Item.Kind), ID: e.Item.ID, Title: e.Title,
				Number: e.Number, NamedType: strings.TrimPrefix(e.NamedType, protocol.TermTypePrefix), NamedTitle: e.NamedTitle,
			})
		}
	}
	// An attachment is a post, but not the other way round.
	if doubt.Rule.To == route.ToAttachment && votes[route.ToPost] > 0 {
		doubt.Rule.To = route.ToPost
	}
	return doubt
}
