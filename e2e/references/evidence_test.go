package references_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
)

const shopTypes = `add_action( 'init', function () {
	register_post_type( 'product', array( 'public' => true ) );
	register_taxonomy( 'product_cat', 'product', array( 'public' => true ) );
} );`

// twoWay returns routes both ways. The keys go on the one from a.
func twoWay(keys string) string {
	return `[{from: a, to: [b], post_types: [post, page, product]` + keys + `}, {from: b, to: [a], post_types: [post, page, product]}]`
}

// seed makes the items that the texts of these tests name.
func seed(a *harness.Site) {
	a.CreateImage("harbour.png", 40, 30)
	a.CreatePost(harness.Fields{"post_title": "Tides"})
	a.CreatePost(harness.Fields{"post_title": "Oar", "post_type": "product"})
	a.CreateTerm("product_cat", "Boats", nil)
	a.CreateTerm("category", "Sea & Sky", harness.Fields{"slug": "marine"})
}

// copied saves a text on a, in a page so that a resync can leave out the decoys. It
// expects b's own spelling of it there. <<plain …>> is a's number on both.
type copied struct {
	hub  *harness.Hub
	a, b *harness.Site
}

func (c copied) spell(on *harness.Site, text string) string {
	plain := regexp.MustCompile(`<<plain ([\w-]+)>>`)
	onA := spellerFor(c.a)
	text = plain.ReplaceAllStringFunc(text, func(match string) string { return onA.spell(strings.Replace(match, "plain", "id", 1)) })
	return spellerFor(on).spell(text)
}

func (c copied) save(slug, text string) int {
	id := c.a.CreatePost(harness.Fields{"post_type": "page", "post_title": slug, "post_content": c.spell(c.a, text)})
	c.hub.Wait()
	return id
}

func (c copied) expect(t *testing.T, slug, text string) {
	t.Helper()
	harness.Expect(t, "on a", c.a.PostBySlug(slug).Content, c.spell(c.a, text))
	harness.Expect(t, "on b", c.b.PostBySlug(slug).Content, c.spell(c.b, text))
}

// appendTo adds words to a post as an editor would, leaving the rest as that site has it.
func appendTo(site *harness.Site, slug, words string) {
	post := site.PostBySlug(slug)
	site.UpdatePost(post.ID, harness.Fields{"post_content": post.Content + words})
}

func doubtsOf(hub *harness.Hub, site *harness.Site) (places []string) {
	var list hubapi.DoubtList
	hub.JSON(&list, "references", "--from", site.Name)
	for _, doubt := range list.Doubts {
		places = append(places, doubt.Place)
	}
	return places
}

