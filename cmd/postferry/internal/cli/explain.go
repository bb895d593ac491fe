package cli

import (
	"context"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/postferry/postferry/internal/hubapi"
)

func (a *app) explainCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "explain SITE POST",
		Short:             "Say where a post stands on each site, and why",
		Long:              "Say where a post stands on each site, and why.\n\nPOST is its ID on SITE, or the address of its editing screen.",
		Example:           "  postferry explain news 42",
		Args:              arguments("SITE", "POST"),
		ValidArgsFunction: a.completeSites,
		RunE: a.withHub(func(ctx context.Context, hub *hubapi.Client, args []string) error {
			id, err := postID(args[1])
			if err != nil {
				return err
			}
			report, err := hub.Explain(ctx, args[0], id)
			if err != nil {
				return err
			}
			a.printJSON(report)
			a.sayPost(report)
			return nil
		}),
	}
}

var idInText = regexp.MustCompile(`(?:^#?|[?&](?:post|p|page_id)=)([0-9]+)(?:$|[&#])`)

// postID reads "42", "#42", or an address such as post.php?post=42&action=edit.
func postID(text string) (int64, error) {
	if match := idInText.FindStringSubmatch(strings.TrimSpace(text)); match != nil {
		if id, err := strconv.ParseInt(match[1], 10, 64); err == nil && id > 0 {
			return id, nil
		}
	}
	return 0, usage("%q is not a post's ID. It is the number after post= in the address of its editing screen.", text)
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
		for _, warning := range held.Warnings {
			a.say("  warning: %s", warning)
		}
	}
}
