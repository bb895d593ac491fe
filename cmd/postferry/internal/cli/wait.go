package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/postferry/postferry/internal/hubapi"
)

// probePause is longer than other polls' because each probe costs every source a request.
const probePause = 2 * quickestPoll

func (a *app) waitCommand() *cobra.Command {
	var timeout time.Duration
	command := &cobra.Command{
		Use:   "wait",
		Short: "Wait until every change has arrived",
		Long: `Wait until no outbox, queue, retry or job holds anything.

If a copy has failed or a site is stopped, it waits for the other work and then
fails. Warnings, conflicts and references that wait for a post do not count.`,
		Args: cobra.NoArgs,
		RunE: a.withHub(func(ctx context.Context, hub *hubapi.Client, _ []string) error {
			return a.wait(ctx, hub, timeout)
		}),
	}
	command.Flags().Var(newDuration(&timeout, 5*time.Minute), "timeout", "give up after this long, such as 60s; 0 never does")
	return command
}

func (a *app) wait(ctx context.Context, hub *hubapi.Client, timeout time.Duration) error {
	var last *hubapi.Status
	wasStill := false
	err := a.poll(ctx, timeout, probePause, func(ctx context.Context) (bool, error) {
		status, err := hub.Status(ctx, true)
		if err != nil {
			return false, err
		}
		if status.Problem != nil && (last == nil || last.Problem == nil) {
			a.note("%s", status.Problem.Text())
		}
		// Work that passes from an outbox to a queue can slip by one look, but not by two.
		still := trouble(status) != nil && !isMoving(status)
		done := status.Idle || still && wasStill
		last, wasStill = status, still
		return done, nil
	})
	var failure error
	if last != nil {
		failure = trouble(last)
	}
	switch outOfTime := errors.Is(err, errOutOfTime); {
	case outOfTime && failure != nil:
		err = failed("%v\nTimed out after %s, still waiting for:\n%s", failure, timeout, outstanding(last))
	case outOfTime:
		err = timedOut("Timed out after %s, still waiting for:\n%s", timeout, outstanding(last))
	case err == nil && failure != nil && slices.ContainsFunc(last.Sites, isUnsure):
		err = failed("%v\nNothing else is queued, but not every site could be asked:\n%s", failure, outstanding(last))
	case err == nil && failure != nil:
		// What waits for a person has not arrived either.
		a.sayInboxes(last)
		a.sayBraked(last)
		err = failed("%v\nEvery other change has arrived.", failure)
	}
	if _, hubFault := errors.AsType[*hubapi.Error](err); last != nil && !hubFault {
		a.printJSON(last)
	}
	if err == nil && (a.sayInboxes(last) || len(last.Braked) > 0) {
		a.sayBraked(last)
		a.say("Every other change has arrived.")
	} else if err == nil {
		a.say("Every change has arrived.")
	}
	return err
}

// isMoving reports whether any work can still arrive with no help from a person.
func isMoving(status *hubapi.Status) bool {
	return len(status.Jobs) > 0 || slices.ContainsFunc(status.Sites, func(site hubapi.SiteStatus) bool {
		return site.State != hubapi.SiteStopped && site.Outbox+site.Pending+site.Retrying > 0
	})
}

func isUnsure(site hubapi.SiteStatus) bool {
	return site.State != hubapi.SiteStopped && site.Problem != nil
}

// outstanding lists what keeps a network from being idle, one thing a line.
func outstanding(status *hubapi.Status) string {
	if status == nil {
		return "  an answer from the hub"
	}
	var lines []string
	if status.Problem != nil {
		lines = append(lines, safe("  the hub: "+status.Problem.Text()))
	}
	for _, site := range status.Sites {
		if site.Outbox+site.Pending+site.Retrying > 0 || site.State != hubapi.SiteOK || site.Problem != nil {
			lines = append(lines, safe(fmt.Sprintf("  %s (%s): %d in its outbox, %d pending, %d to retry. %s",
				site.Name, site.State, site.Outbox, site.Pending, site.Retrying, site.Problem.Text())))
		}
	}
	for _, job := range status.Jobs {
		lines = append(lines, safe(fmt.Sprintf("  job %s (%s): %.0f%% done. %s", job.ID, jobName(job.Request), job.Percent, job.Problem.Text())))
	}
	if len(lines) == 0 {
		return "  work in the hub's queues"
	}
	return strings.Join(lines, "\n")
}
