package bench_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/harness"
)

const (
	contentBytes = 6000
	metaValues   = 10
	categories   = 10
	tags         = 40
	tagsPerPost  = 4
)

// post has 6 kB of blocks, ten meta values, a category and four tags.
type post struct {
	Slug    string            `json:"slug"`
	Title   string            `json:"title"`
	Content string            `json:"content"`
	Meta    map[string]string `json:"meta"`
	// Date is when it was published, if it is seeded.
	Date string `json:"date"`
	// Terms indexes a site's terms: the category, and then the tags.
	Terms []int `json:"terms"`
}

// vocabulary is large enough that text from it compresses no better than prose.
var vocabulary = func() []string {
	const letters = "eeeeetttaaaooiinnsshhrrddlcumwfgypb"
	random := rand.New(rand.NewPCG(1, 1))
	words := make([]string, 5000)
	for i := range words {
		for range 2 + random.IntN(7) {
			words[i] += string(letters[random.IntN(len(letters))])
		}
	}
	return words
}()

// newPost always gives the same post for a number.
func newPost(n int) post {
	random := rand.New(rand.NewPCG(2, uint64(n)))
	frequency := rand.NewZipf(random, 1.1, 2, uint64(len(vocabulary)-1))
	words := func(count int) string {
		text := make([]string, count)
		for i := range text {
			text[i] = vocabulary[frequency.Uint64()]
		}
		return strings.Join(text, " ")
	}
	p := post{Slug: fmt.Sprint("post-", n), Title: fmt.Sprint("Post ", n), Meta: map[string]string{}, Terms: []int{random.IntN(categories)}}
	p.Date = time.Date(2010, 1, 1, n, 0, 0, 0, time.UTC).Format(time.DateTime)
	for len(p.Content) < contentBytes-200 {
		p.Content += "<!-- wp:paragraph -->\n<p>" + words(50) + " <em>" + words(2) + "</em>.</p>\n<!-- /wp:paragraph -->\n\n"
	}
	for i := range metaValues {
		p.Meta[fmt.Sprint("field_", i)] = words(4)
	}
	for _, tag := range random.Perm(tags)[:tagsPerPost] {
		p.Terms = append(p.Terms, categories+tag)
	}
	return p
}

func newPosts(from, count int) []post {
	posts := make([]post, count)
	for i := range posts {
		posts[i] = newPost(from + i)
	}
	return posts
}

// site is a site that has the terms which posts use.
type site struct {
	*harness.Site
	terms []int
}

func newSite(b *testing.B, name string, options harness.Options) site {
	s := harness.NewSite(b, name, options)
	return site{s, harness.Eval[[]int](s, `
		$make = fn ( $taxonomy, $count ) => array_map( fn ( $n ) => wp_insert_term( "$taxonomy $n", $taxonomy )['term_id'], range( 1, $count ) );
		return array_merge( $make( 'category', $args[0] ), $make( 'post_tag', $args[1] ) );`, []int{categories, tags})}
}

// seed stores posts by SQL, which leaves the run's time for what is measured.
func (s site) seed(posts []post) {
	for some := range slices.Chunk(posts, 500) {
		s.PHP(`
			$wpdb->query( 'START TRANSACTION' );
			foreach ( $args['posts'] as $post ) {
				$date = $post['date'];
				$wpdb->insert( $wpdb->posts, array(
					'post_author' => 1, 'post_name' => $post['slug'], 'post_title' => $post['title'], 'post_content' => $post['content'],
					'post_date' => $date, 'post_date_gmt' => $date, 'post_modified' => $date, 'post_modified_gmt' => $date,
				) );
				$id    = $wpdb->insert_id;
				$meta  = array_map( fn ( $key, $value ) => "($id, '$key', '$value')", array_keys( $post['meta'] ), $post['meta'] );
				$terms = implode( ',', array_map( fn ( $i ) => $args['terms'][ $i ], $post['terms'] ) );
				$wpdb->query( "INSERT INTO $wpdb->postmeta (post_id, meta_key, meta_value) VALUES " . implode( ',', $meta ) );
				$wpdb->query( "INSERT INTO $wpdb->term_relationships (object_id, term_taxonomy_id) SELECT $id, term_taxonomy_id FROM $wpdb->term_taxonomy WHERE term_id IN ($terms)" );
			}
			$wpdb->query( 'COMMIT' );`, harness.Fields{"posts": some, "terms": s.terms}, nil)
	}
}

// restMeta lets core's REST API store the meta values.
var restMeta = map[string]string{"meta": fmt.Sprintf(`
	add_action( 'rest_api_init', function () {
		for ( $i = 0; $i < %d; $i++ ) register_post_meta( 'post', "field_$i", array( 'single' => true, 'show_in_rest' => true ) );
	} );`, metaValues)}

// restFields returns a post as core's REST API takes it.
func (s site) restFields(p post) harness.Fields {
	var ids []int
	for _, i := range p.Terms {
		ids = append(ids, s.terms[i])
	}
	return harness.Fields{"status": "publish", "slug": p.Slug, "title": p.Title, "content": p.Content, "meta": p.Meta, "categories": ids[:1], "tags": ids[1:]}
}

// digests maps each published post's slug to a hash of its text, meta and terms, read by SQL.
func digests(s *harness.Site) map[string]string {
	found := map[string]string{}
	for _, row := range s.Query(`SELECT post_name, MD5(CONCAT_WS('|', post_title, post_content,
		(SELECT GROUP_CONCAT(meta_key, '=', meta_value ORDER BY meta_key) FROM {prefix}postmeta WHERE post_id = ID AND meta_key LIKE 'field%'),
		(SELECT GROUP_CONCAT(slug ORDER BY slug) FROM {prefix}term_relationships
			JOIN {prefix}term_taxonomy USING (term_taxonomy_id) JOIN {prefix}terms USING (term_id) WHERE object_id = ID))) AS digest
		FROM {prefix}posts WHERE post_type = 'post' AND post_status = 'publish'`) {
		found[row["post_name"]] = row["digest"]
	}
	return found
}

// expectCopies fails unless the source has count posts, and each target has exactly those.
func expectCopies(b *testing.B, count int, source *harness.Site, targets ...*harness.Site) {
	b.Helper()
	want := digests(source)
	for _, target := range targets {
		if got := digests(target); len(want) != count || !maps.Equal(got, want) {
			b.Fatalf("%s has %d posts and %s has %d, want %d equal ones", source.Name, len(want), target.Name, len(got), count)
		}
	}
}

func newTargets(b *testing.B, count int) []*harness.Site {
	targets := make([]*harness.Site, count)
	for i := range targets {
		targets[i] = harness.NewSite(b, fmt.Sprint("target", i), harness.Options{})
	}
	return targets
}

// connect routes the source's posts to the targets.
func connect(hub *harness.Hub, source *harness.Site, targets ...*harness.Site) {
	var names []string
	for _, target := range targets {
		names = append(names, target.Name)
	}
	hub.Apply(fmt.Sprintf(`[{from: %s, to: [%s], post_types: [post]}]`, source.Name, strings.Join(names, ", ")), append(slices.Clip(targets), source)...)
	hub.Wait()
}
