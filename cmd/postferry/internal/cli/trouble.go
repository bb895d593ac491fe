package cli

import (
	"fmt"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/plural"
)

const retryAdvice = "Once the cause is mended, run postferry retry."

// trouble returns a failure if anything needs a person.
func trouble(status *hubapi.Status) error {
	lines := stoppedSites(status, func(string) bool { return true })
	if lost := losses(status); lost != "" {
		lines = append(lines, lost)
		lines = append(lines, failureLines(status)...)
	}
	if len(lines) == 0 {
		return nil
	}
	return failed("%s", strings.Join(lines, "\n"))
}

func stoppedSites(status *hubapi.Status, matters func(site string) bool) []string {
	var lines []string
	for _, site := range status.Sites {
		if site.State == hubapi.SiteStopped && matters(site.Name) {
			lines = append(lines, safe(fmt.Sprintf("%s is stopped. %s", site.Name, site.Problem.Text())))
		}
	}
	return lines
}

func failureLines(status *hubapi.Status) []string {
	var lines []string
	for _, site := range status.Sites {
		for _, event := range site.Failures {
			lines = append(lines, "  "+safe(eventText(event)))
		}
	}
	return lines
}

// losses counts what was given up on and says how to send it again. It is "" if nothing was.
func losses(status *hubapi.Status) string {
	var parts []string
	if status.Failed > 0 {
		parts = append(parts, plural.Count(status.Failed, "copy has failed", "copies have failed"))
	}
	if status.DeadLetters > 0 {
		parts = append(parts, plural.Count(status.DeadLetters, "message is a dead letter", "messages are dead letters"))
	}
	if len(parts) == 0 {
		return ""
	}
	return strings.Join(parts, " and ") + ". " + retryAdvice
}
