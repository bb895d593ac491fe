package console

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/route"
)

func (s *Server) siteRoutes() {
	s.get("sites", s.sites)
	s.get("site", s.site)
	s.post("retry", s.retry)
	s.onSite("test-site", func(ctx context.Context, name string) (redirect, error) {
		report, err := s.Setup.Test(ctx, name)
		return reportOn(report, "answers, and takes what the hub sends"), err
	})
	s.onSite("pair-site", func(ctx context.Context, name string) (redirect, error) {
		report, err := s.Setup.Pair(ctx, name)
		return reportOn(report, "is connected"), err
	})
	s.onSite("pause-site", func(ctx context.Context, name string) (redirect, error) {
		return done(link("site", "name", name), name+" is paused. Its changes wait."), s.Engine.Pause(ctx, name)
	})
	s.onSite("resume-site", func(ctx context.Context, name string) (redirect, error) {
		return done(link("site", "name", name), name+" is catching up."), s.Engine.Resume(ctx, name)
	})
	s.onSite("remove-site", func(ctx context.Context, name string) (redirect, error) {
		removed, err := s.Setup.Remove(ctx, name)
		if err != nil {
			return redirect{}, err
		}
		return done("sites", name+" and its routes were removed. Its posts stay.", removed.Warnings...), nil
	})
}

// onSite adds an action on the site that the form names.
func (s *Server) onSite(action string, act func(ctx context.Context, name string) (redirect, error)) {
	s.post(action, func(v *visit) (reply, error) {
		if err := s.Setup.CheckSite(v.Context(), v.value("site")); err != nil {
			return nil, err
		}
		return act(v.Context(), v.value("site"))
	})
}

// reportOn leads to a site's page, and says there how a call to the site went.
func reportOn(report *hubapi.SiteReport, success string) redirect {
	if report == nil {
		return redirect{}
	}
	result := done(link("site", "name", report.Site), fmt.Sprintf("%s %s.", report.Site, success), slices.Concat(report.Warnings, report.Limits)...)
	if !report.OK {
		result.notices[0] = notice{bad, report.Problem.Text()}
	}
	return result
}

type siteList struct {
	*survey
	Search string
	Listed []siteHealth
}

func (s *Server) sites(v *visit) (reply, error) {
	survey, err := s.survey(v.Context())
	if err != nil {
		return nil, err
	}
	list := siteList{survey: survey, Search: v.value("q")}
	list.Listed = slices.DeleteFunc(survey.byUrgency(survey.Names()), func(site siteHealth) bool {
		return !mentions(list.Search, site.Name, site.URL, site.Badge.Label)
	})
	return page{template: "sites", title: "Sites", section: "sites", data: list}, nil
}

// mentions reports whether each word of a search is in one of the texts.
func mentions(search string, texts ...string) bool {
	all := strings.ToLower(strings.Join(texts, " "))
	return !slices.ContainsFunc(strings.Fields(strings.ToLower(search)), func(word string) bool { return !strings.Contains(all, word) })
}

type sitePage struct {
	siteHealth
	Settings route.Site
	IsSource bool
	Map      *networkMap
	Routes   []routeRow
	Events   []hubapi.Event
}

// RenewalAddress opens the form that adds a site, which gives one that the hub has a new password.
func (p sitePage) RenewalAddress() string {
	address := link("add-site", "url", p.URL, "site", p.Name)
	if !p.Settings.HasPlugin() {
		address += "&without_plugin=1"
	}
	return address
}

func (s *Server) site(v *visit) (reply, error) {
	name := v.value("name")
	if err := s.Setup.CheckSite(v.Context(), name); err != nil {
		return nil, err
	}
	survey, err := s.survey(v.Context())
	if err != nil {
		return nil, err
	}
	latest, err := s.Engine.Events(v.Context(), hubapi.EventQuery{Site: name, Limit: eventsInBrief})
	if err != nil {
		return nil, err
	}
	routes := slices.DeleteFunc(slices.Clone(survey.Routes), func(r route.Route) bool { return r.From != name && r.To != name })
	var ends []string
	for _, r := range routes {
		ends = append(ends, r.From, r.To)
	}
	slices.Sort(ends)
	return page{template: "site", title: name, section: "sites", data: sitePage{
		siteHealth: survey.Health[name], Settings: survey.Sites[name], IsSource: len(survey.From(name)) > 0,
		Map: drawMap(survey, slices.Compact(ends), routes), Routes: survey.routeRows(routes), Events: latest.Events,
	}}, nil
}

// retry sends again what has failed: of one post, of one site, or of all.
func (s *Server) retry(v *visit) (reply, error) {
	request, back := hubapi.RetryRequest{Site: v.value("site")}, "sites"
	var err error
	if request.Site != "" {
		back, err = link("site", "name", request.Site), s.Setup.CheckSite(v.Context(), request.Site)
	}
	if request.Site != "" && err == nil && v.value("id") != "" {
		request.Post, err = postID(v.value("id"))
		back = postLink(request.Site, request.Post)
	}
	if err != nil {
		return nil, err
	}
	queued, err := s.Engine.Retry(v.Context(), request)
	if err != nil {
		return nil, err
	}
	return done(back, count(queued.Retried+queued.DeadLetters, "delivery was", "deliveries were")+" queued again."), nil
}
