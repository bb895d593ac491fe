package cli

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/postferry/postferry/cmd/postferry/internal/callback"
	"github.com/postferry/postferry/cmd/postferry/internal/configfile"
	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/route"
)

// siteAdder runs "site add".
type siteAdder struct {
	*app
	request hubapi.AddSiteRequest
	paste   bool
	timeout time.Duration
}

func (a *app) addSiteCommand() *cobra.Command {
	adder := &siteAdder{app: a}
	command := &cobra.Command{
		Use:   "add NAME URL",
		Short: "Add a site by approving it in the browser, or renew its password",
		Long: `Add a site by approving it in the browser, or renew its password.

Log in there as the user whom the hub is to act as, normally an administrator.
Over SSH, or with --paste, WordPress shows the password, and you paste it here.`,
		Example: "  postferry site add city https://city.example.org\n  postferry site add city https://city.example.org --username sync < password.txt",
		Args:    asInUse,
		RunE:    a.withHub(adder.run),
	}
	flags := command.Flags()
	flags.BoolVar(&adder.paste, "paste", false, "paste the password, when the browser is on another computer")
	flags.StringVar(&adder.request.Username, "username", "", "read this `user`'s Application Password from standard input")
	flags.BoolVar(&adder.request.WithoutPlugin, "without-plugin", false, "reach the site through WordPress's own REST API, which carries less")
	flags.Var(newDuration(&adder.timeout, 10*time.Minute), "timeout", "how long to wait for the approval")
	return command
}

func (s *siteAdder) run(ctx context.Context, hub *hubapi.Client, args []string) error {
	name := args[0]
	if !route.IsSiteName(name) {
		return usage(`A site's name comes first: up to 63 letters, digits, "-", "_" and ".", as in: postferry site add city https://city.example.org`)
	}
	found, err := s.discover(ctx, hub, name, args[1])
	if err != nil {
		return err
	}
	s.request.Site, s.request.URL, s.request.Hub = name, found.URL, hub.Hub()
	if s.request.Username == "" && !s.paste && s.mayHaveBrowser() && found.ReturnsTo("http://127.0.0.1/") {
		err = s.awaitApproval(ctx, found)
	} else {
		err = s.askForPassword(ctx, found)
	}
	if err != nil {
		return err
	}
	report, err := hub.AddSite(ctx, s.request)
	if err != nil {
		if s.request.Approved {
			s.note("The password that you approved is in your browser's history. Unless postferry site list shows %s, revoke it on the site, under Users > Profile.", name)
		}
		return err
	}
	s.printJSON(report)
	s.sayReport(report, "paired")
	if !report.OK {
		return failed("The hub has stored %s, but could not pair it.", name)
	}
	if found.Site == "" {
		s.say("Next: add your other sites, then run postferry init --from SOURCE. A file that you have already needs this under sites:")
		site := route.Site{URL: found.URL, Username: s.request.Username, Plugin: new(!s.request.WithoutPlugin)}
		s.say("  %s", configfile.SiteLine(name, site))
	}
	return nil
}

// discover finds all that stands in the way before a person is asked to approve anything.
func (s *siteAdder) discover(ctx context.Context, hub *hubapi.Client, name, address string) (*hubapi.Discovery, error) {
	config, err := hub.Config(ctx)
	if err != nil {
		return nil, err
	}
	known, exists := config.Sites[name]
	if exists && !route.SameAddress(known.URL, address) {
		return nil, usage("The hub has a site named %s, at %s. Choose another name.", name, safe(known.URL))
	}
	found, err := hub.Discover(ctx, hubapi.DiscoverRequest{URL: address})
	if err != nil {
		return nil, err
	}
	s.request.WithoutPlugin = s.request.WithoutPlugin || exists && !known.HasPlugin() && !found.Plugin
	switch {
	case found.Site != "" && found.Site != name:
		return nil, usage("The hub has this site already, as %s.", found.Site)
	case !found.Plugin && !found.Restricted && !s.request.WithoutPlugin:
		return nil, &failure{exit: exitFailed, code: "plugin_missing", message: "The Postferry plugin is not active on " + found.URL + ".\n" +
			"Run postferry plugin to get " + pluginFile + ", and upload and activate that at " + safe(found.UploadScreen) + "\n" +
			"Then run this again. To sync less without the plugin, add --without-plugin."}
	case found.AuthorizationScreen == "" && s.request.Username == "":
		return nil, failed("Application Passwords are turned off on %s. Serve it over HTTPS, and turn them on in any security plugin that disables them.", found.URL)
	}
	return found, nil
}

func (s *siteAdder) awaitApproval(ctx context.Context, found *hubapi.Discovery) error {
	server, err := callback.Listen(ctx)
	if err != nil {
		return err
	}
	defer server.Close()
	address := found.ApprovalURL(server.URL, time.Now())
	s.note("Approve Postferry on %s, in a browser on this computer:", cmp.Or(found.Title, found.URL))
	s.note("  %s", address)
	s.note("Waiting. If your browser is elsewhere, press Ctrl-C and add --paste.")
	s.openBrowser(ctx, address)
	if s.timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, s.timeout)
		defer cancel()
	}
	login, err := server.Wait(ctx)
	switch {
	case errors.Is(err, callback.ErrRejected):
		return failed("The connection was not approved, so nothing was added.")
	case errors.Is(err, context.DeadlineExceeded):
		return timedOut("Nobody approved within %s, so nothing was added.", s.timeout)
	}
	s.request.Username, s.request.Password, s.request.Approved = login.Username, login.Password, true
	return err
}

// askForPassword takes it from standard input, which no shell history or process list sees.
func (s *siteAdder) askForPassword(ctx context.Context, found *hubapi.Discovery) (err error) {
	prompt := s.newPrompter()
	if s.request.Username == "" {
		s.note("Open this in any browser, and approve. WordPress then shows a password:")
		s.note("  %s", found.ApprovalURL("", time.Now()))
		if s.request.Username, err = prompt.ask(ctx, "user name", false); err != nil {
			return err
		}
	}
	s.request.Password, err = prompt.ask(ctx, "Application Password", true)
	return err
}
