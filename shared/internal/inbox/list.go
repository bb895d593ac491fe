package inbox

import (
	"cmp"
	"context"
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/difference"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
)

const (
	defaultPageSize = 20
	// A count reads what it counts.
	countLimit = 1000
	// These keep a preview within what API Gateway carries.
	maxContentShown = 512 << 10
	maxChangesShown = 200 << 10
)

// Inbox returns a page of a site's inbox: updates before offers, and each newest first. A search orders them by the word found.
func (d *Desk) Inbox(ctx context.Context, site string, query hubapi.InboxQuery) (*hubapi.InboxPage, error) {
	net, err := d.Sites.NetworkWith(ctx, site)
	if err != nil {
		return nil, err
	}
	states, at, err := startOf(query)
	if err != nil {
		return nil, err
	}
	page := &hubapi.InboxPage{Entries: []hubapi.InboxEntry{}, CountLimit: countLimit, Senders: sendersTo(net, site)}
	if query.From != "" && !slices.Contains(page.Senders, query.From) {
		return nil, protocol.NotFound("No route leads from %q to %s.", wording.Excerpt(query.From), site)
	}
	var found []ledger.Row[listing]
	for _, state := range states {
		if at.state != state {
			at = cursor{state: state}
		}
		more, next, err := search{d, site, state, query}.find(ctx, at, cmp.Or(query.Limit, defaultPageSize)-len(found))
		if err != nil {
			return nil, err
		}
		if found = append(found, more...); next != nil {
			page.Next = next.String()
			break
		}
	}
	if err := d.fill(ctx, net, site, page, found); err != nil {
		return nil, err
	}
	page.Counts, err = Count(ctx, d.Ledger, site, countLimit)
	return page, err
}

// startOf checks a query, and returns the states that are left to list and the place in the first.
func startOf(query hubapi.InboxQuery) (states []string, at cursor, err error) {
	switch query.State {
	case "":
		states = []string{hubapi.CopyInReview, hubapi.CopyOffered}
	case hubapi.CopyInReview, hubapi.CopyOffered, hubapi.CopyDeclined:
		states = []string{query.State}
	default:
		return nil, at, protocol.Invalid("The state must be offered, in_review or declined.")
	}
	switch {
	case query.Limit < 0 || query.Limit > hubapi.MaxInboxPosts:
		return nil, at, protocol.Invalid("A page holds 1 to %d entries.", hubapi.MaxInboxPosts)
	case slices.ContainsFunc(query.Types, func(name string) bool { return name == "" || len(name) > 64 }):
		return nil, at, protocol.Invalid("A post type's name has 1 to 64 characters.")
	case query.Search != "" && len(wordsOf(query.Search)) == 0:
		return nil, at, protocol.Invalid("A search needs a letter or a digit.")
	case query.After == "":
		return states, at, nil
	}
	if at, err = parseCursor(query.After); err != nil || !slices.Contains(states, at.state) {
		return nil, at, errBadCursor
	}
	return states[slices.Index(states, at.state):], at, nil
}

func sendersTo(net *network.Network, site string) []string {
	senders := []string{}
	for _, rt := range net.Into(site) {
		senders = append(senders, rt.From)
	}
	slices.Sort(senders)
	return slices.Compact(senders)
}

// fill describes what was found, from the heads. So an offer that was withdrawn is gone at once, even while its site's lanes wait.
func (d *Desk) fill(ctx context.Context, net *network.Network, site string, page *hubapi.InboxPage, found []ledger.Row[listing]) error {
	var behind []ledger.Assignment
	gids := make([]string, len(found))
	for i, row := range found {
		gids[i] = row.Key.Sort
	}
	err := d.Ledger.EachHead(ctx, gids, func(head *merge.Head) {
		listed := &found[slices.Index(gids, head.GID)].Value
		if !listed.isOf(head, site) {
			// A decision may have died before it stored its work.
			behind = append(behind, affected(net, head, site, ledger.Live, ledger.Work{Since: d.Now()})...)
		}
		if slices.Contains(listed.Facets, stateFacet(entryOf(head, site).State)) {
			page.Entries = append(page.Entries, describe(net, head, site))
		}
	})
	if err != nil {
		return err
	}
	if err := d.Lanes.Assign(ctx, d.Ledger.Batch(), behind); err != nil {
		return err
	}
	return d.addIDs(ctx, site, page.Entries)
}

