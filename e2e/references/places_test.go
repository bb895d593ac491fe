package references_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

var contents = map[string]string{
	"image":       `<!-- wp:image {"id":<<id one>>,"linkDestination":"attachment"} --><figure><a href="<<link one>>"><img src="<<medium one>>" class="wp-image-<<id one>>"/></a></figure><!-- /wp:image -->`,
	"old-gallery": `<!-- wp:gallery {"ids":[<<id two>>,"<<id one>>"]} --><ul><li><img src="<<file two>>" data-id="<<id two>>" data-link="<<link two>>" data-full-url="<<file two>>" class="wp-image-<<id two>>"/></li></ul><!-- /wp:gallery -->`,
	"cover":       `<!-- wp:cover {"url":"<<file one|json>>","id":<<id one>>} --><div style="background-image:url(<<file one>>)"></div><!-- /wp:cover -->`,
	"media-text":  `<!-- wp:media-text {"mediaId":<<id one>>,"mediaLink":"<<link one>>"} --><img src="<<file one>>" class="wp-image-<<id one>> size-full"/><!-- /wp:media-text -->`,
	"file":        `<!-- wp:file {"id":<<id notes>>,"href":"<<file notes>>"} --><object data="<<file notes>>"></object><a id="wp-block-file--media-7" href="<<file notes>>" download>Get</a><!-- /wp:file -->`,
	"video":       `<!-- wp:video {"id":<<id two>>,"tracks":[{"src":"<<file notes>>"}]} --><video poster="<<file one>>" src="<<file two>>"><track src="<<file notes>>"/></video><!-- /wp:video --><!-- wp:audio {"id":<<id notes>>} /-->`,
	"background":  `<!-- wp:group {"style":{"background":{"backgroundImage":{"url":"<<file two>>","id":<<id two>>}}}} /-->`,
	"pattern":     `<!-- wp:block {"ref":<<id outer>>,"content":{"Photo":{"id":<<id two>>,"url":"<<file two>>"}}} /-->`,
	"menu":        `<!-- wp:navigation {"ref":<<id main-menu>>} /--><!-- wp:page-list {"parentPageID":<<id about>>} /-->`,
	"query":       `<!-- wp:query {"queryId":3,"query":{"author":"<<user ada>>,1","exclude":[<<id story>>],"parents":[<<id about>>],"taxQuery":{"category":[<<term sport>>]}}} /--><!-- wp:query {"query":{"taxQuery":{"exclude":{"post_tag":[<<term local>>]}}}} /-->`,
	"widgets":     `<!-- wp:latest-posts {"categories":[{"id":<<term sport>>}],"selectedAuthor":<<user ada>>} /--><!-- wp:avatar {"userId":<<user ada>>} /--><!-- wp:terms-query {"termQuery":{"include":[<<term sport>>]}} /-->`,
	"embedded":    "<!-- wp:embed {\"url\":\"<<link story>>\"} --><figure>\n<<link story>>\n</figure><!-- /wp:embed -->[embed]<<link about>>[/embed]",
	"links":       `<a href="<<link story>>?utm=1&amp;x=2#part" data-type="post" data-id="<<id story>>">a</a> <a href='<<archive sport>>'>b</a> See <<link about>>. <a href="<<site home>>/?p=<<id story>>">c</a> <a href="<<site home>>/?page_id=<<id about>>">d</a>`,
	"shortcodes":  `[gallery include='<<id two>>, <<id one>>' columns=2][gallery id=<<id story>> exclude="<<id one>>"][playlist ids="<<id notes>>"][video src="<<file two>>"][caption id="attachment_<<id one>>" width="300"]x[/caption]`,
	"classic":     `<a rel="attachment wp-att-<<id one>>" href="<<site home>>/?attachment_id=<<id one>>"><IMG SRC=<<file one>> srcset="<<medium one>> 300w,<<file one>> 400w"></a><img src="<<path two>>?v=2">`,
	"css":         `<style>.a{background:url('<<file one>>')}</style><p style="background:url(&quot;<<file two>>&quot;)"></p><a href="https://share.example.test/?u=<<file one|encoded>>">x</a>`,
	"declared":    `<!-- wp:acme/slider {"ids":[<<id one>>,<<id two>>],"speed":11} /--><!-- wp:acme/card {"link":{"post":"<<id story>>"}} /-->[teaser post="<<id about>>"]`,
}

