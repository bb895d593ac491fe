package corerest_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/testutil/wpsite"
)

func TestSource(t *testing.T) {
	t.Parallel()
	const routes = `[{from: a, to: [b], post_types: [post, page]}]`
	bench := harness.Bench{Hub: harness.StartHub(t), A: bareSite(t, "a", harness.Options{TimeZone: "America/Los_Angeles"}), B: pluginSite(t, "b")}
	// More than a page of posts, so that a poll cannot see them all at once.
	bench.A.Query(`INSERT INTO {prefix}posts (post_name, post_title, post_date, post_date_gmt, post_modified, post_modified_gmt, post_content, post_excerpt, to_ping, pinged, post_content_filtered)
		SELECT CONCAT('old-', seq), 'Old', d, d, d, d, '', '', '', '', '' FROM (SELECT seq, '2021-01-01' + INTERVAL seq DAY AS d FROM seq_1_to_120) days`)
	bench.A.MUPlugin("extras", `<?php
		add_action( 'after_setup_theme', fn() => add_theme_support( 'post-formats', array( 'aside' ) ) );
		add_action( 'rest_api_init', fn() => register_rest_field( 'post', 'mood', array( 'get_callback' => fn( $post ) => get_post_meta( $post['id'], '_mood', true ) ) ) );`)
	bench.Hub.Apply(routes, bench.A, bench.B)

	bench.Run(t, "a poll finds a backdated post, and no old one", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		countWrites(t, a)
		richPost(a)
		hub.Wait()
		expectRichCopy(t, a, b)
		harness.Expect(t, "old posts", len(b.Posts("post_title = 'Old'")), 0)
	})

	bench.Run(t, "changes with no new modification time", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		a.PHP(`update_post_meta( $args, 'subtitle', 'new' ); wp_update_term( get_term_by( 'slug', 'sea', 'post_tag' )->term_id, 'post_tag', array( 'name' => 'Ocean' ) );`, a.PostBySlug("rich").ID, nil)
		hub.Wait()
		harness.Expect(t, "meta", b.PostBySlug("rich").Meta["subtitle"], []string{"new"})
		harness.Expect(t, "renamed tags", len(b.Query("SELECT 1 FROM {prefix}terms WHERE name = 'Ocean'")), 1)
	})

	bench.Run(t, "what the API shows and cannot send is named", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		id := a.CreatePost(harness.Fields{"post_name": "note", "post_title": "Note", "post_date": "2020-01-01 00:00:00"})
		hub.Wait()
		harness.Expect(t, "the warnings of a plain post", hub.CopyOf(a, id, b).Warnings, nil)
		a.PHP(`set_post_format( $args, 'aside' ); update_post_meta( $args, '_mood', 'calm' ); wp_update_post( array( 'ID' => $args ) );`, id, nil)
		hub.Wait()
		harness.Expect(t, "the warnings", hub.CopyOf(a, id, b).Warnings, []string{`Not copied, because a does not have the plugin: the format "aside", the field "mood".`})
	})

	bench.Run(t, "trash and deletion", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		post, page := b.PostBySlug("rich").ID, b.PostBySlug("about").ID
		a.PHP(`wp_trash_post( $args[0] ); wp_delete_post( $args[1], true );`, []int{a.PostBySlug("rich").ID, a.PostBySlug("about").ID}, nil)
		hub.Wait()
		harness.Expect(t, "statuses", []string{b.Post(post).Status, b.Post(page).Status}, []string{"trash", "trash"})
	})

	bench.Run(t, "a resync pages through old posts", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		hub.Resync(a)
		harness.Expect(t, "old posts", len(b.Posts("post_title = 'Old'")), 120)
	})
}

func TestTwoWayComesToRest(t *testing.T) {
	t.Parallel()
	hub, a, b := harness.StartHub(t), pluginSite(t, "a"), bareSite(t, "b", harness.Options{PlainPermalinks: true})
	b.MUPlugin("rewriter", `<?php add_filter( 'excerpt_save_pre', fn( $text ) => "$text!" ); add_action( 'rest_api_init', fn() => print 'Notice: noise' );`)
	hub.Apply(harness.TwoWay, a, b)
	id := a.CreatePost(harness.Fields{"post_name": "both", "post_title": "One", "post_excerpt": "Hi"})
	hub.Wait()
	harness.Expect(t, "excerpts", []string{a.Post(id).Excerpt, b.PostBySlug("both").Excerpt}, []string{"Hi", "Hi!"})
	harness.ExpectMention(t, "warnings", hub.Messages(hubapi.EventWarning), "other values", "excerpt")

	harness.Check(t, b.RemoveMUPlugin("rewriter"))
	b.UpdatePost(b.PostBySlug("both").ID, harness.Fields{"post_title": "From b"})
	a.UpdatePost(id, harness.Fields{"post_content": "From a"})
	hub.Wait()
	onA, onB := a.CountWrites(), countWrites(t, b)
	hub.Wait()
	for _, site := range []*harness.Site{a, b} {
		post := site.FindPost("post_type = 'post' AND post_name LIKE 'both%'")
		harness.Expect(t, "post on "+site.Name, []string{post.Title, post.Content}, []string{"From b", "From a"})
	}
	harness.Expect(t, "writes at rest", onA.Load()+onB.Load(), 0)
}

