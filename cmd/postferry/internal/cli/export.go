package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/postferry/postferry/cmd/postferry/internal/configfile"
	"github.com/postferry/postferry/internal/hubapi"
)

func (a *app) exportCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "export",
		Short:   "Print the hub's sites and routes as a configuration file, without secrets",
		Example: "  postferry export > current.yaml",
		Args:    cobra.NoArgs,
		RunE: a.withHub(func(ctx context.Context, hub *hubapi.Client, _ []string) error {
			config, err := hub.Config(ctx)
			if err != nil {
				return err
			}
			if a.json {
				a.printJSON(config)
				return nil
			}
			text, err := configfile.Format(*config)
			if err != nil {
				return fmt.Errorf("export: %w", err)
			}
			a.write(text)
			return nil
		}),
	}
}
