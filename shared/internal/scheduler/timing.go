package scheduler

import (
	"bytes"
	"encoding/json"
	"regexp"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/scheduler/calendar"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

const (
	defaultPriority = 10
	maxPriority     = 255
	maxName         = 191
	maxArgs         = 8000
	maxEvery        = 10 * 366 * 24 * 60 * 60
	lastYear        = 2199
	// maxAttempts is how often one run is tried, with firstRetry and then four times as long between.
	maxAttempts = 5
	firstRetry  = 5 * time.Second
)

var validID = regexp.MustCompile(`^[\w-]{1,64}$`)

func isName(text string) bool {
	return len(text) <= maxName && utf8.ValidString(text) && !strings.ContainsFunc(text, unicode.IsControl)
}

// checkCall refuses what no site could run.
func checkCall(call hubapi.Call, priority int) *protocol.Error {
	args := bytes.TrimSpace(call.Args)
	switch {
	case strings.TrimSpace(call.Hook) == "" || !isName(call.Hook):
		return protocol.Invalid("An action needs a hook name of at most %d bytes, on one line.", maxName)
	case !isName(call.Group):
		return protocol.Invalid("A group's name has at most %d bytes, on one line.", maxName)
	case len(args) > maxArgs:
		return protocol.Invalid("The arguments take %d bytes as JSON, and the limit is %d.", len(args), maxArgs)
	case len(args) > 0 && (!json.Valid(args) || args[0] != '[' && args[0] != '{'):
		return protocol.Invalid("The arguments must be a JSON array or object.")
	case priority < 0 || priority > maxPriority:
		return protocol.Invalid("The priority is a number from 0 to %d.", maxPriority)
	}
	return nil
}

// firstRun checks a timing, and returns its first time.
func firstRun(timing hubapi.Timing, now time.Time) (time.Time, *protocol.Error) {
	at := timing.At
	if at.IsZero() {
		at = now
	}
	switch {
	case at.Unix() < 0 || at.Year() > lastYear:
		return at, protocol.Invalid("The time must be between the years 1970 and %d.", lastYear)
	case timing.Every < 0 || timing.Every > maxEvery:
		return at, protocol.Invalid("An interval is from one second to ten years.")
	case timing.Every > 0 && timing.Cron != "":
		return at, protocol.Invalid("An action has an interval or a cron expression, not both.")
	case timing.Cron == "" && timing.Zone != "":
		return at, protocol.Invalid("A time zone goes only with a cron expression.")
	case timing.Cron == "":
		return at.Truncate(time.Second), nil
	}
	times, err := calendar.Parse(timing.Cron, timing.Zone)
	if err != nil {
		return at, protocol.Invalid("%s.", strings.ToUpper(err.Error()[:1])+err.Error()[1:])
	}
	if at = times.Next(at.Add(-time.Nanosecond)); at.IsZero() {
		return at, protocol.Invalid("The cron expression %q names no time that is still to come.", timing.Cron)
	}
	return at, nil
}

// following returns the time of the run after the current one, or zero. Those missed by now are left out.
func (r *record) following(now time.Time) time.Time {
	switch {
	case r.Every == 0 && r.Cron == "":
		return time.Time{}
	case r.Planned.After(now):
		// It was run ahead of its time, which it keeps.
		return r.Planned
	case r.Every > 0:
		every := time.Duration(r.Every) * time.Second
		return r.Planned.Add(now.Sub(r.Planned).Truncate(every) + every)
	}
	times, err := calendar.Parse(r.Cron, r.Zone)
	if err != nil {
		return time.Time{}
	}
	return times.Next(now)
}

// retryAt returns when to try again should the current attempt fail, or zero to give the run up.
func (r *record) retryAt(now, following time.Time) time.Time {
	at := now.Add(firstRetry << (2 * r.Attempts)).Truncate(time.Second)
	if r.Attempts+1 >= maxAttempts || !following.IsZero() && !at.Before(following) {
		return time.Time{}
	}
	return at
}

// canonical spells equal arguments alike.
func canonical(args json.RawMessage) string {
	var value any
	decoder := json.NewDecoder(bytes.NewReader(args))
	decoder.UseNumber()
	if decoder.Decode(&value) != nil {
		return "[]"
	}
	encoded, err := json.Marshal(value)
	if err != nil || string(encoded) == "{}" {
		return "[]"
	}
	return string(encoded)
}
