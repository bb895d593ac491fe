package cli

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/plural"
)

func (a *app) inboxCommand() *cobra.Command {
	var query hubapi.InboxQuery
	command := a.onSite("inbox SITE", "List a site's offers and held updates, and take or decline them", func(ctx context.Context, hub *hubapi.Client, args []string) error {
		return a.listInbox(ctx, hub, args[0], query)
	})
	command.Example = "  postferry inbox city --search election\n  postferry inbox show city news 12\n  postferry inbox take city news 12 13 --as draft\n  postferry inbox decline city news 14"
	flags := command.Flags()
	flags.StringVar(&query.State, "state", "", "list only those in this `state`: offered, in_review or declined")
	flags.StringVar(&query.From, "from", "", "list only what this `site` sends")
	flags.StringSliceVar(&query.Types, "type", nil, "list only these post `types`, as SITE names them")
	flags.StringVar(&query.Search, "search", "", "list only those with these `words` in their title or terms")
	flags.IntVar(&query.Limit, "limit", 50, "list at most this many; 0 lists all")
	a.siteFlags(command, "from")

	var as string
	take := a.decideCommand("take", "Take offers, or approve updates", &as)
	take.Flags().StringVar(&as, "as", "", "give new copies this `status`: draft or publish (default: as the route would)")
	command.AddCommand(a.onSite("show SITE SENDER POST", "Show an offer, or the changes of an update", a.showInboxEntry),
		take, a.decideCommand("decline", "Decline offers or updates", new(string)))
	return command
}

func (a *app) listInbox(ctx context.Context, hub *hubapi.Client, site string, query hubapi.InboxQuery) error {
	limit := query.Limit
	if limit < 0 {
		return usage("--limit is a number of entries, or 0 for all.")
	}
	list := &hubapi.InboxPage{Entries: []hubapi.InboxEntry{}}
	for more := true; more; more = list.Next != "" && len(list.Entries) != cmp.Or(limit, -1) {
		if query.After, query.Limit = list.Next, hubapi.MaxInboxPosts; limit > 0 {
			query.Limit = min(query.Limit, limit-len(list.Entries))
		}
		page, err := hub.Inbox(ctx, site, query)
		if err != nil {
			return err
		}
		page.Entries = append(list.Entries, page.Entries...)
		list = page
	}
	a.printJSON(list)
	a.sayInbox(site, list)
	return nil
}

func (a *app) sayInbox(site string, list *hubapi.InboxPage) {
	if len(list.Entries) > 0 {
		rows := [][]any{{"WHAT", "FROM", "POST", "TYPE", "TITLE", "TIME"}}
		for _, entry := range list.Entries {
			rows = append(rows, []any{entryKind(entry), entry.From, postName(entry), entry.Type, entry.Title, localTime(entry.Time)})
		}
		a.table(rows)
	}
	if list.Next != "" {
		a.say("... and more. Narrow the list with --search, or raise --limit.")
	}
	a.say("%s: %s.", site, cmp.Or(inboxText(list.Counts, list.CountLimit), "nothing waits"))
	if len(list.Entries) > 0 {
		first := list.Entries[0]
		a.say("To take one: postferry inbox take %s %s %s", site, first.From, postName(first))
	} else if list.Counts != (hubapi.InboxCounts{}) {
		a.say("None is listed here. --state declined lists those that were declined.")
	}
}

func entryKind(entry hubapi.InboxEntry) string {
	kind := "offer"
	if len(entry.Fields) > 0 {
		kind = "update"
	}
	if entry.State == hubapi.CopyDeclined {
		return "declined " + kind
	}
	return kind
}

// postName returns the POST argument for an entry. A term's ID could be taken for a post's.
func postName(entry hubapi.InboxEntry) string {
	if entry.ID == 0 || strings.Contains(entry.Type, ":") {
		return entry.GID
	}
	return idText(entry.ID)
}

// inboxText words the counts that are not 0. One that has reached the limit may be higher.
func inboxText(counts hubapi.InboxCounts, limit int) string {
	var parts []string
	add := func(n int, one, many string) {
		if text := plural.Count(n, one, many); n >= limit && n > 0 {
			parts = append(parts, "at least "+text)
		} else if n > 0 {
			parts = append(parts, text)
		}
	}
	add(counts.Offered, "offer", "offers")
	add(counts.InReview, "update to review", "updates to review")
	add(counts.Declined, "declined", "declined")
	add(counts.Paused, "change from a paused sender", "changes from paused senders")
	return strings.Join(parts, ", ")
}

