package cli

import (
	"cmp"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/postferry/postferry/wordpress"
)

func (a *app) versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version",
		Args:  cobra.NoArgs,
		Run: func(*cobra.Command, []string) {
			a.printJSON(map[string]string{"version": a.version(), "go": runtime.Version(), "platform": runtime.GOOS + "/" + runtime.GOARCH})
			a.say("postferry %s", a.version())
		},
	}
}

// version is that of the plugin which the program carries, unless the linker has set another.
func (a *app) version() string { return cmp.Or(a.Version, wordpress.Version()) }
