package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/plural"
)

func (a *app) notifyCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "notify",
		Short: "Show where alerts go, and the secret that signs webhooks",
		Args:  noSubcommand,
		RunE: a.withHub(func(ctx context.Context, hub *hubapi.Client, _ []string) error {
			return a.sayDestinations(hub.Destinations(ctx))
		}),
	}
	command.AddCommand(&cobra.Command{
		Use:   "test",
		Short: "Send a test message to each destination",
		Args:  cobra.NoArgs,
		RunE: a.withHub(func(ctx context.Context, hub *hubapi.Client, _ []string) error {
			return a.sayDestinations(hub.TestDestinations(ctx))
		}),
	})
	return command
}

func (a *app) sayDestinations(list *hubapi.DestinationList, err error) error {
	if err != nil {
		return err
	}
	a.printJSON(list)
	if len(list.Destinations) == 0 {
		a.say("Alerts go nowhere. Add notify to the file, and apply it.")
	}
	failing := 0
	for _, to := range list.Destinations {
		switch {
		case to.Problem != "":
			failing++
			a.say("%s: failed: %s", to.Name, to.Problem)
		case to.LastSent.IsZero():
			a.say("%s: no alert sent yet.", to.Name)
		default:
			a.say("%s: last sent %s.", to.Name, zonedTime(to.LastSent))
		}
		if to.Secret != "" {
			a.say("  Signed with %s", to.Secret)
		}
	}
	if failing > 0 {
		return failed("%s not be reached.", plural.Count(failing, "destination could", "destinations could"))
	}
	return nil
}