// sayInboxes says what the sites hold back by their own choice, and reports whether they hold anything.
func (a *app) sayInboxes(status *hubapi.Status) (holdsAny bool) {
	for _, site := range status.Sites {
		if len(site.PausedSenders) > 0 {
			a.say("%s has paused %s, in its wp-admin.", site.Name, strings.Join(site.PausedSenders, ", "))
		}
		if site.Inbox != (hubapi.InboxCounts{}) {
			a.say("%s holds back %s: see postferry inbox %[1]s.", site.Name, inboxText(site.Inbox, status.CountLimit))
			holdsAny = true
		}
	}
	return holdsAny
}

// sayHeldBack says what a job left alone by the choice of its targets.
func (a *app) sayHeldBack(job *hubapi.Job) {
	switch {
	case job.Inbox == 0:
	case job.Request.Kind == hubapi.Verify:
		a.say("%s by an update that its site has not approved: see postferry inbox SITE.", plural.Count(job.Inbox, "copy is behind", "copies are behind"))
	default:
		a.say("%s for a site to take or approve: see postferry inbox SITE.", plural.Count(job.Inbox, "post is left", "posts are left"))
	}
}

func inboxPosts(sender string, names []string) ([]hubapi.InboxPost, error) {
	posts := make([]hubapi.InboxPost, len(names))
	for i, name := range names {
		var err error
		if posts[i].From = sender; uuid.Validate(name) == nil {
			posts[i].GID = name
		} else if posts[i].ID, err = postID(name); err != nil {
			return nil, err
		}
	}
	return posts, nil
}

func (a *app) showInboxEntry(ctx context.Context, hub *hubapi.Client, args []string) error {
	posts, err := inboxPosts(args[1], args[2:])
	if err != nil {
		return err
	}
	preview, err := hub.InboxPreview(ctx, args[0], posts[0])
	if err != nil {
		return err
	}
	a.printJSON(preview)
	a.say(`"%s": %s from %s  %s`, preview.Entry.Title, entryKind(preview.Entry), preview.Entry.From, preview.Entry.URL)
	for _, change := range preview.Changes {
		a.say("  %s: %s", change.Name, cmp.Or(strings.TrimSpace(markedDiff(change.Diff)), "(not shown)"))
	}
	if len(preview.Changes) == 0 {
		for line := range strings.Lines(preview.Content) {
			a.say("  %s", line)
		}
	}
	if preview.Shortened {
		a.say("It is too long to show whole.")
	}
	return nil
}

func (a *app) decideCommand(verb, short string, as *string) *cobra.Command {
	command := a.onSite(verb+" SITE SENDER POST [POST...]", short, func(ctx context.Context, hub *hubapi.Client, args []string) error {
		posts, err := inboxPosts(args[1], args[2:])
		if err != nil {
			return err
		}
		var all hubapi.InboxReply
		for some := range slices.Chunk(posts, hubapi.MaxInboxPosts) {
			reply, err := hub.DecideInbox(ctx, args[0], verb, hubapi.InboxDecision{Posts: some, As: *as})
			if err != nil {
				return err
			}
			all.Results = append(all.Results, reply.Results...)
		}
		a.printJSON(all)
		return a.sayDecided(args[2:], all.Results)
	})
	command.Long = short + ".\n\nPOST is the post's ID on SENDER, as postferry inbox SITE lists it."
	return command
}

func (a *app) sayDecided(names []string, results []hubapi.InboxResult) error {
	var refusals []string
	for i, result := range results {
		if result.Outcome == hubapi.InboxTaken || result.Outcome == hubapi.InboxDeclined {
			a.say(`%s %s "%s": %s.`, result.From, names[i], result.Title, result.Outcome)
		} else {
			refusals = append(refusals, safe(fmt.Sprintf("%s %s: %s", result.From, names[i], result.Reason)))
		}
	}
	if len(refusals) > 0 {
		return failed("%s", strings.Join(refusals, "\n"))
	}
	return nil
}
