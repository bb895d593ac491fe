package cli

import (
	"log/slog"

	"github.com/spf13/cobra"

	"github.com/postferry/postferry/infra/local"
)

func (a *app) serveCommand() *cobra.Command {
	var config local.Config
	var level slog.Level
	command := &cobra.Command{
		Use:   "serve",
		Short: "Run a hub on this machine",
		Long: `Run a hub on this machine, keeping its state in a folder.

The admin token is POSTFERRY_TOKEN. If that is not set, the folder's earlier
token stays valid; the first time, one is made and printed once.`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			if config.PublicURL != "" {
				var err error
				if config.PublicURL, err = hubURL(config.PublicURL); err != nil {
					return err
				}
			}
			config.Token, config.Log = a.token(), a.logger(level)
			var madeToken, firstLogin string
			config.TokenCreated = func(token string) { madeToken = token }
			// Whoever sets the token keeps secrets out of the output, which may be a service's log.
			if config.Token == "" {
				config.FirstLogin = func(link string) { firstLogin = link }
			}
			config.Ready = func(address string) { a.announce(address, madeToken, firstLogin) }
			return local.Serve(command.Context(), config)
		},
	}
	flags := command.Flags()
	flags.StringVar(&config.DataDir, "data", "postferry-data", "the `folder` for the hub's state")
	flags.StringVar(&config.Listen, "listen", defaultListen, "the `address` to listen on")
	flags.StringVar(&config.PublicURL, "public-url", "", "the `URL` at which sites reach the hub (default: the one that apply uses)")
	flags.BoolVar(&config.AllowPrivateSites, "allow-private-sites", false, "allow sites on private and loopback addresses, over plain HTTP too")
	flags.BoolVar(&config.AllowHTTP, "allow-http", false, "allow plain HTTP to public sites, which exposes their passwords")
	flags.DurationVar(&config.CollectEvery, "collect-every", 0, "ask every site for changes at this `interval`, even one whose notices arrive (default: 10s, and 80s for such a site)")
	flags.TextVar(&level, "log-level", slog.LevelInfo, "the least `level` to log: debug, info, warn or error")
	return command
}

func (a *app) logger(level slog.Level) *slog.Logger {
	options := &slog.HandlerOptions{Level: level}
	if a.json {
		return slog.New(slog.NewJSONHandler(a.Stderr, options))
	}
	return slog.New(slog.NewTextHandler(a.Stderr, options))
}

func (a *app) announce(address, madeToken, firstLogin string) {
	a.printJSON(struct {
		Hub     string `json:"hub"`
		Token   string `json:"token,omitempty"`
		Console string `json:"console,omitempty"`
	}{address, madeToken, firstLogin})
	a.say("The hub is listening on %s", address)
	if madeToken != "" {
		a.say("Its admin token is shown only this once. In another terminal:")
		a.say("  export POSTFERRY_HUB=%s POSTFERRY_TOKEN=%s", address, madeToken)
	}
	if firstLogin != "" {
		a.say("To add your sites, open the console. This link works once, and postferry console prints another:")
		a.say("  %s", firstLogin)
	}
}
