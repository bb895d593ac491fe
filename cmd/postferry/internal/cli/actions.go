package cli

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/plural"
)

func (a *app) actionsCommand() *cobra.Command {
	command := a.listActionsCommand()
	command.Use, command.Short, command.Args = "actions", "List, add, cancel and run timed actions", noSubcommand
	command.AddCommand(a.listActionsCommand(), a.addActionCommand(), a.cancelActionsCommand(), a.runActionCommand())
	return command
}

func (a *app) filterFlags(command *cobra.Command, filter *hubapi.ActionFilter) {
	flags := command.Flags()
	flags.StringVar(&filter.Site, "site", "", "only actions of this `site`")
	flags.StringVar(&filter.Hook, "hook", "", "only actions with this `hook`")
	flags.Var(argsValue{&filter.Args}, "args", "only actions with these arguments")
	flags.StringVar(&filter.Group, "group", "", "only actions of this `group`")
	a.siteFlags(command, "site")
}

func (a *app) listActionsCommand() *cobra.Command {
	var query hubapi.ActionQuery
	command := &cobra.Command{
		Use:     "list [ID]",
		Short:   "List actions, or show one with its log",
		Example: "  postferry actions list --site news --status pending",
		Args:    asInUse,
		RunE: a.withHub(func(ctx context.Context, hub *hubapi.Client, args []string) error {
			query.ID, query.Status = strings.Join(args, ""), strings.ReplaceAll(query.Status, "-", "_")
			page, err := hub.Actions(ctx, query)
			if err != nil {
				return err
			}
			a.printJSON(page)
			a.sayActions(page, query)
			return nil
		}),
	}
	a.filterFlags(command, &query.ActionFilter)
	flags := command.Flags()
	flags.StringVar(&query.Status, "status", "", "only this `status`: "+strings.Join(hubapi.ActionStatuses(), ", "))
	flags.Var(dateValue{into: &query.Since}, "since", "only actions due from this date")
	flags.Var(dateValue{into: &query.Until, wholeDay: true}, "until", "only actions due up to this date")
	flags.StringVar(&query.OrderBy, "order-by", "date", "`order`: date, modified, hook, group or priority")
	flags.BoolVar(&query.Descending, "descending", false, "reverse the order")
	flags.IntVar(&query.Limit, "limit", 50, "how many to list, up to 200")
	flags.IntVar(&query.Offset, "offset", 0, "how many to leave out first")
	return command
}

func (a *app) sayActions(page *hubapi.ActionPage, query hubapi.ActionQuery) {
	rows := [][]any{{"ID", "SITE", "HOOK", "ARGUMENTS", "GROUP", "STATUS", "TIME", "REPEATS"}}
	for _, action := range page.Actions {
		status := action.Status
		if action.PastDue {
			status = "past due"
		}
		rows = append(rows, []any{
			action.ID, cmp.Or(action.Site, "(hub)"), action.Hook, fmt.Sprintf("%.40s", action.Args), action.Group,
			status, localTime(action.At), repetition(action.Timing),
		})
	}
	if len(page.Actions) == 0 {
		a.say("No actions.")
	} else {
		a.table(rows)
	}
	if query.ID != "" {
		for _, action := range page.Actions {
			for _, note := range action.Log {
				a.say("  %s  %s", localTime(note.Time), note.Message)
			}
		}
		return
	}
	if shown := query.Offset + len(page.Actions); shown < page.Total {
		a.say("%d more: add --offset %d.", page.Total-shown, shown)
	}
	var counts []string
	for _, status := range hubapi.ActionStatuses() {
		counts = append(counts, fmt.Sprintf("%d %s", page.Counts[status], strings.ReplaceAll(status, "_", " ")))
	}
	a.say("%s.", strings.Join(counts, ", "))
	if page.Partial {
		a.say("There are more, which were not looked at or counted. Narrow the search with --site, --hook, --group, --since or --until.")
	}
}

