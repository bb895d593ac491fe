package ingest

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/telemetry"
	"github.com/postferry/postferry/shared/internal/timeslice"
	"github.com/postferry/postferry/shared/internal/wording"
	"github.com/postferry/postferry/shared/store"
)

// maxRereads bounds how often one item is read again in one go.
const maxRereads = 4

// intake takes items from one site into the ledger.
type intake struct {
	*Ingester
	net   *network.Network
	name  string
	site  protocol.Site
	trace string
	lane  string
	since time.Time
	// suspect is set after failures. Items are then read one by one, to find the one that breaks requests.
	suspect bool
	// isRetry is set if the last reading failed, so that a site which hangs just once fails no item.
	isRetry bool
	// isSpotless is set while no item of the site is known to have a failure.
	isSpotless bool
	// resync is set while a job lists the site.
	resync *Page
	// visited holds the identities read so far, which ends cycles of companions.
	visited map[string]bool
	// embedded holds the identities that the items read so far embed.
	embedded map[string]bool
	// seenBefore holds, for items that came back older than the ledger, how far the
	// ledger was. If a later reading is as old, the site went back in time.
	seenBefore map[string]int64
	// early holds the companions that came with the last reading, until they are asked for.
	early answer
	// taken lists the items read so far.
	taken []protocol.Local
}

func (s *Ingester) newIntake(net *network.Network, site, trace, lane string) *intake {
	return &intake{
		Ingester: s, net: net, name: site, trace: trace, lane: lane, since: s.Now(),
		visited: map[string]bool{}, embedded: map[string]bool{}, seenBefore: map[string]int64{},
	}
}

// read takes in the reply to one request, and then releases the outbox rows that it covers.
func (in *intake) read(ctx context.Context, request protocol.ReadRequest) (*protocol.ReadReply, error) {
	return in.readAs(ctx, request, role{listed: request.List != nil})
}

// role says why items are read.
type role struct {
	// listed is set for the posts of a resync.
	listed bool
	// authoritative is set when the site is the truth, whatever the ledger has.
	authoritative bool
	// catchUp is set for the items of a catch-up.
	catchUp bool
	// companion is set for items that are read because another uses them.
	companion bool
	// reconcile is set for a verify, which goes by values and not by reported edits.
	reconcile bool
	// rereads counts how often they have been read already in this go.
	rereads int
}

func (in *intake) readAll(ctx context.Context, items []protocol.Local, as role) error {
	for len(items) > 0 {
		some := items[:min(len(items), protocol.BatchSize)]
		if in.suspect {
			some = some[:1]
		}
		reply, err := in.readAs(ctx, protocol.ReadRequest{Items: some}, as)
		if err != nil {
			return err
		}
		if items, err = in.unanswered(items, reply); err != nil {
			return err
		}
	}
	return nil
}

// unanswered returns the items that a reply stopped short of.
func (in *intake) unanswered(items []protocol.Local, reply *protocol.ReadReply) ([]protocol.Local, error) {
	answered := map[protocol.Local]bool{}
	for _, item := range reply.Items {
		answered[item.Local] = true
	}
	for _, failure := range reply.Failures {
		answered[failure.Local] = true
	}
	rest := slices.DeleteFunc(slices.Clone(items), func(item protocol.Local) bool { return answered[item] })
	if len(rest) == len(items) {
		return nil, &protocol.Error{Code: protocol.CodeBadReply, Message: in.name + " answered for none of the items asked for."}
	}
	return rest, nil
}

