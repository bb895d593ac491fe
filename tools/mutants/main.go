// Command mutants shows that the simulation's checks can fail. It puts one deliberate bug at a time
// into the hub, through go test -overlay, and expects the simulation to find it. No source file is changed.
//
// Run it from the top of the checkout, with the names of some bugs or with none for all.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const (
	simulation = "./shared/internal/simulation"
	// A run ends at the first schedule that finds the bug.
	schedules = "10000"
)

var failedSeed = regexp.MustCompile(`repeat with -seed (\d+).*\n\s*(.*)`)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "mutants:", err)
		os.Exit(1)
	}
}

func run(names []string) error {
	for _, name := range names {
		if !slices.ContainsFunc(mutants, func(m mutant) bool { return m.name == name }) {
			return fmt.Errorf("there is no bug called %q", name)
		}
	}
	folder, err := os.MkdirTemp("", "mutants")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	var missed []error
	for _, m := range mutants {
		if len(names) > 0 && !slices.Contains(names, m.name) {
			continue
		}
		if finding, err := m.try(folder); err != nil {
			fmt.Printf("%-28s NOT CAUGHT\n", m.name)
			missed = append(missed, fmt.Errorf("%s: %w", m.name, err))
		} else {
			fmt.Printf("%-28s %s\n", m.name, finding)
		}
	}
	return errors.Join(missed...)
}

// apply returns the path of the mutant's file under the top of the checkout, and its text with the bug.
func (m mutant) apply(top string) (path, text string, err error) {
	if path, err = filepath.Abs(filepath.Join(top, "shared/internal", m.file)); err != nil {
		return "", "", err
	}
	source, err := os.ReadFile(path)
	if err != nil {
		return "", "", err
	}
	if count := strings.Count(string(source), m.right); count != 1 {
		return "", "", fmt.Errorf("%s has %q %d times, not once: update tools/mutants/mutants.go", m.file, m.right, count)
	}
	return path, strings.Replace(string(source), m.right, m.wrong, 1), nil
}

// try runs the simulation with the bug, and returns how it was found. A build that fails finds nothing.
func (m mutant) try(folder string) (string, error) {
	path, text, err := m.apply(".")
	if err != nil {
		return "", err
	}
	mutated, overlay := filepath.Join(folder, m.name+".go"), filepath.Join(folder, "overlay.json")
	replacements, err := json.Marshal(map[string]map[string]string{"Replace": {path: mutated}})
	if err := errors.Join(err, os.WriteFile(mutated, []byte(text), 0o600), os.WriteFile(overlay, replacements, 0o600)); err != nil {
		return "", err
	}
	output, err := exec.CommandContext(context.Background(), "go", "test", "-count=1", "-vet=off", "-overlay", overlay, simulation, "-run", m.test, "-schedules", schedules).CombinedOutput()
	if err == nil {
		return "", errors.New("the simulation passed")
	}
	found := failedSeed.FindSubmatch(output)
	if found == nil {
		return "", fmt.Errorf("the simulation did not run: %w\n%s", err, output)
	}
	return fmt.Sprintf("caught by seed %s: %.90s", found[1], found[2]), nil
}
