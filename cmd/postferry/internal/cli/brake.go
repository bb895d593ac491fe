package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/plural"
)

func (a *app) brakeCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "brake",
		Short: "Show the deletions, unpublishings and blankings that wait, and release or discard them",
		Args:  noSubcommand,
		RunE:  a.withHub(a.listBrakes),
	}
	command.AddCommand(
		a.settleBrakeCommand("release", "Send a site's held changes on", "%s released."),
		a.settleBrakeCommand("discard", "Drop a site's held changes, and put those posts back on it", "%s discarded. The posts go back on the site."),
	)
	return command
}

func (a *app) listBrakes(ctx context.Context, hub *hubapi.Client, _ []string) error {
	list, err := hub.Brakes(ctx)
	if err != nil {
		return err
	}
	a.printJSON(list)
	if len(list.Brakes) == 0 {
		a.say("Nothing is held.")
	}
	for _, brake := range list.Brakes {
		a.say("%s: %s held since %s.", brake.Site, plural.Count(brake.Held, "change", "changes"), zonedTime(brake.Since))
		rows := [][]any{{"HELD", "ID", "TITLE", "TIME"}}
		for _, post := range brake.Posts {
			rows = append(rows, []any{post.What, idText(post.ID), post.Title, localTime(post.Time)})
		}
		a.table(rows)
		a.say("To send them on: postferry brake release %s", brake.Site)
		a.say("To put the posts back: postferry brake discard %s", brake.Site)
		a.say("For those that passed before the brake came on: postferry undo --site %s --since TIME", brake.Site)
	}
	return nil
}

func (a *app) settleBrakeCommand(verb, short, result string) *cobra.Command {
	return a.onSite(verb+" SITE", short, func(ctx context.Context, hub *hubapi.Client, args []string) error {
		var total hubapi.BrakeReply
		for !total.Done {
			step, err := hub.SettleBrake(ctx, args[0], verb)
			if err != nil {
				return err
			}
			total.Settled, total.Done = total.Settled+step.Settled, step.Done
		}
		a.printJSON(total)
		if total.Settled == 0 {
			a.say("Nothing of %s was held.", args[0])
		} else {
			a.say(result, plural.Count(total.Settled, "change", "changes"))
		}
		return nil
	})
}

func (a *app) sayBraked(status *hubapi.Status) {
	for _, site := range status.Braked {
		a.say("The brake holds deletions from %s: see postferry brake.", site)
	}
}
