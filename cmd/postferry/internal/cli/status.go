package cli

import (
	"context"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/plural"
)

func (a *app) statusCommand() *cobra.Command {
	var probe, check bool
	command := &cobra.Command{
		Use:   "status",
		Short: "Show each site's state, and what is pending or has failed",
		Args:  cobra.NoArgs,
		RunE: a.withHub(func(ctx context.Context, hub *hubapi.Client, _ []string) error {
			status, err := hub.Status(ctx, probe)
			if err != nil {
				return err
			}
			a.printJSON(status)
			a.sayStatus(status, probe)
			if check {
				return checkHealth(status)
			}
			return nil
		}),
	}
	command.Flags().BoolVar(&probe, "probe", true, "ask each source what its outbox holds; --probe=false calls no site")
	command.Flags().BoolVar(&check, "check", false, "exit with 1 if anything is wrong, for a monitor")
	return command
}

// checkHealth returns a failure that lists all that is wrong. A pause or a conflict is no fault.
func checkHealth(status *hubapi.Status) error {
	conditions := status.Conditions()
	for _, site := range status.Sites {
		if site.State == hubapi.SiteFailing || site.State == hubapi.SiteNotConnected {
			conditions = append(conditions, site.Trouble())
		}
	}
	var lines []string
	for _, condition := range conditions {
		lines = append(lines, safe(condition.Message))
	}
	if status.Failed > 0 {
		lines = append(lines, plural.Count(status.Failed, "copy has failed.", "copies have failed."))
	}
	if len(lines) == 0 {
		return nil
	}
	return failed("%s", strings.Join(lines, "\n"))
}

func (a *app) sayStatus(status *hubapi.Status, probed bool) {
	if len(status.Sites) == 0 {
		a.say("The hub has no sites yet. Run postferry site add NAME URL for each, or postferry init and then postferry apply.")
		return
	}
	rows := [][]any{{"SITE", "STATE", "OUTBOX", "PENDING", "RETRYING", "WAITING", "FAILED", "URL"}}
	for _, site := range status.Sites {
		outbox := "-"
		if probed {
			outbox = strconv.Itoa(site.Outbox)
		}
		rows = append(rows, []any{site.Name, strings.ReplaceAll(site.State, "_", " "), outbox, site.Pending, site.Retrying, site.Waiting, site.Failed, site.URL})
	}
	a.table(rows)
	if status.Problem != nil {
		a.say("%s", status.Problem.Text())
	}
	for _, site := range status.Sites {
		if site.Problem != nil {
			a.say("%s: %s", site.Name, site.Problem.Text())
		}
		if site.Stalled {
			a.say("%s: its changes have waited more than five minutes.", site.Name)
		}
		for _, event := range site.Failures {
			a.say("%s", eventText(event))
		}
	}
	for _, job := range status.Jobs {
		a.say("Job %s (%s) is %.0f%% done. %s", job.ID, jobName(job.Request), job.Percent, job.Problem.Text())
	}
	a.sayBraked(status)
	a.sayInboxes(status)
	if status.Conflicts > 0 {
		a.say("%s: see postferry conflicts.", plural.Count(status.Conflicts, "conflict", "conflicts"))
	}
	if lost := losses(status); lost != "" {
		a.say("%s", lost)
	}
}
