package editions_test

import (
	"fmt"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func termsOn(site *harness.Site, taxonomy string) []string {
	return harness.Eval[[]string](site, `return get_terms( array( 'taxonomy' => $args, 'hide_empty' => false, 'fields' => 'slugs', 'orderby' => 'slug' ) );`, taxonomy)
}

func TestTerms(t *testing.T) {
	t.Parallel()
	bench := harness.NewBench(t, oneWay("term_map: {category: {world: abroad, asia: abroad, arts: going-out}}"), harness.Options{}, harness.Options{Decoys: 3})
	abroad := bench.B.CreateTerm("category", "Far and wide", fields{"slug": "abroad"})
	world := bench.A.CreateTerm("category", "World", nil)

	bench.Run(t, "a mapped term is replaced wherever it is named", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		link := `<a href="%s/category/%s/">More</a>`
		s := publish(t, hub, a, b, "mapped", fields{"post_content": fmt.Sprintf(link, a.URL, "world"), "post_category": []int{
			world, a.CreateTerm("category", "Asia", nil), a.CreateTerm("category", "Arts", nil), a.CreateTerm("category", "Europe", fields{"parent": world}),
		}})
		harness.Expect(t, "the copy", []any{s.copy().Terms["category"], s.copy().Content}, []any{[]string{"abroad", "europe", "going-out"}, fmt.Sprintf(link, b.URL, "abroad")})
		harness.Expect(t, "b's categories", termsOn(b, "category"), []string{"abroad", "europe", "going-out", "uncategorized"})
		harness.Expect(t, "the parent, and the name", harness.Eval[[]any](b, `return array( get_category_by_slug( 'europe' )->parent, get_cat_name( $args ) );`, abroad), []any{float64(abroad), "Far and wide"})
		s.expectNoDrift()
	})

	bench.Run(t, "without new terms, a copy gets those that the site has", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		hub.Apply(oneWay("new_terms: false"), a, b)
		b.CreateTerm("post_tag", "Our boats", fields{"slug": "boats"})
		before := termsOn(b, "post_tag")
		s := publish(t, hub, a, b, "known", fields{"tags_input": []string{"boats", "trains"}})
		harness.Expect(t, "the tags", []any{s.copy().Terms["post_tag"], termsOn(b, "post_tag")}, []any{[]string{"boats"}, before})
		harness.ExpectMention(t, "the warnings", s.report().Warnings, `b has no term "trains"`)
		b.CreateTerm("post_tag", "Trains", nil)
		hub.Resync(a)
		harness.Expect(t, "once it has the other", []any{s.copy().Terms["post_tag"], s.report().Warnings}, []any{[]string{"boats", "trains"}, []string(nil)})
	})

	bench.Run(t, "a two-way route loses none, and comes to rest", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		hub.Apply(`[{from: a, to: b, post_types: [post], new_terms: false, term_map: {category: {world: abroad}}}, {from: b, to: a, post_types: [post]}]`, a, b)
		s := publish(t, hub, a, b, "both-ways", fields{"post_category": []int{world, a.CreateTerm("category", "Opinion", nil)}})
		local, writes := b.CreateTerm("category", "Harbour", nil), b.CountWrites()
		b.UpdatePost(s.copied, fields{"post_category": []int{abroad, local}})
		hub.Wait()
		harness.Expect(t, "after adding", []any{a.Post(s.original).Terms["category"], s.copy().Terms["category"]}, []any{[]string{"harbour", "opinion", "world"}, []string{"abroad", "harbour"}})
		hub.Resync(b)
		harness.Expect(t, "writes to b", writes.Load(), 0)
		b.UpdatePost(s.copied, fields{"post_category": []int{local}})
		hub.Wait()
		harness.Expect(t, "after removing", a.Post(s.original).Terms["category"], []string{"harbour", "opinion"})
		s.expectNoDrift()

		b.UpdatePost(s.copied, fields{"post_status": "draft"})
		hub.Wait()
		s.correct(fields{"post_excerpt": "Mended"})
		harness.Expect(t, "warnings about a draft that both sites share", s.report().Warnings, []string(nil))

		s = publish(t, hub, a, b, "no-category", fields{"post_category": []int{a.CreateTerm("category", "Letters", nil)}})
		b.UpdatePost(s.copied, fields{"post_title": "Retitled"})
		hub.Wait()
		harness.Expect(t, "an original whose copy has no category", []any{a.Post(s.original).Title, a.Post(s.original).Terms["category"]}, []any{"Retitled", []string{"letters"}})
	})
}
