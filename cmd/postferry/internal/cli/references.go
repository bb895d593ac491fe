package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/postferry/postferry/cmd/postferry/internal/configfile"
	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/route"
)

func (a *app) referencesCommand() *cobra.Command {
	var from string
	command := &cobra.Command{
		Use:   "references --from SITE",
		Short: "List numbers that may be IDs, and the lines that confirm or dismiss them",
		Long: `List the numbers in a site's posts that may be IDs, by the place in which they stand.

Nothing shows that they are, so they are copied unchanged. The list covers the
posts that the hub has read and sent; a resync reads them all.`,
		Example: "  postferry references --from news",
		Args:    noSubcommand,
		RunE: a.withHub(func(ctx context.Context, hub *hubapi.Client, _ []string) error {
			list, err := hub.Doubts(ctx, from)
			if err != nil {
				return err
			}
			a.printJSON(list)
			return a.sayDoubts(from, list)
		}),
	}
	command.Flags().StringVar(&from, "from", "", "the `site` whose posts hold the numbers")
	cobra.CheckErr(command.MarkFlagRequired("from"))
	a.siteFlags(command, "from")
	return command
}

func (a *app) sayDoubts(site string, list *hubapi.DoubtList) error {
	if len(list.Doubts) == 0 {
		a.say("No number is in doubt in the posts that have been sent from %s.", site)
		return nil
	}
	for _, doubt := range list.Doubts {
		a.say("%s (%s)", doubt.Place, doubtedItems(doubt))
		for _, e := range doubt.Examples {
			a.say(`  %s %d, "%s", has %d: the %s "%s"?`, e.Kind, e.ID, e.Title, e.Number, e.NamedType, e.NamedTitle)
		}
		dismissal := doubt.Rule
		dismissal.To = route.ToNone
		for i, rule := range []route.Reference{doubt.Rule, dismissal} {
			line, err := configfile.FormatLine(rule)
			if err != nil {
				return err
			}
			a.say("  %s", []string{"If they are IDs:", "If they are not:"}[i])
			a.say("      - %s", line)
		}
		a.say("")
	}
	if list.More {
		a.say("There are more places, which show once these are settled.")
	}
	a.say(`Paste one line for each place under "references:" on a route from %s. Then run:`, site)
	a.say("  postferry apply && postferry resync --from %s --wait", site)
	return nil
}

func doubtedItems(doubt hubapi.Doubt) string {
	switch {
	case doubt.MoreItems:
		return fmt.Sprintf("%d or more items", doubt.Items)
	case doubt.Items == 1:
		return "1 item"
	}
	return fmt.Sprintf("%d items", doubt.Items)
}