func describe(net *network.Network, head *merge.Head, site string) hubapi.InboxEntry {
	entry, summary := head.Inbox[site], head.Summary(net.Graph, site)
	sender := head.Members[entry.From]
	shown := hubapi.InboxEntry{
		GID: head.GID, State: entry.State, Rev: entry.Rev, From: entry.From, ID: sender.ID, URL: sender.URL, Fields: entry.Fields,
		Type: summary.Type, Status: sender.View.Text(protocol.FieldStatus), Title: wording.Excerpt(plainText(summary.Title)),
		Terms: summary.Terms[:min(len(summary.Terms), maxWords)], Time: timeOf(head, entry, summary),
	}
	if entry.IsUpdate() {
		shown.Copy = head.Members[site].ID
	} else {
		view := head.Revise(net.Graph, shown.Time).Waiting(site)
		shown.Excerpt = wording.Excerpt(cmp.Or(plainText(view.Text(protocol.FieldExcerpt)), plainText(view.Text(protocol.FieldContent))))
	}
	return shown
}

// addIDs fills in the IDs that only the records of deliveries have, since a site that makes no edit is never read.
func (d *Desk) addIDs(ctx context.Context, site string, entries []hubapi.InboxEntry) error {
	type place struct{ site, gid string }
	var places []place
	for _, entry := range entries {
		if entry.ID == 0 {
			places = append(places, place{entry.From, entry.GID})
		}
		if len(entry.Fields) > 0 {
			places = append(places, place{site, entry.GID})
		}
	}
	copies, err := ledger.GetAll(ctx, d.Ledger, places, func(p place) ledger.Ref[ledger.Copy] { return ledger.Copies(p.site).At(p.gid) })
	for i := range entries {
		entry := &entries[i]
		if held := copies[place{entry.From, entry.GID}]; held != nil {
			entry.ID, entry.URL = held.ID, held.URL
		}
		if held := copies[place{site, entry.GID}]; held != nil {
			entry.Copy = cmp.Or(held.ID, entry.Copy)
		}
	}
	return err
}

// InboxPreview returns what a site would get by taking an entry. Types, unless nil, are the only ones that may be shown.
func (d *Desk) InboxPreview(ctx context.Context, site string, post hubapi.InboxPost, types []string) (*hubapi.InboxPreview, error) {
	net, err := d.Sites.NetworkWith(ctx, site)
	if err != nil {
		return nil, err
	}
	gid, err := d.identify(ctx, net, site, post)
	if err != nil {
		return nil, err
	}
	head, err := ledger.Head(gid).Get(ctx, d.Ledger)
	if err != nil {
		return nil, err
	}
	var view merge.View
	if entry := entryOf(head, site); entry.IsOpen() && entry.State != hubapi.CopySenderPaused && allows(types, head.Summary(net.Graph, site).Type) {
		view = head.Revise(net.Graph, d.Now()).Waiting(site)
	}
	if view == nil {
		return nil, protocol.NotFound("Nothing of this post waits in the inbox of %s.", site)
	}
	entries := []hubapi.InboxEntry{describe(net, head, site)}
	if err := d.addIDs(ctx, site, entries); err != nil {
		return nil, err
	}
	preview := &hubapi.InboxPreview{Entry: entries[0], Content: view.Text(protocol.FieldContent), Changes: []hubapi.FieldChange{}}
	if len(preview.Content) > maxContentShown {
		preview.Content, preview.Shortened = preview.Content[:maxContentShown], true
	}
	addChanges(preview, head.Members[site], view)
	return preview, nil
}

func addChanges(preview *hubapi.InboxPreview, copied *merge.Member, after merge.View) {
	readable := func(view merge.View, field string) string {
		if slot, held := view[field]; held {
			return difference.Readable(field, slot.Value)
		}
		return ""
	}
	room := maxChangesShown
	// The fields stand in the order of an editor's screen.
	rank := func(field string) int {
		return -slices.Index([]string{protocol.FieldExcerpt, protocol.FieldContent, protocol.FieldTitle}, field)
	}
	for _, field := range slices.SortedStableFunc(slices.Values(preview.Entry.Fields), func(a, b string) int { return rank(a) - rank(b) }) {
		change := hubapi.FieldChange{Field: field, Name: wording.Field(field)}
		if field != protocol.FieldPassword && field != protocol.FieldFile {
			next, held := readable(after, field), readable(copied.View, field)
			if field == protocol.FieldContent {
				next, held = difference.ForApproval(next, held)
			}
			diff, whole := difference.WholeSpans(next, held, room)
			change.Diff, preview.Shortened = diff, preview.Shortened || !whole
		}
		for _, span := range change.Diff {
			room -= difference.SizeOf(span)
		}
		preview.Changes = append(preview.Changes, change)
	}
}

func allows(types []string, itemType string) bool {
	return types == nil || slices.Contains(types, itemType)
}
