package site

import (
	"context"
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/setup"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

func (c caller) testWebsite(ctx context.Context, request setup.TargetRequest) (*hubapi.SiteReport, error) {
	return c.Setup.TestTarget(ctx, c.site, request)
}

func (c caller) saveWebsite(ctx context.Context, request setup.TargetRequest) (*hubapi.SiteReport, error) {
	targets, err := c.Setup.Targets(ctx, c.site)
	if err != nil {
		return nil, err
	}
	// Adding a website again would replace its rules unseen.
	same := slices.IndexFunc(targets, func(target setup.Target) bool { return route.SameAddress(target.URL, request.URL) })
	if request.Site == "" && same >= 0 {
		return nil, protocol.Refuse(hubapi.CodeClash, "", "This site already sends to that website, as %q. Edit it in the list.", targets[same].Site)
	}
	return c.Setup.SaveTarget(ctx, c.site, request)
}

type siteArgs struct {
	Site string `json:"site"`
}

func (c caller) removeWebsite(ctx context.Context, args siteArgs) (none, error) {
	return none{}, c.Setup.RemoveTarget(ctx, c.site, args.Site)
}

// websiteNames lists the sites that the caller's routes lead to.
func (c caller) websiteNames(ctx context.Context) ([]string, error) {
	targets, err := c.Setup.Targets(ctx, c.site)
	names := make([]string, len(targets))
	for i, target := range targets {
		names[i] = target.Site
	}
	return names, err
}

// checkWebsites gives one answer for a site that does not exist and for one that is not the caller's to know.
func (c caller) checkWebsites(ctx context.Context, sites ...string) error {
	names, err := c.websiteNames(ctx)
	if err != nil {
		return err
	}
	for _, site := range sites {
		if !slices.Contains(names, site) {
			return protocol.Refuse(hubapi.CodeNotFound, "", "This site does not send to %.70q.", site)
		}
	}
	return nil
}
