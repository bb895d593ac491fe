package rules_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/testutil/wpsite"
)

func TestWhichPostsAreSent(t *testing.T) {
	runAll(t, map[string]func(network){
		"statuses": func(n network) {
			n.route("statuses: [publish]")
			id := n.create("by-status", fields{"post_status": "draft", "post_content": "Public"})
			n.expect("by-status", "")
			n.explains(id, hubapi.CopyNotSent, `status is "draft"`)
			n.update(id, fields{"post_status": "publish"})
			n.expect("by-status", "publish")
			n.explains(id, hubapi.CopySynced, "")
			n.update(id, fields{"post_status": "private", "post_content": "Secret"})
			if got := n.expect("by-status", "draft").Content; got != "Public" {
				n.Errorf("the withdrawn copy reads %q", got)
			}
			n.update(id, fields{"post_status": "publish", "post_content": "Public again"})
			n.expect("by-status", "publish")
			if log := n.hub.Run("log", "--kind", "skipped").Stdout; !strings.Contains(log, `"private"`) {
				n.Errorf("the log lacks the decision:\n%s", log)
			}
		},
		"roles": func(n network) {
			n.route("roles: [editor]")
			n.a.PHP(`foreach ( array( 'editor', 'author' ) as $role ) {
				wp_insert_user( array( 'user_login' => $role, 'user_email' => "$role@example.test", 'user_pass' => 'x', 'role' => $role ) );
			}`, nil, nil)
			save := func(user, author, slug string) (id int) {
				n.a.Exec(wpsite.PHP{User: user, Args: []string{author, slug}, Code: `return wp_insert_post( array(
					'post_title' => $args[1], 'post_status' => 'publish', 'post_author' => get_user_by( 'login', $args[0] )->ID ) );`}, &id)
				n.hub.Wait()
				return id
			}
			save("editor", "author", "editor-acts")
			n.expect("editor-acts", "publish")
			n.explains(save("author", "editor", "author-acts"), hubapi.CopyNotSent, "role author")
			n.expect("author-acts", "")
			save("", "editor", "editor-wrote")
			n.expect("editor-wrote", "publish")
			save("", "author", "author-wrote")
			n.expect("author-wrote", "")
		},
		"switch": func(n network) {
			n.route("switch: share, on_unqualified: trash")
			id := n.create("switched", fields{"meta_input": fields{"share": "0"}})
			n.explains(id, hubapi.CopyNotSent, `"share" is not switched on`)
			n.php(`update_post_meta( $args, 'share', '1' );`, id)
			n.expect("switched", "publish")
			n.php(`delete_post_meta( $args, 'share' );`, id)
			n.expect("switched", "trash")
			n.php(`update_post_meta( $args, 'share', 'yes' );`, id)
			n.expect("switched", "publish")
		},
		"terms": func(n network) {
			n.route("require_terms: {post_tag: [local, новости]}, exclude_terms: {post_tag: [internal]}, on_unqualified: delete")
			id := n.create("tagged", fields{"tags_input": []string{"other"}})
			n.explains(id, hubapi.CopyNotSent, "none of the required")
			n.update(id, fields{"tags_input": []string{"новости"}})
			n.expect("tagged", "publish")
			n.update(id, fields{"tags_input": []string{"local", "internal"}})
			n.expect("tagged", "")
			n.update(id, fields{"tags_input": []string{"local"}})
			n.expect("tagged", "publish")
		},
		"types": func(n network) {
			n.hub.Apply("[{from: a, to: b, post_types: [post]}]", n.a, n.b)
			n.explains(n.create("a-page", fields{"post_type": "page"}), hubapi.CopyNotSent, `No route leads posts of type "page"`)
		},
		"chosen targets": func(n network) {
			n.route("")
			id := harness.Eval[int](n.a, `$id = wp_insert_post( array( 'post_title' => 'chosen', 'post_status' => 'publish' ) );
				postferry_set_targets( $id, array() ); return $id;`, nil)
			n.hub.Wait()
			n.explains(id, hubapi.CopyNotSent, "not among the targets")
			n.php(`postferry_set_targets( $args, array( 'b' ) );`, id)
			n.expect("chosen", "publish")
		},
	})
}