func repetition(timing hubapi.Timing) string {
	if timing.Every > 0 {
		return "every " + (time.Duration(timing.Every) * time.Second).String()
	}
	return strings.TrimSpace(timing.Cron + " " + timing.Zone)
}

func (a *app) addActionCommand() *cobra.Command {
	var request hubapi.ActionRequest
	var every time.Duration
	command := &cobra.Command{
		Use:   "add SITE HOOK",
		Short: "Schedule a hook that a site allows",
		Long:  "Schedule a hook that a site allows with the filter postferry_allowed_hooks.\n\nWith no time, it runs once, as soon as possible.",
		Example: `  postferry actions add news purge_offers --args '["all"]' --at +10m
  postferry actions add news send_digest --cron '0 7 * * MON' --zone Europe/Berlin --unique`,
		Args:              asInUse,
		ValidArgsFunction: a.completeSiteArgument,
	}
	flags := command.Flags()
	command.RunE = a.withHub(func(ctx context.Context, hub *hubapi.Client, args []string) error {
		if flags.Changed("every") && (every < time.Second || every%time.Second != 0) {
			return usage("--every takes whole seconds, one at least.")
		}
		if flags.Changed("cron") && request.Cron == "" {
			return usage("--cron is empty.")
		}
		request.Site, request.Hook, request.Every = args[0], args[1], int64(every/time.Second)
		reply, err := hub.AddAction(ctx, request)
		if err != nil {
			return err
		}
		a.printJSON(reply)
		if !reply.Added {
			a.say("Nothing was added, since there is such an action.")
		}
		a.say("Action %s runs at %s.", reply.Action.ID, zonedTime(reply.Action.At))
		return nil
	})
	flags.Var(argsValue{&request.Args}, "args", "the hook's arguments, as an array or object")
	flags.StringVar(&request.Group, "group", "", "a `name` to find the action by")
	flags.Var(momentValue{dateValue{into: &request.At}}, "at", "the first run, as a date or as +10m from now")
	flags.Var(newDuration(&every, 0), "every", "repeat at this interval")
	flags.StringVar(&request.Cron, "cron", "", "repeat on this cron `expression`")
	flags.StringVar(&request.Zone, "zone", "", "the time `zone` of --cron (default UTC)")
	request.Priority = flags.Int("priority", 10, "from 0, the most urgent, to 255")
	flags.BoolVar(&request.Unique, "unique", false, "add nothing while one with this hook, arguments and group is pending or running")
	return command
}

func (a *app) cancelActionsCommand() *cobra.Command {
	var request hubapi.CancelRequest
	command := &cobra.Command{
		Use:     "cancel [ID]",
		Short:   "Cancel an action, the next that matches, or all that match",
		Example: "  postferry actions cancel --site news --group digests --all",
		Args:    asInUse,
		RunE: a.withHub(func(ctx context.Context, hub *hubapi.Client, args []string) error {
			request.ID = strings.Join(args, "")
			reply, err := hub.CancelActions(ctx, request)
			if err != nil {
				return err
			}
			a.printJSON(reply)
			a.say("Cancelled %s.", plural.Count(reply.Cancelled, "action", "actions"))
			return nil
		}),
	}
	a.filterFlags(command, &request.ActionFilter)
	command.Flags().BoolVar(&request.All, "all", false, "cancel all that match, not only the next")
	return command
}

func (a *app) runActionCommand() *cobra.Command {
	var site string
	command := &cobra.Command{
		Use:   "run ID",
		Short: "Make an action due now, or run one again that has ended",
		Args:  asInUse,
		RunE: a.withHub(func(ctx context.Context, hub *hubapi.Client, args []string) error {
			action, err := hub.RunAction(ctx, hubapi.RunRequest{Site: site, ID: args[0]})
			if err != nil {
				return err
			}
			a.printJSON(action)
			a.say("Action %s is due now. To see how it went: postferry actions list %[1]s", action.ID)
			return nil
		}),
	}
	command.Flags().StringVar(&site, "site", "", "its `site`, if several have the ID")
	a.siteFlags(command, "site")
	return command
}
