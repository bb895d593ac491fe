package cli

import (
	"context"
	"time"

	"github.com/spf13/cobra"

	"github.com/postferry/postferry/internal/hubapi"
)

func (a *app) consoleCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "console",
		Short: "Print a link that logs one browser in to the web console",
		Args:  cobra.NoArgs,
		RunE: a.withHub(func(ctx context.Context, hub *hubapi.Client, _ []string) error {
			link, err := hub.ConsoleLink(ctx)
			if err != nil {
				return err
			}
			a.printJSON(struct {
				URL     string    `json:"url"`
				Expires time.Time `json:"expires"`
			}{hub.Hub() + link.Path, link.Expires})
			a.say("%s", hub.Hub()+link.Path)
			a.note("The link works once, until %s.", zonedTime(link.Expires))
			return nil
		}),
	}
}
