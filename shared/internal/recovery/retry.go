package recovery

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/lanes"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/parallel"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/store"
)

// Retry sends again what has failed or is waiting for its next try.
// A site that cannot be read is reported once all the rest has been sent.
func (s *Supervisor) Retry(ctx context.Context, request hubapi.RetryRequest) (*hubapi.RetryReply, error) {
	var sites []string
	if request.Site != "" {
		sites = []string{request.Site}
	}
	net, err := s.Sites.NetworkWith(ctx, sites...)
	if err != nil {
		return nil, err
	}
	if sites == nil {
		sites = net.Names
	}
	work := ledger.Work{Since: s.Now(), Trace: "retry_" + rand.Text()[:12]}
	reply := &hubapi.RetryReply{}
	if request.Post != 0 || request.GID != "" {
		reply.Retried, err = s.retryPost(ctx, net, request, work)
		return reply, err
	}
	var retried atomic.Int64
	err = parallel.Each(sites, s.Parallel, func(_ int, site string) error {
		n, err := s.retrySite(ctx, site, work)
		retried.Add(int64(n))
		return err
	})
	reply.Retried = int(retried.Load())
	if request.Site == "" {
		var failure error
		if reply.DeadLetters, failure = s.Queues.Redrive(ctx); failure != nil {
			return nil, fmt.Errorf("redrive dead letters: %w", failure)
		}
	}
	return reply, err
}

// retrySite clears each failure as it queues the work, so that a wait which follows does not fail on it.
func (s *Supervisor) retrySite(ctx context.Context, site string, work ledger.Work) (retried int, err error) {
	if retried, err = s.Ledger.RequeueAll(ctx, site); err != nil {
		return 0, err
	}
	if err := s.Reconnect(ctx, site); err != nil {
		return 0, err
	}
	var unreadable error
	err = ledger.Failures(site).Each(ctx, s.Ledger, "", func(rows []ledger.Row[ledger.Failure]) error {
		retried += len(rows)
		var assignments []ledger.Assignment
		var unread []protocol.Local
		queued := s.Ledger.Batch()
		for _, row := range rows {
			if row.Value.Unread != nil {
				unread = append(unread, *row.Value.Unread)
				continue
			}
			assignments = append(assignments, ledger.Assignment{Site: site, Lane: ledger.Bulk, GID: row.Key.Sort, Work: retryOf(&row.Value, work)})
			row.Delete(queued, row.Version)
		}
		if unreadable == nil {
			unreadable = s.reread(ctx, site, work.Trace, unread)
		}
		if err := s.Lanes.Assign(ctx, s.Ledger.Batch(), assignments); err != nil {
			return err
		}
		return queued.Save(ctx)
	})
	return retried, errors.Join(err, unreadable)
}

// retryOf keeps the trace of a job in which a copy failed, so that its post still arrives as an import.
func retryOf(failure *ledger.Failure, work ledger.Work) ledger.Work {
	if failure != nil && lanes.IsJobTrace(failure.Trace) {
		work.Trace = failure.Trace
	}
	return work
}

// retryOfPost is retryOf for all the failures of one post.
func (s *Supervisor) retryOfPost(ctx context.Context, gid string, work ledger.Work) (ledger.Work, error) {
	head, err := s.headOf(ctx, gid)
	if err != nil || head == nil {
		return work, err
	}
	failures, err := ledger.GetAll(ctx, s.Ledger, head.Sites(), func(site string) ledger.Ref[ledger.Failure] { return ledger.Failures(site).At(gid) })
	for _, site := range head.Sites() {
		work = retryOf(failures[site], work)
	}
	return work, err
}

// headOf returns nil for a text that is no item's identity.
func (s *Supervisor) headOf(ctx context.Context, gid string) (*merge.Head, error) {
	if !protocol.IsGID(gid) {
		return nil, nil
	}
	return ledger.Head(gid).Get(ctx, s.Ledger)
}

// reread reads a few items here and now, since no outbox holds them any longer. More go through the queue.
func (s *Supervisor) reread(ctx context.Context, site, trace string, items []protocol.Local) error {
	if len(items) == 0 {
		return nil
	}
	if len(items) > protocol.BatchSize {
		return message.Send(ctx, s.Queues, message.ToRead(site, items, trace, s.Now()))
	}
	net, err := s.Sites.Network(ctx)
	if err != nil {
		return err
	}
	return s.Ingest.ReadItems(ctx, net, site, trace, ledger.Bulk, items)
}

// retryPost brings every copy of one post up to date, but for those that were deleted.
func (s *Supervisor) retryPost(ctx context.Context, net *network.Network, request hubapi.RetryRequest, work ledger.Work) (int, error) {
	gid := request.GID
	var unread []protocol.Local
	if gid == "" {
		if request.Site == "" {
			return 0, protocol.Invalid("A post's ID needs the name of its site.")
		}
		item, err := s.Sites.ReadPost(ctx, net, request.Site, request.Post)
		if err != nil {
			return 0, err
		}
		if gid = item.GID; net.Sends(request.Site, item.Fields.First(protocol.FieldType)) {
			unread = append(unread, item.Local)
		}
	}
	// The reading may start a delivery, so the trace is settled first.
	work, err := s.retryOfPost(ctx, gid, work)
	if err != nil {
		return 0, err
	}
	if err := s.reread(ctx, request.Site, work.Trace, unread); err != nil {
		return 0, err
	}
	head, err := s.headOf(ctx, gid)
	if err != nil {
		return 0, err
	}
	if head == nil || request.Site != "" && head.Members[request.Site] == nil {
		return 0, protocol.NotFound("The hub has not sent that post anywhere.")
	}
	assignments := lanes.EveryCopy(net, head, ledger.Bulk, work)
	keys := make([]store.Key, len(assignments))
	for i, a := range assignments {
		keys[i] = ledger.Failures(a.Site).At(gid).Key
	}
	failures, err := s.Ledger.Load(ctx, keys...)
	if err != nil {
		return 0, err
	}
	if err := s.Lanes.Assign(ctx, s.Ledger.Batch(), assignments); err != nil {
		return 0, err
	}
	queued := s.Ledger.Batch()
	var sites []string
	for _, a := range assignments {
		if ref := ledger.Failures(a.Site).At(gid); failures.Has(ref.Key) {
			ref.Delete(queued, failures.Version(ref.Key))
		}
		sites = append(sites, a.Site)
	}
	if err := parallel.Each(sites, s.Parallel, func(_ int, site string) error { return s.Reconnect(ctx, site) }); err != nil {
		return 0, err
	}
	return len(assignments), queued.Save(ctx)
}
