package guards_test

import (
	"fmt"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// push replaces a post's row and revisions, as pushing a staging site's posts table does.
func push(s *harness.Site, id int, postType, name string) {
	s.Query("DELETE FROM {prefix}posts WHERE post_parent = ? AND post_type = 'revision'", id)
	s.Query(`UPDATE {prefix}posts SET post_type = ?, post_title = ?, post_name = ?, post_content = ?, post_date = ?, post_date_gmt = ? WHERE ID = ?`,
		postType, name, name, name+" text", date, date, id)
}

func reusedID(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	for name, notice := range map[string]func(id int){
		"edited":   func(id int) { a.UpdatePost(id, fields{"post_excerpt": "Edited"}) },
		"retitled": func(id int) { a.UpdatePost(id, fields{"post_title": "A new title"}) },
		"resynced": func(int) { hub.Resync(a) },
	} {
		id := a.CreatePost(fields{"post_title": "Former " + name, "post_content": "Its last copy"})
		hub.Wait()
		former := titled(b, "Former "+name)
		push(a, id, "post", name)
		notice(id)
		hub.Wait()
		harness.Expect(t, name+": the former copy", b.Post(former.ID).Row, former.Row)
		harness.Expect(t, name+": the new copy", b.PostBySlug(name).Content, name+" text")
		harness.ExpectMention(t, name+": warnings", hub.CopyOf(a, id, b).Warnings, "held another post")
	}

	image := a.CreateImage("first.png", 20, 20).ID
	id := a.CreatePost(fields{"post_title": "Shown", "meta_input": fields{"_thumbnail_id": image}})
	hub.Wait()
	first := b.Post(titled(b, "first").ID)
	push(a, image, "attachment", "second")
	a.CreatePost(fields{"post_title": "Shows the second", "post_content": fmt.Sprintf(`[gallery ids="%d"]`, image)})
	hub.Wait()
	harness.Expect(t, "the former attachment", b.Post(first.ID).Row, first.Row)
	harness.Expect(t, "a reference to the ID", titled(b, "Shows the second").Content, fmt.Sprintf(`[gallery ids="%d"]`, titled(b, "second").ID))

	push(a, id, "revision", "of-another-post")
	a.PHP(`$wpdb->insert( $wpdb->prefix . 'postferry_outbox', array( 'kind' => 'post', 'object_id' => $args, 'token' => 't', 'actors' => '' ) );`, id, nil)
	hub.Wait()
	harness.Expect(t, "the copy of a post whose ID a revision has", titled(b, "Shown").Row["post_status"], "publish")
}

func reusedIDWithSameTitle(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	for name, title := range map[string]string{"namesake": "Weekly notes", "untitled": ""} {
		id := a.CreatePost(fields{"post_title": title, "post_name": "former-" + name, "post_content": "Its last copy"})
		hub.Wait()
		former := b.PostBySlug("former-" + name)
		push(a, id, "post", name)
		a.Query("UPDATE {prefix}posts SET post_title = ? WHERE ID = ?", title, id)
		a.UpdatePost(id, fields{"post_excerpt": "Edited"})
		hub.Wait()
		harness.Expect(t, name+": the former copy", b.Post(former.ID).Row, former.Row)
		harness.Expect(t, name+": the new copy", b.PostBySlug(name).Content, name+" text")
	}
}

func reusedIDOnTarget(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	id := a.CreatePost(fields{"post_title": "Sent"})
	hub.Wait()
	taken := titled(b, "Sent").ID
	push(b, taken, "post", "staged-there")
	theirs := b.Post(taken)
	a.UpdatePost(id, fields{"post_content": "Edited"})
	hub.Wait()
	harness.Expect(t, "the target's own post", b.Post(taken).Row, theirs.Row)
	harness.Expect(t, "a new copy", titled(b, "Sent").Content, "Edited")
}

func rewrittenPost(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	id := a.CreatePost(fields{"post_title": "Acme", "post_content": "About Acme"})
	hub.Wait()
	copied := titled(b, "Acme").ID
	a.UpdatePost(id, fields{"post_title": "Apex", "post_name": "apex", "post_content": "About Apex", "post_date": date, "post_date_gmt": date})
	hub.Wait()
	harness.Expect(t, "after a save that changed everything", titled(b, "Apex").ID, copied)

	a.Query("DELETE FROM {prefix}posts WHERE post_parent = ?", id)
	a.Query("UPDATE {prefix}posts SET post_title = 'Zenith', post_name = 'zenith', post_content = 'About Zenith' WHERE ID = ?", id)
	a.UpdatePost(id, fields{"post_excerpt": "Edited"})
	hub.Wait()
	harness.Expect(t, "after a search and replace", titled(b, "Zenith").ID, copied)

	a.Query("DELETE FROM {prefix}posts WHERE post_parent = ?", id)
	a.Query("UPDATE {prefix}posts SET post_name = 'nadir', post_content = 'About Nadir', guid = 'moved' WHERE ID = ?", id)
	a.UpdatePost(id, fields{"post_excerpt": "Edited again"})
	hub.Wait()
	harness.Expect(t, "after SQL left only the title and date", b.PostBySlug("nadir").ID, copied)

	id = a.CreatePost(fields{"post_title": "", "post_status": "draft", "post_content": "A first thought"})
	hub.Wait()
	copied = b.FindPost("post_content = 'A first thought' AND post_type = 'post'").ID
	a.Query("DELETE FROM {prefix}posts WHERE post_parent = ?", id)
	a.UpdatePost(id, fields{"post_title": "Thought through", "post_status": "publish", "post_content": "Finished"})
	hub.Wait()
	harness.Expect(t, "after an untitled draft was finished", titled(b, "Thought through").ID, copied)
}