// withoutPolls hides every list but those by ID, so that only a webhook can bring a new post.
func withoutPolls(site *harness.Site) {
	site.MUPlugin("no-polls", `<?php
		foreach ( array( 'post', 'product' ) as $type ) {
			add_filter( "rest_{$type}_query", fn( $args ) => empty( $args['post__in'] ) ? array( 'post__in' => array( 0 ) ) + $args : $args );
		}`)
}

func TestTheManualsSnippet(t *testing.T) {
	t.Parallel()
	manual, err := os.ReadFile("../../docs/reference/without-the-plugin.md")
	harness.Check(t, err)
	snippet := string(regexp.MustCompile("(?s)```php\n(.*?)```").FindSubmatch(manual)[1])
	harness.Expect(t, "lines", strings.Count(snippet, "\n"), 10)

	hub, a, b := harness.StartHub(t), bareSite(t, "a", harness.Options{}), bareSite(t, "b", harness.Options{})
	a.Settings += "\nwebhooks: [x-signature]"
	withoutPolls(a)
	hub.Apply(harness.OneWay, a, b)
	hub.Run("site", "rotate", "a")
	var webhook hubapi.Webhook
	hub.JSON(&webhook, "site", "webhook", "a")
	a.MUPlugin("snippet", "<?php\n"+strings.NewReplacer("YOUR_URL", webhook.URL, "YOUR_SECRET", webhook.Secret).Replace(snippet))
	id := a.CreatePost(harness.Fields{"post_title": "Hooked"})
	harness.Eventually(t, "the copy", func() bool { return len(b.Posts("post_title = 'Hooked'")) == 1 })
	a.PHP(`wp_delete_post( $args, true );`, id, nil)
	harness.Eventually(t, "the deletion", func() bool { return b.FindPost("post_title = 'Hooked'").Status == "trash" })
}

// It needs WooCommerce itself, in $WP_PLUGINS. The receiver's own tests replay its requests.
func TestWooCommerceWebhooks(t *testing.T) {
	t.Parallel()
	folder, ok := wpsite.RealPlugin("woocommerce")
	if !ok {
		t.Skip("WP_PLUGINS holds no woocommerce")
	}
	options := harness.Options{Plugins: []string{folder}}
	hub, a, b := harness.StartHub(t), bareSite(t, "a", options), bareSite(t, "b", options)
	a.Settings += "\nwebhooks: [woocommerce]"
	withoutPolls(a)
	a.MUPlugin("loopback", `<?php
		add_filter( 'woocommerce_webhook_deliver_async', '__return_false' );
		add_filter( 'http_request_args', fn( $args ) => array( 'reject_unsafe_urls' => false ) + $args );`)
	hub.Apply(`[{from: a, to: [b], post_types: [product]}]`, a, b)
	var webhook hubapi.Webhook
	hub.JSON(&webhook, "site", "webhook", "a")
	pinged := harness.Eval[bool](a, `
		$hook = new WC_Webhook();
		$hook->set_props( array( 'status' => 'active', 'topic' => 'product.created', 'user_id' => get_current_user_id(), 'delivery_url' => $args['url'], 'secret' => $args['secret'] ) );
		$hook->save();
		return $hook->deliver_ping();`, webhook)
	harness.Expect(t, "ping", pinged, true)
	a.PHP(`
		$product = new WC_Product_Simple();
		$product->set_props( array( 'name' => 'Oar', 'description' => 'Ash', 'regular_price' => '9', 'category_ids' => array( wp_insert_term( 'Boats', 'product_cat' )['term_id'] ) ) );
		$product->save();`, nil, nil)
	harness.Eventually(t, "the copy", func() bool { return len(b.Posts("post_title = 'Oar'")) == 1 })
	hub.Wait()
	product := b.FindPost("post_title = 'Oar'")
	harness.Expect(t, "product", []any{product.Content, product.Terms["product_cat"], len(product.Meta["_regular_price"])}, []any{"Ash", []string{"boats"}, 0})
	harness.ExpectMention(t, "site test", []string{hub.Run("site", "test", "a").Stdout}, "no price")
}
