package cli

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/postferry/postferry/wordpress"
)

const pluginFile = "postferry.zip"

func (a *app) pluginCommand() *cobra.Command {
	var path string
	command := &cobra.Command{
		Use:   "plugin",
		Short: "Write the WordPress plugin's zip",
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			archive, err := wordpress.Zip()
			if err != nil {
				return err
			}
			if path == "-" {
				a.write(archive)
				return nil
			}
			if err := os.WriteFile(path, archive, 0o644); err != nil { //nolint:gosec // It holds nothing secret.
				return fmt.Errorf("write the zip: %w", err)
			}
			a.printJSON(map[string]string{"file": path, "version": wordpress.Version()})
			a.say("Wrote %s. On each site, upload it under Plugins > Add New > Upload Plugin, and activate it.", path)
			return nil
		},
	}
	command.Flags().StringVarP(&path, "file", "f", pluginFile, "the `file` to write, or - for standard output")
	return command
}
