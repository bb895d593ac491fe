package bench_test

import (
	"fmt"
	"reflect"
	"syscall"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// rounds is how often a long measurement and its baseline take turns. The medians are reported.
const rounds = 3

// pair is a hub with a source that has posts, and an empty target.
type pair struct {
	hub    *harness.Hub
	source site
	target *harness.Site
	posts  int
}

func newPair(b *testing.B, posts []post) pair {
	p := pair{harness.StartHub(b), newSite(b, "source", harness.Options{MUPlugins: restMeta}), newTargets(b, 1)[0], len(posts)}
	p.source.seed(posts)
	connect(p.hub, p.source.Site, p.target)
	return p
}

func (p pair) resync() time.Duration { return timedFromRest(func() { p.hub.Resync(p.source.Site) }) }

// finish checks the copies, and stops the hub so that it does not poll during the next measurement.
func (p pair) finish(b *testing.B) {
	expectCopies(b, p.posts, p.source.Site, p.target)
	p.hub.Stop()
}

func measureResync(b *testing.B, r *report) {
	posts := newPosts(0, sized(1000))
	var floors, firsts, seconds []time.Duration
	var writes int64
	untouched := true
	for range rounds {
		p := newPair(b, posts)
		floors = append(floors, floor(b, posts, p.source))
		firsts = append(firsts, p.resync())

		requests, before := p.target.CountWrites(), checksums(p.target)
		seconds = append(seconds, p.resync())
		writes += requests.Load()
		untouched = untouched && reflect.DeepEqual(before, checksums(p.target))
		p.finish(b)
	}
	b.Logf("floor %v, first resync %v, second %v", floors, firsts, seconds)

	r.atMost(fmt.Sprintf("First resync of %d posts / the floor", len(posts)), median(firsts), median(floors), 1)
	rest := newSite(b, "rest", harness.Options{WithoutPlugin: true, MUPlugins: restMeta})
	var creates []time.Duration
	for _, p := range posts[:len(posts)/10] {
		creates = append(creates, rest.create(p))
	}
	r.faster("The same / a core REST request each, scaled up from a tenth", median(firsts), median(creates)*time.Duration(len(posts)), 0)
	r.atMost("Resync with nothing changed / the floor", median(seconds), median(floors), 0.06)
	r.faster("Resync with nothing changed / the first", median(seconds), median(firsts), 10)
	r.add(figure{what: "Its writes to the target", got: fmt.Sprint(writes), target: "0, tables unchanged", met: writes == 0 && untouched})
}

func (s site) create(p post) time.Duration {
	fields := s.restFields(p)
	return timed(func() { s.Call("POST", "/wp/v2/posts", fields, nil) })
}

// floor times a wp_insert_post loop in one transaction, with term counting deferred, on a site without the plugin.
// The terms exist, WordPress has loaded, and no pings are scheduled.
func floor(b *testing.B, posts []post, same site) time.Duration {
	s := newSite(b, "floor", harness.Options{WithoutPlugin: true})
	syscall.Sync()
	nanoseconds := harness.Eval[int64](s.Site, `
		set_time_limit( 0 );
		ini_set( 'memory_limit', '-1' );
		remove_action( 'publish_post', '_publish_post_hook', 5 );
		$began = hrtime( true );
		wp_defer_term_counting( true );
		$wpdb->query( 'START TRANSACTION' );
		foreach ( $args['posts'] as $post ) {
			$terms = array_map( fn ( $i ) => $args['terms'][ $i ], $post['terms'] );
			wp_insert_post( array(
				'post_status' => 'publish', 'post_name' => $post['slug'], 'post_title' => $post['title'], 'post_content' => $post['content'],
				'meta_input' => $post['meta'], 'post_category' => array_slice( $terms, 0, 1 ), 'tags_input' => array_slice( $terms, 1 ),
			) );
		}
		wp_defer_term_counting( false );
		$wpdb->query( 'COMMIT' );
		return hrtime( true ) - $began;`, harness.Fields{"posts": posts, "terms": s.terms})
	expectCopies(b, len(posts), same.Site, s.Site)
	return time.Duration(nanoseconds)
}

func checksums(s *harness.Site) any {
	return s.Query(`CHECKSUM TABLE {prefix}posts, {prefix}postmeta, {prefix}terms, {prefix}term_taxonomy, {prefix}term_relationships, {prefix}postferry_links`)
}

func measureScale(b *testing.B, r *report) {
	run := func(count int) (took time.Duration, memory int64) {
		p := newPair(b, newPosts(0, count))
		memory = peakDuring(b, p.hub, func() { took = p.resync() })
		b.Logf("%d posts: %v, own memory %s, resident %s", count, took, megabytes(memory), megabytes(memoryOf(b, p.hub, peakResident)))
		p.finish(b)
		return took, memory
	}
	few, many := sized(1000), sized(10_000)
	before, beforeMemory := run(few)
	took, memory := run(many)
	after, afterMemory := run(few)
	r.atMost(fmt.Sprintf("%d posts / %d", many, few), took, (before+after)/2, 11)
	baseline := max(beforeMemory, afterMemory)
	r.add(figure{"The hub's own memory at its peak", megabytes(memory), megabytes(baseline), times(memory, baseline), "flat: at most 1.25 x", memory <= baseline*5/4})
}
