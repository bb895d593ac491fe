package privacy_test

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/testutil/wpsite"
)

// membershipPlugin says how a real plugin is told to hide things. The code sees $id, and the post's category as $term.
type membershipPlugin struct {
	setUp string
	// hide holds code by what it restricts. For "parent", $id is the page above the one that must be hidden. "site" runs last.
	hide map[string]string
	// part is a post's text in which %s is hidden.
	part string
}

const umRestriction = `array( '_um_custom_access_settings' => true, '_um_accessible' => 2, '_um_access_roles' => array(), '_um_noaccess_action' => 0, '_um_restrict_by_custom_message' => 0, '_um_access_hide_from_queries' => 0 )`

func contentControlRule(method, rule string) string {
	return `$rule = wp_insert_post( array( 'post_type' => 'cc_restriction', 'post_status' => 'publish', 'post_title' => 'Rule' ) );
		update_post_meta( $rule, 'restriction_settings', array( 'protectionMethod' => '` + method + `', 'conditions' => array( 'logicalOperator' => 'and',
			'items' => array( array( 'id' => 'one', 'type' => 'rule', 'notOperand' => false, ` + rule + ` ) ) ) ) );`
}

func restrictUserAccessLevel(handle, condition string) string {
	return `$level = wp_insert_post( array( 'post_type' => 'restriction', 'post_status' => 'publish', 'post_title' => 'Gold',
			'meta_input' => array( '_ca_handle' => ` + handle + `, '_ca_page' => wp_insert_post( array( 'post_type' => 'page', 'post_status' => 'publish', 'post_title' => 'Join' ) ) ) ) );
		$group = wp_insert_post( array( 'post_type' => 'condition_group', 'post_status' => 'publish', 'post_parent' => $level, 'menu_order' => 1 ) );
		add_post_meta( $group, '_ca_post_type', ` + condition + ` );
		delete_option( '_ca_condition_type_cache' );`
}

var membershipPlugins = map[string]membershipPlugin{
	"paid-memberships-pro": {
		setUp: `pmpro_checkForUpgrades(); $wpdb->insert( $wpdb->pmpro_membership_levels, array( 'id' => 1, 'name' => 'Gold', 'description' => '', 'confirmation' => '' ) );`,
		hide: map[string]string{
			"post": `$wpdb->insert( $wpdb->pmpro_memberships_pages, array( 'membership_id' => 1, 'page_id' => $id ) );`,
			"term": `pmpro_toggleMembershipCategory( 1, $term, true );`,
		},
		part: `[membership level="1"]%s[/membership]`,
	},
	"members": {
		hide: map[string]string{
			"post":   `members_add_post_role( $id, 'subscriber' );`,
			"parent": `members_add_post_role( $id, 'subscriber' );`,
			"site":   `update_option( 'members_settings', array( 'private_blog' => true ) + members_get_default_settings() );`,
		},
		part: `[members_logged_in]%s[/members_logged_in]`,
	},
	"restrict-content": {
		setUp: `array_map( fn( $table ) => restrict_content_pro()->$table->maybe_upgrade(), array( 'customers_table', 'memberships_table' ) );`,
		hide: map[string]string{
			"post": `update_post_meta( $id, 'rcp_subscription_level', 'any' );`,
			"term": `update_term_meta( $term, 'rcp_restricted_meta', array( 'paid_only' => true ) );`,
			"site": `update_option( 'rcp_restricted_post_types', array( 'post' => array( 'subscription_level' => 'any' ) ) );`,
		},
		part: `[restrict paid="true"]%s[/restrict]`,
	},
	"simple-membership": {
		hide: map[string]string{
			"post": `SwpmProtection::get_instance()->apply( array( $id ), 'post' )->save();`,
			"term": `SwpmProtection::get_instance()->apply( array( $term ), 'category' )->save();`,
		},
	},
	"ultimate-member": {
		setUp: `UM()->options()->update( 'restricted_access_post_metabox', array( 'post' => 1, 'page' => 1 ) ); UM()->options()->update( 'restricted_access_taxonomy_metabox', array( 'category' => 1 ) );`,
		hide: map[string]string{
			"post": `update_post_meta( $id, 'um_content_restriction', ` + umRestriction + ` );`,
			"term": `update_term_meta( $term, 'um_content_restriction', ` + umRestriction + ` );`,
			"site": `UM()->options()->update( 'accessible', 2 );`,
		},
		part: `[um_loggedin]%s[/um_loggedin]`,
	},
	"paid-member-subscriptions": {
		hide: map[string]string{
			"post": `update_post_meta( $id, 'pms-content-restrict-user-status', 'loggedin' );`,
			"term": `update_term_meta( $term, 'pms-content-restrict-user-status', 'loggedin' );`,
		},
		part: `[pms-restrict]%s[/pms-restrict]`,
	},
	"content-control": {
		hide: map[string]string{
			"post": contentControlRule("replace", `'name' => 'content_is_post_with_id', 'options' => array( 'selected' => "$id" )`),
			"site": contentControlRule("redirect", `'name' => 'entire_site', 'options' => array()`),
		},
		part: `<!-- wp:paragraph {"contentControls":{"enabled":true,"rules":{"user":{"userStatus":"logged_in","roleMatch":"any","userRoles":[]}}}} --><p>%s</p><!-- /wp:paragraph -->`,
	},
	"groups": {
		hide: map[string]string{"post": `Groups_Post_Access::create( array( 'post_id' => $id, 'group_id' => 1 ) );`},
		part: `[groups_member group="Registered"]%s[/groups_member]`,
	},
	"restrict-user-access": {
		hide: map[string]string{"post": restrictUserAccessLevel("1", "$id"), "site": restrictUserAccessLevel("0", "'post'")},
		part: `[restrict role="subscriber"]%s[/restrict]`,
	},

	// These have no rule file.
	"wp-members": {
		setUp: `$settings = get_option( 'wpmembers_settings' ); $settings['block']['post'] = 0; update_option( 'wpmembers_settings', $settings );`,
		hide: map[string]string{
			"post": `update_post_meta( $id, '_wpmem_block', 1 );`,
			"site": `$settings = get_option( 'wpmembers_settings' ); $settings['block']['post'] = 1; update_option( 'wpmembers_settings', $settings );`,
		},
		part: `[wpmem_logged_in]%s[/wpmem_logged_in]`,
	},
	"password-protected": {
		hide: map[string]string{"site": `update_option( 'password_protected_password', 'sesame' ); update_option( 'password_protected_rest', 1 ); update_option( 'password_protected_status', 1 );`},
	},
	"wp-force-login": {
		setUp: `file_put_contents( WPMU_PLUGIN_DIR . '/open.php', '<?php add_filter( "v_forcelogin_bypass", fn() => ! get_option( "closed" ) );' );`,
		hide:  map[string]string{"site": `update_option( 'closed', 1 );`},
	},
	"block-visibility": {
		part: `<!-- wp:paragraph {"blockVisibility":{"controlSets":[{"id":1,"enable":true,"controls":{"userRole":{"visibilityByRole":"logged-in"}}}]}} --><p>%s</p><!-- /wp:paragraph -->`,
	},
}

