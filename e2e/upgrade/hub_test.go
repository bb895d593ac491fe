package upgrade_test

import (
	"net/http"
	"sync/atomic"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/awsstack"
	"github.com/postferry/postferry/e2e/internal/harness"
)

func TestTodaysHubOpensTheReleasedFolder(t *testing.T) {
	forEachRelease(t, func(t *testing.T, release harness.Release) {
		hub := release.StartHub(t)
		n := newNetwork(t, release, hub)
		n.leaveWorkUnfinished()

		// The hub dies while it reads a change, so that the notice is still in its queue.
		var reading atomic.Bool
		n.city.Interpose(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
			if harness.Route(r) != "read" {
				next.ServeHTTP(w, r)
				return
			}
			reading.Store(true)
			<-t.Context().Done()
		})
		n.editQueuedPost()
		harness.Eventually(t, "the hub to read the change", reading.Load)
		n.city.Intercept(nil)
		hub.Upgrade()

		n.finishWork(hub)
		n.upgradePluginsInTurn()
	})
}

func TestTodaysFunctionsOpenTheReleasedStack(t *testing.T) {
	forEachRelease(t, func(t *testing.T, release harness.Release) {
		// With no tick, only the release's own message can deliver the queued post.
		stack := awsstack.Start(t, awsstack.Options{Release: release, Native: true, TickEvery: time.Hour})
		n := newNetwork(t, release, release.CLI(t, stack.Hub))
		n.leaveWorkUnfinished()

		resume := stack.HoldMessages()
		receiver := stack.Functions["receiver"]
		notices := len(receiver.Invocations())
		n.editQueuedPost()
		harness.Eventually(t, "the notice to be queued", func() bool { return len(receiver.Invocations()) > notices })
		stack.Upgrade()
		resume()
		n.awaitQueuedPost()

		stack.TickEvery(2 * time.Second)
		n.finishWork(stack.Hub)
		n.upgradePluginsInTurn()
	})
}