// companions are posts that no route names, and that travel with the posts that use them.
var companions = []struct{ postType, slug, content string }{
	{"wp_block", "inner", contents["image"]},
	{"wp_block", "outer", `<!-- wp:block {"ref":<<id inner>>} /-->`},
	{"wp_navigation", "main-menu", `<!-- wp:navigation-submenu {"id":<<id about>>,"kind":"post-type","type":"page","url":"<<link about>>"} -->` +
		`<!-- wp:navigation-link {"id":<<term local>>,"kind":"taxonomy","type":"tag","url":"<<archive local>>"} /--><!-- /wp:navigation-submenu -->`},
}

// metas holds PHP expressions by meta key.
var metas = map[string]string{
	"url":        `'<<file one>>'`,
	"nested":     `array( 'a' => array( 3 => '<img src="<<medium one>>" class="wp-image-<<id one>>">', 'n' => 1.5 ) )`,
	"json":       `wp_json_encode( array( 'inner' => wp_json_encode( array( '<<file two>>', '<<link story>>' ) ) ) )`,
	"mixed":      `array( serialize( array( wp_json_encode( array( 'é' => '<<file one>>' ) ) ) ) )`,
	"footnotes":  `wp_json_encode( array( array( 'id' => 'f1', 'content' => '<a href="<<link about>>">Note</a>' ) ) )`,
	"related":    `array( <<id story>>, '<<id about>>' )`,
	"hero":       `array( 'slides' => array( array( 'image' => <<id two>>, 'delay' => 5 ), array( 'image' => '<<id one>>' ) ) )`,
	"topics":     `'<<term sport>>,<<term local>>'`,
	"reviewer":   `<<user ada>>`,
	"team":       `wp_json_encode( array( array( 'photo' => <<id two>> ) ) )`,
	"thumbnails": `'[gallery ids="<<id two>>"]'`,
}

