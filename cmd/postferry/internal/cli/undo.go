package cli

import (
	"bufio"
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/plural"
)

func (a *app) undoCommand() *cobra.Command {
	request := hubapi.JobRequest{Kind: hubapi.Undo}
	var yes, wait bool
	var timeout time.Duration
	command := &cobra.Command{
		Use:   "undo --site SITE --since TIME",
		Short: "Take back what one site changed in a span of time, on every site",
		Long: `Take back what one site changed in a span of time, on every site. Later edits stay.

It shows what it will do, and asks first. An undo is a change of that site like any other, so it can be undone.`,
		Example: "  postferry undo --site news --since 2026-01-15T09:30:00Z --dry-run\n  postferry undo --site news --since 2026-01-15T09:30:00Z --yes --wait",
		Args:    noSubcommand,
		RunE: a.withHub(func(ctx context.Context, hub *hubapi.Client, _ []string) error {
			if !request.DryRun && !yes {
				if agreed, err := a.confirmUndo(ctx, hub, &request); err != nil || !agreed {
					return err
				}
			}
			return a.startJob(ctx, hub, request, wait || request.DryRun || timeout > 0, timeout)
		}),
	}
	flags := command.Flags()
	flags.StringVar(&request.From, "site", "", "the `site` whose changes are taken back")
	flags.Var(dateValue{into: &request.Since}, "since", "the first moment of the span (UTC, unless it has an offset)")
	flags.Var(dateValue{into: &request.Until, wholeDay: true}, "until", "the end of the span (default now)")
	flags.BoolVar(&request.DryRun, "dry-run", false, "show what would be done, and do nothing")
	flags.BoolVar(&yes, "yes", false, "do not ask")
	flags.BoolVar(&wait, "wait", false, "show progress until the last copy is written")
	flags.Var(newDuration(&timeout, 0), "timeout", "wait, but only this long")
	cobra.CheckErr(command.MarkFlagRequired("site"))
	cobra.CheckErr(command.MarkFlagRequired("since"))
	a.siteFlags(command, "site")
	command.AddCommand(a.cancelCommand(hubapi.Undo))
	return command
}

// confirmUndo shows a dry run, and asks. It ends the request's span where the dry run's ended.
func (a *app) confirmUndo(ctx context.Context, hub *hubapi.Client, request *hubapi.JobRequest) (bool, error) {
	if a.json {
		return false, usage("With --json, add --yes or --dry-run.")
	}
	trial := *request
	trial.DryRun = true
	job, err := hub.StartJob(ctx, trial)
	if err != nil {
		return false, err
	}
	if err := a.watch(ctx, hub, job, 0); err != nil {
		return false, err
	}
	if job, err = hub.Job(ctx, job.ID); err != nil || job.Read == 0 {
		return false, err
	}
	request.Until = job.Request.Until
	_, _ = fmt.Fprint(a.Stderr, "Take these changes back on every site? [y/N] ")
	answer, _ := bufio.NewReader(a.Stdin).ReadString('\n')
	if answer = strings.ToLower(strings.TrimSpace(answer)); answer != "y" && answer != "yes" {
		return false, usage("Nothing was changed. To go ahead without being asked, add --yes.")
	}
	return true, nil
}

func (a *app) sayUndo(job *hubapi.Job, took time.Duration) {
	items := plural.Count(job.Read, "item", "items")
	switch {
	case job.Read == 0:
		a.say("There is nothing to take back in that span.")
	case job.Request.DryRun:
		a.say("Dry run: %s changed %s in that span.", job.Request.From, items)
	default:
		a.say("Undid the changes to %s in %s: %d written, %d failed.", items, took, job.Written, job.Failed)
		a.say("To undo this: postferry undo --site %s --since %s --until %s",
			job.Request.From, job.Started.Format(time.RFC3339Nano), job.Finished.Format(time.RFC3339Nano))
	}
}
