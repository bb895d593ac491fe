// Package calendar finds the times that a cron expression names, in a time zone.
package calendar

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"
	_ "time/tzdata" // Lambda has no zone files.

	cron "github.com/netresearch/go-cron"
)

const (
	maxLength = 200
	allHours  = 1<<24 - 1
)

var (
	parser = cron.MustNewParser(cron.Minute | cron.Hour | cron.Dom | cron.Month | cron.Dow | cron.Year | cron.Extended | cron.DowOrDom).WithMaxSearchYears(200)

	years       = regexp.MustCompile(`^(?:(?:\*|2[01]\d\d(?:-2[01]\d\d)?)(?:/[1-9]\d?)?(?:,|$))+$`)
	lastWeekday = regexp.MustCompile(`(?i)\b([0-7])L\b`)

	shorthands = map[string]string{
		"@hourly": "0 * * * *", "@daily": "0 0 * * *", "@weekly": "0 0 * * 0",
		"@monthly": "0 0 1 * *", "@yearly": "0 0 1 1 *", "@annually": "0 0 1 1 *",
	}
)

// Calendar is a cron expression in a zone.
type Calendar struct {
	// wall works on wall-clock times that are labelled UTC, so it never meets a clock change.
	wall *cron.SpecSchedule
	zone *time.Location
}

// Parse reads five fields and an optional year. An empty zone is UTC.
func Parse(expression, zone string) (*Calendar, error) {
	location, err := time.LoadLocation(zone)
	if err != nil || zone == "Local" {
		return nil, fmt.Errorf("%.60q is not a time zone such as Europe/Berlin", zone)
	}
	if len(expression) > maxLength {
		return nil, fmt.Errorf("a cron expression has at most %d characters", maxLength)
	}
	if long, ok := shorthands[strings.ToLower(strings.TrimSpace(expression))]; ok {
		expression = long
	}
	fields := strings.Fields(expression)
	if len(fields) == 5 {
		fields = append(fields, "*")
	}
	if len(fields) != 6 || strings.Contains(expression, "=") {
		return nil, fmt.Errorf("the cron expression %q must have five fields and an optional year", expression)
	}
	if !years.MatchString(fields[5]) {
		return nil, fmt.Errorf("the sixth field of the cron expression %q must name years from 2000 to 2199", expression)
	}
	fields[4] = lastWeekday.ReplaceAllString(fields[4], "$1#L")
	fields[5] = strings.ReplaceAll(fields[5], "*/", "2000-2199/")
	schedule, err := parser.Parse("CRON_TZ=UTC " + strings.Join(fields, " "))
	if err != nil {
		return nil, fmt.Errorf("the cron expression %q is not valid: %w", expression, err)
	}
	wall, ok := schedule.(*cron.SpecSchedule)
	if !ok {
		return nil, errors.New("the cron expression names no times of day")
	}
	return &Calendar{wall, location}, nil
}

// Next returns the first time after the given one, or zero if there is none.
//
// An expression that names hours runs once on the day of a clock change: at the
// change if its time is skipped, and the first time if it comes twice. One for
// every hour follows the time that really passes.
func (c *Calendar) Next(after time.Time) time.Time {
	namesHours := c.wall.Hour&allHours != allHours
	for within := after; ; {
		offset := c.offset(within)
		wall := c.wall.Next(after.UTC().Add(offset))
		if wall.IsZero() {
			return wall
		}
		next := wall.Add(-offset)
		start, end := within.In(c.zone).ZoneBounds()
		if !end.IsZero() && !end.After(within) {
			// Past the zone file's last change, the last day of a leap year is in no period.
			end = within.Add(24 * time.Hour)
		}
		switch {
		case end.IsZero() || next.Before(end):
			if !namesHours || start.IsZero() || !next.Before(start.Add(c.offset(start.Add(-time.Second))-offset)) {
				return next
			}
			after = next
		case namesHours && next.Before(end.Add(c.offset(end)-offset)):
			return end.UTC()
		default:
			within, after = end, end.Add(-time.Second)
		}
	}
}

func (c *Calendar) offset(at time.Time) time.Duration {
	_, seconds := at.In(c.zone).Zone()
	return time.Duration(seconds) * time.Second
}
