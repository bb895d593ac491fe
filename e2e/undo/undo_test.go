package undo_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
)

func paragraphs(texts ...string) string {
	var blocks []string
	for _, text := range texts {
		blocks = append(blocks, "<!-- wp:paragraph -->\n<p>"+text+" "+strings.Repeat("and so on ", 30)+"</p>\n<!-- /wp:paragraph -->")
	}
	return strings.Join(blocks, "\n\n")
}

func now() string { return time.Now().UTC().Format(time.RFC3339Nano) }

func undo(hub *harness.Hub, site *harness.Site, since string, flags ...string) (job hubapi.Job) {
	hub.JSON(&job, append([]string{"undo", "--site", site.Name, "--since", since}, flags...)...)
	hub.Wait()
	return job
}

func findings(job hubapi.Job) map[string]string {
	kinds := map[string]string{}
	for _, finding := range job.Findings {
		kinds[finding.Title] += finding.Kind + " "
	}
	return kinds
}

func TestHistoryAndUndo(t *testing.T) {
	t.Parallel()
	const routes = `[{from: a, to: [b], post_types: [post], on_delete: delete}, {from: b, to: [a], post_types: [post], on_delete: delete}]`
	bench := harness.NewBench(t, routes, harness.Options{}, harness.Options{})
	bench.Run(t, "history shows who changed what, and can be erased", showsHistory)
	bench.Run(t, "a bad import is taken back, and so is the undo", badImport)
	bench.Run(t, "later edits stay", laterEditsStay)
	bench.Run(t, "an undo publishes nothing that was kept back", publishesNothing)
	bench.Run(t, "nothing happens without a yes", needsConsent)
}

func showsHistory(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	id := a.CreatePost(harness.Fields{"post_title": "Tides", "post_content": paragraphs("High at noon", "Low at six")})
	hub.Wait()
	a.UpdatePost(id, harness.Fields{"post_content": paragraphs("High at one", "Low at six"), "post_password": "hunter2"})
	hub.Wait()
	b.UpdatePost(b.PostBySlug("tides").ID, harness.Fields{"post_content": paragraphs("High at one", "Low at seven")})
	hub.Wait()

	var history hubapi.History
	hub.JSON(&history, "history", "a", fmt.Sprint(id))
	var lines []string
	for _, version := range history.Versions {
		lines = append(lines, version.Kind+" on "+version.Site+" by "+version.User)
	}
	harness.Expect(t, "versions", lines, []string{"edited on b by " + b.Username, "edited on a by " + a.Username, "created on a by " + a.Username})
	shown := hub.Run("history", "a", fmt.Sprint(id)).Stdout
	harness.ExpectMention(t, "the diffs", []string{shown}, "[-noon-]{+one+}", "[-six-]{+seven+}")
	harness.Expect(t, "the password is shown", strings.Contains(shown, "hunter2"), false)

	hub.Run("history", "a", fmt.Sprint(id), "--erase")
	hub.JSON(&history, "history", "a", fmt.Sprint(id))
	harness.Expect(t, "versions once erased", len(history.Versions), 0)
}

