package console

import (
	"fmt"
	"strings"
	"testing"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/route"
)

// mapOf draws sites numbered from 0, all working but those in states.
func mapOf(sites int, joined func(from, to int) bool, states map[int]string) *networkMap {
	name := func(i int) string { return fmt.Sprintf("%02d", i) }
	state := &survey{Network: route.Network{Sites: map[string]route.Site{}}, Status: &hubapi.Status{}, Health: map[string]siteHealth{}}
	for from := range sites {
		status := hubapi.SiteStatus{Name: name(from), State: hubapi.SiteOK}
		if other, given := states[from]; given {
			status.State = other
		}
		state.Sites[name(from)], state.Health[name(from)] = route.Site{}, healthOf(status, false)
		for to := range sites {
			if from != to && joined(from, to) {
				state.Routes = append(state.Routes, route.Route{From: name(from), To: name(to)})
			}
		}
	}
	return drawMap(state, state.Names(), state.Routes)
}

// outline writes a box as its first site and its size, with its children in brackets.
func outline(boxes []*box) string {
	var parts []string
	for _, b := range boxes {
		part := b.Sites[0].Name
		if len(b.Sites) > 1 {
			part += fmt.Sprintf("×%d", len(b.Sites))
		}
		if len(b.Children) > 0 {
			part += "(" + outline(b.Children) + ")"
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, " ")
}

func TestTheMapsShapes(t *testing.T) {
	for name, test := range map[string]struct {
		sites  int
		joined func(from, to int) bool
		states map[int]string
		boxes  string
		lines  string
	}{
		"a pair and a follower": {3, func(from, to int) bool { return from == 1 || from == 0 && to == 1 }, map[int]string{2: hubapi.SiteDown}, "01(00 02)", "good good bad"},
		"a star":                {100, func(from, _ int) bool { return from == 0 }, map[int]string{57: hubapi.SiteDown}, "00(57×99)", "warn"},
		"a star, source down":   {100, func(from, _ int) bool { return from == 0 }, map[int]string{0: hubapi.SiteDown}, "00(01×99)", "bad"},
		"a collector":           {100, func(_, to int) bool { return to == 0 }, nil, "01×99(00)", "good"},
		"peers":                 {100, func(int, int) bool { return true }, nil, "00×100", ""},
		"regions":               {12, func(from, to int) bool { return from == 0 && to <= 2 || to > 2 && to < 11 && from == 1+to%2 }, nil, "00(01(04×4) 02(03×4)) 11", "good good good good"},
	} {
		drawing := mapOf(test.sites, test.joined, test.states)
		var tones []string
		for _, l := range drawing.Lines {
			tones = append(tones, string(l.Tone))
		}
		if boxes, lines := outline(drawing.Roots), strings.Join(tones, " "); boxes != test.boxes || lines != test.lines || drawing.Dense {
			t.Errorf("%s: boxes %s, lines %s; want %s and %s", name, boxes, lines, test.boxes, test.lines)
		}
	}
}

func TestARouteIsNoBetterThanWhatHoldsItUp(t *testing.T) {
	for want, target := range map[badge]hubapi.SiteStatus{
		{good, "Working"}:             {PausedSenders: []string{"other"}},
		{idle, "Paused by its owner"}: {PausedSenders: []string{"a"}},
		{warn, "Stalled"}:             {Stalled: true},
		{warn, "1,200 failed"}:        {Failed: 1200},
	} {
		target.State = hubapi.SiteOK
		// What the source fails to receive does not stop it sending.
		source := hubapi.SiteStatus{State: hubapi.SiteOK, Failed: 3}
		state := &survey{Status: &hubapi.Status{}, Health: map[string]siteHealth{"a": healthOf(source, false), "b": healthOf(target, false)}}
		if got := state.routeBadge("a", "b"); got != want {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestATangleBecomesAGrid(t *testing.T) {
	drawing := mapOf(100, func(from, to int) bool { return to == (from+1)%100 }, map[int]string{40: hubapi.SiteStopped})
	if !drawing.Dense || len(drawing.Roots) != 100 || len(drawing.Lines) != 100 || drawing.Roots[0].Sites[0].Name != "40" {
		t.Errorf("a ring has %d lines, and the boxes %s", len(drawing.Lines), outline(drawing.Roots))
	}
}
