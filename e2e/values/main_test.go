// Package values_test checks that text, meta, terms, authors and dates arrive exactly.
package values_test

import (
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/testutil/wpsite"
)

func TestMain(m *testing.M) { harness.Main(m) }

// ownMeta leaves out the notes that WordPress makes for itself on publishing.
func ownMeta(post harness.Post) map[string][]string {
	delete(post.Meta, "_pingme")
	delete(post.Meta, "_encloseme")
	return post.Meta
}

// expectSameText compares the text and meta of a post that has no references, and returns the copy.
func expectSameText(t *testing.T, a, b *harness.Site, id int) harness.Post {
	t.Helper()
	original := a.Post(id)
	copied := b.PostBySlug(original.Slug)
	for _, column := range []string{"post_title", "post_content", "post_excerpt", "post_content_filtered"} {
		harness.Expect(t, column+" of "+original.Slug, copied.Row[column], original.Row[column])
	}
	harness.Expect(t, "meta of "+original.Slug, copied.Meta, ownMeta(original))
	return copied
}

// submit saves a form with the function behind the classic editor, meta boxes and Quick Edit.
func submit(site *harness.Site, constant string, form harness.Fields) {
	site.Exec(wpsite.PHP{User: site.Username, Args: form, Constants: map[string]any{constant: true}, Code: `
		require_once ABSPATH . 'wp-admin/includes/admin.php';
		$_POST = wp_slash( $args );
		return edit_post();`}, nil)
}
