package corerest_test

import (
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
)

func TestTarget(t *testing.T) {
	t.Parallel()
	const routes = `[{from: a, to: [b], post_types: [post, page, event]}]`
	bench := harness.Bench{Hub: harness.StartHub(t), A: pluginSite(t, "a"), B: bareSite(t, "b", harness.Options{TimeZone: "Asia/Tokyo"})}

	bench.Run(t, "an unmarked site is an error that names the key", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		b.Settings = ""
		result := hub.Try("apply", "-f", hub.WriteFile("unmarked.yaml", harness.Config(routes, a, b)))
		if result.ExitCode == 0 || !strings.Contains(result.String(), "plugin: false") {
			t.Error(result)
		}
	})
	bench.B.Settings = "plugin: false"
	bench.Hub.Apply(routes, bench.A, bench.B)

	bench.Run(t, "a post arrives whole, or says what did not", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		harness.ExpectMention(t, "site test", []string{hub.Run("site", "test", "b").Stdout}, "limit:", "show_in_rest")
		countWrites(t, b)
		richPost(a)
		a.CreatePost(harness.Fields{"post_type": "event", "post_name": "fair", "post_title": "Fair"})
		hub.Wait()
		expectRichCopy(t, a, b)
		harness.Expect(t, "type", b.PostBySlug("fair").Type, "event")
		const left = "Left out, because the site's REST API does not take them: "
		harness.Expect(t, "warnings", slices.Compact(slices.Sorted(slices.Values(hub.Messages(hubapi.EventWarning)))), []string{left + "author.", left + `custom field "private_note".`})
		hub.Run("verify")
	})

	bench.Run(t, "trash, restore and a refused part", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		id, copied := a.PostBySlug("fair").ID, b.PostBySlug("fair").ID
		a.PHP(`wp_trash_post( $args );`, id, nil)
		hub.Wait()
		harness.Expect(t, "status", b.Post(copied).Status, "trash")
		a.PHP(`wp_untrash_post( $args ); wp_publish_post( $args ); update_post_meta( $args, '_wp_page_template', 'wide.php' );`, id, nil)
		hub.Wait()
		harness.Expect(t, "restored", b.Post(copied).Status+" "+b.Post(copied).Slug, "publish fair")
		harness.ExpectMention(t, "warnings", hub.Messages(hubapi.EventWarning), "template", "refused")
	})

	bench.Run(t, "a resync is batched and adopts", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		const date = "2019-01-01 00:00:00"
		own := b.CreatePost(harness.Fields{"post_name": "bulk-1", "post_title": "Old", "post_date_gmt": date, "post_date": "2019-01-01 09:00:00"})
		a.Query(`INSERT INTO {prefix}posts (post_name, post_title, post_date, post_date_gmt, post_content, post_excerpt, to_ping, pinged, post_content_filtered)
			SELECT CONCAT('bulk-', seq), 'Bulk', ?, ?, '', '', '', '', '' FROM seq_1_to_30`, date, date)
		writes := countWrites(t, b)
		hub.Resync(a)
		harness.Expect(t, "copies", len(b.Posts("post_title = 'Bulk'")), 30)
		harness.Expect(t, "adopted", b.PostBySlug("bulk-1").ID, own)
		if writes.Load() > 8 {
			t.Errorf("%d requests wrote 30 posts", writes.Load())
		}
	})

	bench.Run(t, "a 503 after a create doubles nothing", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		loseReplies(t, b, http.StatusServiceUnavailable, "slow.png", `"title":"postferry-`)
		image := a.CreateImage("slow.png", 20, 20)
		a.CreatePost(harness.Fields{"post_title": "Slow post", "meta_input": harness.Fields{"_thumbnail_id": image.ID}})
		hub.Wait()
		harness.Expect(t, "posts and attachments", len(b.Posts("post_title LIKE 'slow%' OR post_name LIKE 'postferry%'")), 2)
	})

	bench.Run(t, "installing the plugin doubles nothing", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		// Neither slug nor date could match these.
		draft := a.CreatePost(harness.Fields{"post_status": "draft", "post_title": "Nameless"})
		hub.Wait()
		b.UpdatePost(b.PostBySlug("rich").ID, harness.Fields{"post_name": "renamed"})
		before := len(b.Posts("1"))
		harness.Check(t, os.CopyFS(filepath.Join(b.ContentDir, "plugins", "postferry"), os.DirFS("../../wordpress/postferry")))
		harness.Check(t, b.Activate(t.Context(), "postferry"))
		b.Settings = ""
		hub.Apply(routes, a, b)
		a.UpdatePost(draft, harness.Fields{"post_title": "Named"})
		hub.Resync(a)
		harness.Expect(t, "posts and attachments", len(b.Posts("1")), before)
		b.FindPost("post_title = 'Named'")
		harness.Expect(t, "what was left out", b.PostBySlug("rich").Meta["private_note"], []string{"x"})
	})
}

func TestLostRepliesDoubleNothing(t *testing.T) {
	t.Parallel()
	hub, a, b := harness.StartHub(t), pluginSite(t, "a"), bareSite(t, "b", harness.Options{})
	hub.Apply(harness.TwoWay, a, b)
	loseReplies(t, b, http.StatusBadGateway, "lost.png", "lost-tag", `"title":"postferry-`, "Lost draft")
	image := a.CreateImage("lost.png", 20, 20)
	a.CreatePost(harness.Fields{"post_status": "draft", "post_title": "Lost draft", "tags_input": "lost-tag", "meta_input": harness.Fields{"_thumbnail_id": image.ID}})
	hub.Wait()
	for _, site := range []*harness.Site{a, b} {
		harness.Expect(t, "posts and attachments of "+site.Name, len(site.Posts("post_title LIKE 'lost%' OR post_name LIKE 'postferry%'")), 2)
		harness.Expect(t, "tags of "+site.Name, len(site.Query("SELECT 1 FROM {prefix}terms WHERE name = 'lost-tag'")), 1)
		draft := site.FindPost("post_title = 'Lost draft'")
		harness.Expect(t, "draft", []string{draft.Status, draft.Slug, draft.Row["post_date_gmt"]}, []string{"draft", "", "0000-00-00 00:00:00"})
		site.FeaturedImage(draft)
	}
}

func TestAddedInWPAdmin(t *testing.T) {
	t.Parallel()
	hub, a, b := harness.StartHub(t), pluginSite(t, "a"), bareSite(t, "b", harness.Options{})
	hub.Apply("", a)
	a.Call("POST", "/postferry-admin/v1/websites/save", harness.Fields{
		"url": b.URL, "username": b.Username, "password": b.AppPassword, "without_plugin": true,
		"routes": []harness.Fields{{"post_types": []string{"post"}}},
	}, nil)
	a.CreatePost(harness.Fields{"post_name": "sent", "post_title": "Sent"})
	hub.Wait()
	harness.Expect(t, "title", b.PostBySlug("sent").Title, "Sent")
}
