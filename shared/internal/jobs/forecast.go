package jobs

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/deliver"
	"github.com/postferry/postferry/shared/internal/ingest"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/parallel"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
)

// targetsAtOnce bounds the writes that a dry run holds in memory.
const targetsAtOnce = 8

// forecast asks the targets of a dry run about one page, and puts their answers into its findings.
func (r *Runner) forecast(ctx context.Context, net *network.Network, job *ledger.Job, page *ingest.Page) ([]hubapi.Forecast, error) {
	if !job.Request.DryRun {
		return nil, nil
	}
	forecasts, outlooks := make([]hubapi.Forecast, len(job.Sites)), make([]*deliver.Outlook, len(job.Sites))
	err := parallel.Each(job.Sites, min(r.Parallel, targetsAtOnce), func(i int, site string) (err error) {
		forecasts[i], outlooks[i] = hubapi.Forecast{Site: site, Statuses: map[string]int{}}, &deliver.Outlook{}
		var heads []*merge.Head
		for _, finding := range page.Findings {
			if finding.Site == site && finding.Kind == hubapi.Missing {
				heads = append(heads, page.Heads[finding.GID])
			}
		}
		// A site that has failed once would hold up every page.
		if len(heads) == 0 || i < len(job.Forecasts) && job.Forecasts[i].Unasked != "" {
			return nil
		}
		outlook, err := r.Deliver.Forecast(ctx, net, site, heads)
		if failure, fromSite := errors.AsType[*protocol.Error](err); fromSite {
			forecasts[i].Unasked = failure.Error()
			return nil
		} else if err == nil {
			outlooks[i], forecasts[i].NewAccounts = outlook, outlook.NewAccounts
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	var written []hubapi.Finding
	for _, finding := range page.Findings {
		i := slices.Index(job.Sites, finding.Site)
		if foresee(&finding, &forecasts[i], outlooks[i], page.Heads[finding.GID].Members[finding.Site].View) {
			written = append(written, finding)
		} else {
			page.Skipped++
		}
	}
	page.Findings = written
	return forecasts, nil
}

// foresee counts one copy, says in its finding what a person should know, and reports whether it would be written.
func foresee(finding *hubapi.Finding, counts *hubapi.Forecast, outlook *deliver.Outlook, view merge.View) bool {
	expected := outlook.Posts[finding.GID]
	if state, withheld := outlook.Withheld[finding.GID]; withheld || expected.Outcome == protocol.Unlinked {
		if !withheld || state == hubapi.CopyUnlinked {
			counts.Unlinked++
		}
		return false
	}
	if finding.Status = wording.Excerpt(view.Text(protocol.FieldStatus)); view.Text(protocol.FieldLife) != protocol.Live {
		finding.Status = "trash"
	}
	counts.Statuses[finding.Status]++
	switch {
	case outlook.Held[finding.GID] != 0:
		finding.Kind, finding.ID = hubapi.Stale, outlook.Held[finding.GID]
		finding.Reason = "The hub has no record of this copy, which may be up to date."
	case expected.Outcome == protocol.Adopted:
		counts.Adopted++
		finding.ID, finding.Reason = expected.ID, fmt.Sprintf("Adopts post %d, %s.", expected.ID, groundOf(expected.By))
	case expected.Outcome == protocol.Failed:
		counts.Refused++
	case expected.Slug != "":
		counts.Clashes++
		holder := "WordPress reserves"
		if expected.ID != 0 {
			holder = fmt.Sprintf("Post %d has", expected.ID)
		}
		finding.Reason = fmt.Sprintf("%s the slug %q, so the copy gets %q.", holder, wording.Excerpt(view.Text(protocol.FieldSlug)), wording.Excerpt(expected.Slug))
	}
	finding.Reason = strings.TrimSpace(finding.Reason + " " + strings.Join(wording.AllAbout(finding.Site, expected.Warnings), " "))
	return true
}

func groundOf(by string) string {
	switch by {
	case "":
		return "which looks the same"
	case protocol.ByHand:
		return "which was linked by hand"
	}
	return "by " + wording.Excerpt(by) + "'s link"
}

// addForecasts adds one page of a dry run to its job. Where findings must be left out, those with something to say stay.
func addForecasts(job *ledger.Job, forecasts []hubapi.Forecast, findings []hubapi.Finding) {
	for i, page := range forecasts {
		if i == len(job.Forecasts) {
			job.Forecasts = append(job.Forecasts, hubapi.Forecast{Site: page.Site, Statuses: map[string]int{}})
		}
		total := &job.Forecasts[i]
		for status, n := range page.Statuses {
			total.Statuses[status] += n
		}
		total.Adopted += page.Adopted
		total.Clashes += page.Clashes
		total.Refused += page.Refused
		total.Unlinked += page.Unlinked
		total.Unasked += page.Unasked
		accounts := slices.Compact(slices.Sorted(slices.Values(append(total.NewAccounts, page.NewAccounts...))))
		total.NewAccounts = accounts[:min(len(accounts), maxFindings)]
	}
	job.Found += len(findings)
	job.Findings = append(job.Findings, findings...)
	slices.SortStableFunc(job.Findings, func(a, b hubapi.Finding) int { return urgency(b) - urgency(a) })
	job.Findings = job.Findings[:min(len(job.Findings), maxFindings)]
}

// urgency ranks a clash or a warning above an adoption, and that above a plain copy.
func urgency(finding hubapi.Finding) int {
	switch {
	case finding.Reason == "":
		return 0
	case finding.ID != 0:
		return 1
	}
	return 2
}
