package moving_test

import (
	"fmt"
	"maps"
	"strconv"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

const safeRoute = `[{from: a, to: [b], post_types: [post, page], statuses: [publish, future], canonical: true, local_edits: keep}]`

// distribute stores a post as Distributor pushes it: with a slug and a date of its own.
func distribute(from *harness.Site, original int, to *harness.Site, post, meta fields) int {
	links := fields{
		"dt_original_post_id": original, "dt_original_site_url": from.URL, "dt_original_source_id": 3,
		"dt_original_post_url": fmt.Sprintf("%s/?p=%d", from.URL, original), "dt_syndicate_time": 1700000000,
	}
	maps.Copy(links, meta)
	all := fields{"post_date": "2023-11-14 22:13:20", "meta_input": links}
	maps.Copy(all, post)
	return to.CreatePost(all)
}

// distributePicture uploads it again, as Distributor does, and so with other bytes.
func distributePicture(t *testing.T, picture harness.Attachment, to *harness.Site, name string, parent int) int {
	return to.Upload(name, harness.Image(t, name, 60, 40), fields{
		"post_parent": parent, "meta_input": fields{"dt_original_media_id": picture.ID, "dt_original_media_url": picture.URL},
	}).ID
}

func TestMovingFromDistributor(t *testing.T) {
	t.Parallel()
	hub, a, b := harness.StartHub(t), harness.NewSite(t, "a", harness.Options{}), harness.NewSite(t, "b", harness.Options{})
	reporter, intruder := addUser(a, "reporter", "author"), addUser(b, "intruder", "author")
	harbour, cliff := a.CreateImage("harbour.png", 60, 40), a.CreateImage("cliff.png", 60, 40)
	story := a.CreatePost(fields{"post_title": "Story", "post_author": reporter, "meta_input": fields{"_thumbnail_id": harbour.ID}})
	loose := a.CreatePost(fields{"post_title": "Loose", "meta_input": fields{"_thumbnail_id": cliff.ID}})
	wanted := a.CreatePost(fields{"post_title": "Wanted", "post_status": "future", "post_date": "2099-01-01 00:00:00"})
	about := a.CreatePost(fields{"post_title": "About", "post_type": "page"})
	a.CreatePost(fields{"post_title": "Unfinished", "post_status": "draft"})

	stranger := distribute(a, story, b, fields{"post_title": "From a third site"}, fields{"dt_original_site_url": "https://third.test", "dt_original_post_url": "https://third.test/x"})
	planted := distribute(a, story, b, fields{"post_title": "Planted early", "post_author": intruder}, nil)
	storyCopy := distribute(a, story, b, fields{"post_title": "Story as pushed"}, fields{"dt_unlinked": ""})
	duplicate := distribute(a, story, b, fields{"post_title": "A duplicate"}, nil)
	harbourCopy := distributePicture(t, harbour, b, "harbour-1.png", storyCopy)
	looseCopy := distribute(a, loose, b, fields{"post_title": "Loose, rewritten"}, fields{"dt_unlinked": true})
	distributePicture(t, cliff, b, "cliff-1.png", looseCopy)
	plantedAlone := distribute(a, wanted, b, fields{"post_title": "Planted alone", "post_author": intruder}, nil)
	ownAbout := b.CreatePost(fields{"post_title": "About us", "post_name": "about", "post_type": "page", "post_date": "2020-01-01 00:00:00"})
	local := b.CreatePost(fields{"post_title": "Made on b"})
	distribute(b, local, a, fields{"post_title": "Pulled from b"}, nil)
	for _, s := range []*harness.Site{a, b} {
		s.Query("DELETE FROM {prefix}posts WHERE ID < 10")
	}
	untouched := []int{stranger, planted, duplicate, looseCopy, plantedAlone, local}
	before := titles(b, untouched...)
	hub.Apply(safeRoute, a, b)

	state := func() string {
		return fmt.Sprint(b.Query("SELECT (SELECT COUNT(*) FROM {prefix}users) u, (SELECT COUNT(*) FROM {prefix}posts) p, (SELECT COUNT(*) FROM {prefix}postferry_links) l"))
	}
	stateBefore := state()
	dryRun := hub.Try("resync", "--from", "a", "--dry-run")
	t.Log(dryRun.Stdout)
	expectOutput(t, dryRun, 0, "3 copies would be written", "b would get: 1 scheduled, 2 published.",
		fmt.Sprintf("Adopts post %d, by Distributor's link.", storyCopy), "1 post there would be adopted",
		fmt.Sprintf(`Post %d has the slug "about", so the copy gets "about-2".`, ownAbout), "1 slug clashes",
		"1 copy was unlinked", "1 account would be made: reporter (reporter@example.test)", fmt.Sprintf("Post %d on b says", plantedAlone))
	harness.Expect(t, "the target after a dry run", state(), stateBefore)

	expectOutput(t, link(hub, a, about, b, ownAbout), 0, `"About" replaces "About us"`, "1 written")
	posts := count(b, "post")
	result := hub.Try("resync", "--from", "a", "--wait")
	t.Log(result.Stdout)
	expectOutput(t, result, 0, "0 failed", "2 warnings")
	harness.Expect(t, "the adopted", titles(b, storyCopy, ownAbout), []string{"Story", "About"})
	harness.Expect(t, "the others", titles(b, untouched...), before)
	harness.Expect(t, "posts, pages and pictures", []int{count(b, "post"), count(b, "page"), count(b, "attachment")}, []int{posts + 1, 1, 2})
	picture := b.FeaturedImage(b.Post(storyCopy))
	if _, shown := harness.Get(t, picture.URL); picture.ID != harbourCopy || string(shown) != string(harness.Image(t, "harbour.png", 60, 40)) {
		t.Errorf("the picture is %+v, and should be %d with the original's bytes", picture, harbourCopy)
	}
	harness.Expect(t, "revisions of what was there", len(b.Query("SELECT 1 FROM {prefix}posts WHERE post_parent = ? AND post_title = 'Story as pushed'", storyCopy)), 1)

	a.UpdatePost(story, fields{"post_title": "Story, later"})
	a.UpdatePost(loose, fields{"post_title": "Loose, later"})
	hub.Wait()
	harness.Expect(t, "after edits", titles(b, storyCopy, looseCopy), []string{"Story, later", "Loose, rewritten"})
	harness.Expect(t, "the unlinked copy's state", hub.CopyOf(a, loose, b).State, "unlinked")
	hub.Run("verify")

	t.Run("by hand", func(t *testing.T) {
		hub, a, b := hub.With(t), a.With(t), b.With(t)
		expectOutput(t, link(hub, a, story, b, storyCopy), 0, "linked already")
		expectOutput(t, link(hub, a, wanted, b, storyCopy), 6, "copy of another post")
		expectOutput(t, link(hub, a, wanted, b, ownAbout), 2, `has the type "page"`)
		expectOutput(t, link(hub, b, local, a, story), 2, "No route")
		expectOutput(t, link(hub, a, 999999999, b, local), 2, "a: There is no post")

		double := b.PostBySlug("wanted").ID
		file := fmt.Sprintf("\ufeffFrom;Post;To;Copy\r\nA;%d;B;%d\r\na;%d;b;999999999\r\na;%d;b;%d\r\n", wanted, plantedAlone, about, loose, looseCopy)
		expectOutput(t, hub.Try("link", "-f", hub.WriteFile("pairs.csv", file)), 1, "FAILED (line 3): b: There is no post", fmt.Sprintf("Post %d on b was a second copy", double), "2 written")
		b.PHP(`wp_delete_post( $args, true );`, double, nil)
		a.UpdatePost(wanted, fields{"post_title": "Wanted, later"})
		hub.Wait()
		harness.Expect(t, "the copies", titles(b, plantedAlone, looseCopy, ownAbout), []string{"Wanted, later", "Loose, later", "About"})
		harness.Expect(t, "choices that are left", len(b.Query("SELECT 1 FROM {prefix}postmeta WHERE meta_key LIKE '_postferry_copy_of%'")), 0)
	})

	t.Run("between peers", func(t *testing.T) {
		hub, a, b := hub.With(t), a.With(t), b.With(t)
		hub.Apply(harness.TwoWay, a, b)
		hub.Wait()
		pulled := a.FindPost("post_title = 'Pulled from b'").ID
		b.UpdatePost(local, fields{"post_content": "The original's words"})
		hub.Wait()
		harness.Expect(t, "the pulled copy, and its original", append(titles(a, pulled), titles(b, local)...), []string{"Made on b", "Made on b"})

		// A user who names somebody's post as their original gains neither it nor its copy.
		mine := distribute(a, story, b, fields{"post_title": "Mine now", "post_author": intruder}, fields{"dt_syndicate_time": 1})
		hub.Wait()
		a.UpdatePost(story, fields{"post_excerpt": "Still ours"})
		hub.Wait()
		harness.Expect(t, "the titles", append(titles(a, story), titles(b, storyCopy, mine)...), []string{"Story, later", "Story, later", "Mine now"})

		left, right := a.CreatePost(fields{"post_title": "Left"}), b.CreatePost(fields{"post_title": "Right"})
		hub.Wait()
		doubles := []string{strconv.Itoa(b.PostBySlug("left").ID) + " on b was", strconv.Itoa(a.PostBySlug("right").ID) + " on a was"}
		expectOutput(t, link(hub, a, left, b, right), 0, doubles...)
		hub.Wait()
		if found := hub.Try("verify", "--wait").Stdout; strings.Contains(found, "has not read") {
			t.Errorf("verify takes the link for an edit:\n%s", found)
		}
		b.UpdatePost(right, fields{"post_content": "One post"})
		hub.Wait()
		harness.Expect(t, "the pair", strings.Join([]string{b.Post(right).Title, a.Post(left).Content}, ", "), "Left, One post")
	})
}
