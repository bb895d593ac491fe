package integrations_test

import (
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/testutil/wpsite"
)

// The stand-in synchronizes nothing. The package privacy has the same case with a plugin of its own.
func TestPolylangsFieldSynchronizationIsNoEdit(t *testing.T) {
	if _, isReal := wpsite.RealPlugin("polylang"); !isReal {
		t.Skip("needs polylang in WP_PLUGINS")
	}
	t.Parallel()
	bench := newBench(t, withPlugin(t, "polylang"))
	hub, a, b := bench.Hub, bench.A, bench.B
	addLanguages(t, a, "en en_US", "fr fr_FR")
	addLanguages(t, b, "en en_US", "fr fr_FR")
	b.PHP(`PLL()->options->set( 'sync', array( 'post_meta' ) ); PLL()->options->save();`, nil, nil)
	hub.Apply(harness.TwoWay, a, b)
	english, french := postIn(a, "en", "English", ""), postIn(a, "fr", "French", "")
	a.PHP(`pll_save_post_translations( $args ); update_post_meta( $args['fr'], 'subtitle', 'Bonjour' );`, fields{"en": english, "fr": french}, nil)
	hub.Wait()
	a.UpdatePost(english, fields{"meta_input": fields{"subtitle": "Hello"}})
	hub.Wait()
	copied := b.PostBySlug("french")
	harness.Expect(t, "what Polylang did on b", copied.Meta["subtitle"], []string{"Hello"})

	b.UpdatePost(copied.ID, fields{"post_title": "Salut"})
	hub.Wait()
	harness.Expect(t, "a's French post", []any{a.Post(french).Title, a.Post(french).Meta["subtitle"]}, []any{"Salut", []string{"Bonjour"}})
}