func badImport(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	photo, tag := a.CreateImage("quay.png", 40, 30), a.CreateTerm("post_tag", "Harbour", nil)
	blanked := a.CreatePost(harness.Fields{"post_title": "Blanked", "post_content": paragraphs("One", "Two"), "meta_input": harness.Fields{"price": "9"}})
	trashed := a.CreatePost(harness.Fields{"post_title": "Trashed"})
	deleted := a.CreatePost(harness.Fields{"post_title": "Deleted", "post_content": "Gone", "tags_input": []int{tag}, "meta_input": harness.Fields{"_thumbnail_id": photo.ID, "berth": "4"}})
	hub.Wait()

	since := now()
	a.PHP(`
		wp_update_post( array( 'ID' => $args[0], 'post_content' => '', 'meta_input' => array( 'junk' => 1 ) ) );
		delete_post_meta( $args[0], 'price' );
		wp_trash_post( $args[1] );
		wp_delete_post( $args[2], true );
		wp_delete_attachment( $args[3], true );
		wp_delete_term( $args[4], 'post_tag' );
		wp_insert_post( array( 'post_title' => 'Junk', 'post_status' => 'publish', 'post_date' => '2001-01-01 00:00:00' ) );`, []int{blanked, trashed, deleted, photo.ID, tag}, nil)
	hub.Wait()
	live := func(site *harness.Site) (titles []string) {
		for _, row := range site.Query("SELECT CONCAT(post_title, ' ', post_content = '') AS line FROM {prefix}posts WHERE post_status = 'publish' AND post_title IN ('Blanked', 'Trashed', 'Deleted', 'Junk') ORDER BY post_title") {
			titles = append(titles, row["line"])
		}
		return titles
	}
	damaged := []string{"Blanked 1", "Junk 1"}
	harness.Expect(t, "the damage", live(b), damaged)

	trial := undo(hub, a, since, "--dry-run")
	harness.Expect(t, "the dry run", findings(trial), map[string]string{"Blanked": "restore ", "Trashed": "revive ", "Deleted": "revive ", "quay": "revive ", "Harbour": "revive ", "Junk": "remove "})
	harness.Expect(t, "after the dry run", live(a), damaged)

	job := undo(hub, a, since, "--yes", "--wait")
	for _, site := range []*harness.Site{a, b} {
		harness.Expect(t, "the posts on "+site.Name, live(site), []string{"Blanked 0", "Deleted 0", "Trashed 1"})
		first, second := site.PostBySlug("blanked"), site.PostBySlug("deleted")
		harness.Expect(t, "the text", first.Content, paragraphs("One", "Two"))
		harness.Expect(t, "the meta", [][]string{first.Meta["price"], first.Meta["junk"], second.Meta["berth"]}, [][]string{{"9"}, nil, {"4"}})
		harness.Expect(t, "the tags", second.Terms["post_tag"], []string{"harbour"})
		status, picture := harness.Get(t, site.FeaturedImage(second).URL)
		harness.Expect(t, "the picture", []any{status, picture}, []any{http.StatusOK, harness.Image(t, "quay.png", 40, 30)})
	}
	harness.Expect(t, "the ID of the deleted post", a.PostBySlug("deleted").ID, deleted)
	hub.Run("verify")

	undo(hub, a, job.Started.Format(time.RFC3339Nano), "--until", job.Finished.Format(time.RFC3339Nano), "--yes", "--wait")
	harness.Expect(t, "once the undo is undone", [][]string{live(a), live(b)}, [][]string{damaged, damaged})
}

func laterEditsStay(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	id := a.CreatePost(harness.Fields{"post_title": "Rates", "post_content": paragraphs("First", "Second", "Third")})
	hub.Wait()
	copied, since := b.PostBySlug("rates").ID, now()
	for _, fields := range []harness.Fields{{"post_content": paragraphs("Spam", "Second", "Third"), "post_title": "Spam"}, {"post_content": paragraphs("Spam", "Eggs", "Third")}} {
		a.UpdatePost(id, fields)
		hub.Wait()
	}
	until := now()
	b.UpdatePost(copied, harness.Fields{"post_content": paragraphs("Spam", "Eggs", "Corrected"), "post_title": "Tariffs"})
	hub.Wait()
	a.UpdatePost(id, harness.Fields{"post_excerpt": "After the span"})
	hub.Wait()

	job := undo(hub, a, since, "--until", until, "--yes", "--wait")
	harness.Expect(t, "findings", findings(job), map[string]string{"Tariffs": "restore kept "})
	for _, post := range []harness.Post{a.Post(id), b.Post(copied)} {
		harness.Expect(t, "the post", []string{post.Title, post.Excerpt, post.Content}, []string{"Tariffs", "After the span", paragraphs("First", "Second", "Corrected")})
	}
}

