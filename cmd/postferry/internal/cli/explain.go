package cli

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/postferry/postferry/internal/hubapi"
)

func (a *app) explainCommand() *cobra.Command {
	command := a.onPost("explain", "Say where a post stands on each site, and why", a.explain)
	command.Long = command.Short + ".\n\nPOST is its ID on SITE, or the address of its editing screen."
	command.Example = "  postferry explain news 42"
	return command
}

func (a *app) explain(ctx context.Context, hub *hubapi.Client, site string, post int64) error {
	report, err := hub.Explain(ctx, site, post)
	if err != nil {
		return err
	}
	a.printJSON(report)
	a.sayPost(report)
	return nil
}

func (a *app) sayPost(report *hubapi.PostReport) {
	a.say(`"%s"`, report.Title)
	if report.Origin != "" {
		a.say("First read from %s; its identifier is %s.", report.Origin, report.GID)
	}
	if len(report.Copies) == 0 {
		a.say("No route leads from this site to another.")
	}
	for _, held := range report.Copies {
		state := strings.ReplaceAll(held.State, "_", " ")
		if held.ID != 0 {
			state += ", #" + idText(held.ID)
		}
		a.say("%s: %s  %s", held.Site, state, held.URL)
		if reason := strings.TrimSpace(held.Reason + " " + held.Remedy); reason != "" {
			a.say("  %s", reason)
		}
		for _, missing := range held.Waiting {
			a.say("  waits for: %s", missing)
		}
		if len(held.Kept) > 0 {
			a.say("  keeps its own: %s", strings.Join(held.Kept, ", "))
		}
		for _, warning := range held.Warnings {
			a.say("  warning: %s", warning)
		}
	}
}
