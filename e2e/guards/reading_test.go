package guards_test

import (
	"fmt"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// secretImage attaches a picture to a post that is closed in some way. No route carries pages, so the post stays home.
func secretImage(a *harness.Site, name string, closed fields) harness.Attachment {
	closed["post_type"], closed["post_title"] = "page", name
	image := a.CreateImage(name+".png", 20, 20)
	a.UpdatePost(image.ID, fields{"post_parent": a.CreatePost(closed)})
	return image
}

func has(s *harness.Site, slug string) bool {
	return len(s.Posts("post_name = ? OR post_title = ?", slug, slug)) > 0
}

func unreadableItems(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	var names []string
	image := func(name string, closed fields) harness.Attachment {
		names = append(names, unique(name, a, b))
		return secretImage(a, names[len(names)-1], closed)
	}
	names = append(names, unique("pattern", a, b))
	pattern := a.CreatePost(fields{"post_type": "wp_block", "post_title": names[0], "post_status": "draft"})
	open := secretImage(a, unique("open", a, b), fields{})
	content := fmt.Sprintf(`<img class="wp-image-%d">[gallery ids="%d,%d"]<a href="%s">x</a><a href="%s/?attachment_id=%d">y</a><!-- wp:block {"ref":%d} /-->`,
		image("by-class", fields{"post_status": "private"}).ID,
		image("by-gallery", fields{"post_status": "draft"}).ID, open.ID,
		image("by-url", fields{"post_password": "secret"}).URL,
		a.URL, image("by-page", fields{"post_status": "future", "post_date": "2099-01-01 00:00:00"}).ID,
		pattern)
	title := unique("fishing", a, b)
	id := rest(a, "aut", "posts", fields{"title": title, "status": "publish", "content": content, "featured_media": image("featured", fields{"post_status": "private"}).ID})
	expectWithheld := func() {
		t.Helper()
		hub.Wait()
		for _, name := range names {
			harness.Expect(t, name+" on the target", has(b, name), false)
		}
		harness.ExpectMention(t, "warnings", hub.CopyOf(a, id, b).Warnings, "Withheld", fmt.Sprint(pattern), "may not read")
	}
	expectWithheld()
	harness.Expect(t, "the post and its public picture", []bool{has(b, title), has(b, unique("open", a, b))}, []bool{true, true})

	rest(a, "edi", fmt.Sprint("posts/", id), fields{"content": content + "An Editor mends a typo."})
	expectWithheld()
}

func whoMadeTheReference(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	post := fmt.Sprint("posts/", rest(a, "aut", "posts", fields{"title": "Shared work", "status": "publish"}))
	hub.Wait()
	image := secretImage(a, "chosen", fields{"post_status": "draft"})
	for _, login := range []string{"edi", "aut"} {
		rest(a, login, post, fields{"content": fmt.Sprintf(`<img class="wp-image-%d">%s`, image.ID, login)})
		hub.Wait()
		harness.Expect(t, "the picture that the Editor chose", titled(b, "Shared work").Content, fmt.Sprintf(`<img class="wp-image-%d">%s`, titled(b, "chosen").ID, login))
	}
}
