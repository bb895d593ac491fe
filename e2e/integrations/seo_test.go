package integrations_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

var canonicalTag = regexp.MustCompile(`<link rel="canonical" href="([^"]*)"`)

// testSEO takes the PHP for a post's meta, and the keys of its canonical URL and of a score.
func testSEO(t *testing.T, slug, meta, canonicalKey, scoreKey string) harness.Bench {
	t.Helper()
	bench := newBench(t, withPlugin(t, slug))
	for _, s := range []*site{bench.A, bench.B} {
		s.PHP(`update_option( 'blog_public', 1 ); update_option( 'rank_math_registration_skip', 1 );`, nil, nil)
	}
	bench.Hub.Apply(`[{from: a, to: b, post_types: [post, page], canonical: true}]`, bench.A, bench.B)
	addThings(bench.A)

	bench.Run(t, "references", func(t *testing.T, hub *hub, a, b *site) {
		expectAsIfMadeThere(t, hub, a, b, "post", "ranked", `wp_set_post_categories( $id, array( $term ) );
			foreach ( array(`+meta+`) as $key => $value ) { update_post_meta( $id, $key, $value ); }`)
	})

	bench.Run(t, "the canonical URL and the sitemap", func(t *testing.T, hub *hub, a, b *site) {
		a.CreatePost(fields{"post_title": "Plain", "meta_input": fields{scoreKey: "80", "_expiration-date": "1", "_expiration-date-categories": []int{100}}})
		a.CreatePost(fields{"post_title": "Borrowed", "meta_input": fields{canonicalKey: "https://example.org/first/"}})
		b.CreatePost(fields{"post_title": "Own"})
		hub.Wait()
		for slug, want := range map[string]string{"plain": a.URL + "/plain/", "borrowed": "https://example.org/first/", "own": b.URL + "/own/"} {
			var got []string
			for _, tag := range canonicalTag.FindAllStringSubmatch(view(t, b.URL+"/"+slug+"/"), -1) {
				got = append(got, tag[1])
			}
			harness.Expect(t, slug, got, []string{want})
		}
		b.PHP(`flush_rewrite_rules();`, nil, nil)
		if sitemap := view(t, b.URL+"/post-sitemap.xml"); strings.Contains(sitemap, "/plain/") || !strings.Contains(sitemap, "/own/") {
			t.Errorf("the sitemap should hold only the site's own posts: %s", sitemap)
		}
		meta := b.PostBySlug("plain").Meta
		harness.Expect(t, "a score, and PublishPress Future's meta", [][]string{meta[scoreKey], meta["_expiration-date"], meta["_expiration-date-categories"]}, make([][]string, 3))
	})
	return bench
}

func TestYoast(t *testing.T) {
	t.Parallel()
	bench := testSEO(t, "wordpress-seo", `
		'_yoast_wpseo_primary_category' => $term, '_yoast_wpseo_title' => '100 %%sep%% boats',
		'_yoast_wpseo_opengraph-image-id' => $one, '_yoast_wpseo_opengraph-image' => $url( $one ), '_yoast_wpseo_twitter-image-id' => $two`,
		"_yoast_wpseo_canonical", "_yoast_wpseo_linkdex")

	bench.Run(t, "the settings of a term", func(t *testing.T, hub *hub, a, b *site) {
		a.PHP(things+`WPSEO_Taxonomy_Meta::set_values( $term, 'category', array( 'wpseo_desc' => 'All boats', 'wpseo_opengraph-image-id' => "$two" ) );
			wp_update_term( $term, 'category' );`, nil, nil)
		hub.Wait()
		harness.Expect(t, "settings", harness.Eval[[]string](b, things+`$meta = get_option( 'wpseo_taxonomy_meta' )['category'][ $term ];
			return array( $meta['wpseo_desc'], get_post( $meta['wpseo_opengraph-image-id'] )->post_name );`, nil), []string{"All boats", "two"})
	})
}

func TestRankMath(t *testing.T) {
	t.Parallel()
	testSEO(t, "seo-by-rank-math", `
		'rank_math_primary_category' => $term, 'rank_math_title' => '100 %sep% boats',
		'rank_math_facebook_image_id' => $one, 'rank_math_facebook_image' => $url( $one ), 'rank_math_twitter_image_id' => $two,
		'rank_math_schema_Article' => array( 'image' => array( 'url' => $url( $two ) ) )`,
		"rank_math_canonical_url", "rank_math_seo_score")
}