func TestReferencesPointAtTheTargetsOwnObjects(t *testing.T) {
	t.Parallel()
	bench := harness.NewBench(t, `
		- from: a
		  to: [b]
		  post_types: [post, page]
		  references:
		    - {block: acme/slider, path: ids, to: attachment}
		    - {block: acme/card, path: link.post, to: post}
		    - {meta: related, to: post}
		    - {meta: hero, path: slides.*.image, to: attachment}
		    - {meta: topics, to: term}
		    - {meta: reviewer, to: user}`,
		harness.Options{Decoys: 1, MUPlugins: map[string]string{"declare": `
			add_filter( 'postferry_references', fn ( $hints ) => array_merge( $hints, array(
				array( 'field' => 'meta:team', 'path' => '*.photo', 'to' => 'attachment' ),
				array( 'field' => 'meta:icon', 'to' => 'attachment' ),
				array( 'shortcode' => 'teaser', 'path' => 'post', 'to' => 'post' ),
			) ) );`}},
		harness.Options{Decoys: 12, Subfolder: "elsewhere"})
	hub, a, b := bench.Hub, bench.A, bench.B
	icon := a.CreateImage("icon.png", 20, 20)
	a.CreateImage("one.png", 400, 300)
	a.CreateImage("two.png", 40, 30)
	a.Upload("notes.txt", []byte("Notes\n"), nil)
	a.PHP(`
		wp_insert_post( array( 'post_title' => 'Story', 'post_status' => 'publish' ) );
		wp_insert_post( array( 'post_title' => 'About', 'post_status' => 'publish', 'post_type' => 'page' ) );
		add_term_meta( wp_insert_term( 'Sport', 'category', array( 'description' => "<a href=\"$args[1]\">Icon</a>" ) )['term_id'], 'icon', $args[0] );
		wp_insert_term( 'Local', 'post_tag' );
		wp_create_user( 'ada', wp_generate_password(), 'ada@example.test' );`, []any{icon.ID, icon.URL}, nil)
	for _, companion := range companions {
		a.CreatePost(harness.Fields{"post_type": companion.postType, "post_title": companion.slug, "post_content": spellerFor(a).spell(companion.content)})
	}
	source := spellerFor(a)
	for slug, content := range contents {
		a.CreatePost(harness.Fields{"post_title": slug, "post_content": source.spell(content), "post_excerpt": source.spell(content)})
	}
	holder := a.CreatePost(harness.Fields{"post_title": "Fields"})
	for key, expression := range metas {
		a.PHP(fmt.Sprintf("add_post_meta( $args, '%s', wp_slash( %s ) );", key, source.spell(expression)), holder, nil)
	}
	untouched := source.spell(`<!-- wp:acme/slider {"speed":<<id one>>} /--><!-- wp:acme/other {"id":<<id one>>,"ids":[<<id two>>]} /-->` +
		`<p>Use wp-image-<<id one>> or [[gallery ids="<<id one>>"]] at <<site home>>/ and https://other.example.test<<path one>></p>`)
	a.CreatePost(harness.Fields{"post_title": "Numbers", "post_content": untouched, "meta_input": harness.Fields{"image_id": icon.ID}})
	hub.Wait()

	target := spellerFor(b)
	for _, slug := range slices.Sorted(maps.Keys(contents)) {
		bench.Run(t, "in "+slug, func(t *testing.T, _ *harness.Hub, _, b *harness.Site) {
			copied := b.PostBySlug(slug)
			harness.Expect(t, "content", copied.Content, target.spell(contents[slug]))
			harness.Expect(t, "excerpt", copied.Excerpt, copied.Content)
		})
	}
	bench.Run(t, "in meta", func(t *testing.T, _ *harness.Hub, _, b *harness.Site) {
		copied := b.PostBySlug("fields")
		for key, expression := range metas {
			want := target.serialize(expression)
			harness.Expect(t, key, copied.Meta[key], []string{want})
		}
	})
	bench.Run(t, "in terms", func(t *testing.T, _ *harness.Hub, _, b *harness.Site) {
		got := harness.Eval[[]string](b, `$term = get_term_by( 'slug', 'sport', 'category' ); return array( $term->description, get_term_meta( $term->term_id, 'icon', true ) );`, nil)
		harness.Expect(t, "description and icon", got, []string{target.spell(`<a href="<<file icon>>">Icon</a>`), target.spell("<<id icon>>")})
	})
	bench.Run(t, "and other numbers stay", func(t *testing.T, _ *harness.Hub, _, b *harness.Site) {
		harness.Expect(t, "content", b.PostBySlug("numbers").Content, untouched)
		harness.Expect(t, "meta", b.PostBySlug("numbers").Meta["image_id"], ids(icon.ID))
	})
	bench.Run(t, "in patterns and menus, which travel and follow edits", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		for _, companion := range companions {
			harness.Expect(t, companion.slug, b.PostBySlug(companion.slug).Content, target.spell(companion.content))
		}
		a.UpdatePost(a.PostBySlug("inner").ID, harness.Fields{"post_content": source.spell(contents["cover"])})
		a.CreatePost(harness.Fields{"post_type": "wp_block", "post_title": "Unused"})
		hub.Wait()
		harness.Expect(t, "the edited pattern", b.PostBySlug("inner").Content, target.spell(contents["cover"]))
		harness.Expect(t, "patterns", len(b.Posts("post_type = 'wp_block'")), 2)
	})
	bench.Run(t, "and come back unchanged from an edit on the copy", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		hub.Apply(harness.TwoWay, a, b)
		slugs := []string{"image", "cover", "menu", "query", "links", "classic", "css"}
		for _, slug := range slugs {
			copied := b.PostBySlug(slug)
			b.UpdatePost(copied.ID, harness.Fields{"post_content": copied.Content + " Edited."})
		}
		hub.Wait()
		for _, slug := range slugs {
			harness.Expect(t, slug, a.PostBySlug(slug).Content, source.spell(contents[slug])+" Edited.")
		}
	})
}
