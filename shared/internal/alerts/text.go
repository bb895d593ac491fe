package alerts

import (
	"fmt"
	"net/url"
	"strings"
	"unicode"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/plural"
)

// alertsShown keeps the text within what Slack takes. A webhook gets all the alerts beside it.
const alertsShown = 20

// notificationOf words some alerts. The first line of its text serves as a subject.
func notificationOf(hub string, alerts []hubapi.Alert) hubapi.Notification {
	var lines []string
	for i := range alerts {
		alert := &alerts[i]
		switch alert.Kind {
		case hubapi.AlertFailed:
			alert.Message = fmt.Sprintf("%s failed at %s.", plural.Count(alert.Count, "sync", "syncs"), alert.Site)
			alert.Remedy = "Run postferry status. Once the cause is mended, run postferry retry."
		case hubapi.AlertConflict:
			alert.Message = fmt.Sprintf("%s at %s.", plural.Count(alert.Count, "conflict", "conflicts"), alert.Site)
			alert.Remedy = "Run postferry conflicts to keep or restore each."
		}
		if i < alertsShown {
			lines = append(lines, paragraphOf(*alert)...)
		}
	}
	if more := len(alerts) - alertsShown; more > 0 {
		lines = append(lines, "", fmt.Sprintf("And %d more. Run postferry status.", more))
	}
	subject := fmt.Sprintf("Postferry: %.120s", oneLine(alerts[0].Message))
	if len(alerts) > 1 {
		subject += fmt.Sprintf(" (and %d more)", len(alerts)-1)
	}
	return hubapi.Notification{Type: "alerts", Hub: hub, Alerts: alerts, Text: subject + "\n" + strings.Join(lines, "\n") + "\n\nThe hub is at " + hub}
}

func paragraphOf(alert hubapi.Alert) []string {
	lines := []string{"", oneLine(alert.Message)}
	for _, event := range alert.Examples {
		if event.Title != "" {
			event.Message = "“" + event.Title + "”: " + event.Message
		}
		lines = append(lines, "- "+oneLine(event.Message+" "+event.Remedy))
	}
	if alert.Remedy != "" {
		lines = append(lines, oneLine(alert.Remedy))
	}
	return lines
}

// oneLine keeps a site's text from starting a line, or a header, of its own.
func oneLine(text string) string {
	words := strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) })
	return fmt.Sprintf("%.500s", strings.Join(words, " "))
}

// nameOf names a destination without its secrets.
func nameOf(to hubapi.Destination) string {
	switch address, err := url.Parse(to.Webhook); {
	case to.Slack != "":
		return "Slack"
	case len(to.Email) > 0:
		return "email to " + strings.Join(to.Email, ", ")
	case err == nil && address.Host != "":
		return "webhook at " + address.Host
	}
	return "webhook"
}
