package cli

import (
	"context"
	"time"

	"github.com/spf13/cobra"

	"github.com/postferry/postferry/internal/hubapi"
)

func (a *app) resyncCommand() *cobra.Command {
	request := hubapi.JobRequest{Kind: hubapi.Resync}
	var wait bool
	var timeout time.Duration
	command := &cobra.Command{
		Use:   "resync --from SITE",
		Short: "Send a site's existing posts along its routes",
		Long: `Send a site's existing posts along its routes, skipping what is unchanged.

The job runs in the hub, and goes on if this command ends or the hub restarts.`,
		Example: "  postferry resync --from news --wait\n  postferry resync --from news --to city --type page --since 2025-01-01 --dry-run",
		Args:    noSubcommand,
		RunE: a.withHub(func(ctx context.Context, hub *hubapi.Client, _ []string) error {
			return a.startJob(ctx, hub, request, wait || request.DryRun || timeout > 0, timeout)
		}),
	}
	flags := command.Flags()
	flags.StringVar(&request.From, "from", "", "the `site` to read")
	flags.StringSliceVar(&request.To, "to", nil, "send only to these `sites`, or to a @group")
	flags.StringSliceVar(&request.Types, "type", nil, "send only these post `types`")
	flags.Var(dateValue{into: &request.Since}, "since", "only posts published on or after this date (UTC)")
	flags.Var(dateValue{into: &request.Until, wholeDay: true}, "until", "only posts published up to the end of this date (UTC)")
	flags.BoolVar(&request.DryRun, "dry-run", false, "list what would be sent, and send nothing")
	flags.BoolVar(&request.Authoritative, "authoritative", false, "take the site as it stands for the truth, as after restoring a backup")
	flags.BoolVar(&wait, "wait", false, "show progress until the last copy is written")
	flags.Var(newDuration(&timeout, 0), "timeout", "wait, but only this long")
	cobra.CheckErr(command.MarkFlagRequired("from"))
	a.siteFlags(command, "from", "to")
	command.AddCommand(a.cancelCommand(hubapi.Resync))
	return command
}
