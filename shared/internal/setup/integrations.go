package setup

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// peerTimeout keeps a dead site from holding up the test of another.
const peerTimeout = 5 * time.Second

// integration is the part of an adapter's report that two sites can be compared by.
type integration struct {
	Title string `json:"title"`
	// Fields holds the type of each field, by post type and key.
	Fields    map[string]map[string]string `json:"fields"`
	Units     map[string]string            `json:"units"`
	Languages []string                     `json:"languages"`
	// StaysHome names what the plugin keeps in tables that do not travel.
	StaysHome []string `json:"stays_home"`
}

// compareIntegrations warns of what will not carry over on those routes that join a tested site to another.
func (s *Setup) compareIntegrations(ctx context.Context, sites map[string]route.Site, routes []route.Route, name string, info *protocol.Info) []string {
	routes = slices.DeleteFunc(slices.Clone(routes), func(r route.Route) bool { return r.From != name && r.To != name })
	infos := map[string]*protocol.Info{name: info}
	asked := map[string]bool{name: true}
	ctx, cancel := context.WithTimeout(ctx, peerTimeout)
	defer cancel()
	var lock sync.Mutex
	var asking sync.WaitGroup
	for _, r := range routes {
		for _, peer := range []string{r.From, r.To} {
			if asked[peer] {
				continue
			}
			asked[peer] = true
			asking.Go(func() {
				site, err := s.open(ctx, peer, sites[peer])
				if err != nil {
					return
				}
				if answer, err := site.Info(ctx); err == nil {
					lock.Lock()
					defer lock.Unlock()
					infos[peer] = answer
				}
			})
		}
	}
	asking.Wait()

	var warnings []string
	for _, r := range routes {
		from, to := infos[r.From], infos[r.To]
		switch {
		case from != nil && to != nil:
			warnings = append(warnings, differences(r, integrationsOf(from), integrationsOf(to))...)
		case len(info.Integrations) > 0:
			warnings = append(warnings, fmt.Sprintf("The integrations of %s and %s were not compared, because the other site did not answer.", r.From, r.To))
		}
	}
	slices.Sort(warnings)
	return slices.Compact(warnings)
}

func integrationsOf(info *protocol.Info) map[string]integration {
	found := map[string]integration{}
	for name, raw := range info.Integrations {
		var report integration
		// Other people's adapters may report anything, and then count only as present.
		if json.Unmarshal(raw, &report) != nil {
			report = integration{}
		}
		report.Title = cmp.Or(report.Title, name)
		found[name] = report
	}
	return found
}

// differences compares the two ends of one route.
func differences(r route.Route, sources, targets map[string]integration) []string {
	var warnings []string
	warn := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	for name, source := range sources {
		target, both := targets[name]
		if name == "woocommerce" && !r.Carries("product") {
			continue
		}
		if len(source.StaysHome) > 0 {
			warn("%s on %s keeps these in tables of its own, so they do not travel: %s.", source.Title, r.From, strings.Join(source.StaysHome, "; "))
		}
		if !both {
			warn("%s is active on %s but not on %s, so copies there will not show its data.", source.Title, r.From, r.To)
			continue
		}
		for _, postType := range r.PostTypes {
			for _, difference := range fieldDifferences(r, source.Fields[postType], target.Fields[r.TypeOnTarget(postType)]) {
				warn("%s fields of %q %s.", source.Title, postType, difference)
			}
		}
		for unit, value := range source.Units {
			if other := target.Units[unit]; other != value {
				warn("The %s %s is %s on %s and %s on %s. Numbers are copied without conversion.", source.Title, unit, value, r.From, other, r.To)
			}
		}
		if lacking := lackingLanguages(r, source.Languages, target.Languages); len(lacking) > 0 {
			warn("%s on %s has no language for %s.", source.Title, r.To, strings.Join(lacking, ", "))
		}
	}
	for name, target := range targets {
		_, both := sources[name]
		if !both && slices.ContainsFunc(r.PostTypes, func(t string) bool { return len(target.Fields[r.TypeOnTarget(t)]) > 0 }) {
			warn("%s is active on %s but not on %s, so its fields will be empty in copies.", target.Title, r.To, r.From)
		}
	}
	return warnings
}

func fieldDifferences(r route.Route, source, target map[string]string) []string {
	var onlySource, onlyTarget, retyped []string
	for _, key := range slices.Sorted(maps.Keys(source)) {
		if other, both := target[key]; !both {
			onlySource = append(onlySource, key)
		} else if other != source[key] {
			retyped = append(retyped, fmt.Sprintf("%s (%s on %s, %s on %s)", key, source[key], r.From, other, r.To))
		}
	}
	for _, key := range slices.Sorted(maps.Keys(target)) {
		if _, both := source[key]; !both {
			onlyTarget = append(onlyTarget, key)
		}
	}
	var found []string
	add := func(what string, keys []string) {
		if len(keys) > 0 {
			found = append(found, what+": "+strings.Join(keys, ", "))
		}
	}
	add(fmt.Sprintf("that %s has and %s lacks", r.From, r.To), onlySource)
	add(fmt.Sprintf("that %s has and %s lacks", r.To, r.From), onlyTarget)
	add("whose types differ", retyped)
	return found
}

// lackingLanguages lists what a route sends in a language of which the target has no locale.
func lackingLanguages(r route.Route, source, target []string) []string {
	if len(source)+len(target) == 0 {
		return nil
	}
	if r.ArrivalLanguage != "" {
		source = []string{r.ArrivalLanguage}
	} else if len(r.Languages) > 0 {
		source = r.Languages
	}
	language := func(locale string) string {
		code, _, _ := strings.Cut(strings.ReplaceAll(strings.ToLower(locale), "-", "_"), "_")
		return code
	}
	return slices.DeleteFunc(slices.Clone(source), func(locale string) bool {
		return slices.ContainsFunc(target, func(other string) bool { return language(other) == language(locale) })
	})
}
