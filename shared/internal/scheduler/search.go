package scheduler

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/suggest"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

const (
	defaultPage = 50
	maxPage     = 200
	// A search looks at lookLimit actions of a site in each stage. The sites of a large network share lookBudget.
	lookLimit  = 10_000
	lookBudget = 25_000
)

// Search returns a page of actions, and counts them by status.
func (s *Scheduler) Search(ctx context.Context, query hubapi.ActionQuery) (*hubapi.ActionPage, error) {
	query.OrderBy, query.Limit = cmp.Or(query.OrderBy, "date"), cmp.Or(query.Limit, defaultPage)
	if err := checkQuery(query); err != nil {
		return nil, err
	}
	f := &findings{query: query, now: s.Now(), keep: min(query.Offset, 1<<30) + query.Limit, counts: map[string]int{}}
	for _, status := range hubapi.ActionStatuses() {
		f.counts[status] = 0
	}
	if err := s.gather(ctx, f); err != nil {
		return nil, err
	}
	f.trim()
	shown := f.best[min(query.Offset, len(f.best)):]
	records, err := ledger.GetAll(ctx, s.Ledger, shown, func(a *hubapi.Action) ledger.Ref[record] { return actionsOf(siteOf(a)).At(a.ID) })
	actions := []hubapi.Action{}
	for _, a := range shown {
		// The record has the last word, since a crash can leave an entry for a change that was never made.
		f.count(a, -1)
		if r := records[a]; r != nil && selects(query.ActionFilter, &r.Action) && f.count(&r.Action, 1) {
			actions = append(actions, r.Action)
		}
	}
	return &hubapi.ActionPage{Actions: actions, Total: f.total, Counts: f.counts, Partial: f.partial}, err
}

func checkQuery(query hubapi.ActionQuery) error {
	switch statuses := hubapi.ActionStatuses(); {
	case orders[query.OrderBy] == nil:
		return protocol.Invalid("Actions cannot be ordered by %.40q. %s", query.OrderBy, suggest.Among(query.OrderBy, slices.Sorted(maps.Keys(orders))))
	case query.Status != "" && !slices.Contains(statuses, query.Status):
		return protocol.Invalid("%.40q is not a status of actions. %s", query.Status, suggest.Among(query.Status, statuses))
	case query.Limit < 1 || query.Limit > maxPage || query.Offset < 0:
		return protocol.Invalid("The limit is a number from 1 to %d, and the offset is not negative.", maxPage)
	}
	return nil
}

func (s *Scheduler) gather(ctx context.Context, f *findings) error {
	if f.query.ID != "" {
		found, err := s.withID(ctx, f.query.ActionFilter)
		f.add(found, false)
		return err
	}
	sites, err := s.sites(ctx, f.query.Site)
	if err != nil || !f.query.Until.IsZero() && !f.query.Since.Before(f.query.Until) {
		return err
	}
	// One more than the page needs shows that there is a next.
	limit := max(min(lookLimit, lookBudget/len(sites)), f.keep+1)
	return eachSite(sites, func(site string) error {
		found, partial, err := s.look(ctx, site, f.query, limit)
		f.add(found, partial)
		return err
	})
}

// look returns up to a limit of a site's actions in each stage, in the order of their dates.
// Where an entry tells all that the query asks about, the action is left unread and holds only that.
func (s *Scheduler) look(ctx context.Context, site string, query hubapi.ActionQuery, limit int) (found []*hubapi.Action, partial bool, err error) {
	readAll := query.OrderBy == "hook" || query.OrderBy == "group" || len(query.Args) > 0 || query.Hook != "" && query.Group != ""
	byStage, entries := map[string][]ledger.Row[entry]{}, map[string]int{}
	for _, stage := range stages {
		rows, cut, err := s.listed(ctx, site, stage, query, limit)
		if err != nil {
			return nil, false, err
		}
		byStage[stage], partial = rows, partial || cut
		for _, row := range rows {
			entries[row.Value.ID]++
		}
	}
	var doubtful []ledger.Row[entry]
	for stage, rows := range byStage {
		for _, row := range rows {
			// One that is due may be running.
			if e := row.Value; readAll || entries[e.ID] > 1 || stage == stageOpen && !e.At.After(s.Now()) {
				doubtful = append(doubtful, row)
			} else {
				found = append(found, e.outline(site, stage))
			}
		}
	}
	records, err := s.behind(ctx, site, doubtful)
	for _, r := range records {
		if selects(query.ActionFilter, &r.Action) {
			found = append(found, &r.Action)
		}
	}
	return found, partial, err
}
