package plugin_test

import (
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func TestOlderTablesGainWhatTheyLack(t *testing.T) {
	s := newSite(t, harness.Options{}, "post")
	original := s.synced(object{"post_title": "Kept"})
	versions := func() map[string]int {
		return harness.Eval[map[string]int](s.Site, `return get_option( 'postferry_schema' );`, nil)
	}
	current := versions()
	s.Query("DROP TABLE {prefix}postferry_files")
	s.Query("ALTER TABLE {prefix}postferry_links DROP COLUMN deleted")
	s.PHP(`update_option( 'postferry_schema', array( 'core' => 1, 'media' => 1, 'actions' => 1 ) );`, nil, nil)

	harness.Expect(t, "identity", s.item("post", original.ID).GID, original.GID)
	harness.Expect(t, "links", len(s.Query("SELECT deleted FROM {prefix}postferry_links WHERE gid = ?", original.GID)), 1)
	harness.Expect(t, "files", len(s.Query("SELECT 1 FROM {prefix}postferry_files")), 0)
	harness.Expect(t, "versions", versions(), current)
}

func TestAnUnknownKindIsNotAPost(t *testing.T) {
	s := newSite(t, harness.Options{})
	got := harness.Eval[[]any](s.Site, `return array_map( array( Postferry\Kinds\Kinds::class, 'kind_of' ), $args );`,
		[]string{"page", "term:category", "file:", "comment:review", "post:page"})
	harness.Expect(t, "kinds", got, []any{"post", "term", "file", nil, nil})
}
