package lifecycle_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
)

// onlyOnSource gives a site a post type and a status that its target lacks.
const onlyOnSource = `
	add_action( 'init', function () {
		register_post_type( 'memo', array( 'public' => false ) );
		register_post_status( 'embargoed', array( 'protected' => true ) );
	} );`

func TestWithdrawalsArrive(t *testing.T) {
	t.Parallel()
	bench := harness.NewBench(t, harness.OneWay, harness.Options{MUPlugins: map[string]string{"only-on-source": onlyOnSource}}, harness.Options{})
	bench.Run(t, "a type outside the route", retyped)
	bench.Run(t, "a type of WordPress's own", retypedToInternal)
	bench.Run(t, "a status that the target lacks", unknownStatus)
	bench.Run(t, "a write that the target refuses", refusedWrite)
	bench.Run(t, "a user or a filter that the route holds back", heldBack)
	bench.Run(t, "a deletion after the post stopped qualifying", deletedLater)
	bench.Run(t, "a term that is renamed", termRenamedUnderFilter)
	bench.Run(t, "a route that was dropped and restored", routeRestored)
	bench.Run(t, "a plugin that was deactivated", reactivated)
	bench.Run(t, "a plugin whose folder was missing", folderMissing)
}

// publish makes a post for each title, and returns their IDs and those of their copies.
func publish(hub *harness.Hub, a, b *harness.Site, slugs ...string) (originals, copies []int) {
	for _, slug := range slugs {
		originals = append(originals, a.CreatePost(harness.Fields{"post_title": slug, "post_content": "Public"}))
	}
	hub.Wait()
	for _, slug := range slugs {
		copies = append(copies, b.PostBySlug(slug).ID)
	}
	return originals, copies
}

func statuses(site *harness.Site, ids []int) (all []string) {
	for _, id := range ids {
		all = append(all, site.Post(id).Status)
	}
	return all
}

func retyped(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	ids, copies := publish(hub, a, b, "retyped", "retyped-by-sql", "retyped-and-back")
	a.UpdatePost(ids[0], harness.Fields{"post_type": "memo", "post_status": "private", "post_content": "Secret"})
	a.PHP(`set_post_type( $args[1], 'memo' ); set_post_type( $args[2], 'memo' );`, ids, nil)
	hub.Wait()
	harness.Expect(t, "once retyped", statuses(b, copies), []string{"draft", "draft", "draft"})
	harness.Expect(t, "the copy's text", b.Post(copies[0]).Content, "Public")
	report := hub.CopyOf(a, ids[0], b)
	harness.Expect(t, "explain", report.State, hubapi.CopyNotSent)
	harness.ExpectMention(t, "its reason", []string{report.Reason}, "memo")

	a.PHP(`wp_delete_post( $args[0], true ); wp_trash_post( $args[1] ); set_post_type( $args[2], 'post' );`, ids, nil)
	hub.Wait()
	harness.Expect(t, "once deleted, trashed and retyped again", statuses(b, copies), []string{"trash", "trash", "publish"})
}

func retypedToInternal(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	ids, copies := publish(hub, a, b, "to-revision", "to-revision-by-sql", "to-menu-item-by-sql", "to-menu-item-renamed")
	a.UpdatePost(ids[0], harness.Fields{"post_type": "revision"})
	a.PHP(`set_post_type( $args[1], 'revision' ); set_post_type( $args[2], 'nav_menu_item' );`, ids, nil)
	a.UpdatePost(ids[3], harness.Fields{"post_type": "nav_menu_item", "post_title": "Renamed"})
	hub.Wait()
	harness.Expect(t, "once retyped", statuses(b, copies), []string{"trash", "trash", "trash", "trash"})
}

func unknownStatus(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	ids, copies := publish(hub, a, b, "embargoed")
	a.UpdatePost(ids[0], harness.Fields{"post_status": "embargoed"})
	hub.Wait()
	harness.Expect(t, "once embargoed", statuses(b, copies), []string{"draft"})
	harness.ExpectMention(t, "warnings", hub.CopyOf(a, ids[0], b).Warnings, "embargoed", "draft")
	a.PHP(`wp_trash_post( $args );`, ids[0], nil)
	hub.Wait()
	harness.Expect(t, "once trashed", statuses(b, copies), []string{"trash"})
}

