package bench_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/harness"
)

const (
	sharedIdentifier = "codicts-voxel-crossposter_unique_identifier"
	// valueIndex is the statement in docs/reference/performance.md.
	valueIndex = `ALTER TABLE {prefix}postmeta ADD INDEX meta_key_value (meta_key(48), meta_value(64))`
)

// enlarge adds posts that each have a shared identifier, a tenth of them drafts, and as many attachments.
func enlarge(s *harness.Site, count int) {
	const columns = `{prefix}posts (post_type, post_status, post_name, post_author, post_date, post_title, post_content, post_excerpt, to_ping, pinged, post_content_filtered)`
	s.Query(fmt.Sprintf(`INSERT INTO %s SELECT kind, IF(kind = 'attachment', 'inherit', IF(seq %% 10, 'publish', 'draft')), IF(kind = 'post' AND seq %% 10 = 0, '', CONCAT(kind, '-old-', seq)),
		1, '2010-01-01' + INTERVAL seq MINUTE, 'Old', '', '', '', '', '' FROM seq_1_to_%d, (SELECT 'post' AS kind UNION SELECT 'attachment') AS kinds`, columns, count))
	s.Query(`INSERT INTO {prefix}postmeta (post_id, meta_key, meta_value) SELECT ID, IF(post_type = 'post', ?, '_wp_attached_file'),
		IF(post_type = 'post', UUID(), CONCAT(DATE_FORMAT(post_date, '%Y/%m/'), post_name, '.jpg')) FROM {prefix}posts WHERE post_title = 'Old'`, sharedIdentifier)
	s.Query(`ANALYZE TABLE {prefix}posts, {prefix}postmeta`)
}

// measureLargeSites times the deliveries that look something up by its meta value, for which WordPress has no index.
func measureLargeSites(b *testing.B, r *report) {
	const batch = 100
	hub, source, target := harness.StartHub(b), harness.NewSite(b, "source", harness.Options{}), newTargets(b, 1)[0]
	connect(hub, source, target)
	made := 0
	// deliver times the writing of posts whose source has been read, and fails unless each gets one copy.
	deliver := func(count int, post string) time.Duration {
		made++
		title := fmt.Sprint("Round ", made)
		hub.Run("site", "pause", target.Name)
		source.PHP(`for ( $n = 0; $n < $args[1]; $n++ ) wp_insert_post( array( 'post_title' => $args[0] ) + `+post+` );`, []any{title, count}, nil)
		awaitEmptyOutbox(b, source)
		took := timed(func() {
			hub.Run("site", "resume", target.Name)
			hub.Wait()
		})
		harness.Expect(b, "the copies", len(target.Query(`SELECT 1 FROM {prefix}posts WHERE post_type = 'post' AND post_title = ?`, title)), count)
		return took
	}
	illustrate := func(url string) time.Duration {
		made++
		return timed(func() {
			source.CreatePost(harness.Fields{"post_title": fmt.Sprint("Round ", made), "post_content": `<img src="` + url + `">`})
			hub.Wait()
		})
	}
	works := []string{
		fmt.Sprint(batch, " posts with shared identifiers"), fmt.Sprint(batch, " drafts without slugs"), "A post with a new image", "A post with an image that has been sent",
	}
	measure := func() []time.Duration {
		times := make([][]time.Duration, len(works))
		for range rounds {
			url := source.CreateImage(fmt.Sprintf("picture-%d.png", made), 40+made, 30).URL
			for i, took := range []time.Duration{
				deliver(batch, `array( 'post_status' => 'publish', 'post_name' => uniqid(), 'meta_input' => array( '`+sharedIdentifier+`' => uniqid() ) )`),
				deliver(batch, `array( 'post_content' => uniqid() )`), illustrate(url), illustrate(url),
			} {
				times[i] = append(times[i], took)
			}
		}
		medians := make([]time.Duration, len(works))
		for i := range medians {
			medians[i] = median(times[i])
		}
		return medians
	}

	small, count := measure(), sized(500_000)
	enlarge(source, count)
	enlarge(target, count)
	large := measure()
	source.Query(valueIndex)
	target.Query(valueIndex)
	indexed := measure()
	for i, work := range works {
		r.atMost(fmt.Sprintf("%s, among %d posts and attachments each / few", work, count), large[i], small[i], 0)
		r.atMost("The same, with the index", indexed[i], small[i], 0)
	}
}