// The target lacks the plugin, and each restriction is added after the post was copied, with no save.
func TestRealMembershipPlugins(t *testing.T) {
	t.Parallel()
	for slug, plugin := range membershipPlugins {
		t.Run(slug, func(t *testing.T) {
			dir, isReal := wpsite.RealPlugin(slug)
			if !isReal {
				t.Skip("needs " + slug + " in WP_PLUGINS")
			}
			t.Parallel()
			bench := harness.NewBench(t, harness.OneWay, harness.Options{Plugins: []string{dir}}, harness.Options{})
			hub, a, b := bench.Hub, bench.A, bench.B
			a.PHP(plugin.setUp+" flush_rewrite_rules();", nil, nil)
			publish(a, "open", nil)
			if plugin.part != "" {
				publish(a, "part", fields{"post_content": "Open. " + strings.Replace(plugin.part, "%s", secretOf("part"), 1)})
				hub.Wait()
				expectReadable(t, "part", false, a, b)
			}
			ways := slices.Sorted(maps.Keys(plugin.hide))
			if i := slices.Index(ways, "site"); i >= 0 {
				ways = append(slices.Delete(ways, i, i+1), "site")
			}
			for _, way := range ways {
				term := a.CreateTerm("category", way, nil)
				var id int
				if way == "parent" {
					id = publish(a, "above", fields{"post_type": "page"})
					publish(a, "by-parent", fields{"post_type": "page", "post_parent": id})
				} else {
					id = publish(a, "by-"+way, fields{"post_category": []int{term}})
				}
				hub.Wait()
				expectReadable(t, "by-"+way, true, a, b)
				a.PHP(`list( $id, $term ) = $args;`+plugin.hide[way], []int{id, term}, nil)
				hub.Wait()
				expectReadable(t, "by-"+way, false, a, b)
				expectReadable(t, "open", way != "site", a, b)
				t.Log(way, explanation(hub.CopyOf(a, id, b)))
			}
		})
	}
}

func TestMembersOnBothSites(t *testing.T) {
	dir, isReal := wpsite.RealPlugin("members")
	if !isReal {
		t.Skip("needs members in WP_PLUGINS")
	}
	t.Parallel()
	options := harness.Options{Plugins: []string{dir}}
	bench := harness.NewBench(t, harness.TwoWay, options, options)
	publish(bench.A, "minutes", fields{"meta_input": fields{"_members_access_role": "subscriber"}})
	bench.Hub.Wait()
	expectReadable(t, "minutes", false, bench.A, bench.B)
	harness.Expect(t, "the copy's status", bench.B.PostBySlug("minutes").Status, "publish")
}

func TestRealPluginsThatWriteOnAView(t *testing.T) {
	var options harness.Options
	for _, slug := range []string{"wp-postviews", "ultimate-addons-for-gutenberg"} {
		dir, isReal := wpsite.RealPlugin(slug)
		if !isReal {
			t.Skip("needs " + slug + " in WP_PLUGINS")
		}
		options.Plugins = append(options.Plugins, dir)
	}
	t.Parallel()
	bench := harness.NewBench(t, harness.TwoWay, options, options)
	hub, a, b := bench.Hub, bench.A, bench.B
	id := publish(a, "gale", nil)
	hub.Wait()
	onA, onB := a.CountWrites(), b.CountWrites()
	for _, s := range []*site{a, b, a, b, a} {
		expectReadable(t, "gale", true, s)
	}
	hub.Wait()
	harness.Expect(t, "writes", onA.Load()+onB.Load(), 0)
	a.UpdatePost(id, fields{"post_title": "Calm"})
	hub.Wait()
	harness.Expect(t, "views", [][]string{a.Post(id).Meta["views"], b.PostBySlug("gale").Meta["views"]}, [][]string{{"3"}, {"2"}})
	hub.Run("verify")
}
