package alerts

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
)

const (
	// Trouble is told once nothing has been added to it for quietTime, or at the latest after firstWait.
	quietTime = 10 * time.Second
	firstWait = 40 * time.Second
	// A burst that goes on after it was told is told again after repeatWait, or once a pause of burstEnd has ended it.
	burstEnd      = 45 * time.Second
	repeatWait    = 15 * time.Minute
	examplesShown = 3
)

// digest gathers trouble into groups, and decides when they are worth a message. It does no I/O.
type digest struct {
	// Groups and Conditions are by kind and site. Conditions holds those that had begun at the last look.
	Groups     map[string]group `json:"groups,omitempty"`
	Conditions map[string]bool  `json:"conditions,omitempty"`
}

type group struct {
	hubapi.Alert
	// Told is set when the start of this burst has been sent. Count then covers only the rest.
	Told bool `json:"told,omitempty"`
}

func keyOf(kind, site string) string { return kind + "#" + site }

func (d digest) clone() digest { return digest{maps.Clone(d.Groups), maps.Clone(d.Conditions)} }

// count takes in the failures and conflicts among some events.
func (d *digest) count(events []hubapi.Event) {
	kinds := map[string]string{hubapi.EventFailed: hubapi.AlertFailed, hubapi.EventConflict: hubapi.AlertConflict}
	for _, event := range events {
		site := cmp.Or(event.To, event.From)
		// A site that stops logs a failure of no post, which its own alert already tells.
		if kind, matters := kinds[event.Kind]; matters && (event.GID != "" || !d.Conditions[keyOf(hubapi.AlertSiteDown, site)]) {
			d.add(hubapi.Alert{Kind: kind, Site: site, Examples: []hubapi.Event{event}}, event.Time)
		}
	}
}

// observe takes in the conditions that have begun, and the sites that are back.
func (d *digest) observe(status *hubapi.Status, now time.Time) {
	current := map[string]bool{}
	for _, condition := range status.Conditions() {
		key := keyOf(condition.Kind, condition.Site)
		if current[key] = true; !d.Conditions[key] {
			d.add(condition, now)
		}
	}
	for _, site := range status.Sites {
		// A site that has just come back or been resumed has old work for a moment.
		if !site.Stalled {
			delete(d.Groups, keyOf(hubapi.AlertStalled, site.Name))
		}
		switch key := keyOf(hubapi.AlertSiteDown, site.Name); {
		case !d.Conditions[key] || current[key]:
		case site.State == hubapi.SiteOK:
			d.add(hubapi.Alert{Kind: hubapi.AlertSiteUp, Site: site.Name, Message: site.Name + " is back."}, now)
		default:
			// A site that was paused, or is being tried again, has not come back.
			current[key] = true
		}
	}
	d.Conditions = current
}

func (d *digest) add(alert hubapi.Alert, at time.Time) {
	key := keyOf(alert.Kind, alert.Site)
	known := d.Groups[key]
	alert.Count, alert.First, alert.Last = known.Count+1, known.First, at.UTC()
	if known.Count == 0 {
		alert.First = alert.Last
	}
	examples := slices.Concat(known.Examples, alert.Examples)
	alert.Examples = examples[:min(len(examples), examplesShown)]
	if d.Groups == nil {
		d.Groups = map[string]group{}
	}
	d.Groups[key] = group{alert, known.Told && at.Sub(known.Last) < burstEnd}
}

// due returns the alerts of one message, oldest first, or none while more may follow.
// New trouble at all sites waits together, since one cause often strikes many.
func (d *digest) due(now time.Time) []hubapi.Alert {
	maps.DeleteFunc(d.Groups, func(_ string, g group) bool { return g.Count == 0 && now.Sub(g.Last) >= burstEnd })
	var fresh, due []hubapi.Alert
	allQuiet, anyOld := true, false
	for _, g := range d.Groups {
		pause, age := now.Sub(g.Last), now.Sub(g.First)
		switch {
		case g.Count == 0:
		case !g.Told:
			fresh, allQuiet, anyOld = append(fresh, g.Alert), allQuiet && pause >= quietTime, anyOld || age >= firstWait
		case pause >= burstEnd || age >= repeatWait:
			due = append(due, g.Alert)
		}
	}
	if allQuiet || anyOld || len(due) > 0 {
		due = append(due, fresh...)
	}
	slices.SortFunc(due, func(a, b hubapi.Alert) int {
		return cmp.Or(a.Last.Compare(b.Last), cmp.Compare(keyOf(a.Kind, a.Site), keyOf(b.Kind, b.Site)))
	})
	return due
}

// sent empties the groups of a message. Each stays for a while, in case its burst goes on.
func (d *digest) sent(alerts []hubapi.Alert) {
	for _, alert := range alerts {
		d.Groups[keyOf(alert.Kind, alert.Site)] = group{hubapi.Alert{Last: alert.Last}, true}
	}
}