func TestOtherPluginsNumbers(t *testing.T) {
	t.Parallel()
	types := map[string]string{"shop": shopTypes}
	bench := harness.NewBench(t, twoWay(""), harness.Options{Decoys: 1, MUPlugins: types}, harness.Options{Decoys: 60, MUPlugins: types})
	bench.Run(t, "plain posts raise no doubt", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		seed(a)
		copied{hub, a, b}.save("plain", `<!-- wp:image {"id":<<id harbour>>,"width":<<plain harbour>>} --><img src="<<file harbour>>" class="wp-image-<<id harbour>>"><!-- /wp:image -->`)
		harness.Expect(t, "doubts", doubtsOf(hub, a), nil)
	})
	for name, text := range map[string]string{
		"evidence": `<!-- wp:acme/row {"bgImg":"<<file harbour>>","bgImgID":<<id harbour>>} /--><!-- wp:acme/icon {"url":"<<file harbour>>","width":<<plain harbour>>} /-->` +
			`<!-- wp:acme/list {"categories":[{"value":<<term marine>>,"label":"Sea and Sky","slug":"marine"}],"related":{"id":<<id tides>>,"title":"Tides"}} /-->`,
		"shop": `<!-- wp:woocommerce/product-collection {"query":{"woocommerceHandPickedProducts":["<<id oar>>"],"taxQuery":{"product_cat":[<<term boats>>]}}} /-->` +
			`<!-- wp:woocommerce/handpicked-products {"products":[<<id oar>>]} /--><!-- wp:woocommerce/product-category {"categories":[<<term boats>>]} /-->` +
			`<!-- wp:woocommerce/featured-category {"categoryId":<<term boats>>} /-->[products ids="<<id oar>>"][product_page id="<<id oar>>"][add_to_cart id="<<id oar>>"]` +
			`<a href="?add-to-cart=<<id oar>>">Buy</a><a href="<<site home>>/checkout/?add-to-cart=<<id oar>>&amp;quantity=2">Buy two</a>`,
		"links": `<a href="?p=<<id tides>>">Tides</a> <a type="post" id="<<id tides>>">Tides</a>`,
	} {
		bench.Run(t, "edits on both sites keep the IDs in "+name, func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
			c := copied{hub, a, b}
			c.save(name, text)
			c.expect(t, name, text)
			appendTo(b, name, " From b.")
			hub.Wait()
			c.expect(t, name, text+" From b.")
			harness.Expect(t, "doubts", append(doubtsOf(hub, a), doubtsOf(hub, b)...), nil)
			harness.Expect(t, "a resync writes", hub.ResyncJob(a, "--type", "page").Written+hub.ResyncJob(b, "--type", "page").Written, 0)
		})
	}
	bench.Run(t, "a file in encoded JSON arrives", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		a.CreateImage("buoy.png", 40, 30)
		c, text := copied{hub, a, b}, `<!-- wp:acme/box {"image":"%7B%22url%22:%22<<file buoy>>%22%7D"} /-->`
		c.save("encoded", text)
		c.expect(t, "encoded", text)
	})
	bench.Run(t, "an edit of the copy keeps the ID of a post that it lacks", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		a.MUPlugin("books", `add_action( 'init', fn () => register_post_type( 'book', array( 'public' => true ) ) );`)
		a.CreatePost(harness.Fields{"post_title": "Atlas", "post_type": "book"})
		c, text := copied{hub, a, b}, `<!-- wp:acme/card {"id":<<id atlas>>,"title":"Atlas"} /-->`
		c.save("lacking", text)
		appendTo(b, "lacking", " From b.")
		hub.Wait()
		harness.Expect(t, "on a", a.PostBySlug("lacking").Content, c.spell(a, text)+" From b.")
		harness.Expect(t, "on b", b.PostBySlug("lacking").Content, `<!-- wp:acme/card {"id":9007199254740991,"title":"Atlas"} /--> From b.`)
	})
	bench.Run(t, "NULL stays NULL", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		id := a.CreatePost(harness.Fields{"post_title": "Blank"})
		const nulls = `return array_map( 'boolval', $wpdb->get_col( "SELECT meta_value IS NULL FROM $wpdb->postmeta WHERE meta_key = 'void' ORDER BY meta_id" ) );`
		a.PHP(`foreach ( array( '', null, 'x', null ) as $row ) { add_post_meta( $args, 'void', $row ); }`, id, nil)
		hub.Wait()
		harness.Expect(t, "on b", harness.Eval[[]bool](b, nulls, nil), []bool{false, true, false, true})
		a.PHP(`delete_post_meta( $args, 'void' ); add_post_meta( $args, 'void', null ); add_post_meta( $args, 'void', '' );`, id, nil)
		hub.Wait()
		harness.Expect(t, "after a change", harness.Eval[[]bool](b, nulls, nil), []bool{true, false})
	})
	bench.Run(t, "an ID stays one when its evidence fades", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		term := a.CreateTerm("category", "Piers", harness.Fields{"slug": "docks"})
		c, text := copied{hub, a, b}, `<!-- wp:acme/list {"categoryId":<<term docks>>,"name":"Piers"} /-->`
		c.save("fading", text)
		a.PHP(`wp_update_term( $args, 'category', array( 'name' => 'Jetties' ) );`, term, nil)
		hub.ResyncJob(a, "--type", "page")
		appendTo(b, "fading", " From b.")
		hub.Wait()
		c.expect(t, "fading", text+" From b.")
	})
	bench.Run(t, "doubts are listed, and a pasted line settles each", settleDoubts)
	bench.Run(t, "a route can do without inference", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		hub.Apply(twoWay(", infer_references: false"), a, b)
		c, text := copied{hub, a, b}, `<!-- wp:acme/row {"bgImg":"<<file harbour>>","bgImgID":<<plain harbour>>,"logo":<<plain harbour>>} /-->[product id="<<id oar>>"]`
		id := c.save("literal", text)
		appendTo(b, "literal", " From b.")
		hub.Wait()
		c.expect(t, "literal", text+" From b.")
		harness.Expect(t, "warnings", hub.CopyOf(a, id, b).Warnings, nil)
	})
}

func settleDoubts(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	c := copied{hub, a, b}
	text := func(form string) string {
		return `<!-- wp:acme/signup {"formId":<<` + form + ` oar>>,"slides":[{"logo":<<plain harbour>>}]} /-->`
	}
	id := c.save("doubted", text("plain"))
	c.save("doubted-too", text("plain"))
	appendTo(b, "doubted", " From b.")
	hub.Wait()
	c.expect(t, "doubted", text("plain")+" From b.")
	harness.ExpectMention(t, "the post's warnings", hub.CopyOf(a, id, b).Warnings, "formId", "postferry references --from a")
	harness.ExpectMention(t, "the log", hub.Messages(hubapi.EventWarning), "formId")
	harness.Expect(t, "doubts on the copy", doubtsOf(hub, b), nil)

	verified := hub.Run("verify", "b", "--type", "page").Stdout
	t.Log(verified)
	harness.ExpectMention(t, "verify", []string{verified}, "2 copies hold numbers that may be IDs", "doubted-too", "formId")

	output := hub.Run("references", "--from", "a").Stdout
	t.Log(output)
	harness.ExpectMention(t, "the list", []string{output}, "block acme/signup, formId (2 items)", `the product "Oar"`)
	lines := regexp.MustCompile(`(?m)^ +- (\{.*\})$`).FindAllStringSubmatch(output, -1)
	if len(lines) != 4 {
		t.Fatalf("want two lines for each of two places in:\n%s", output)
	}
	hub.Apply(twoWay(", references: ["+lines[0][1]+", "+lines[3][1]+"]"), a, b)
	harness.Expect(t, "doubts", doubtsOf(hub, a), nil)

	// Until the resync, the copy holds a's number in what is now a place for IDs.
	appendTo(b, "doubted-too", " From b.")
	hub.Wait()
	hub.ResyncJob(b, "--type", "page")
	c.expect(t, "doubted-too", text("plain")+" From b.")
	hub.ResyncJob(a, "--type", "page")
	c.expect(t, "doubted", text("id")+" From b.")
	c.expect(t, "doubted-too", text("id")+" From b.")
	var job hubapi.Job
	hub.JSON(&job, "verify", "--type", "page")
	harness.Expect(t, "copies in doubt", job.Doubted, 0)
	harness.Expect(t, "warnings", hub.CopyOf(a, id, b).Warnings, nil)
}
