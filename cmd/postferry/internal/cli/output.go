package cli

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"strings"
	"text/tabwriter"
	"unicode"
	"unicode/utf16"

	"github.com/postferry/postferry/internal/hubapi"
)

const timeLayout = "2006-01-02 15:04:05"

// steers reports whether a terminal would act on a character instead of showing it.
func steers(r rune) bool {
	return unicode.IsControl(r) || unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// safe makes text one harmless line. Titles and errors are written by other people.
func safe(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case !steers(r):
			return r
		case unicode.IsSpace(r):
			return ' '
		}
		return unicode.ReplacementChar
	}, text)
}

func (a *app) write(data []byte) {
	if _, err := a.Stdout.Write(data); err != nil {
		a.broken = cmp.Or(a.broken, fmt.Errorf("write output: %w", err))
	}
}

// say prints one line of the result, unless the result is JSON.
func (a *app) say(format string, args ...any) {
	if !a.json {
		a.write([]byte(strings.TrimRight(safe(fmt.Sprintf(format, args...)), " ") + "\n"))
	}
}

// note prints one line that is not part of the result.
func (a *app) note(format string, args ...any) {
	_, _ = fmt.Fprintln(a.Stderr, safe(fmt.Sprintf(format, args...)))
}

// printJSON prints a value on one line, if JSON was asked for.
func (a *app) printJSON(value any) {
	if !a.json {
		return
	}
	encoded, err := json.Marshal(value)
	if err != nil {
		a.broken = cmp.Or(a.broken, fmt.Errorf("encode output: %w", err))
		return
	}
	// JSON leaves some control characters as they are.
	var line bytes.Buffer
	for _, r := range string(encoded) {
		if steers(r) && utf16.RuneLen(r) == 1 {
			fmt.Fprintf(&line, `\u%04x`, r)
		} else {
			line.WriteRune(r)
		}
	}
	a.answered = true
	a.write(append(line.Bytes(), '\n'))
}

// table prints rows in columns.
func (a *app) table(rows [][]any) {
	var text strings.Builder
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = safe(fmt.Sprint(cell))
		}
		_, _ = fmt.Fprintln(columns, strings.Join(cells, "\t"))
	}
	_ = columns.Flush()
	for line := range strings.Lines(text.String()) {
		a.say("%s", line)
	}
}

func (a *app) sayChanges(changes []hubapi.Change) {
	signs := map[string]string{hubapi.Added: "+", hubapi.Changed: "~", hubapi.Removed: "-"}
	for _, change := range changes {
		a.say("%s %s", signs[change.Action], change.Subject)
		for _, detail := range change.Details {
			a.say("    %s", detail)
		}
	}
}

func (a *app) sayWarnings(warnings []string) {
	for _, warning := range warnings {
		a.say("warning: %s", warning)
	}
}

// sayReport prints how a call to a site went; success is the word for its going well.
func (a *app) sayReport(report *hubapi.SiteReport, success string) {
	switch {
	case !report.OK:
		a.say("%s: FAILED: %s", report.Site, problemText(report.Problem))
	case report.WordPress == "":
		a.say("%s: %s (%s, without the plugin)", report.Site, success, report.URL)
	default:
		a.say("%s: %s (%s, WordPress %s, plugin %s)", report.Site, success, report.URL, report.WordPress, cmp.Or(report.Plugin, "none"))
	}
	for _, warning := range report.Warnings {
		a.say("  warning: %s", warning)
	}
	for _, limit := range report.Limits {
		a.say("  limit: %s", limit)
	}
}

func problemText(problem *hubapi.Problem) string {
	if problem == nil {
		return ""
	}
	return strings.TrimSpace(problem.Message + " " + problem.Remedy)
}

// count writes "1 post" and "2 posts".
func count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}
