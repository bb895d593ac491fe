package cli

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/plural"
)

func (a *app) verifyCommand() *cobra.Command {
	request := hubapi.JobRequest{Kind: hubapi.Verify}
	var wait bool
	var timeout time.Duration
	command := &cobra.Command{
		Use:   "verify [SITE...]",
		Short: "List copies that are missing, stale, altered or orphaned",
		Long: `Compare what each copy holds now with its original, links included, and list
those that differ. It fails if it finds any that are not mended or accepted.`,
		Args:              asInUse,
		ValidArgsFunction: a.completeSiteArgument,
		RunE: a.withHub(func(ctx context.Context, hub *hubapi.Client, sites []string) error {
			request.To = sites
			return a.startJob(ctx, hub, request, wait, timeout)
		}),
	}
	flags := command.Flags()
	flags.StringSliceVar(&request.Types, "type", nil, "check only these post `types`, as each site names them")
	flags.BoolVar(&request.Repair, "repair", false, "mend what is found")
	flags.BoolVar(&request.Accept, "accept", false, "accept altered values as they are, until either side changes them")
	flags.Int64Var(&request.Post, "post", 0, "check only the post with this `ID` on the one SITE")
	command.MarkFlagsMutuallyExclusive("repair", "accept")
	flags.BoolVar(&wait, "wait", true, "wait for the result; --wait=false only starts the job")
	flags.Var(newDuration(&timeout, 0), "timeout", "stop waiting after this long")
	return command
}

// confirmRepair checks the sites again after a repair, since a site that changed a value on its arrival will do so again.
func (a *app) confirmRepair(ctx context.Context, hub *hubapi.Client, repair *hubapi.Job, timeout time.Duration) error {
	// Whatever else was found is mended by a delivery, whose failure is reported as such.
	mayRemain := func(f hubapi.Finding) bool { return f.Kind == hubapi.Altered || f.Kind == hubapi.Orphaned }
	if repair.Found == len(repair.Findings) && !slices.ContainsFunc(repair.Findings, mayRemain) {
		return nil
	}
	request := repair.Request
	request.Repair = false
	check, err := hub.StartJob(ctx, request)
	if err != nil {
		return err
	}
	id := check.ID
	err = a.poll(ctx, timeout, quickestPoll, func(ctx context.Context) (bool, error) {
		latest, err := hub.Job(ctx, id)
		if err == nil {
			check = latest
		}
		return check.State != hubapi.JobRunning, err
	})
	if errors.Is(err, errOutOfTime) {
		return timedOut("Timed out after %s while checking the repair: postferry jobs watch %s", timeout, id)
	} else if err != nil {
		return err
	}
	if check.State != hubapi.JobDone {
		return failed("The repair could not be checked. %s", safe(check.Problem.Text()))
	}
	left := slices.DeleteFunc(check.Findings, func(f hubapi.Finding) bool { return !mayRemain(f) })
	if len(left) == 0 {
		return nil
	}
	a.say("These still differ:")
	a.sayFindings(left)
	return failed("%s could not be mended. %s", plural.Count(len(left), "copy", "copies"), acceptAdvice)
}

const acceptAdvice = "To keep a value that a site alters as it is: postferry verify --accept [SITE --post ID]"

func (a *app) sayFindings(findings []hubapi.Finding) {
	rows := [][]any{{"FOUND", "SITE", "ID", "TITLE", "FIELDS", "WHY"}}
	for _, f := range findings {
		rows = append(rows, []any{f.Kind, f.Site, idText(f.ID), f.Title, cmp.Or(f.FieldNames, strings.Join(f.Fields, ", ")), f.Reason})
	}
	a.table(rows)
}
