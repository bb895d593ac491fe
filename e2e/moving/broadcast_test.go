package moving_test

import (
	"fmt"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// broadcast stores both rows of a link from the network's first site to its second.
func broadcast(network *harness.Site, parent, child int) {
	network.PHP(`
		global $wpdb;
		$table = $wpdb->base_prefix . '_3wp_broadcast_broadcastdata';
		$wpdb->query( "CREATE TABLE IF NOT EXISTS $table (id INT AUTO_INCREMENT PRIMARY KEY, blog_id INT, post_id INT, data LONGTEXT, KEY (blog_id, post_id))" );
		$store = fn( $blog_id, $post_id, $links ) => $wpdb->insert( $table, compact( 'blog_id', 'post_id' ) + array( 'data' => base64_encode( serialize( array( 'version' => 2 ) + $links ) ) ) );
		$store( 1, $args[0], array( 'linked_children' => array( 2 => $args[1] ) ) );
		$store( 2, $args[1], array( 'linked_parent' => array( 'blog_id' => 1, 'post_id' => $args[0] ) ) );`, []int{parent, child}, nil)
}

func TestMovingWithinANetwork(t *testing.T) {
	t.Parallel()
	hub, a := harness.StartHub(t), harness.NewSite(t, "a", harness.Options{Multisite: true})
	b := a.Subsite("b")
	quay := a.CreateImage("quay.png", 60, 40)
	parent := a.CreatePost(fields{"post_title": "Parent", "meta_input": fields{"_thumbnail_id": quay.ID}})
	child := b.CreatePost(fields{"post_title": "Child, renamed", "post_date": "2020-01-01 00:00:00"})
	quayCopy := b.Upload("quay-1.png", harness.Image(t, "quay.png", 60, 40), fields{"post_parent": child}).ID
	broadcast(a, parent, child)

	// Unlinking removes both rows, and leaves the slug and the date.
	a.CreatePost(fields{"post_title": "Loose", "post_date": "2021-01-01 00:00:00"})
	looseCopy := b.CreatePost(fields{"post_title": "Loose, rewritten", "post_name": "loose", "post_date": "2021-01-01 00:00:00"})

	pushed := a.CreatePost(fields{"post_title": "Pushed"})
	fromBlog := func(title string, blog int) int {
		return b.CreatePost(fields{"post_title": title, "meta_input": fields{"dt_original_post_id": pushed, "dt_original_blog_id": blog}})
	}
	otherBlogs, pushedCopy := fromBlog("Of another blog", 7), fromBlog("By Distributor", 1)
	for _, s := range []*harness.Site{a, b} {
		s.Query("DELETE FROM {prefix}posts WHERE post_name IN ('hello-world', 'sample-page')")
	}
	posts := count(b, "post")

	hub.Apply(harness.OneWay, a, b)
	expectOutput(t, hub.Try("resync", "--from", "a", "--type", "post", "--dry-run"), 0, fmt.Sprintf("Adopts post %d, by Broadcast's link.", child), "2 posts there would be adopted", "1 copy was unlinked")
	hub.Resync(a)
	harness.Expect(t, "the titles", titles(b, child, looseCopy, pushedCopy, otherBlogs), []string{"Parent", "Loose, rewritten", "Pushed", "Of another blog"})
	harness.Expect(t, "posts, pictures and the featured one", []int{count(b, "post"), count(b, "attachment"), b.FeaturedImage(b.Post(child)).ID}, []int{posts, 1, quayCopy})
}
