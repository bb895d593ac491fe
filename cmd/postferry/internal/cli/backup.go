package cli

import (
	"github.com/spf13/cobra"

	"github.com/postferry/postferry/infra/local"
)

func (a *app) backupCommand() *cobra.Command {
	var data string
	command := &cobra.Command{
		Use:   "backup FOLDER",
		Short: "Copy the data folder of a hub on this machine, while it runs",
		Long: `Copy the data folder of a hub on this machine, while it runs.

The copy is a data folder itself, and holds the sites' passwords.`,
		Args: asInUse,
		RunE: func(command *cobra.Command, args []string) error {
			if err := local.Backup(command.Context(), data, args[0]); err != nil {
				return err
			}
			a.printJSON(map[string]string{"folder": args[0]})
			a.say("Wrote %s. It holds the sites' passwords, so keep it private.", args[0])
			return nil
		},
	}
	command.Flags().StringVar(&data, "data", "postferry-data", "the hub's data `folder`")
	return command
}
