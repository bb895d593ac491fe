package alerts

import (
	"fmt"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/postferry/postferry/internal/hubapi"
)

var start = time.Date(2026, 1, 15, 9, 30, 0, 0, time.UTC)

// told plays some seconds through a digest, and returns each message with the second in which it left.
func told(seconds int, each func(d *digest, second int, now time.Time)) (messages []string) {
	var d digest
	for second := range seconds {
		now := start.Add(time.Duration(second) * time.Second)
		each(&d, second, now)
		if due := d.due(now); len(due) > 0 {
			message := fmt.Sprint(second)
			for _, alert := range due {
				message += fmt.Sprintf(" %s:%s:%d", alert.Kind, alert.Site, alert.Count)
			}
			messages = append(messages, message)
			d.sent(due)
		}
	}
	return messages
}

func fail(d *digest, site string, times int, now time.Time) {
	for range times {
		d.count([]hubapi.Event{{Kind: hubapi.EventFailed, To: site, GID: "g", Time: now}, {Kind: hubapi.EventSynced, To: site, Time: now}})
	}
}

func TestTroubleIsGrouped(t *testing.T) {
	states := func(changes map[int]string) func(*digest, int, time.Time) {
		state := hubapi.SiteOK
		return func(d *digest, second int, now time.Time) {
			if next, changed := changes[second]; changed {
				state = next
			}
			d.observe(&hubapi.Status{Sites: []hubapi.SiteStatus{{Name: "city", State: state}}}, now)
		}
	}
	for name, test := range map[string]struct {
		each func(d *digest, second int, now time.Time)
		want []string
	}{
		"a thousand failures at two sites are one message": {func(d *digest, second int, now time.Time) {
			if second < 20 {
				fail(d, []string{"a", "b"}[second/10], 50, now)
			}
		}, []string{"29 failed:a:500 failed:b:500"}},
		"a long burst is told within a minute, then seldom, and at its end": {func(d *digest, second int, now time.Time) {
			if second < 1000 {
				fail(d, "a", 1, now)
			}
		}, []string{"40 failed:a:41", "941 failed:a:901", "1044 failed:a:58"}},
		"new trouble does not wait for a long burst": {func(d *digest, second int, now time.Time) {
			if second < 200 {
				fail(d, "a", 1, now)
			}
			if second == 100 {
				fail(d, "b", 1, now)
			}
		}, []string{"40 failed:a:41", "110 failed:b:1", "244 failed:a:159"}},
		"slow batches are one burst": {func(d *digest, second int, now time.Time) {
			if second < 600 && second%30 == 0 {
				fail(d, "a", 50, now)
			}
		}, []string{"10 failed:a:50", "615 failed:a:950"}},
		"a later failure is told as soon as the first": {func(d *digest, second int, now time.Time) {
			if second == 0 || second == 60 {
				fail(d, "a", 1, now)
			}
		}, []string{"10 failed:a:1", "70 failed:a:1"}},
		"a site goes down once, and comes back": {
			states(map[int]string{5: hubapi.SiteFailing, 20: hubapi.SiteDown, 100: hubapi.SiteStopped, 500: hubapi.SiteOK}),
			[]string{"30 site_down:city:1", "510 site_up:city:1"},
		},
		"a paused site is neither down nor back": {
			states(map[int]string{0: hubapi.SitePaused, 50: hubapi.SiteDown, 100: hubapi.SitePaused, 200: hubapi.SiteFailing, 220: hubapi.SiteDown}),
			[]string{"60 site_down:city:1"},
		},
	} {
		if diff := cmp.Diff(test.want, told(1200, test.each)); diff != "" {
			t.Errorf("%s: -want +got\n%s", name, diff)
		}
	}
}
