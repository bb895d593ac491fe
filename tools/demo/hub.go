package main

import (
	"context"
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/postferry/postferry/internal/testutil/process"
)

const routes = `routes:
  - from: news
    to: [city, sport]
    post_types: [post, page]
  - from: city
    to: [news]
    post_types: [post, page]
`

// hub is `postferry serve`, driven through the CLI as a user would.
type hub struct {
	binary, url, token, configPath string
	serve                          *process.Process
}

func startHub(ctx context.Context, binary, dir string) (*hub, error) {
	address, err := hubAddress()
	if err != nil {
		return nil, err
	}
	h := &hub{binary: binary, url: "http://" + address, token: rand.Text() + rand.Text(), configPath: filepath.Join(dir, "postferry.yaml")}
	// Ctrl-C must not kill serve outright: the caller stops it.
	serve := h.command(context.WithoutCancel(ctx), "serve", "--data", filepath.Join(dir, "data"), "--listen", address, "--allow-private-sites")
	if h.serve, err = process.Start(serve, filepath.Join(dir, "hub.log")); err != nil {
		return nil, err
	}
	if err := h.serve.WaitListening(ctx, "tcp", address); err != nil {
		h.serve.Kill()
		return nil, err
	}
	return h, nil
}

// hubAddress prefers the port that the manual uses.
func hubAddress() (string, error) {
	const usual = "127.0.0.1:8700"
	if listener, err := net.Listen("tcp", usual); err == nil {
		return usual, listener.Close()
	}
	return process.FreeAddress()
}

func (h *hub) command(ctx context.Context, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, h.binary, args...)
	cmd.Env = append(os.Environ(), "POSTFERRY_HUB="+h.url, "POSTFERRY_TOKEN="+h.token)
	return cmd
}

func (h *hub) run(ctx context.Context, args ...string) error {
	if output, err := h.command(ctx, args...).CombinedOutput(); err != nil {
		return fmt.Errorf("postferry %s: %w\n%s\nhub log:\n%s", args[0], err, output, h.serve.Log())
	}
	return nil
}

func (h *hub) apply(ctx context.Context, sites []site) error {
	var config strings.Builder
	config.WriteString("sites:\n")
	for _, s := range sites {
		fmt.Fprintf(&config, "  %s:\n    url: %s\n    username: %s\n    application_password: %q\n", s.name, s.URL, s.Username, s.AppPassword)
	}
	config.WriteString(routes)
	if err := os.WriteFile(h.configPath, []byte(config.String()), 0o600); err != nil {
		return err
	}
	return h.run(ctx, "apply", "-f", h.configPath)
}
