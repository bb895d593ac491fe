package bench_test

import (
	"fmt"
	"net/http"
	"regexp"
	"strconv"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

var queryCount = regexp.MustCompile(`\[(\d+) queries\]$`)

func measureViews(b *testing.B, r *report) {
	const count = 10
	hub, source, target := harness.StartHub(b), newSite(b, "source", harness.Options{}), newTargets(b, 1)[0]
	source.seed(newPosts(0, count))
	hub.Apply(`[{from: source, to: [target0], post_types: [post], canonical: true}]`, source.Site, target)
	hub.Resync(source.Site)
	expectCopies(b, count, source.Site, target)

	lists := []string{"/", "/?s=post", "/feed/"}
	compare := func(what string, s *harness.Site, allowed int, paths ...string) {
		with := countQueries(b, s, paths)
		s.PHP(`update_option( 'active_plugins', array() );`, nil, nil)
		without := countQueries(b, s, paths)
		s.PHP(`update_option( 'active_plugins', array( 'postferry/postferry.php' ) );`, nil, nil)
		r.add(figure{what, fmt.Sprint(with), fmt.Sprint(without), fmt.Sprintf("%+d", with-without), fmt.Sprintf("at most +%d", allowed), with-without <= allowed})
	}
	page := func(s *harness.Site) string {
		return harness.Eval[string](s, `return wp_make_link_relative( get_permalink( $args ) );`, s.PostBySlug("post-1").ID)
	}
	compare("Queries of a source's home, search, feed and post / no plugin", source.Site, 0, append(lists, page(source.Site))...)
	compare("Queries of a target's home, search and feed", target, 0, lists...)
	compare("Queries of a copy with a canonical URL", target, 1, page(target))
}

func countQueries(b *testing.B, s *harness.Site, paths []string) (total int) {
	s.MUPlugin("count", `add_action( 'template_redirect', fn () => add_action( 'shutdown', fn () => print( '[' . get_num_queries() . ' queries]' ), PHP_INT_MAX ) );`)
	for _, path := range paths {
		// The first view fills WordPress's transients.
		harness.Get(b, s.URL+path)
		status, body := harness.Get(b, s.URL+path)
		match := queryCount.FindSubmatch(body)
		if status != http.StatusOK || match == nil {
			b.Fatalf("%s on %s: HTTP %d, or no count of queries", path, s.Name, status)
		}
		queries, err := strconv.Atoi(string(match[1]))
		harness.Check(b, err)
		total += queries
	}
	return total
}