func TestHowPostsArriveAndLeave(t *testing.T) {
	tests := map[string]func(network){
		"as another type": func(n network) {
			n.hub.Apply("[{from: a, to: b, post_types: [post], type_map: {post: page}}, {from: b, to: a, post_types: [page], type_map: {page: post}}]", n.a, n.b)
			id := n.create("retyped", fields{})
			copied := n.expect("retyped", "publish")
			n.b.UpdatePost(copied.ID, fields{"post_title": "Edited as a page"})
			n.hub.Wait()
			if post := n.a.Post(id); copied.Type != "page" || post.Type != "post" || post.Title != "Edited as a page" {
				n.Errorf("the copy is a %s, and the original a %s titled %q", copied.Type, post.Type, post.Title)
			}
		},
		"for review": func(n network) {
			n.hub.Apply("[{from: a, to: b, post_types: [post], arrival_status: pending}, {from: b, to: a, post_types: [post]}]", n.a, n.b)
			id := n.create("reviewed", fields{})
			n.update(id, fields{"post_content": "One"})
			copied := n.expect("reviewed", "pending")
			n.b.UpdatePost(copied.ID, fields{"post_excerpt": "A note"})
			n.hub.Wait()
			if post := n.a.Post(id); post.Status != "publish" || post.Excerpt != "A note" {
				n.Errorf("after an edit to the pending copy, the original is %q with excerpt %q", post.Status, post.Excerpt)
			}
			n.b.UpdatePost(copied.ID, fields{"post_status": "publish"})
			n.hub.Wait()
			n.update(id, fields{"post_content": "Two"})
			n.hub.Resync(n.a)
			if got := n.expect("reviewed", "publish").Content; got != "Two" {
				n.Errorf("the copy reads %q", got)
			}
			n.update(id, fields{"post_status": "draft", "post_content": "Secret"})
			n.expect("reviewed", "pending")
		},
		"with fields left to the target": func(n network) {
			n.hub.Apply(`[{from: a, to: b, post_types: [post], leave: {fields: [parent, title], meta: ["seo_*"], taxonomies: [category]}},
				{from: b, to: a, post_types: [post]}]`, n.a, n.b)
			id := n.create("left", fields{"meta_input": fields{"seo_title": "A", "kept": "1"}})
			copied, before := n.expect("left", "publish"), n.a.Post(id)
			if copied.Title != "left" || copied.Meta["seo_title"] != nil || copied.Meta["kept"] == nil {
				n.Fatalf("the copy starts as %+v", copied)
			}
			parent := n.b.CreatePost(fields{"post_title": "Parent"})
			category := harness.Eval[int](n.b, `return wp_insert_term( 'City', 'category' )['term_id'];`, nil)
			n.b.UpdatePost(copied.ID, fields{"post_title": "B's", "post_parent": parent, "post_category": []int{category}, "meta_input": fields{"seo_title": "B"}})
			n.hub.Wait()
			n.update(id, fields{"post_content": "New body"})
			copied, after := n.b.Post(copied.ID), n.a.Post(id)
			if copied.Content != "New body" || copied.Title != "B's" || copied.Parent != parent || !slices.Equal(copied.Terms["category"], []string{"city"}) {
				n.Errorf("the copy ends as %+v", copied)
			}
			if after.Title != "left" || after.Parent != 0 || after.Meta["seo_title"][0] != "A" || !slices.Equal(after.Terms["category"], before.Terms["category"]) {
				n.Errorf("B's values flowed back: %+v", after)
			}
		},
		"unlinked": func(n network) {
			n.route("")
			id := n.create("loose", fields{"post_content": "One"})
			copied := n.expect("loose", "publish")
			n.b.PHP(`postferry_unlink( $args );`, copied.ID, nil)
			n.update(id, fields{"post_content": "Two"})
			n.explains(id, hubapi.CopyUnlinked, "unlinked")
			unlinked := n.b.Post(copied.ID).Content
			n.b.PHP(`postferry_relink( $args );`, copied.ID, nil)
			n.hub.Wait()
			if relinked := n.b.Post(copied.ID).Content; unlinked != "One" || relinked != "Two" {
				n.Errorf("unlinked it read %q, and relinked %q", unlinked, relinked)
			}

			n.b.PHP(`postferry_unlink( $args );`, copied.ID, nil)
			n.update(id, fields{"post_content": "Three"})
			n.hub.Stop()
			n.b.PHP(`postferry_relink( $args );`, copied.ID, nil)
			n.hub.Start()
			n.b.PHP(`if ( wp_next_scheduled( 'postferry_catch_up', array( $args ) ) ) { do_action( 'postferry_catch_up', $args ); }`, copied.ID, nil)
			n.hub.Wait()
			if got := n.b.Post(copied.ID).Content; got != "Three" {
				n.Errorf("relinked while the hub was down, it reads %q", got)
			}
		},
	}
	for fate, status := range map[string]string{"trash": "trash", "draft": "draft", "keep": "publish", "delete": ""} {
		tests["on delete "+fate] = func(n network) {
			n.route("on_delete: " + fate)
			id := n.create(fate, fields{})
			n.expect(fate, "publish")
			n.php("wp_delete_post( $args, true );", id)
			n.expect(fate, status)
		}
	}
	runAll(t, tests)
}

func TestSkipFilterAndForceActions(t *testing.T) {
	tests := map[string]func(network){}
	for name, prefix := range map[string]string{"own": "postferry_", "older": "codicts-voxel-crossposter::"} {
		tests[name+" names"] = func(n network) {
			// A new route makes the hub call the site, and that request must load the filter too.
			n.a.MUPlugin("skip", `add_filter( '`+prefix+`skip_sync', fn( $skip, $post ) => $post->menu_order > 0, 10, 2 );`)
			n.route("statuses: [publish]")
			id := n.create(name, fields{"menu_order": 1})
			n.expect(name, "")
			n.explains(id, hubapi.CopyNotSent, "postferry_skip_sync")
			n.php(`do_action( '`+prefix+`force_sync', $args );`, id)
			n.expect(name, "publish")
			n.php(`do_action( '`+prefix+`force_delete', $args );`, id)
			n.expect(name, "trash")
			if got := n.a.Post(id).Status; got != "publish" {
				n.Errorf("the original is %q", got)
			}

			draft := n.create(name+"-draft", fields{"menu_order": 1, "post_status": "draft"})
			n.php(`do_action( '`+prefix+`force_sync', $args );`, draft)
			n.expect(name+"-draft", "")
			n.explains(draft, hubapi.CopyNotSent, "status")
		}
	}
	runAll(t, tests)
}
