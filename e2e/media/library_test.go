package media_test

import (
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// countSearches notes each query that has to read every attachment's path.
const countSearches = `add_filter( 'query', function ( $sql ) {
	if ( strpos( $sql, "meta_key = '_wp_attached_file' AND" ) && strpos( $sql, ' LIKE ' ) && ! strpos( $sql, 'meta_id >' ) ) {
		file_put_contents( WP_CONTENT_DIR . '/searches', '.', FILE_APPEND );
	}
	return $sql;
} );`

func TestNamingFilesDoesNotSearchTheLibraryForEach(t *testing.T) {
	t.Parallel()
	n := connect(t, harness.Options{}, harness.Options{})
	const files = 24
	var content strings.Builder
	var first harness.Attachment
	for i := range files {
		upload := n.a.Upload(fmt.Sprintf("sheet%d.txt", i), fmt.Appendf(nil, "Sheet %d", i), nil)
		fmt.Fprintf(&content, `<a href="%s">Sheet</a>`, upload.URL)
		if i == 0 {
			first = upload
		}
	}
	_, taken, _ := strings.Cut(first.URL, "/uploads/")
	// An offloaded file keeps its name, though it is not on disk.
	n.b.PHP(`wp_insert_attachment( array( 'post_title' => 'Offloaded' ), $args );`, taken, nil)
	n.b.MUPlugin("searches", countSearches)

	copied := n.send("sheets", content.String())
	n.expectSameFiles(content.String(), copied.Content)
	n.expectEqual(path.Base(firstURL(copied)), "sheet0-1.txt")
	if searches := len(n.read(n.b.ContentDir + "/searches")); searches > files/2 {
		t.Errorf("%d files took %d searches", files, searches)
	}

	found := harness.Eval[[]string](n.b, `
		$add = fn( $name ) => wp_insert_attachment( array( 'post_title' => $name ), "2001/01/$name" );
		$add( 'Quay.jpg' );
		Postferry\Media\Folders::starting_with( '2001/01/other' );
		$add( 'quay-2.jpg' );
		return array_values( Postferry\Media\Folders::starting_with( '2001/01/quay' ) );`, nil)
	if !slices.Equal(found, []string{"2001/01/Quay.jpg", "2001/01/quay-2.jpg"}) {
		t.Errorf("a name from before the listing and one from after it give %q", found)
	}
}

func TestApplyAdvisesALargeLibraryOfTheIndex(t *testing.T) {
	t.Parallel()
	n := connect(t, harness.Options{}, harness.Options{})
	advice := func() string {
		said := n.hub.Apply(`[{from: a, to: [b], post_types: [post]}]`, n.a, n.b)
		return regexp.MustCompile(`ALTER TABLE .*\)`).FindString(said.Stdout + said.Stderr)
	}
	n.expectEqual(advice(), "")
	n.b.Query(`INSERT INTO {prefix}postmeta (post_id, meta_key, meta_value) SELECT 1000 + seq, '_wp_attached_file', CONCAT(seq, '.jpg') FROM seq_1_to_50000`)
	statement := advice()
	if statement == "" {
		t.Fatal("there is no advice")
	}
	n.b.Query(statement)
	n.expectEqual(advice(), "")
}
