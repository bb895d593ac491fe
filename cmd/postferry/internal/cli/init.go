package cli

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/postferry/postferry/cmd/postferry/internal/configfile"
	"github.com/postferry/postferry/internal/suggest"
)

const defaultFile = "postferry.yaml"

func (a *app) initCommand() *cobra.Command {
	var path, from string
	command := &cobra.Command{
		Use:   "init",
		Short: "Write a first configuration file",
		Long: `Write a first configuration file, with a safe route.

With --from, it has the hub's sites, and the route leads from that one to the others.`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			text, advice, err := a.firstFile(command.Context(), from)
			if err != nil {
				return err
			}
			if path == "-" {
				a.write([]byte(text))
				return nil
			}
			// Private, since people put passwords into it.
			file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
			if errors.Is(err, fs.ErrExist) {
				return usage("%s exists already, and was left alone. Name another file with -f.", path)
			}
			if err == nil {
				_, err = file.WriteString(text)
				err = errors.Join(err, file.Close())
			}
			if err != nil {
				return fmt.Errorf("write the file: %w", err)
			}
			a.printJSON(map[string]string{"file": path})
			a.say("Wrote %s. %s, then run: postferry apply -f %[1]s", path, advice)
			return nil
		},
	}
	command.Flags().StringVarP(&path, "file", "f", defaultFile, "the `file` to write, or - for standard output")
	command.Flags().StringVar(&from, "from", "", "list the hub's sites, with a route from this `site` to the others")
	a.siteFlags(command, "from")
	return command
}

// firstFile needs no hub unless a source is named. The direction of a route is never guessed.
func (a *app) firstFile(ctx context.Context, from string) (text, advice string, err error) {
	if from == "" {
		return configfile.Example, "Put your sites into it", nil
	}
	hub, err := a.client()
	if err != nil {
		return "", "", err
	}
	config, err := hub.Config(ctx)
	if err != nil {
		return "", "", err
	}
	switch _, known := config.Sites[from]; {
	case len(config.Routes) > 0 || len(config.Sections) > 0:
		return "", "", usage("The hub has settings already, which a first file would replace. Start from them: postferry export > %s", defaultFile)
	case len(config.Sites) < 2:
		return "", "", usage("A route needs two sites. Add each with: postferry site add NAME URL")
	case !known:
		return "", "", usage("There is no site named %q. %s", from, suggest.Among(from, config.Names()))
	}
	return configfile.ExampleFor(config.Network, from), "Look at its route", nil
}
