// Package cli holds the commands of postferry. Each is in the file of its name,
// and the other files hold what they share.
package cli

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

const defaultListen = "127.0.0.1:8700"

// Environment is what a process gives the commands.
type Environment struct {
	Stdin          io.Reader
	Stdout, Stderr io.Writer
	Getenv         func(string) string
	Version        string
}

type app struct {
	Environment
	hub  string
	json bool
	// running is set once the command line has been understood.
	running bool
	// answered is set once standard output holds the JSON result.
	answered bool
	// broken is the first failure to write standard output.
	broken error
}

// Run runs one command line and returns its exit code.
func Run(ctx context.Context, args []string, environment Environment) int {
	a := &app{Environment: environment}
	root := a.root()
	root.SetArgs(append([]string{}, args...))
	root.SetIn(a.Stdin)
	root.SetOut(a.Stdout)
	root.SetErr(a.Stderr)
	command, err := root.ExecuteContextC(ctx)
	if err != nil && !a.running {
		// Flags after the one that was refused have not been read.
		a.json = a.json || slices.Contains(args, "--json")
		err = usage("%s\nSee %s --help.", strings.TrimSpace(err.Error()), command.CommandPath())
	}
	return a.exit(cmp.Or(err, a.broken))
}

func (a *app) root() *cobra.Command {
	root := &cobra.Command{
		Use:   "postferry",
		Short: "Keep posts in step across WordPress sites",
		Long: `Postferry keeps posts in step across WordPress sites.

Commands reach the hub at POSTFERRY_HUB with the token in POSTFERRY_TOKEN.

Exit codes: 0 done, 1 something failed, 2 a mistake in the command or file,
3 no hub, 4 token refused, 5 timed out, 6 clash with wp-admin, 130 interrupted.`,
		Example:       "  postferry serve --data ./data\n  postferry site add news https://news.example.org\n  postferry site add city https://city.example.org\n  postferry init --from news\n  postferry apply\n  postferry resync --from news --wait",
		Version:       a.version(),
		SilenceErrors: true,
		SilenceUsage:  true,
		PersistentPreRunE: func(command *cobra.Command, _ []string) error {
			err := cmp.Or(command.ValidateRequiredFlags(), command.ValidateFlagGroups())
			a.running = err == nil
			return err
		},
	}
	root.SetVersionTemplate("postferry {{.Version}}\n")
	root.PersistentFlags().StringVar(&a.hub, "hub", "", "the hub's `URL` (default $POSTFERRY_HUB, or http://"+defaultListen+")")
	root.PersistentFlags().BoolVar(&a.json, "json", false, "print JSON")
	root.AddCommand(
		a.serveCommand(), a.backupCommand(), a.pluginCommand(), a.initCommand(), a.applyCommand(), a.exportCommand(), a.siteCommand(),
		a.resyncCommand(), a.verifyCommand(), a.jobsCommand(), a.waitCommand(), a.statusCommand(),
		a.linkCommand(), a.historyCommand(), a.undoCommand(), a.brakeCommand(), a.notifyCommand(), a.inboxCommand(), a.consoleCommand(),
		a.logCommand(), a.explainCommand(), a.retryCommand(), a.conflictsCommand(), a.referencesCommand(), a.actionsCommand(), a.expiryCommand(), a.versionCommand(),
	)
	return root
}
