package calendar_test

import (
	"strings"
	"testing"
	"time"

	"github.com/postferry/postferry/shared/internal/scheduler/calendar"
)

func TestNext(t *testing.T) {
	const layout = "2006-01-02 15:04"
	// All times are UTC. Berlin changes at 01:00 on 2027-03-28 and 2027-10-31.
	for _, c := range []struct{ name, expression, zone, after, want string }{
		{"Sunday as 0", "0 0 * * 0", "", "2027-01-01 00:00", "2027-01-03 00:00, 2027-01-10 00:00"},
		{"Sunday as 7", "0 0 * * 6-7", "", "2027-01-01 00:00", "2027-01-02 00:00, 2027-01-03 00:00, 2027-01-09 00:00"},
		{"Sunday ends a range", "0 0 * * SAT-SUN", "", "2027-01-01 00:00", "2027-01-02 00:00, 2027-01-03 00:00, 2027-01-09 00:00"},
		{"either kind of day", "0 0 13 * 5", "", "2027-01-07 00:00", "2027-01-08 00:00, 2027-01-13 00:00"},
		{"years end", "0 0 1 1 * 2050,2060", "Europe/Berlin", "2027-01-01 00:00", "2049-12-31 23:00, 2059-12-31 23:00, 0001-01-01 00:00"},
		{"leap day", "0 0 29 2 *", "", "2096-03-01 00:00", "2104-02-29 00:00"},
		{"no such day", "0 0 30 2 *", "Europe/Berlin", "2027-01-01 00:00", "0001-01-01 00:00"},
		{"last Friday", "0 0 * * 5L", "", "2027-01-01 00:00", "2027-01-29 00:00"},
		{"local time stays", "0 9 * * *", "Europe/Berlin", "2027-03-27 00:00", "2027-03-27 08:00, 2027-03-28 07:00"},
		{"skipped time runs at the change", "15,45 2 * * *", "Europe/Berlin", "2027-03-27 12:00", "2027-03-28 01:00, 2027-03-29 00:15"},
		{"repeated time runs once", "30 2 * * *", "Europe/Berlin", "2027-10-30 12:00", "2027-10-31 00:30, 2027-11-01 01:30"},
		{"asked within the repeated hour", "30 2 * * *", "Europe/Berlin", "2027-10-31 01:10", "2027-11-01 01:30"},
		{"hourly through the repeated hour", "30 * * * *", "Europe/Berlin", "2027-10-31 00:00", "2027-10-31 00:30, 2027-10-31 01:30, 2027-10-31 02:30"},
		{"hourly through the skipped hour", "30 * * * *", "Europe/Berlin", "2027-03-28 00:00", "2027-03-28 00:30, 2027-03-28 01:30"},
		{"a change of half an hour", "15 2 * * *", "Australia/Lord_Howe", "2027-10-02 00:00", "2027-10-02 15:30, 2027-10-03 15:15"},
		{"a skipped midnight", "@daily", "America/Santiago", "2027-09-04 12:00", "2027-09-05 04:00, 2027-09-06 03:00"},
	} {
		t.Run(c.name, func(t *testing.T) {
			times, err := calendar.Parse(c.expression, c.zone)
			if err != nil {
				t.Fatal(err)
			}
			at, _ := time.Parse(layout, c.after)
			for want := range strings.SplitSeq(c.want, ", ") {
				if at = times.Next(at); at.UTC().Format(layout) != want {
					t.Fatalf("got %v, want %s", at, want)
				}
			}
		})
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct{ expression, zone, reason string }{
		{"", "", "five fields"}, {"* * * *", "", "five fields"}, {"@every 5s", "", "five fields"}, {"TZ=UTC * * * * *", "", "five fields"},
		{"60 * * * *", "", "not valid"}, {"*/0 * * * *", "", "not valid"}, {"* * * * 8", "", "not valid"},
		{"0 * * * * 5", "", "years"}, {"* * * * * 1-2000000000", "", "years"},
		{"* * * * *", "Mars/Base", "time zone"}, {"* * * * *", "Local", "time zone"},
	} {
		if _, err := calendar.Parse(c.expression, c.zone); err == nil || !strings.Contains(err.Error(), c.reason) {
			t.Errorf("%q in %q gave %v, want %q", c.expression, c.zone, err, c.reason)
		}
	}
}
