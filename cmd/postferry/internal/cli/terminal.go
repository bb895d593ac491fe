package cli

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strings"

	"golang.org/x/term"
)

// terminalOf returns a stream's descriptor, if a person is at its other end.
func terminalOf(stream any) (descriptor int, ok bool) {
	file, isFile := stream.(*os.File)
	if !isFile {
		return 0, false
	}
	return int(file.Fd()), term.IsTerminal(int(file.Fd()))
}

// mayHaveBrowser is false over SSH, where the person's browser cannot reach this machine's loopback.
func (a *app) mayHaveBrowser() bool { return a.Getenv("SSH_CONNECTION") == "" }

// openBrowser is a courtesy: the address has been printed too.
func (a *app) openBrowser(ctx context.Context, address string) {
	opener := strings.Fields(a.Getenv("BROWSER"))
	if _, isTerminal := terminalOf(a.Stderr); len(opener) == 0 && isTerminal {
		opener = map[string][]string{"linux": {"xdg-open"}, "darwin": {"open"}, "windows": {"rundll32", "url.dll,FileProtocolHandler"}}[runtime.GOOS]
	}
	if len(opener) == 0 {
		return
	}
	// The browser must outlive this command.
	browser := exec.CommandContext(context.WithoutCancel(ctx), opener[0], append(opener[1:], address)...) //nolint:gosec // The user's own choice of program, and no shell.
	if browser.Start() == nil {
		go func() { _ = browser.Wait() }()
	}
}

// prompter reads answers from a person, or one to a line from a pipe.
type prompter struct {
	*app
	lines *bufio.Reader
}

func (a *app) newPrompter() *prompter {
	const longestAnswers = 64 << 10
	return &prompter{a, bufio.NewReader(io.LimitReader(a.Stdin, longestAnswers))}
}

func (p *prompter) ask(ctx context.Context, what string, secret bool) (string, error) {
	read := func() (string, error) { return p.lines.ReadString('\n') }
	if descriptor, isTerminal := terminalOf(p.Stdin); isTerminal {
		_, _ = fmt.Fprintf(p.Stderr, "Your %s: ", what)
		if state, err := term.GetState(descriptor); secret && err == nil {
			// After Ctrl-C the reading goes on, and would leave the terminal silent.
			defer func() { _ = term.Restore(descriptor, state); p.note("") }()
			read = func() (string, error) {
				typed, err := term.ReadPassword(descriptor)
				return string(typed), err
			}
		}
	}
	answers := make(chan string, 1)
	go func() {
		// A last line may lack its end, and any other failure shows as no answer.
		answer, _ := read()
		answers <- strings.TrimSpace(strings.TrimPrefix(answer, "\ufeff"))
	}()
	select {
	case answer := <-answers:
		if answer == "" {
			return "", usage("No %s was given on standard input, so nothing was added.", what)
		}
		return answer, nil
	case <-ctx.Done():
		return "", ctx.Err()
	}
}
