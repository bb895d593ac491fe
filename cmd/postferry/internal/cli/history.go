package cli

import (
	"cmp"
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/plural"
)

func (a *app) historyCommand() *cobra.Command {
	var erase bool
	command := a.onPost("history", "Show a post's versions: who changed what, where and when", func(ctx context.Context, hub *hubapi.Client, site string, post int64) error {
		if erase {
			return a.eraseHistory(ctx, hub, site, post)
		}
		history, err := hub.History(ctx, site, post)
		if err != nil {
			return err
		}
		a.printJSON(history)
		a.sayHistory(history)
		return nil
	})
	command.Example = "  postferry history news 12\n  postferry history news 12 --erase"
	command.Flags().BoolVar(&erase, "erase", false, "delete the post's earlier versions for good")
	return command
}

func (a *app) eraseHistory(ctx context.Context, hub *hubapi.Client, site string, post int64) error {
	if err := hub.EraseHistory(ctx, site, post); err != nil {
		return err
	}
	a.printJSON(map[string]string{"result": "erased"})
	a.say("The post's earlier versions are erased.")
	return nil
}

var versionVerbs = map[string]string{
	hubapi.VersionCreated:   "created",
	hubapi.VersionFirstSeen: "first read after an edit",
	hubapi.VersionEdited:    "edited",
	hubapi.VersionUndone:    "put back",
	hubapi.VersionDeclared:  "declared the truth",
}

func (a *app) sayHistory(history *hubapi.History) {
	a.say(`"%s"`, history.Title)
	if len(history.Versions) == 0 {
		a.say("No change to it is on record.")
	}
	for _, version := range history.Versions {
		line := zonedTime(version.Time) + "  " + cmp.Or(versionVerbs[version.Kind], version.Kind) + " on " + version.Site
		if version.User != "" {
			line += " by " + version.User
		}
		a.say("%s", line)
		for _, change := range version.Changes {
			a.say("  %s: %s", change.Name, cmp.Or(strings.TrimSpace(markedDiff(change.Diff)), "(not shown)"))
		}
	}
	if history.Older > 0 {
		a.say("... and %s.", plural.Count(history.Older, "older version", "older versions"))
	}
}

func markedDiff(diff []hubapi.DiffSpan) string {
	marks := map[string][2]string{hubapi.DiffLost: {"[-", "-]"}, hubapi.DiffWon: {"{+", "+}"}}
	var out strings.Builder
	for _, span := range diff {
		out.WriteString(marks[span.Kind][0] + span.Text + marks[span.Kind][1])
	}
	return out.String()
}
