package everyday_test

import (
	_ "embed"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/harness"
)

//go:embed testdata/site.php
var siteCode string

// network is a hub and the sites a and b, with what the steps have done to them.
type network struct {
	t      *testing.T
	twoWay bool
	hub    *harness.Hub
	sites  map[string]*harness.Site

	hubStopped bool
	// inactive holds the sites whose plugin is off, and dropped those whose route is missing.
	inactive, dropped map[string]bool
	// unpaired is set while the last apply could not reach a site, and so has to be repeated.
	unpaired bool

	// created holds the posts that nobody has deleted, and homes the site where each post was made.
	created map[string]bool
	homes   map[string]string
	// unsent holds the posts that had no copy when their route came back. They go with their next edit.
	unsent map[string]bool
	// madeUnrouted holds the posts that were made while their site's route was missing.
	madeUnrouted map[string]bool
	// titles holds each post's retitlings.
	titles map[string][]step
	// merged holds the terms that were deleted on some site. Their copies stay.
	merged map[string]bool
	// deletedRetyped holds the sites that have deleted a post whose type had been changed.
	deletedRetyped map[string]bool
	// unwatched holds the links that were written where the plugin could not note what they led to.
	unwatched map[string]bool
	done      []step
}

func newNetwork(t *testing.T, twoWay bool) *network {
	options := harness.Options{MUPlugins: map[string]string{"everyday": siteCode}}
	n := &network{
		t: t, twoWay: twoWay, hub: harness.StartHub(t),
		sites:    map[string]*harness.Site{"a": harness.NewSite(t, "a", options), "b": harness.NewSite(t, "b", options)},
		inactive: map[string]bool{}, dropped: map[string]bool{},
		created: map[string]bool{}, homes: map[string]string{},
		unsent: map[string]bool{}, titles: map[string][]step{}, merged: map[string]bool{}, unwatched: map[string]bool{},
		deletedRetyped: map[string]bool{}, madeUnrouted: map[string]bool{},
	}
	n.sites["a"].PHP(`foreach ( $args as $login ) {
		wp_insert_user( array( 'user_login' => $login, 'user_pass' => 'x', 'user_email' => "$login@example.test", 'role' => 'editor' ) );
	}`, authors, nil)
	n.apply()
	return n
}

func (n *network) apply() {
	var routes []string
	if !n.dropped["a"] {
		routes = append(routes, fmt.Sprintf("{from: a, to: b, post_types: [post, page], canonical: %t}", !n.twoWay))
	}
	if n.twoWay && !n.dropped["b"] {
		routes = append(routes, "{from: b, to: a, post_types: [post, page]}")
	}
	file := n.hub.WriteFile("postferry.yaml", harness.Config("["+strings.Join(routes, ", ")+"]", n.sites["a"], n.sites["b"]))
	result := n.hub.Try("apply", "-f", file)
	if n.unpaired = result.ExitCode != 0; n.unpaired && !n.inactive["a"] && !n.inactive["b"] {
		n.t.Fatalf("apply: %s", result)
	}
}

// play carries out the steps, and returns what is wrong at the first comparison that fails.
func (n *network) play(steps []step) (faults []string) {
	for _, s := range steps {
		if s.verb == "compare" {
			if faults := n.compare(); len(faults) > 0 {
				return faults
			}
		} else if !n.operate(s) && !n.edit(s) {
			continue
		}
		n.done = append(n.done, s)
	}
	if last := len(steps) - 1; last >= 0 && steps[last].verb == "compare" {
		return nil
	}
	return n.compare()
}

// operate carries out a step of the operator or of a site's owner, if it is one and can be done.
func (n *network) operate(s step) bool {
	switch site := n.sites[s.site]; {
	case s.verb == "stop-hub" && !n.hubStopped:
		n.hub.Kill()
		n.hubStopped = true
	case s.verb == "start-hub" && n.hubStopped:
		n.hub.Start()
		n.hubStopped = false
	case s.verb == "deactivate" && !n.inactive[s.site]:
		site.PHP(`require_once ABSPATH . 'wp-admin/includes/plugin.php'; deactivate_plugins( 'postferry/postferry.php' );`, nil, nil)
		n.inactive[s.site] = true
	case s.verb == "activate" && n.inactive[s.site]:
		harness.Check(n.t, site.Activate(n.t.Context(), "postferry"))
		n.inactive[s.site] = false
	case s.verb == "drop-route" && !n.hubStopped && !n.dropped[s.site]:
		if n.dropped[s.site] = true; n.twoWay {
			clear(n.titles) // The site only receives now, so what it has not sent may be overwritten.
		}
		n.apply()
	case s.verb == "restore-route" && !n.hubStopped && n.dropped[s.site]:
		n.noteUnsent()
		n.dropped[s.site] = false
		n.apply()
	case s.verb == "wait" && !n.hubStopped && !n.inactive["a"] && !n.inactive["b"] && !n.unpaired:
		n.hub.Try("wait", "--timeout", "5s") // It only varies the batches. The comparison waits in earnest.
	default:
		return false
	}
	return true
}

func (n *network) noteUnsent() {
	a, b := n.snapshot("a"), n.snapshot("b")
	for label := range n.created {
		if !a.post(label).isRouted() || !b.post(label).isRouted() {
			n.unsent[label] = true
		}
	}
}

var operatorVerbs = []string{"stop-hub", "start-hub", "deactivate", "activate", "drop-route", "restore-route", "wait"}

func (n *network) edit(s step) bool {
	if slices.Contains(operatorVerbs, s.verb) || !harness.Eval[bool](n.sites[s.site], `return everyday_do( ...$args );`, []string{s.verb, s.label, s.other, s.value}) {
		return false
	}
	switch s.verb {
	case "create":
		n.created[s.label], n.homes[s.label] = true, s.site
		n.madeUnrouted[s.label] = n.dropped[s.site]
	case "delete":
		delete(n.created, s.label)
		if slices.ContainsFunc(n.done, func(earlier step) bool { return earlier.verb == "retype" && earlier.label == s.label }) {
			n.deletedRetyped[s.site] = true
		}
	case "merge-terms":
		n.merged[s.label] = true
	case "link":
		n.unwatched[s.value+" to "+s.other] = n.inactive[s.site] || n.dropped[s.site] && n.madeUnrouted[s.label]
	case "retitle":
		if n.titles[s.label] = append(n.titles[s.label], s); n.twoWay && n.dropped[s.site] {
			delete(n.titles, s.label)
		}
	}
	return true
}

// settle puts back whatever is missing, types no command to help, and waits. It returns why it gave up, or "".
func (n *network) settle() string {
	for _, verb := range []string{"start-hub", "activate", "restore-route"} {
		for _, site := range []string{"a", "b"} {
			n.operate(step{site: site, verb: verb})
		}
	}
	if n.unpaired {
		n.noteUnsent()
		n.apply()
	}
	// wait fails at once while a site counts as stopped, and the hub may not have heard yet that its plugin is back.
	for deadline := time.Now().Add(harness.Timeout / 2); ; {
		result := n.hub.Try("wait", "--timeout", harness.Timeout.String())
		if result.ExitCode == 0 {
			return ""
		}
		if time.Now().After(deadline) || !strings.Contains(n.hub.Try("status").Stdout, "stopped") && n.hub.Try("wait", "--timeout", "1s").ExitCode == 1 {
			return "wait: " + result.String()
		}
	}
}