func (in *intake) readAs(ctx context.Context, request protocol.ReadRequest, as role) (reply *protocol.ReadReply, err error) {
	if in.site == nil {
		if in.site, err = in.Sites.Client(ctx, in.net, in.name); err != nil {
			return nil, err
		}
	}
	request.Suspect, request.Ahead = in.suspect, in.readsAhead(as)
	in.allowDigests(&request, as)
	answer := in.ask(ctx, request)
	if reply = answer.ReadReply; answer.err != nil {
		return nil, answer.err
	}
	in.keepEarly(answer)
	var again []protocol.Local
	if request.Digests && !request.Whole {
		if answer, again, err = in.fillIn(ctx, answer); err != nil {
			return nil, err
		}
	}
	arrivals, failures, err := in.takeIn(ctx, answer, as)
	if err != nil || in.isDryRun() {
		return reply, err
	}
	if err := in.recheckAddresses(ctx, arrivals, answer.asked, as); err != nil {
		return nil, err
	}

	var acks []protocol.Ack
	var relinks []protocol.Relink
	for _, a := range arrivals {
		item := a.Item
		in.taken = append(in.taken, item.Local)
		switch {
		case !a.reread:
			acks = append(acks, protocol.Ack{Local: item.Local, Token: item.Token, Whole: a.wholeFields()})
		case as.rereads == maxRereads:
			failures = append(failures, protocol.ReadFailure{Local: item.Local, Token: item.Token, Error: protocol.Error{
				Code: "identity_clash", Message: "Another post on " + in.name + " has the identity that this one should have.",
				Remedy: "Delete one of the two, and run postferry retry.",
			}})
		default:
			again = append(again, item.Local)
			if a.newGID != "" {
				relinks = append(relinks, protocol.Relink{Local: item.Local, From: item.GID, GID: a.newGID})
			}
		}
	}
	if err := in.recordFailures(ctx, failures); err != nil {
		return nil, err
	}
	for _, failure := range failures {
		acks = append(acks, protocol.Ack{Local: failure.Local, Token: failure.Token})
	}
	if acks = slices.DeleteFunc(acks, func(ack protocol.Ack) bool { return ack.Token == "" && ack.Whole == nil }); len(acks) > 0 {
		if err := in.site.Ack(ctx, acks); err != nil {
			return nil, err
		}
	}
	if len(relinks) > 0 {
		if err := in.site.Relink(ctx, relinks); err != nil {
			return nil, err
		}
	}
	as.rereads++
	return reply, in.readAll(ctx, again, as)
}

// takeIn records the items of an answer. An item that stalls alone is one of the failures, so that it holds up no other.
func (in *intake) takeIn(ctx context.Context, from answer, as role) (arrivals []*arrival, failures []protocol.ReadFailure, err error) {
	err = timeslice.Attempt(ctx, func(ctx context.Context) (err error) {
		if arrivals, failures, err = in.makePortable(ctx, from.ReadReply, from.asked); err != nil {
			return err
		}
		return in.record(ctx, arrivals, &from.Known, from.stored, as)
	})
	if problem, ok := errors.AsType[*protocol.Error](err); ok && timeslice.IsStall(problem) && in.isRetry && len(from.Items) == 1 {
		stalled := protocol.ReadFailure{Local: from.Items[0].Local, Token: from.Items[0].Token, Error: *problem}
		// What it uses was not taken in either, and other items may use it too.
		clear(in.visited)
		return nil, append(slices.Clone(from.Failures), stalled), nil
	}
	return arrivals, failures, err
}

func (in *intake) isDryRun() bool { return in.resync != nil && in.resync.job.Request.DryRun }

// recordFailures moves items that cannot be read from the outbox, which they would block, to the ledger.
func (in *intake) recordFailures(ctx context.Context, failures []protocol.ReadFailure) error {
	keys := make([]store.Key, len(failures))
	for i, failure := range failures {
		keys[i] = ledger.ReadFailure(in.name, failure.Local).Key
	}
	earlier, err := in.Ledger.Load(ctx, keys...)
	if err != nil {
		return err
	}
	batch := in.Ledger.Batch()
	var events []hubapi.Event
	for _, failure := range failures {
		ref := ledger.ReadFailure(in.name, failure.Local)
		if failure.Error.Code == protocol.CodeNotFound {
			if earlier.Has(ref.Key) {
				ref.Delete(batch, ledger.Always)
			}
			continue
		}
		event := hubapi.Event{
			Time: in.Now().UTC(), Kind: hubapi.EventFailed, From: in.name, Trace: in.trace, Remedy: failure.Error.Remedy,
			Message: fmt.Sprintf("Could not read %s %d: %s", failure.Kind, failure.ID, wording.About(in.name, failure.Error.Message)),
		}
		if failure.Kind == protocol.Post {
			event.Post = failure.ID
		}
		ref.Put(batch, &ledger.Failure{Event: event, Unread: &failure.Local}, ledger.Always)
		events = append(events, event)
	}
	if len(events) > 0 {
		in.isSpotless = false
		if err := in.Health.ExpectFailures(ctx, in.name); err != nil {
			return err
		}
		in.Metrics.Emit(in.Now(), in.name, telemetry.Values{telemetry.Failed: float64(len(events))})
		if in.resync != nil {
			in.resync.Failed += len(events)
		}
	}
	in.Activity.Add(batch, in.name, events)
	return batch.Save(ctx)
}
