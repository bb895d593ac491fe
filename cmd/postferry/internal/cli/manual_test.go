package cli

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/postferry/postferry/internal/testutil/manual"
)

func commandTree() *cobra.Command {
	root := (&app{}).root()
	root.InitDefaultCompletionCmd()
	return root
}

// flagsByCommand lists the sorted flags of each command that does something itself.
func flagsByCommand(parent *cobra.Command, found map[string][]string) map[string][]string {
	for _, command := range parent.Commands() {
		var flags []string
		command.LocalFlags().VisitAll(func(flag *pflag.Flag) { flags = append(flags, "--"+flag.Name) })
		found[command.CommandPath()] = flags
		// The manual gives the shells as an argument.
		if command.Name() != "completion" {
			flagsByCommand(command, found)
		}
	}
	return found
}

func TestTheReferenceListsEveryCommandAndFlag(t *testing.T) {
	commandWords := regexp.MustCompile(`^[a-z]+( [a-z]+)*`)
	listed := map[string][]string{}
	for _, entry := range manual.Pages(t)["docs/reference/cli.md"].Entries() {
		flags := regexp.MustCompile(`--[a-z-]+`).FindAllString(entry, -1)
		slices.Sort(flags)
		listed["postferry "+commandWords.FindString(entry)] = flags
	}
	exist := flagsByCommand(commandTree(), map[string][]string{})
	// These only gather their subcommands. "actions" alone is "actions list".
	for _, group := range []string{"site", "expiry", "actions"} {
		delete(exist, "postferry "+group)
	}
	if diff := cmp.Diff(exist, listed); diff != "" {
		t.Errorf("docs/reference/cli.md differs (-code +manual):\n%s", diff)
	}
}

func TestTheManualsCommandsAreUnderstood(t *testing.T) {
	commandLine := regexp.MustCompile(`(?m)^\s*(?:sudo )?postferry ([^#\n]*)`)
	count := 0
	for name, page := range manual.Pages(t) {
		for _, match := range commandLine.FindAllStringSubmatch(strings.Join(append(page.Blocks("sh"), page.CodeSpans()...), "\n"), -1) {
			count++
			command, rest, err := commandTree().Find(strings.Fields(match[1]))
			if err == nil {
				err = command.ParseFlags(rest)
			}
			// Prose may name a command without its arguments.
			if arguments := command.Flags().Args(); err == nil && len(arguments) > 0 && !strings.Contains(match[1], "$(") {
				err = command.ValidateArgs(arguments)
			}
			if err != nil {
				t.Errorf("%s: postferry %s: %v", name, match[1], err)
			}
		}
	}
	if count == 0 {
		t.Error("found no commands")
	}
}
