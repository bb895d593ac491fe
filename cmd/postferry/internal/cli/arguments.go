package cli

import (
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/suggest"
)

// asInUse requires the arguments that a command's Use names, as in "retry [SITE [POST]]".
// It refuses an empty one: an unset shell variable must not widen what a command does.
func asInUse(command *cobra.Command, args []string) error {
	names := strings.Fields(command.Use)[1:]
	tooFew := len(args) < len(names) && !strings.HasPrefix(names[len(args)], "[")
	tooMany := len(args) > len(names) && !takesMany(command)
	// Dots alone would be read as a step in the request's path.
	isEmpty := func(arg string) bool { return strings.Trim(arg, ".") == "" }
	if tooFew || tooMany || slices.ContainsFunc(args, isEmpty) {
		return usage("Use: %s %s", command.CommandPath(), strings.Join(names, " "))
	}
	return nil
}

func takesMany(command *cobra.Command) bool { return strings.HasSuffix(command.Use, "...]") }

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

// onSite makes a command whose first argument is a site.
func (a *app) onSite(use, short string, act action) *cobra.Command {
	return &cobra.Command{Use: use, Short: short, Args: asInUse, ValidArgsFunction: a.completeSiteArgument, RunE: a.withHub(act)}
}

// onPost makes a command whose arguments are a site and a post on it.
func (a *app) onPost(name, short string, act func(ctx context.Context, hub *hubapi.Client, site string, post int64) error) *cobra.Command {
	return a.onSite(name+" SITE POST", short, func(ctx context.Context, hub *hubapi.Client, args []string) error {
		post, err := postID(args[1])
		if err != nil {
			return err
		}
		return act(ctx, hub, args[0], post)
	})
}

func postID(text string) (int64, error) {
	if id, found := hubapi.PostIDIn(text); found {
		return id, nil
	}
	return 0, usage("%q is not a post's ID. It is the number after post= in the address of its editing screen.", text)
}
