package console

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
)

// tone is how good a state is. Each has a colour, an icon and a kind of line.
type tone string

const (
	good tone = "good"
	warn tone = "warn"
	bad  tone = "bad"
	// idle is neither good nor bad: paused, skipped or under way.
	idle tone = "idle"
)

// urgency puts what needs a person first.
var urgency = map[tone]int{good: 0, idle: 1, warn: 2, bad: 3}

// badge is a state in a word, with its tone.
type badge struct {
	Tone  tone
	Label string
}

// tones is by the state of a site, a copy or a job, or the kind of an event. Those have words in common, and mean the same by them.
var tones = map[string]tone{
	hubapi.SiteOK: good, hubapi.EventSynced: good, hubapi.JobDone: good,
	hubapi.SiteFailing: warn, hubapi.EventWarning: warn, hubapi.EventRetrying: warn, hubapi.EventConflict: warn,
	hubapi.SiteDown: bad, hubapi.SiteStopped: bad, hubapi.SiteNotConnected: bad, hubapi.EventFailed: bad,
}

func badgeFor(state string) badge {
	if state == hubapi.SiteOK {
		return badge{good, "Working"}
	}
	if known, ok := tones[state]; ok {
		return badge{known, words(state)}
	}
	return badge{idle, words(state)}
}

// words turns a key such as "not_sent" into "Not sent".
func words(key string) string {
	first := min(len(key), 1)
	return strings.ToUpper(key[:first]) + strings.ReplaceAll(key[first:], "_", " ")
}

func titled(title string) string { return cmp.Or(strings.TrimSpace(title), "(no title)") }

// number writes 12,345.
func number(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", number(n/1000), n%1000)
}

// count writes "1 post" and "2 posts".
func count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return number(n) + " " + many
}

// duration writes a length of time in the one unit that suits it.
func duration(d time.Duration) string {
	short := func(value float64, unit string) string {
		if value >= 10 {
			return fmt.Sprintf("%.0f %s", value, unit)
		}
		return strings.TrimSuffix(fmt.Sprintf("%.1f", value), ".0") + " " + unit
	}
	switch {
	case d < time.Second:
		return fmt.Sprintf("%d ms", d.Milliseconds())
	case d < time.Minute:
		return short(d.Seconds(), "s")
	case d < time.Hour:
		return short(d.Minutes(), "min")
	}
	return short(d.Hours(), "h")
}
