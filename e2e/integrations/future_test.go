package integrations_test

import (
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/testutil/wpsite"
)

func TestAnExpiryByPublishPressFutureTravels(t *testing.T) {
	if _, isReal := wpsite.RealPlugin("post-expirator"); !isReal {
		t.Skip("needs post-expirator in WP_PLUGINS")
	}
	t.Parallel()
	bench := newBench(t, withPlugin(t, "post-expirator"))
	hub, a, b := bench.Hub, bench.A, bench.B
	hub.Apply(harness.OneWay, a, b)
	id := a.CreatePost(fields{"post_title": "Offer"})
	a.PHP(`do_action( 'publishpressfuture_schedule_expiration', $args, time() + HOUR_IN_SECONDS, array( 'expireType' => 'change-status', 'newStatus' => 'draft' ) );`, id, nil)
	hub.Wait()
	copied := b.PostBySlug("offer")
	harness.Expect(t, "before its time", []any{copied.Status, len(copied.Meta["_expiration-date"]), len(a.Post(id).Meta["_expiration-date"])}, []any{"publish", 0, 1})

	a.Exec(wpsite.PHP{Constants: map[string]any{"DOING_CRON": true}, Code: `
		foreach ( as_get_scheduled_actions( array( 'hook' => 'publishpressfuture_run_workflow', 'status' => 'pending' ), 'ids' ) as $action ) {
			ActionScheduler::runner()->process_action( $action );
		}`}, nil)
	hub.Wait()
	harness.Expect(t, "after", []string{a.Post(id).Status, b.Post(copied.ID).Status}, []string{"draft", "draft"})
}
