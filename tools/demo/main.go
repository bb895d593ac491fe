// Command demo starts three WordPress sites and a hub, syncs a post, and stays up until Ctrl-C.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"text/tabwriter"
	"time"

	"github.com/postferry/postferry/internal/testutil/process"
	"github.com/postferry/postferry/internal/testutil/wpsite"
)

type site struct {
	*wpsite.Site
	name string
}

func main() {
	binary := flag.String("postferry", "bin/postferry", "path of the CLI")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	err := run(ctx, *binary)
	interrupted := ctx.Err() != nil
	stop()
	if err != nil && !interrupted {
		fmt.Fprintln(os.Stderr, "demo:", err)
		os.Exit(1)
	}
	fmt.Println("\nStopped. The sites and the hub's data have been deleted.")
}

func run(ctx context.Context, binary string) error {
	fmt.Println("Starting three WordPress sites...")
	server, err := wpsite.Start(ctx, wpsite.Config{})
	if err != nil {
		return err
	}
	defer server.Close()
	sites, err := installSites(ctx, server)
	if err != nil {
		return err
	}

	fmt.Println("Starting the hub and pairing the sites...")
	dir, removeDir, err := process.ScratchDir("postferry-demo-")
	if err != nil {
		return err
	}
	defer func() { _ = removeDir() }()
	hub, err := startHub(ctx, binary, dir)
	if err != nil {
		return err
	}
	defer hub.serve.Stop(5 * time.Second)
	if err := hub.apply(ctx, sites); err != nil {
		return err
	}

	if err := showSync(ctx, hub, sites[0], sites[1:]); err != nil {
		return err
	}
	if err := printGuide(ctx, hub, sites); err != nil {
		return err
	}
	select {
	case <-ctx.Done():
		return nil
	case <-hub.serve.Done():
		return errors.New("the hub stopped:\n" + hub.serve.Log())
	}
}

func installSites(ctx context.Context, server *wpsite.Server) ([]site, error) {
	var sites []site
	for i, entry := range []struct{ name, title string }{{"news", "News"}, {"city", "City"}, {"sport", "Sport"}} {
		installed, err := server.NewSite(ctx, wpsite.Options{
			Title:     entry.title,
			FirstID:   1 + i*100,
			PHPIni:    map[string]string{"upload_max_filesize": "60M", "post_max_size": "64M"},
			Constants: map[string]any{"DISABLE_WP_CRON": false}, // So that scheduled posts can be tried.
		})
		if err != nil {
			return nil, err
		}
		sites = append(sites, site{installed, entry.name})
	}
	return sites, nil
}

func printGuide(ctx context.Context, hub *hub, sites []site) error {
	consoleLink, err := hub.command(ctx, "console").Output()
	if err != nil {
		return fmt.Errorf("postferry console: %w", err)
	}
	fmt.Println("\nPosts and pages go from news to city and sport, and from city back to news.")
	fmt.Print("Log in, edit a post, and reload its copies.\n\n")
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "  SITE\tADDRESS\tUSER\tPASSWORD\tAPPLICATION PASSWORD")
	for _, s := range sites {
		fmt.Fprintf(table, "  %s\t%s/wp-admin/\t%s\t%s\t%s\n", s.name, s.URL, s.Username, s.Password, s.AppPassword)
	}
	if err := table.Flush(); err != nil {
		return err
	}
	fmt.Printf(`
The console shows the network. This link logs you in, once:

  %s
In another terminal:

  export POSTFERRY_HUB=%s POSTFERRY_TOKEN=%s
  %s status

The sites and routes are in %s.
Press Ctrl-C to stop and delete everything.
`, consoleLink, hub.url, hub.token, hub.binary, hub.configPath)
	return nil
}
