package cli

import (
	"cmp"
	"context"

	"github.com/spf13/cobra"

	"github.com/postferry/postferry/internal/hubapi"
)

func (a *app) conflictsCommand() *cobra.Command {
	var site string
	run := a.withHub(func(ctx context.Context, hub *hubapi.Client, _ []string) error {
		list, err := hub.Conflicts(ctx, site)
		if err != nil {
			return err
		}
		a.printJSON(list)
		a.sayConflicts(list.Conflicts)
		return nil
	})
	command := &cobra.Command{Use: "conflicts", Short: "List edits that lost to a later one, and restore or dismiss them", Args: noSubcommand, RunE: run}
	list := &cobra.Command{Use: "list", Short: "List open conflicts", Args: cobra.NoArgs, RunE: run}
	for _, listing := range []*cobra.Command{command, list} {
		listing.Flags().StringVar(&site, "site", "", "only conflicts of this `site`")
		a.siteFlags(listing, "site")
	}
	command.AddCommand(list,
		a.settleCommand("restore", "Put the edit that lost back, on every site", "restored"),
		a.settleCommand("dismiss", "Keep the edit that won, and forget the other", "dismissed"),
	)
	return command
}

func (a *app) sayConflicts(conflicts []hubapi.Conflict) {
	if len(conflicts) == 0 {
		a.say("No conflicts.")
		return
	}
	for _, conflict := range conflicts {
		where := "field " + cmp.Or(conflict.FieldName, conflict.Field)
		if conflict.Part != "" {
			where += ", " + conflict.Part
		}
		a.say(`%s  %s  "%s", %s`, conflict.ID, localTime(conflict.Time), conflict.Title, where)
		a.say("  won, from %s: %s", conflict.WonSite, conflict.Won)
		a.say("  lost, from %s: %s", conflict.LostSite, conflict.Lost)
		if len(conflict.Diff) > 0 {
			a.say("  [-lost-] and {+won+}: %s", markedDiff(conflict.Diff))
		}
	}
	a.say("To bring a lost edit back: postferry conflicts restore ID")
}

func (a *app) settleCommand(verb, short, result string) *cobra.Command {
	return &cobra.Command{
		Use:   verb + " ID",
		Short: short,
		Args:  asInUse,
		RunE: a.withHub(func(ctx context.Context, hub *hubapi.Client, args []string) error {
			if err := hub.SettleConflict(ctx, args[0], verb == "restore"); err != nil {
				return err
			}
			a.printJSON(map[string]string{"id": args[0], "result": result})
			a.say("Conflict %s is %s.", args[0], result)
			return nil
		}),
	}
}
