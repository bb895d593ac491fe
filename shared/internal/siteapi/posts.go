package siteapi

import (
	"context"
	"maps"
	"regexp"
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
)

const (
	maxPosts = 1000
	// recentFailures is how far back in the log a site's failed posts are looked for.
	recentFailures = 200
)

var gidPattern = regexp.MustCompile(`^[!-~]{1,64}$`)

type postsArgs struct {
	GIDs []string `json:"gids"`
}

type postsAnswer struct {
	Posts map[string]hubapi.PostReport `json:"posts"`
}

// posts reports on posts that the caller holds, and on their copies at the end of its own routes.
func (c caller) posts(ctx context.Context, args postsArgs) (*postsAnswer, error) {
	if len(args.GIDs) > maxPosts {
		return nil, refuse(hubapi.CodeInvalid, "One call takes at most %d posts.", maxPosts)
	}
	websites, err := c.websiteNames(ctx)
	if err != nil {
		return nil, err
	}
	gids := slices.DeleteFunc(args.GIDs, func(gid string) bool { return !gidPattern.MatchString(gid) })
	reports, err := c.Engine.Reports(ctx, c.site, gids)
	if err != nil {
		return nil, err
	}
	answer := &postsAnswer{Posts: map[string]hubapi.PostReport{}}
	for gid, report := range reports {
		report.Copies = slices.DeleteFunc(report.Copies, func(on hubapi.CopyReport) bool { return !slices.Contains(websites, on.Site) })
		answer.Posts[gid] = report
	}
	return answer, nil
}

// failedPosts lists the caller's posts that have a failed copy now.
func (c caller) failedPosts(ctx context.Context) ([]string, error) {
	page, err := c.Engine.Events(ctx, hubapi.EventQuery{Site: c.site, Kind: hubapi.EventFailed, Limit: recentFailures})
	if err != nil {
		return nil, err
	}
	logged := map[string]bool{}
	for _, event := range page.Events {
		logged[event.GID] = true
	}
	answer, err := c.posts(ctx, postsArgs{slices.Collect(maps.Keys(logged))})
	if err != nil {
		return nil, err
	}
	var failed []string
	for gid, report := range answer.Posts {
		if slices.ContainsFunc(report.Copies, func(on hubapi.CopyReport) bool { return on.State == hubapi.CopyFailed }) {
			failed = append(failed, gid)
		}
	}
	return failed, nil
}