func publishesNothing(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	a.MUPlugin("skip", `add_filter( 'postferry_skip_sync', fn( $skip, $post ) => 'internal' === $post->post_name, 10, 2 );`)
	skipped, withdrawn := a.CreatePost(harness.Fields{"post_title": "Internal"}), a.CreatePost(harness.Fields{"post_title": "Withdrawn"})
	hub.Wait()
	setStatus := func(status string) {
		a.UpdatePost(withdrawn, harness.Fields{"post_status": status})
		hub.Wait()
	}
	since := now()
	a.UpdatePost(skipped, harness.Fields{"post_title": "Junk"})
	setStatus("draft")
	until := now()
	setStatus("publish")
	setStatus("draft")

	undo(hub, a, since, "--until", until, "--yes", "--wait")
	harness.Expect(t, "the skipped post", []any{a.Post(skipped).Title, len(b.Posts("post_name = 'internal'"))}, []any{"Internal", 0})
	harness.Expect(t, "the post that was withdrawn again", a.Post(withdrawn).Status, "draft")
}

func needsConsent(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	id := a.CreatePost(harness.Fields{"post_title": "Asked"})
	hub.Wait()
	since := now()
	a.UpdatePost(id, harness.Fields{"post_title": "Changed"})
	hub.Wait()
	refused := hub.Try("undo", "--site", "a", "--since", since)
	harness.Expect(t, "the exit code", refused.ExitCode, 2)
	harness.ExpectMention(t, "the output", []string{refused.Stdout + refused.Stderr}, "restore", "Asked", "--yes")
	harness.Expect(t, "the title", b.PostBySlug("asked").Title, "Changed")

	command := hub.Command(t.Context(), "undo", "--site", "a", "--since", since, "--wait")
	command.Stdin = strings.NewReader("y\n")
	harness.Check(t, command.Run())
	harness.Expect(t, "the title after a yes", b.PostBySlug("asked").Title, "Asked")
}

func TestAnAuthoritativeResyncKeepsARestoredSite(t *testing.T) {
	t.Parallel()
	bench := harness.NewBench(t, harness.TwoWay, harness.Options{}, harness.Options{})
	hub, a, b := bench.Hub, bench.A, bench.B
	blanked, deleted := a.CreatePost(harness.Fields{"post_title": "Blanked", "post_content": "Text"}), a.CreatePost(harness.Fields{"post_title": "Deleted"})
	b.CreatePost(harness.Fields{"post_title": "Theirs", "post_content": "Text"})
	hub.Wait()
	backupA, err := a.Backup(t.Context())
	harness.Check(t, err)
	backupB, err := b.Backup(t.Context())
	harness.Check(t, err)

	a.UpdatePost(blanked, harness.Fields{"post_content": "", "meta_input": harness.Fields{"junk": 1}})
	a.PHP(`wp_delete_post( $args, true );`, deleted, nil)
	a.CreatePost(harness.Fields{"post_title": "Junk"})
	b.UpdatePost(b.PostBySlug("theirs").ID, harness.Fields{"post_content": ""})
	hub.Wait()

	expectMended := func(when string) {
		t.Helper()
		hub.Run("resync", "--from", "a", "--authoritative", "--wait")
		hub.Run("verify", "--repair")
		hub.Wait()
		for _, site := range []*harness.Site{a, b} {
			var lines []string
			for _, post := range site.Posts("post_status = 'publish' AND post_title IN ('Blanked', 'Deleted', 'Theirs', 'Junk')") {
				lines = append(lines, fmt.Sprint(post.Title, " ", post.Content, post.Meta["junk"]))
			}
			slices.Sort(lines)
			harness.Expect(t, when+", on "+site.Name, lines, []string{"Blanked Text[]", "Deleted []", "Theirs Text[]"})
		}
	}
	// A site with half its tables refuses every password, and the hub would not ask again for half a minute.
	hub.Stop()
	harness.Check(t, a.Restore(t.Context(), backupA))
	hub.Start()
	expectMended("with one site restored")

	a.UpdatePost(blanked, harness.Fields{"post_content": ""})
	a.PHP(`wp_delete_post( $args, true );`, deleted, nil)
	hub.Wait()
	hub.Stop()
	harness.Check(t, a.Restore(t.Context(), backupA))
	harness.Check(t, b.Restore(t.Context(), backupB))
	hub.Start()
	expectMended("with both restored")

	b.UpdatePost(b.PostBySlug("blanked").ID, harness.Fields{"post_title": "Edited since"})
	hub.Wait()
	harness.Expect(t, "a later edit", a.Post(blanked).Title, "Edited since")
}
