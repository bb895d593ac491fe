package cli

import (
	"errors"
	"strconv"
	"time"
)

// durationValue is a duration that is not negative. A bare number is seconds.
type durationValue time.Duration

func newDuration(into *time.Duration, initial time.Duration) *durationValue {
	*into = initial
	return (*durationValue)(into)
}

func (t *durationValue) Type() string   { return "duration" }
func (t *durationValue) String() string { return time.Duration(*t).String() }

func (t *durationValue) Set(text string) error {
	if _, err := strconv.Atoi(text); err == nil {
		text += "s"
	}
	duration, err := time.ParseDuration(text)
	if err != nil || duration < 0 {
		return errors.New("use a length of time, such as 90s or 10m")
	}
	*t = durationValue(duration)
	return nil
}

// dateValue is a day or an instant, in UTC unless it has an offset.
type dateValue struct {
	into *time.Time
	// wholeDay makes a bare day mean its end.
	wholeDay bool
}

func (d dateValue) Type() string { return "date" }

func (d dateValue) String() string {
	if d.into.IsZero() {
		return ""
	}
	return d.into.Format(time.RFC3339)
}

func (d dateValue) Set(text string) error {
	for _, layout := range []string{time.DateOnly, time.RFC3339, time.DateTime, "2006-01-02T15:04:05", "2006-01-02 15:04", "2006-01-02T15:04"} {
		instant, err := time.Parse(layout, text)
		if err != nil {
			continue
		}
		if layout == time.DateOnly && d.wholeDay {
			instant = instant.AddDate(0, 0, 1)
		}
		*d.into = instant.UTC()
		return nil
	}
	return errors.New("use a date such as 2025-03-31, or 2025-03-31T18:00:00+02:00")
}
