package cli_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/testutil/noticetest"
)

func notify(t *testing.T, hub *harness.Hub, secret string) int {
	t.Helper()
	return noticetest.Post(t, hub.URL+"/v1/notices/a", secret, `{"v":1}`)
}

func TestSiteCommands(t *testing.T) {
	t.Parallel()
	hub, a, b := harness.Pair(t)

	t.Run("pause and resume", func(t *testing.T) {
		hub, a, b := hub.With(t), a.With(t), b.With(t)
		hub.Run("site", "pause", "b")
		hub.Apply(harness.OneWay, a, b)
		publish(a, "held", nil)
		// On a busy machine the timeout may pass before the hub has answered.
		harness.Eventually(t, "wait to name the paused site", func() bool {
			result := hub.Try("wait", "--timeout", "3s")
			want(t, result, 5)
			return strings.Contains(result.Stderr, "b (paused)")
		})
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
		b.AppPassword = b.ReplaceAppPassword()
		publish(a, "revoked", nil)
		want(t, hub.Try("wait"), 1, "b is stopped", "Application Password")
		want(t, hub.Try("resync", "--from", "a", "--wait", "--timeout", "1m"), 1, "Application Password")
		hub.Apply(harness.OneWay, a, b)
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
