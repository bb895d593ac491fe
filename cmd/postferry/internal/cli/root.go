// Package cli holds the commands of postferry, one to a file.
package cli

import (
	"cmp"
	"context"
	"io"
	"net/netip"
	"net/url"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/suggest"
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
		a.json = a.json || strings.Contains(" "+strings.Join(args, " ")+" ", " --json ")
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
		Example:       "  postferry serve --data ./data\n  postferry init\n  postferry apply\n  postferry resync --from news --wait",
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
		a.serveCommand(), a.initCommand(), a.applyCommand(), a.exportCommand(), a.siteCommand(),
		a.resyncCommand(), a.verifyCommand(), a.jobsCommand(), a.waitCommand(), a.statusCommand(),
		a.logCommand(), a.explainCommand(), a.retryCommand(), a.conflictsCommand(), a.actionsCommand(), a.expiryCommand(), a.versionCommand(),
	)
	return root
}

// action is the work of a command that talks to the hub.
type action func(ctx context.Context, hub *hubapi.Client, args []string) error

func (a *app) withHub(act action) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, args []string) error {
		hub, err := a.client()
		if err != nil {
			return err
		}
		return act(command.Context(), hub, args)
	}
}

func (a *app) client() (*hubapi.Client, error) {
	address, err := hubURL(cmp.Or(a.hub, a.Getenv("POSTFERRY_HUB"), defaultListen))
	if err != nil {
		return nil, err
	}
	token := a.token()
	if token == "" || strings.ContainsFunc(token, unicode.IsControl) {
		return nil, &failure{exit: exitToken, code: hubapi.CodeUnauthorized,
			message: "POSTFERRY_TOKEN is not set to a token. Use the one that postferry serve or make deploy printed."}
	}
	return hubapi.NewClient(address, token), nil
}

func (a *app) token() string {
	return strings.TrimSpace(a.Getenv("POSTFERRY_TOKEN"))
}

// hubURL tidies a hub's address. With no scheme it is HTTPS, unless on this machine.
func hubURL(address string) (string, error) {
	address = strings.TrimSpace(address)
	guess := !strings.Contains(address, "://")
	if guess {
		address = "https://" + address
	}
	parsed, err := url.Parse(address)
	if err != nil || parsed.Hostname() == "" || parsed.User != nil || parsed.RawQuery != "" || parsed.Fragment != "" ||
		parsed.Scheme != "http" && parsed.Scheme != "https" {
		return "", usage("The hub's address must be a plain URL, such as http://%s.", defaultListen)
	}
	if ip, _ := netip.ParseAddr(parsed.Hostname()); guess && (ip.IsLoopback() || parsed.Hostname() == "localhost") {
		parsed.Scheme = "http"
	}
	return strings.TrimRight(parsed.String(), "/"), nil
}

// noSubcommand refuses a word where only a subcommand may stand. Cobra would show help and succeed.
func noSubcommand(command *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	var names []string
	for _, sub := range command.Commands() {
		names = append(names, sub.Name())
	}
	return usage("%q is not a command of %s. %s", args[0], command.CommandPath(), suggest.Among(args[0], names))
}

// completeSites offers the hub's site names to the shell.
func (a *app) completeSites(command *cobra.Command, _ []string, _ string) ([]string, cobra.ShellCompDirective) {
	ctx, cancel := context.WithTimeout(command.Context(), completionTimeout)
	defer cancel()
	if hub, err := a.client(); err == nil {
		if config, err := hub.Config(ctx); err == nil {
			return config.Names(), cobra.ShellCompDirectiveNoFileComp
		}
	}
	return nil, cobra.ShellCompDirectiveNoFileComp
}

func (a *app) siteFlags(command *cobra.Command, names ...string) {
	for _, name := range names {
		cobra.CheckErr(command.RegisterFlagCompletionFunc(name, a.completeSites))
	}
}
