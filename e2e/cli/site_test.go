package cli_test

import (
	"bytes"
	"crypto/rand"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func notify(t *testing.T, hub *harness.Hub, secret string) int {
	t.Helper()
	return postSigned(t, hub.URL+"/v1/notices/a", secret, []byte(`{"v":1}`))
}

// postSigned posts as a site does, and returns the hub's status.
func postSigned(t *testing.T, url, secret string, body []byte) int {
	t.Helper()
	id, now := rand.Text(), time.Now()
	webhook, err := standardwebhooks.NewWebhook(secret)
	harness.Check(t, err)
	signature, err := webhook.Sign(id, now, body)
	harness.Check(t, err)
	request, err := http.NewRequestWithContext(t.Context(), "POST", url, bytes.NewReader(body))
	harness.Check(t, err)
	request.Header = http.Header{"Webhook-Id": {id}, "Webhook-Timestamp": {strconv.FormatInt(now.Unix(), 10)}, "Webhook-Signature": {signature}}
	response, err := http.DefaultClient.Do(request)
	harness.Check(t, err)
	defer response.Body.Close()
	return response.StatusCode
}

func TestSiteCommands(t *testing.T) {
	t.Parallel()
	hub, a, b := harness.Pair(t)

	t.Run("pause and resume", func(t *testing.T) {
		hub, a, b := hub.With(t), a.With(t), b.With(t)
		hub.Run("site", "pause", "b")
		hub.Apply(oneWay, a, b)
		publish(a, "held", nil)
		want(t, hub.Try("wait", "--timeout", "3s"), 5, "b (paused)")
		if has(b, "held") {
			t.Error("a paused site was written")
		}
		hub.Run("site", "resume", "b")
		hub.Wait()
		b.PostBySlug("held")
	})

	t.Run("rotate", func(t *testing.T) {
		hub, a, b := hub.With(t), a.With(t), b.With(t)
		first := pairingOf(a, "secret")
		hub.Run("site", "rotate", "a")
		second := pairingOf(a, "secret")
		if status := notify(t, hub, first); first == second || status != http.StatusAccepted {
			t.Errorf("the secret is unchanged, or the old one gets %d", status)
		}
		harness.Eventually(t, "the new secret to be accepted", func() bool { return notify(t, hub, second) == http.StatusAccepted })

		hub.Run("site", "rotate", "a", "--overlap", "0")
		third := pairingOf(a, "secret")
		harness.Eventually(t, "only the newest secret to be accepted", func() bool {
			return notify(t, hub, third) == http.StatusAccepted && notify(t, hub, second) == http.StatusUnauthorized
		})
		publish(a, "rotated", nil)
		hub.Wait()
		b.PostBySlug("rotated")
	})

	t.Run("a revoked password stops the site until the next apply", func(t *testing.T) {
		hub, a, b := hub.With(t), a.With(t), b.With(t)
		b.AppPassword = harness.Eval[string](b, `WP_Application_Passwords::delete_all_application_passwords( get_current_user_id() );
			return WP_Application_Passwords::create_new_application_password( get_current_user_id(), array( 'name' => 'next' ) )[0];`, nil)
		publish(a, "revoked", nil)
		want(t, hub.Try("wait"), 1, "b is stopped", "Application Password")
		want(t, hub.Try("resync", "--from", "a", "--wait", "--timeout", "1m"), 1, "Application Password")
		hub.Apply(oneWay, a, b)
		hub.Wait()
		b.PostBySlug("revoked")
	})

	t.Run("wait outlasts a restart of the hub", func(t *testing.T) {
		hub.Kill()
		publish(a.With(t), "restarted", nil)
		waiting := hub.Command(t.Context(), "wait", "--timeout", "2m")
		notes := lines(t, waiting.StderrPipe)
		harness.Check(t, waiting.Start())
		awaitLine(t, notes, "Trying again")
		hub.Start()
		harness.Check(t, waiting.Wait())
		b.With(t).PostBySlug("restarted")
	})

	t.Run("remove", func(t *testing.T) {
		hub, a, b := hub.With(t), a.With(t), b.With(t)
		want(t, hub.Try("site", "remove", "b"), 0, "- site b", "- route a -> b")
		publish(a, "after", nil)
		hub.Wait()
		if has(b, "after") || !has(b, "held") || pairingOf(b, "site") != "" || strings.Contains(hub.Run("export").Stdout, b.URL) {
			t.Error("the site is still paired, was written, or lost a post")
		}
		want(t, hub.Try("site", "remove", "b"), 2, "no site named")
	})
}
