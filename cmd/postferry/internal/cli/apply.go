package cli

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/postferry/postferry/cmd/postferry/internal/configfile"
	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/plural"
)

type applyResult struct {
	DryRun   bool                 `json:"dry_run"`
	Changes  []hubapi.Change      `json:"changes"`
	Kept     []hubapi.Change      `json:"kept"`
	Warnings []string             `json:"warnings"`
	Sites    []*hubapi.SiteReport `json:"sites"`
}

func (a *app) applyCommand() *cobra.Command {
	var path string
	var request hubapi.ApplyRequest
	command := &cobra.Command{
		Use:   "apply",
		Short: "Store a file's sites and routes in the hub, and pair each site",
		Long: `Store a file's sites and routes in the hub, and pair each site.

What an earlier file had and this one lacks is removed. Changes made in wp-admin
are kept and listed; if one clashes with the file, nothing is applied.`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, args []string) error {
			file, err := a.readFile(path)
			if err != nil {
				return err
			}
			return a.withHub(func(ctx context.Context, hub *hubapi.Client, _ []string) error {
				return a.apply(ctx, hub, file, request)
			})(command, args)
		},
	}
	flags := command.Flags()
	flags.StringVarP(&path, "file", "f", defaultFile, "the configuration `file`, or - for standard input")
	flags.BoolVar(&request.DryRun, "dry-run", false, "show the difference, and change nothing")
	flags.BoolVar(&request.Force, "force", false, "let the file win where it clashes with wp-admin")
	flags.BoolVar(&request.Prune, "prune", false, "make the hub equal to the file, dropping every change made in wp-admin")
	return command
}

func (a *app) readFile(path string) (*configfile.File, error) {
	source, name := a.Stdin, "stdin"
	if path != "-" {
		file, err := os.Open(path)
		if errors.Is(err, fs.ErrNotExist) {
			return nil, usage("There is no file %s. Name one with -f, or write one with postferry init.", path)
		} else if err != nil {
			return nil, usage("%v", err)
		}
		defer func() { _ = file.Close() }()
		source, name = file, path
	}
	data, err := io.ReadAll(io.LimitReader(source, configfile.MaxSize+1))
	if err != nil {
		return nil, usage("%v", err)
	}
	return configfile.Parse(name, data, a.Getenv)
}

func (a *app) apply(ctx context.Context, hub *hubapi.Client, file *configfile.File, request hubapi.ApplyRequest) error {
	request.Config, request.Passwords, request.Access, request.Hub = file.Config, file.Passwords, file.Access, hub.Hub()
	reply, err := insist(ctx, func() (*hubapi.ApplyReply, error) {
		for {
			reply, err := hub.Apply(ctx, request)
			refusal, ok := errors.AsType[*hubapi.Error](err)
			if !ok || refusal.Code != hubapi.CodeUnfinished {
				return reply, err
			}
			a.note("%s", refusal.Message)
		}
	})
	if refusal, ok := errors.AsType[*hubapi.Error](err); ok && len(refusal.Mistakes) > 0 {
		return file.Locate(refusal.Mistakes)
	} else if err != nil {
		return err
	}
	a.sayPlan(reply, request.DryRun)
	result := applyResult{DryRun: request.DryRun, Changes: reply.Changes, Kept: reply.Kept, Warnings: reply.Warnings, Sites: []*hubapi.SiteReport{}}
	if !request.DryRun {
		if result.Sites, err = a.callSites(ctx, reply.Sites, hub.Pair); err != nil {
			return err
		}
	}
	var unpaired []string
	for _, report := range result.Sites {
		a.sayReport(report, "paired")
		// A site from wp-admin is its owner's to mend.
		if _, inFile := file.Config.Sites[report.Site]; inFile && !report.OK {
			unpaired = append(unpaired, report.Site)
		}
	}
	a.printJSON(result)
	if len(unpaired) > 0 {
		return failed("The settings are stored, but %s could not be paired.", strings.Join(unpaired, ", "))
	}
	return nil
}

func (a *app) sayPlan(reply *hubapi.ApplyReply, dryRun bool) {
	a.sayChanges(reply.Changes)
	switch {
	case len(reply.Changes) == 0:
		a.say("No changes.")
	case dryRun:
		a.say("Dry run: %s not applied.", plural.Count(len(reply.Changes), "change was", "changes were"))
	default:
		a.say("Applied %s.", plural.Count(len(reply.Changes), "change", "changes"))
	}
	if len(reply.Kept) > 0 {
		a.say("Changed in wp-admin, the console or with site add, and kept (postferry export shows them as YAML; --prune drops them):")
		a.sayChanges(reply.Kept)
	}
	a.sayWarnings(reply.Warnings)
}

func (a *app) sayChanges(changes []hubapi.Change) {
	signs := map[string]string{hubapi.Added: "+", hubapi.Changed: "~", hubapi.Removed: "-"}
	for _, change := range changes {
		a.say("%s %s", signs[change.Action], change.Subject)
		for _, detail := range change.Details {
			a.say("    %s", detail)
		}
	}
}

func (a *app) sayWarnings(warnings []string) {
	for _, warning := range warnings {
		a.say("warning: %s", warning)
	}
}
