package engine

import (
	"context"
	"errors"
	"testing"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/health"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

var errDown = &protocol.Error{Code: protocol.CodeUnreachable, Message: "It is down."}

type downSite struct{ protocol.Site }

func (downSite) Read(context.Context, protocol.ReadRequest) (*protocol.ReadReply, error) {
	return nil, errDown
}

func TestASiteThatIsDownHoldsUpNoOtherRetry(t *testing.T) {
	n := newLargeNetwork(t, 1)
	n.Sites.Open = func(string, route.Site, string) protocol.Site { return downSite{} }
	unread := protocol.Local{Kind: protocol.Post, ID: 7}
	batch := n.Ledger.Batch()
	ledger.ReadFailure("source", unread).Put(batch, &ledger.Failure{Unread: &unread}, store.Absent)
	for _, site := range []string{"source", n.targets[0]} {
		ledger.Failures(site).At("0194f0c0-0000-7000-8000-000000000001").Put(batch, &ledger.Failure{}, store.Absent)
	}
	n.check(batch.Save(t.Context()))

	if _, err := n.Recovery.Retry(t.Context(), hubapi.RetryRequest{}); !errors.Is(err, errDown) {
		t.Errorf("got %v, want the site's failure", err)
	}
	for site, want := range map[string][]int{"source": {1, 1}, n.targets[0]: {0, 1}} {
		failures, err := ledger.Failures(site).Count(t.Context(), n.Ledger, 10)
		n.check(err)
		queued, err := ledger.Lane(site, ledger.Bulk).Count(t.Context(), n.Ledger, 10)
		n.check(err)
		n.expect("the failures and the work of "+site, []int{failures, queued}, want)
	}
}

func TestOnlyASiteWithNoFailureIsSpotless(t *testing.T) {
	n := newLargeNetwork(t, 1)
	site := n.targets[0]
	afterTick := func() bool {
		n.check(n.Recovery.Tick(t.Context()))
		circuit, err := n.Health.Circuit(t.Context(), site, health.Writing)
		n.check(err)
		return circuit.Spotless
	}
	n.expect("at first", afterTick(), true)

	n.check(n.Health.ExpectFailures(t.Context(), site))
	failure, batch := ledger.Failures(site).At("0194f0c0-0000-7000-8000-000000000001"), n.Ledger.Batch()
	failure.Put(batch, &ledger.Failure{}, store.Absent)
	n.check(batch.Save(t.Context()))
	n.expect("with a failure", afterTick(), false)

	n.listJob(hubapi.Job{})
	n.deliverTogether(site)
	n.expect("once its item is through", afterTick(), true)
}