func refusedWrite(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	ids, copies := publish(hub, a, b, "refused", "refused-and-locked")
	b.MUPlugin("objector", `add_filter( 'wp_insert_post_data', fn( $data ) => 'Poison' === $data['post_content'] ? wp_die( 'No.' ) : $data );`)
	a.UpdatePost(ids[0], harness.Fields{"post_status": "private", "post_content": "Poison"})
	a.UpdatePost(ids[1], harness.Fields{"post_password": "key", "post_content": "Poison"})
	harness.Eventually(t, "both copies are withdrawn", func() bool {
		return b.Post(copies[0]).Status == "draft" && b.Post(copies[1]).Row["post_password"] == "key"
	})
	harness.Expect(t, "explain", hub.CopyOf(a, ids[0], b).State == hubapi.CopySynced, false)

	for _, id := range ids {
		a.UpdatePost(id, harness.Fields{"post_content": "Mended"})
	}
	hub.Wait()
	harness.Expect(t, "once the write gets through", statuses(b, copies), []string{"private", "publish"})
}

func heldBack(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	ids, copies := publish(hub, a, b, "by-role", "by-role-trashed", "by-role-locked", "by-role-edited", "by-filter")
	a.MUPlugin("skip", `add_filter( 'postferry_skip_sync', fn( $skip, $post ) => 'by-filter' === $post->post_title, 10, 2 );`)
	a.UpdatePost(ids[4], harness.Fields{"post_status": "private", "post_content": "Secret"})
	hub.Wait()

	hub.Apply(`[{from: a, to: [b], post_types: [post, page], roles: [editor]}]`, a, b)
	defer hub.Apply(harness.OneWay, a, b)
	a.UpdatePost(ids[0], harness.Fields{"post_status": "draft", "post_content": "Secret"})
	a.PHP(`wp_trash_post( $args );`, ids[1], nil)
	a.UpdatePost(ids[2], harness.Fields{"post_password": "key"})
	a.UpdatePost(ids[3], harness.Fields{"post_content": "Unapproved"})
	hub.Wait()
	harness.Expect(t, "statuses", statuses(b, copies), []string{"draft", "trash", "draft", "publish", "draft"})
	for _, id := range copies {
		harness.Expect(t, "text", b.Post(id).Content, "Public")
	}
}

func deletedLater(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	hub.Apply(`[{from: a, to: [b], post_types: [post, page], statuses: [publish], on_unqualified: keep, on_delete: delete}]`, a, b)
	defer hub.Apply(harness.OneWay, a, b)
	ids, copies := publish(hub, a, b, "kept-then-deleted")
	a.UpdatePost(ids[0], harness.Fields{"post_status": "draft"})
	hub.Wait()
	harness.Expect(t, "once unqualified", statuses(b, copies), []string{"publish"})
	a.PHP(`wp_delete_post( $args, true );`, ids[0], nil)
	hub.Wait()
	harness.Expect(t, "copies once deleted", len(b.Posts("ID = ?", copies[0])), 0)
}

func termRenamedUnderFilter(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	filtered := func(required string) string {
		return `[{from: a, to: [b], post_types: [post], require_terms: {category: [` + required + `]}, exclude_terms: {post_tag: [secret]}}]`
	}
	hub.Apply(filtered("shared"), a, b)
	defer hub.Apply(harness.OneWay, a, b)
	shared, tag := a.CreateTerm("category", "shared", nil), a.CreateTerm("post_tag", "hush", nil)
	rename := func(id int, slug string) {
		a.PHP(`wp_update_term( $args[0], get_term( $args[0] )->taxonomy, array( 'slug' => $args[1] ) );`, []any{id, slug}, nil)
		hub.Wait()
	}
	plain := a.CreatePost(harness.Fields{"post_title": "filed", "post_category": []int{shared}})
	a.CreatePost(harness.Fields{"post_title": "tagged", "post_category": []int{shared}, "tags_input": []int{tag}})
	hub.Wait()
	copies := []int{b.PostBySlug("filed").ID, b.PostBySlug("tagged").ID}
	rename(tag, "secret")
	harness.Expect(t, "once the tag has the excluded slug", statuses(b, copies), []string{"publish", "draft"})

	rename(shared, "partners")
	hub.Apply(filtered("partners"), a, b)
	a.UpdatePost(plain, harness.Fields{"post_content": "Corrected"})
	hub.Wait()
	harness.Expect(t, "once the route requires the category's new slug", statuses(b, copies), []string{"publish", "draft"})
	harness.Expect(t, "the edit", b.Post(copies[0]).Content, "Corrected")
}

