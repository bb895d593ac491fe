package actions_test

import (
	"net/http"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func claimsToAnnounce(site *harness.Site) bool {
	var reply struct{ Data struct{ Announces bool } }
	site.Call(http.MethodPost, "/postferry/v1/actions/exchange", harness.Fields{"limit": 10, "check": true}, &reply)
	return reply.Data.Announces
}

func TestAServerThatCannotFinishEarlyNeverClaimsToAnnounce(t *testing.T) {
	t.Parallel()
	site := harness.NewBench(t, harness.OneWay, harness.Options{}, harness.Options{PHPIni: map[string]string{"disable_functions": "fastcgi_finish_request"}}).B
	site.PHP(`set_transient( 'postferry_reached_hub', Postferry\Pairing\Settings::pairing()['hub'] );`, nil, nil)
	harness.Expect(t, "the claim after a test that passed", claimsToAnnounce(site), false)
}

func TestASiteClaimsToAnnounceOnlyWithProof(t *testing.T) {
	t.Parallel()
	bench := harness.NewBench(t, harness.OneWay, harness.Options{}, harness.Options{})
	site := bench.B
	announces := func() bool { return claimsToAnnounce(site) }
	harness.Expect(t, "the claim before a test", announces(), false)
	harness.Eventually(t, "the test notice to succeed", announces)

	bench.Hub.Kill()
	site.PHP(`postferry_enqueue_async_action( 'ring' );`, nil, nil)
	harness.Eventually(t, "the failed notice to end the proof", func() bool {
		return harness.Eval[bool](site, `return ! get_transient( 'postferry_reached_hub' );`, nil)
	})
	site.PHP(`set_transient( 'postferry_reached_hub', Postferry\Pairing\Settings::pairing()['hub'] );`, nil, nil)
	harness.Expect(t, "the claim while a notice may be on its way", announces(), true)
	site.Query("UPDATE {prefix}postferry_actions SET modified = modified - 60")
	harness.Expect(t, "the claim once a change has gone unannounced", announces(), false)
	site.Query("DELETE FROM {prefix}postferry_actions")
	harness.Expect(t, "the claim after that", announces(), false)

	site.PHP(`delete_transient( 'postferry_reached_hub' );`, nil, nil)
	announces()
	harness.Eventually(t, "the next test notice to fail", func() bool {
		return harness.Eval[bool](site, `return '' === get_transient( 'postferry_reached_hub' );`, nil)
	})
	harness.Expect(t, "the claim after a failed test", announces(), false)
}
