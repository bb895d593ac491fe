package browser_test

import (
	"fmt"
	"testing"

	"github.com/postferry/postferry/e2e/internal/chromium"
	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/testutil/wpsite"
)

func realPlugins(t *testing.T, slugs ...string) (folders []string) {
	t.Helper()
	for _, slug := range slugs {
		folder, found := wpsite.RealPlugin(slug)
		if !found {
			t.Skipf("WP_PLUGINS does not hold %s", slug)
		}
		folders = append(folders, folder)
	}
	return folders
}

const boatFields = `add_action('acf/init', fn() => acf_add_local_field_group([
	'key' => 'group_boat', 'title' => 'Boat', 'location' => [[['param' => 'post_type', 'operator' => '==', 'value' => 'post']]],
	'fields' => [
		['key' => 'field_skipper', 'name' => 'skipper', 'label' => 'Skipper', 'type' => 'text'],
		['key' => 'field_mate', 'name' => 'mate', 'label' => 'Mate', 'type' => 'text'],
		['key' => 'field_days', 'name' => 'days', 'label' => 'Days', 'type' => 'checkbox', 'choices' => ['mon' => 'Mon', 'tue' => 'Tue']],
		['key' => 'field_open', 'name' => 'open', 'label' => 'Open', 'type' => 'true_false'],
	],
]));`

func TestOpenMetaBoxesOfRealPlugins(t *testing.T) {
	p := newPeers(t, realPlugins(t, "secure-custom-fields", "wordpress-seo")...)
	p.a.MUPlugin("boat", boatFields)
	p.b.MUPlugin("boat", boatFields)
	p.b.PHP(`WPSEO_Options::set('should_redirect_after_install_free', false);`, nil, nil)
	const fill = `foreach ($args['fields'] as $name => $value) { update_field("field_$name", $value, $args['id']); }
		foreach ($args['seo'] as $name => $value) { WPSEO_Meta::set_value($name, $value, $args['id']); }`
	const read = `return implode(' ', [get_field('skipper', $args), get_field('mate', $args), implode('+', get_field('days', $args)), (int) get_field('open', $args),
		WPSEO_Meta::get_value('metadesc', $args), WPSEO_Meta::get_value('meta-robots-noindex', $args), WPSEO_Meta::get_value('focuskw', $args)]);`
	for _, editor := range []string{"classic", "blocks"} {
		t.Run(editor, func(t *testing.T) {
			hub, a, b := p.hub.With(t), p.a.With(t), p.b.With(t)
			onA, onB := p.shared(t, editor, harness.Paragraphs("Text"))
			a.PHP(fill, harness.Fields{"id": onA, "fields": harness.Fields{"skipper": "Ann", "mate": "Bo", "days": []string{"mon"}, "open": 1}, "seo": harness.Fields{"metadesc": "Old"}}, nil)
			hub.Wait()
			var page *chromium.Page
			if editor == "classic" {
				page = p.openClassic(t, onB)
			} else {
				page = p.openBlocks(t, onB)
			}
			a.PHP(fill, harness.Fields{
				"id": onA, "fields": harness.Fields{"skipper": "Cy", "days": []string{"mon", "tue"}, "open": 0},
				"seo": harness.Fields{"metadesc": "New", "meta-robots-noindex": "1", "focuskw": "ferry"},
			}, nil)
			hub.Wait()
			hub.Stop()
			chromium.Eval[bool](page, `() => { document.getElementById('acf-field_mate').value = 'Di'; }`)
			if editor == "classic" {
				saveClassic(page)
			} else {
				saveBlocks(page, harness.Fields{"title": "Saved"})
			}
			const want = "Cy Di mon+tue 0 New 1 ferry"
			harness.Expect(t, "what the save wrote", harness.Eval[string](b, read, onB), want)
			hub.Start()
			hub.Wait()
			harness.Expect(t, "on both", []string{harness.Eval[string](a, read, onA), harness.Eval[string](b, read, onB)}, []string{want, want})
			p.expectNoConflicts(t)
		})
	}
}

func TestOpenFormOfARealProduct(t *testing.T) {
	p := newPeers(t, realPlugins(t, "woocommerce")...)
	p.hub.Apply(`[{from: a, to: b, post_types: [product], include: [stock]}, {from: b, to: a, post_types: [product], include: [stock]}]`, p.a, p.b)
	p.b.MUPlugin("no-wizard", `add_filter('woocommerce_prevent_automatic_wizard_redirect', '__return_true');`)
	const save = `$product = new WC_Product_Simple($args['id'] ?? 0); $product->set_props(array_diff_key($args, ['id' => 0])); return $product->save();`
	const read = `$p = wc_get_product($args);
		return implode(' ', [$p->get_weight(), $p->get_regular_price(), get_post_meta($args, '_price', true), $p->get_stock_quantity(), $p->get_stock_status(), $p->get_low_stock_amount(), $p->get_catalog_visibility()]);`
	for editor, visibility := range map[string]string{"form": "hidden", "quick": "visible"} {
		t.Run(editor, func(t *testing.T) {
			hub, a, b := p.hub.With(t), p.a.With(t), p.b.With(t)
			onA := harness.Eval[int](a, save, harness.Fields{"name": editor, "regular_price": "12", "manage_stock": true, "stock_quantity": 3, "weight": "1"})
			hub.Wait()
			onB := b.PostBySlug(editor).ID
			page := asAdmin(t, p.browser, b, map[string]string{"form": editPath(onB), "quick": "edit.php?post_type=product"}[editor])
			a.PHP(save, harness.Fields{"id": onA, "regular_price": "15", "low_stock_amount": 2, "catalog_visibility": visibility}, nil)
			a.PHP(`wc_update_product_stock($args, 3, 'decrease');`, onA, nil)
			hub.Wait()
			hub.Stop()
			if editor == "form" {
				chromium.Eval[bool](page, `() => { document.getElementById('_weight').value = '2'; }`)
				saveClassic(page)
			} else {
				row := fmt.Sprintf("#edit-%d ", onB)
				chromium.Eval[bool](page, `id => { document.querySelector('#post-' + id + ' .editinline').click(); }`, onB)
				page.Fill(row+"[name=_weight]", "2")
				page.Click(row+".save", "")
				page.Wait(`row => !document.querySelector(row)`, row)
			}
			want := "2 15 15 0 outofstock 2 " + visibility
			harness.Expect(t, "what the save wrote", harness.Eval[string](b, read, onB), want)
			hub.Start()
			hub.Wait()
			harness.Expect(t, "on both", []string{harness.Eval[string](a, read, onA), harness.Eval[string](b, read, onB)}, []string{want, want})
			p.expectNoConflicts(t)
		})
	}
}
