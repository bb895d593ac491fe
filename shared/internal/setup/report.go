package setup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/suggest"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

var (
	coreStatuses = []string{"publish", "future", "draft", "pending", "private", "trash"}
	coreRoles    = []string{"administrator", "editor", "author", "contributor", "subscriber"}
)

// doubts names statuses and roles that look like slips. Plugins add their own, so none is refused.
func doubts(network route.Network) []string {
	warnings := []string{}
	doubt := func(r route.Route, what string, words, known []string) {
		for _, word := range words {
			if closest := suggest.Closest(word, known); closest != "" && closest != word {
				warnings = append(warnings, fmt.Sprintf("The %s names the %s %q. Did you mean %q?", link{r.From, r.To}.subject(), what, word, closest))
			}
		}
	}
	for _, r := range network.Routes {
		doubt(r, "status", append([]string{r.ArrivalStatus}, r.Statuses...), coreStatuses)
		doubt(r, "role", r.Roles, coreRoles)
	}
	return warnings
}

// reportOn turns a site's answer, or its failure, into a report. Any other error is returned.
func reportOn(network route.Network, name string, info *protocol.Info, err error) (*hubapi.SiteReport, error) {
	report := &hubapi.SiteReport{Site: name, URL: network.Sites[name].URL}
	if err != nil {
		if report.Problem = problemOf(err); report.Problem == nil {
			return nil, err
		}
		return report, nil
	}
	report.OK = true
	report.Title, report.WordPress, report.Plugin = info.Name, info.WordPress, info.Plugin
	report.PostTypes, report.Limits, report.Integrations = info.PostTypes, info.Limits, info.Integrations
	if info.Enforces == nil && len(network.From(name)) > 0 {
		report.Limits = append(report.Limits, "A post that a membership plugin hides here is sent like any other, and its copies are public. Only the present Postferry plugin can tell such posts.")
	}
	report.Warnings = slices.Concat(warningsOn(network, name, info), receivingWarnings(merge.NewGraph(network), network.Sites[name], name, info))
	report.Warnings = append(report.Warnings, inboxWarnings(network, name, info)...)
	if !info.Enabled {
		report.Warnings = append(report.Warnings, switchedOff().Error())
	}
	return report, nil
}

func switchedOff() *protocol.Error {
	return protocol.Refuse(protocol.CodeDisabled, "Switch it on in the site's Postferry settings.", "Postferry is switched off on this site.")
}

func warningsOn(network route.Network, name string, info *protocol.Info) []string {
	var warnings []string
	warn := func(format string, args ...any) {
		if text := fmt.Sprintf(format, args...); !slices.Contains(warnings, text) {
			warnings = append(warnings, text)
		}
	}
	lacks := func(what, key string, known []string, outcome string) {
		if slices.Contains(known, key) {
			return
		}
		if closest := suggest.Closest(key, known); closest != "" {
			outcome += fmt.Sprintf(" Did you mean %q?", closest)
		}
		warn("The site has no %s %q, %s", what, key, outcome)
	}
	for _, r := range network.From(name) {
		for _, postType := range r.PostTypes {
			lacks("post type", postType, info.PostTypes, "so it sends none.")
		}
		for _, taxonomy := range keysOf(r.RequireTerms, r.ExcludeTerms) {
			lacks("taxonomy", taxonomy, info.Taxonomies, "which a route's terms name.")
		}
	}
	for _, r := range network.Routes {
		if r.To != name {
			continue
		}
		for _, postType := range r.PostTypes {
			lacks("post type", r.TypeOnTarget(postType), info.PostTypes, "so posts of that type will fail to arrive.")
		}
		if !info.UnfilteredHTML {
			warn("The user %s may not post unfiltered HTML, so WordPress will strip scripts and some markup from copies.", network.Sites[name].Username)
		}
	}
	if info.Moved != "" {
		warn("%s", info.Moved)
	}
	if home := cmp.Or(info.Addresses.Home, network.Sites[name].URL); !route.SameAddress(home, network.Sites[name].URL) {
		warn("The site gives its own address as %s.", home)
	}
	return warnings
}

// problemOf returns a site's failure as a problem, or nil for a fault of the hub's own.
func problemOf(err error) *hubapi.Problem {
	if failure, ok := errors.AsType[*protocol.Error](err); ok {
		return failure.Problem()
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return &hubapi.Problem{Code: protocol.CodeTimeout, Message: "The site did not answer in time.", Remedy: "Check that it is up, and try again."}
	}
	return nil
}
