package ingest

import (
	"context"
	"slices"

	"github.com/postferry/postferry/shared/internal/health"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// ReadNamed is ReadPage for a resync that names its posts, in ascending order.
func (l *Lister) ReadNamed(ctx context.Context, net *network.Network, job *ledger.Job, source *health.Circuit) (*Page, error) {
	all := job.Request.Posts
	start, _ := slices.BinarySearch(all, job.After+1)
	var items []protocol.Local
	for _, id := range all[start:min(len(all), start+source.BatchSize())] {
		items = append(items, protocol.Local{Kind: protocol.Post, ID: id})
	}
	page := &Page{job: job}
	in := l.ingester.newIntake(net, job.Request.From, job.Trace(), ledger.Bulk)
	in.resync, in.visited, in.suspect, in.isRetry = page, l.visited, source.BatchSize() == 1, source.Failures > 0
	reply, err := in.readAs(ctx, protocol.ReadRequest{Items: items}, role{listed: true})
	if err != nil {
		return nil, err
	}
	// A reply that grows too large stops short.
	rest, err := in.unanswered(items, reply)
	if err != nil {
		return nil, err
	}
	next := start + len(items)
	if len(rest) > 0 {
		next = start + max(slices.Index(items, rest[0]), 1)
	}
	reply.Last, reply.More, reply.Total = all[next-1], next < len(all), len(all)
	page.ReadReply = reply
	return page, nil
}
