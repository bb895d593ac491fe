package engine

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/store"
)

// Retry sends again what has failed or is waiting for its next try.
// A site that cannot be read is reported once all the rest has been sent.
func (e *Engine) Retry(ctx context.Context, request hubapi.RetryRequest) (*hubapi.RetryReply, error) {
	var sites []string
	if request.Site != "" {
		sites = []string{request.Site}
	}
	net, err := e.networkWith(ctx, sites...)
	if err != nil {
		return nil, err
	}
	if sites == nil {
		sites = net.names
	}
	work := ledger.Work{Since: e.Now(), Trace: "retry_" + rand.Text()[:12]}
	reply := &hubapi.RetryReply{}
	if request.Post != 0 || request.GID != "" {
		reply.Retried, err = e.retryPost(ctx, net, request, work)
		return reply, err
	}
	var retried atomic.Int64
	err = e.eachSite(sites, func(_ int, site string) error {
		n, err := e.retrySite(ctx, site, work)
		retried.Add(int64(n))
		return err
	})
	reply.Retried = int(retried.Load())
	if request.Site == "" {
		var failure error
		if reply.DeadLetters, failure = e.Queues.Redrive(ctx); failure != nil {
			return nil, fmt.Errorf("redrive dead letters: %w", failure)
		}
	}
	return reply, err
}

// retrySite clears each failure as it queues the work, so that a wait which follows does not fail on it.
func (e *Engine) retrySite(ctx context.Context, site string, work ledger.Work) (retried int, err error) {
	if retried, err = e.Ledger.RequeueAll(ctx, site); err != nil {
		return 0, err
	}
	if err := e.Reconnect(ctx, site); err != nil {
		return 0, err
	}
	var unreadable error
	err = ledger.Failures(site).Each(ctx, e.Ledger, "", func(rows []ledger.Row[ledger.Failure]) error {
		retried += len(rows)
		var assignments []ledger.Assignment
		var unread []protocol.Local
		queued := e.Ledger.Batch()
		for _, row := range rows {
			if row.Value.Unread != nil {
				unread = append(unread, *row.Value.Unread)
				continue
			}
			assignments = append(assignments, ledger.Assignment{Site: site, Lane: ledger.Bulk, GID: row.Key.Sort, Work: work})
			row.Delete(queued, row.Version)
		}
		if unreadable == nil {
			unreadable = e.reread(ctx, site, work.Trace, unread)
		}
		if err := e.assign(ctx, e.Ledger.Batch(), assignments); err != nil {
			return err
		}
		return queued.Save(ctx)
	})
	return retried, errors.Join(err, unreadable)
}

// reread reads a few items here and now, since no outbox holds them any longer. More go through the queue.
func (e *Engine) reread(ctx context.Context, site, trace string, items []protocol.Local) error {
	if len(items) == 0 {
		return nil
	}
	if len(items) > batchSize {
		return e.send(ctx, message.ToRead(site, items, trace, e.Now()))
	}
	net, err := e.network(ctx)
	if err != nil {
		return err
	}
	return e.newIntake(net, site, trace, ledger.Bulk).readItems(ctx, items)
}

// retryPost brings every copy of one post up to date, but for those that were deleted.
func (e *Engine) retryPost(ctx context.Context, net *network, request hubapi.RetryRequest, work ledger.Work) (int, error) {
	gid := request.GID
	if gid == "" {
		if request.Site == "" {
			return 0, protocol.Invalid("A post's ID needs the name of its site.")
		}
		item, err := e.peek(ctx, net, request.Site, request.Post)
		if err != nil {
			return 0, err
		}
		if gid = item.GID; net.Sends(request.Site, item.Fields.First(protocol.FieldType)) {
			if err := e.reread(ctx, request.Site, work.Trace, []protocol.Local{item.Local}); err != nil {
				return 0, err
			}
		}
	}
	var head *merge.Head
	if isGID(gid) {
		var err error
		if head, err = ledger.Head(gid).Get(ctx, e.Ledger); err != nil {
			return 0, err
		}
	}
	if head == nil || request.Site != "" && head.Members[request.Site] == nil {
		return 0, notFound("The hub has not sent that post anywhere.")
	}
	assignments := e.everyCopy(net, head, ledger.Bulk, work)
	keys := make([]store.Key, len(assignments))
	for i, a := range assignments {
		keys[i] = ledger.Failures(a.Site).At(gid).Key
	}
	failures, err := e.Ledger.Load(ctx, keys...)
	if err != nil {
		return 0, err
	}
	if err := e.assign(ctx, e.Ledger.Batch(), assignments); err != nil {
		return 0, err
	}
	queued := e.Ledger.Batch()
	var sites []string
	for _, a := range assignments {
		if ref := ledger.Failures(a.Site).At(gid); failures.Has(ref.Key) {
			ref.Delete(queued, failures.Version(ref.Key))
		}
		sites = append(sites, a.Site)
	}
	if err := e.eachSite(sites, func(_ int, site string) error { return e.Reconnect(ctx, site) }); err != nil {
		return 0, err
	}
	return len(assignments), queued.Save(ctx)
}

// everyCopy returns work for each site that has been sent an item.
func (e *Engine) everyCopy(net *network, head *merge.Head, lane string, work ledger.Work) []ledger.Assignment {
	var assignments []ledger.Assignment
	for _, site := range head.Sites() {
		if _, known := net.Sites[site]; known && head.Members[site].Want > 0 {
			assignments = append(assignments, ledger.Assignment{Site: site, Lane: lane, GID: head.GID, Work: work})
		}
	}
	return assignments
}
