package hosts_test

import (
	"bytes"
	"compress/flate"
	"encoding/json"
	"io"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// archive is a first page, which one writer takes, and enough to share after it.
const archive = 130

// seedArchive stores posts by SQL, three to a date. Every tenth is in a category.
func seedArchive(site *harness.Site) {
	site.PHP(`
		$tens = wp_insert_term( 'Tens', 'category' )['term_taxonomy_id'];
		for ( $n = 1; $n <= $args; $n++ ) {
			$date = gmdate( 'Y-m-d H:i:s', 1500000000 + 3600 * intdiv( $n, 3 ) );
			$wpdb->insert( $wpdb->posts, array(
				'post_author' => 1, 'post_name' => "story-$n", 'post_title' => "Story $n", 'post_content' => "Text $n",
				'post_date' => $date, 'post_date_gmt' => $date, 'post_modified' => $date, 'post_modified_gmt' => $date,
			) );
			if ( 0 === $n % 10 ) {
				$wpdb->insert( $wpdb->term_relationships, array( 'object_id' => $wpdb->insert_id, 'term_taxonomy_id' => $tens ) );
			}
		}`, archive, nil)
}

// writersIn counts the requests of each writer.
func writersIn(t *testing.T, traffic harness.Traffic) map[int]int {
	counts := map[int]int{}
	for _, exchange := range traffic.Of("write") {
		var request struct {
			Deflated []byte
			Writer   int
		}
		harness.Check(t, json.Unmarshal(exchange.Request, &request))
		if request.Deflated != nil {
			plain, err := io.ReadAll(flate.NewReader(bytes.NewReader(request.Deflated)))
			harness.Check(t, err)
			harness.Check(t, json.Unmarshal(plain, &request))
		}
		counts[request.Writer]++
	}
	return counts
}

func TestTwoWritersMakeWhatOneWould(t *testing.T) {
	t.Parallel()
	hub, a, b := harness.Pair(t)
	seedArchive(a)
	// Both fall to the second writer: a post to adopt, and another that only has the slug.
	date := a.Query(`SELECT post_date FROM {prefix}posts WHERE post_name = 'story-128'`)[0]["post_date"]
	adopted := b.CreatePost(harness.Fields{"post_name": "story-128", "post_title": "Old", "post_date": date})
	b.CreatePost(harness.Fields{"post_name": "story-120", "post_title": "Local"})
	b.MUPlugin("adds-meta", `add_action( 'save_post', fn ( $id ) => add_post_meta( $id, '_seen', 1, true ) );`)
	meter := harness.NewMeter(0, b)
	hub.Resync(a)

	if writers := writersIn(t, meter.Take()); writers[2] == 0 || writers[1] != writers[2] {
		t.Errorf("requests by writer: %v", writers)
	}
	const listing = `SELECT post_title, post_content FROM {prefix}posts WHERE post_type = 'post' AND post_title NOT IN ('Local', 'Story 126', 'Story 127') ORDER BY post_date, ID`
	harness.Expect(t, "the posts, in a visitor's order", b.Query(listing), a.Query(listing))
	harness.Expect(t, "the adopted post, and the one whose slug was taken", []string{b.Post(adopted).Title, b.PostBySlug("story-120-2").Title}, []string{"Story 128", "Story 120"})
	harness.Expect(t, "the category's count", harness.Eval[int](b, `return get_term_by( 'slug', 'tens', 'category' )->count;`, nil), archive/10)
}

func TestAPluginThatKeepsItsOwnRecordsGetsOneWriter(t *testing.T) {
	t.Parallel()
	hub, a, b := harness.Pair(t)
	seedArchive(a)
	b.MUPlugin("counts-saves", `add_action( 'save_post_post', fn () => update_option( 'saves', get_option( 'saves', 0 ) + 1 ) );`)
	meter := harness.NewMeter(0, b)
	hub.Resync(a)

	harness.Expect(t, "the second writer's requests", writersIn(t, meter.Take())[2], 0)
	harness.Expect(t, "the plugin's count", harness.Eval[int](b, `return (int) get_option( 'saves' );`, nil), archive)
}
