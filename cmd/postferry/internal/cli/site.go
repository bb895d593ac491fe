package cli

import (
	"cmp"
	"context"
	"math"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/postferry/postferry/internal/hubapi"
)

// sitesAtOnce leaves room for syncing in a new AWS account's ten concurrent functions.
const sitesAtOnce = 5

func (a *app) siteCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "site",
		Aliases: []string{"sites"},
		Short:   "Add, list, test, pause, resume, rotate or remove a site",
		Args:    noSubcommand,
		RunE:    func(command *cobra.Command, _ []string) error { return command.Help() },
	}
	command.AddCommand(
		a.addSiteCommand(),
		&cobra.Command{Use: "list", Aliases: []string{"ls"}, Short: "List the sites, and where each sends", Args: cobra.NoArgs, RunE: a.withHub(a.listSites)},
		a.onSite("test [SITE...]", "Check the connection to some sites, or all", a.testSites),
		a.onSite("pause SITE", "Hold a site's work; nothing is lost meanwhile", a.pauseSite),
		a.onSite("resume SITE", "Let a paused or stopped site catch up", a.resumeSite),
		a.rotateCommand(),
		a.onSite("webhook SITE", "Show the address and secret for a site's webhooks", a.showWebhook),
		a.onSite("remove SITE", "Take a site and its routes out of the hub; its posts stay", a.removeSite),
	)
	return command
}

// callSites makes one request for each site, so that none outlasts what AWS allows.
func (a *app) callSites(ctx context.Context, names []string, call func(context.Context, string) (*hubapi.SiteReport, error)) ([]*hubapi.SiteReport, error) {
	reports := make([]*hubapi.SiteReport, len(names))
	progress := a.newSiteProgress(len(names))
	defer progress.stop()
	var group errgroup.Group
	group.SetLimit(sitesAtOnce)
	for i, name := range names {
		group.Go(func() (err error) {
			progress.begin(name)
			defer progress.end(name)
			reports[i], err = insist(ctx, func() (*hubapi.SiteReport, error) { return call(ctx, name) })
			return err
		})
	}
	return reports, group.Wait()
}

func (a *app) testSites(ctx context.Context, hub *hubapi.Client, names []string) error {
	if len(names) == 0 {
		config, err := hub.Config(ctx)
		if err != nil {
			return err
		}
		if names = config.Names(); len(names) == 0 {
			return usage("The hub has no sites yet: run postferry site add, or postferry apply.")
		}
	}
	reports, err := a.callSites(ctx, names, hub.Test)
	if err != nil {
		return err
	}
	var broken []string
	for _, report := range reports {
		a.sayReport(report, "ok")
		if !report.OK {
			broken = append(broken, report.Site)
		}
	}
	a.printJSON(map[string]any{"sites": reports})
	if len(broken) > 0 {
		return failed("The test failed for %s.", strings.Join(broken, ", "))
	}
	return nil
}

func (a *app) pauseSite(ctx context.Context, hub *hubapi.Client, args []string) error {
	if err := hub.Pause(ctx, args[0]); err != nil {
		return err
	}
	a.printJSON(map[string]any{"site": args[0], "paused": true})
	a.say("%s is paused. To let it catch up: postferry site resume %[1]s", args[0])
	return nil
}

func (a *app) resumeSite(ctx context.Context, hub *hubapi.Client, args []string) error {
	if err := hub.Resume(ctx, args[0]); err != nil {
		return err
	}
	a.printJSON(map[string]any{"site": args[0], "paused": false})
	a.say("%s is resumed.", args[0])
	return nil
}

func (a *app) rotateCommand() *cobra.Command {
	var overlap time.Duration
	command := a.onSite("rotate SITE", "Give a site a new signing secret", func(ctx context.Context, hub *hubapi.Client, args []string) error {
		seconds := int(math.Ceil(overlap.Seconds()))
		report, err := hub.Rotate(ctx, args[0], hubapi.RotateRequest{OverlapSeconds: &seconds})
		if err != nil {
			return err
		}
		a.printJSON(report)
		a.sayReport(report, "has a new secret")
		switch {
		case report.OK && seconds > 0:
			a.say("The old secret stays valid for %s.", overlap)
		case !report.OK && seconds > 0:
			return failed("The secret that the site holds stays valid. Rotate again once it answers, or revoke it now with --overlap 0.")
		case !report.OK:
			return failed("The old secret is revoked, but the site lacks the new one. Run postferry apply once it answers.")
		}
		return nil
	})
	command.Flags().Var(newDuration(&overlap, hubapi.DefaultOverlapSeconds*time.Second), "overlap", "how long the old secret stays valid; 0 revokes it at once")
	return command
}

func (a *app) showWebhook(ctx context.Context, hub *hubapi.Client, args []string) error {
	webhook, err := hub.Webhook(ctx, args[0])
	if err != nil {
		return err
	}
	a.printJSON(webhook)
	a.say("URL:    %s", webhook.URL)
	a.say("Secret: %s", webhook.Secret)
	return nil
}

func (a *app) removeSite(ctx context.Context, hub *hubapi.Client, args []string) error {
	reply, err := hub.Remove(ctx, args[0])
	if err != nil {
		return err
	}
	a.printJSON(reply)
	a.sayChanges(reply.Changes)
	a.sayWarnings(reply.Warnings)
	a.say("%s is removed. Take it out of your file too, or the next apply adds it again.", args[0])
	return nil
}

// sayReport prints how a call to a site went; success is the word for its going well.
func (a *app) sayReport(report *hubapi.SiteReport, success string) {
	switch {
	case !report.OK:
		a.say("%s: FAILED: %s", report.Site, report.Problem.Text())
	case report.WordPress == "":
		a.say("%s: %s (%s, without the plugin)", report.Site, success, report.URL)
	default:
		a.say("%s: %s (%s, WordPress %s, plugin %s)", report.Site, success, report.URL, report.WordPress, cmp.Or(report.Plugin, "none"))
	}
	for _, warning := range report.Warnings {
		a.say("  warning: %s", warning)
	}
	for _, limit := range report.Limits {
		a.say("  limit: %s", limit)
	}
}