func routeRestored(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	c := harness.NewSite(t, "c", harness.Options{})
	// With the first the source watches no posts. With the second the hub reads them, but has nowhere to send them.
	for name, meanwhile := range map[string]string{"unwatched": `[{from: a, to: [b], post_types: [page]}]`, "unrouted": `[{from: a, to: [c], post_types: [post]}]`} {
		ids, copies := publish(hub, a, b, name+"-hidden", name+"-deleted", name+"-edited")
		hub.Apply(meanwhile, a, b, c)
		a.UpdatePost(ids[0], harness.Fields{"post_status": "private"})
		a.PHP(`wp_delete_post( $args, true );`, ids[1], nil)
		a.UpdatePost(ids[2], harness.Fields{"post_content": "Corrected"})
		a.CreatePost(harness.Fields{"post_title": name + "-new"})
		hub.Wait()
		harness.Expect(t, name+", meanwhile", statuses(b, copies), []string{"publish", "publish", "publish"})

		hub.Apply(harness.OneWay, a, b, c)
		hub.Wait()
		harness.Expect(t, name+", once restored", statuses(b, copies), []string{"private", "trash", "publish"})
		harness.Expect(t, name+", the edit", b.Post(copies[2]).Content, "Corrected")
		harness.Expect(t, name+", posts that no route took", len(b.Posts("post_name = ?", name+"-new")), 0)
	}
}

func reactivated(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	ids, copies := publish(hub, a, b, "off-edited", "off-hidden", "off-deleted")
	a.Query(`INSERT INTO {prefix}posts (post_title, post_name, post_content, post_excerpt, to_ping, pinged, post_content_filtered, post_date, post_modified)
		VALUES ('Never sent', 'never-sent', '', '', '', '', '', '2015-01-01', '2015-01-01')`)
	const admin = `require_once ABSPATH . 'wp-admin/includes/plugin.php';`
	a.PHP(admin+`deactivate_plugins( 'postferry/postferry.php' );`, nil, nil)
	a.UpdatePost(ids[0], harness.Fields{"post_content": "Corrected"})
	a.UpdatePost(ids[1], harness.Fields{"post_status": "draft"})
	a.PHP(`wp_delete_post( $args, true );`, ids[2], nil)
	a.CreatePost(harness.Fields{"post_title": "off-added", "post_date": "2016-01-01 12:00:00"})
	harness.Eventually(t, "the hub misses the plugin", func() bool { return hub.StatusOf(a).State != hubapi.SiteOK })

	a.PHP(admin+`activate_plugin( 'postferry/postferry.php' );`, nil, nil)
	// The plugin calls the hub after its response, and until then the site is rightly reported as stopped.
	harness.Eventually(t, "the hub finds the plugin by itself", func() bool { return hub.StatusOf(a).State == hubapi.SiteOK })
	hub.Wait()
	harness.Expect(t, "statuses", statuses(b, copies), []string{"publish", "draft", "trash"})
	harness.Expect(t, "the edit", b.Post(copies[0]).Content, "Corrected")
	harness.Expect(t, "the new post", b.PostBySlug("off-added").Status, "publish")
	harness.Expect(t, "older posts that were never sent", len(b.Posts("post_name = 'never-sent'")), 0)
}

func folderMissing(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	ids, copies := publish(hub, a, b, "away-hidden")
	folder := filepath.Join(a.ContentDir, "plugins", "postferry")
	harness.Check(t, os.Rename(folder, folder+".off"))
	a.UpdatePost(ids[0], harness.Fields{"post_status": "draft"})
	a.CreatePost(harness.Fields{"post_title": "away-added"})
	harness.Eventually(t, "the hub misses the plugin", func() bool { return hub.StatusOf(a).State == hubapi.SiteStopped })
	harness.Check(t, os.Rename(folder+".off", folder))
	hub.Run("retry")
	hub.Wait()
	harness.Expect(t, "the copies", []string{b.Post(copies[0]).Status, b.PostBySlug("away-added").Status}, []string{"draft", "publish"})
}
