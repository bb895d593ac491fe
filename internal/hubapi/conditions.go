package hubapi

import "strings"

// Conditions lists what is wrong now, and lasts until somebody or something mends it.
// Alerts tell when one begins, and postferry status --check fails while there is any.
func (s *Status) Conditions() []Alert {
	var found []Alert
	if s.Problem != nil {
		found = append(found, Alert{Kind: AlertHub, Message: s.Problem.Message, Remedy: s.Problem.Remedy})
	}
	for _, site := range s.Sites {
		switch {
		case site.State == SiteDown || site.State == SiteStopped:
			found = append(found, site.Trouble())
		case site.Stalled:
			found = append(found, Alert{
				Kind: AlertStalled, Site: site.Name, Message: "Changes for " + site.Name + " have waited more than five minutes.",
				Remedy: "See postferry log --site " + site.Name + ", and the hub's own log.",
			})
		}
	}
	for _, site := range s.Braked {
		found = append(found, Alert{
			Kind: AlertBrake, Site: site, Message: "The brake holds deletions from " + site + ".",
			Remedy: "Run postferry brake to see them. Then release or discard them.",
		})
	}
	if s.DeadLetters > 0 {
		found = append(found, Alert{Kind: AlertDeadLetters, Message: "The hub gave up on some of its own messages.", Remedy: "Its log has the cause. Then run postferry retry."})
	}
	return found
}

// Trouble words the state of a site that does not answer as it should.
func (s SiteStatus) Trouble() Alert {
	alert := Alert{Kind: AlertSiteDown, Site: s.Name, Message: s.Name + " is " + strings.ReplaceAll(s.State, "_", " ") + "."}
	if s.Problem != nil {
		alert.Message, alert.Remedy = alert.Message+" "+s.Problem.Message, s.Problem.Remedy
	}
	return alert
}
