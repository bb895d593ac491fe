package failures_test

import (
	"net/http"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
)

// siteHealth returns the verdict and the text of the plugin's check in Site Health.
func siteHealth(site *harness.Site) string {
	return harness.Eval[string](site, `$check = Postferry\Admin\Health::check(); return $check['status'] . ': ' . html_entity_decode( $check['description'], ENT_QUOTES );`, nil)
}

func TestTroubleIsNamedToThoseWhoCanAct(t *testing.T) {
	t.Parallel()
	bench := harness.Bench{Hub: harness.StartHub(t), A: harness.NewSite(t, "a", harness.Options{}), B: harness.NewSite(t, "b", harness.Options{})}
	const routes = `[{from: a, to: [b], post_types: [post, page, event]}]`

	bench.Run(t, "a site that has never answered", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		b.Interpose(func(w http.ResponseWriter, _ *http.Request, _ http.Handler) { w.WriteHeader(http.StatusBadGateway) })
		if result := hub.Try("apply", "-f", hub.WriteFile("postferry.yaml", harness.Config(routes, a, b))); result.ExitCode != 1 {
			t.Fatal(result)
		}
		harness.ExpectMention(t, "status", []string{hub.Run("status").Stdout}, "not connected", "502")
		harness.Expect(t, "the states", []string{hub.StatusOf(a).State, hub.StatusOf(b).State}, []string{hubapi.SiteOK, hubapi.SiteNotConnected})
		harness.ExpectMention(t, "Site Health", []string{siteHealth(a)}, "b: ", "502")
	})
	bench.Hub.Apply(routes, bench.A, bench.B)
	harness.Expect(t, "the state once it is paired", bench.Hub.StatusOf(bench.B).State, hubapi.SiteOK)

	bench.Run(t, "a target that stops answering while there is no work", func(t *testing.T, hub *harness.Hub, _, b *harness.Site) {
		hub.Wait()
		b.Interpose(func(w http.ResponseWriter, _ *http.Request, _ http.Handler) { w.WriteHeader(http.StatusBadGateway) })
		var status hubapi.Status
		hub.JSON(&status, "status")
		harness.Expect(t, "its state, and whether all has arrived", []any{status.Sites[1].State, status.Idle}, []any{hubapi.SiteFailing, true})
	})

	bench.Run(t, "warnings use an editor's words", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		id := a.CreatePost(fields{"post_title": "story", "tags_input": "boats"})
		hub.Wait()
		b.PHP(`wp_set_post_tags( $args, 'trains' ); wp_trash_post( $args );`, b.PostBySlug("story").ID, nil)
		a.UpdatePost(id, fields{"post_content": "Second"})
		hub.Wait()
		harness.Expect(t, "the warnings", hub.CopyOf(a, id, b).Warnings, []string{
			"Edits made on b were overwritten: tags. A revision keeps them.", "b has moved its copy to the trash, where it stays.",
		})
	})

	bench.Run(t, "an outbox that cannot be written", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		id := a.CreatePost(fields{"post_title": "blocked", "post_content": "First"})
		hub.Wait()
		a.Query("ALTER TABLE {prefix}postferry_outbox ADD CONSTRAINT no_room CHECK (object_id < 0)")
		a.UpdatePost(id, fields{"post_content": "Second"})
		var panel struct{ Copies []hubapi.CopyReport }
		a.PHP(`return Postferry\Admin\Post_States::for_panel( array( 'post' => $args ), true );`, id, &panel)
		harness.ExpectMention(t, "the editor's panel", []string{panel.Copies[0].State + ": " + panel.Copies[0].Reason}, "failed: ", "could not queue", "no_room")
		harness.ExpectMention(t, "Site Health", []string{siteHealth(a)}, "critical: ", "no_room")
		harness.Eventually(t, "status names the cause", func() bool { return strings.Contains(hub.Run("status").Stdout, "no_room") })
		harness.Expect(t, "the exit code of wait", hub.Try("wait", "--timeout", "1s").ExitCode, 5)

		a.Query("ALTER TABLE {prefix}postferry_outbox DROP CONSTRAINT no_room")
		hub.Wait()
		harness.Expect(t, "the copy", b.PostBySlug("blocked").Content, "Second")
		harness.ExpectMention(t, "Site Health afterwards", []string{siteHealth(a)}, "good: ")
		harness.Check(t, a.ClearErrorLog())
	})

	bench.Run(t, "a hub with no room", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		// The kernel refuses a write beyond this limit, as it does one on a full disk.
		limitFiles := func(size string) {
			harness.Check(t, exec.CommandContext(t.Context(), "prlimit", "--pid", strconv.Itoa(hub.ProcessID()), "--fsize="+size+":").Run())
		}
		limitFiles("1")
		a.CreatePost(fields{"post_title": "late"})
		harness.ExpectMention(t, "status", []string{hub.Run("status").Stdout}, "The hub's disk is full.")
		harness.ExpectMention(t, "a command", []string{hub.Try("site", "pause", "b").Stderr}, "The hub's disk is full.")
		limitFiles("unlimited")
		hub.Run("retry")
		hub.Wait()
		harness.Expect(t, "the post", b.PostBySlug("late").Title, "late")
		if status := hub.Run("status").Stdout; strings.Contains(status, "disk") {
			t.Errorf("with room again: %s", status)
		}
	})

	bench.Run(t, "wait outlasts a copy that has failed", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		a.MUPlugin("events", `<?php add_action( 'init', fn() => register_post_type( 'event', array( 'public' => true ) ) );`)
		a.CreatePost(fields{"post_title": "gala", "post_type": "event"})
		harness.Eventually(t, "the copy fails", func() bool { return hub.StatusOf(b).Failed == 1 })
		b.MUPlugin("slow", `<?php add_action( 'save_post', fn() => usleep( 1500000 ) );`)
		a.CreatePost(fields{"post_title": "slow"})
		harness.ExpectMention(t, "wait", []string{hub.Try("wait").String()}, "exit code 1", `"gala"`, "Every other change has arrived.")
		harness.Expect(t, "the other post", b.PostBySlug("slow").Title, "slow")
	})
}
