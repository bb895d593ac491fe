// Command postferry runs a hub, and operates one from the terminal.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/postferry/postferry/cmd/postferry/internal/cli"
)

// version lets a packager's linker replace the release's.
var version string

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second signal ends the process at once.
	context.AfterFunc(ctx, stop)
	os.Exit(cli.Run(ctx, os.Args[1:], cli.Environment{
		Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr, Getenv: os.Getenv, Version: version,
	}))
}
