package site

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/parallel"
	"github.com/postferry/postferry/shared/internal/setup"
)

const (
	// websitesAtOnce lets a site with a thousand websites be answered within one request.
	websitesAtOnce  = 64
	failuresCounted = 10_000
)

// health leaves out a site's counts and failures, which hold other senders' posts.
type health struct {
	State   string          `json:"state"`
	Problem *hubapi.Problem `json:"problem,omitempty"`
}

type website struct {
	setup.Target
	health
}

type ownHealth struct {
	Site string `json:"site"`
	health
}

type statusAnswer struct {
	Site      ownHealth `json:"site"`
	Websites  []website `json:"websites"`
	Failed    int       `json:"failed"`
	Conflicts int       `json:"conflicts"`
}

func (c caller) status(ctx context.Context, _ none) (*statusAnswer, error) {
	targets, err := c.Setup.Targets(ctx, c.site)
	if err != nil {
		return nil, err
	}
	slices.SortFunc(targets, func(a, b setup.Target) int { return strings.Compare(a.Site, b.Site) })
	answer := &statusAnswer{Site: ownHealth{Site: c.site}, Websites: make([]website, len(targets))}
	if answer.Site.State, answer.Site.Problem, err = c.Engine.SiteHealth(ctx, c.site); err != nil {
		return nil, err
	}
	names := make([]string, len(targets))
	err = parallel.Each(targets, websitesAtOnce, func(i int, target setup.Target) (err error) {
		names[i], answer.Websites[i].Target = target.Site, target
		answer.Websites[i].State, answer.Websites[i].Problem, err = c.Engine.SiteHealth(ctx, target.Site)
		return err
	})
	if err != nil {
		return nil, err
	}
	failedHere, errHere := ledger.Failures(c.site).Count(ctx, c.Ledger, failuresCounted)
	failedThere, errThere := c.failedOn(ctx, names)
	conflicts, err := c.Engine.Conflicts(ctx, c.site)
	answer.Failed, answer.Conflicts = failedHere+len(failedThere), len(conflicts)
	return answer, errors.Join(errHere, errThere, err)
}
