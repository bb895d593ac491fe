package privacy_test

import (
	"fmt"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

const recipes = `<?php
	add_action( 'init', fn() => register_post_type( 'recipe', array( 'public' => true ) ) );
	add_shortcode( 'recipe', fn() => '' );`

// locksRecipes hides a recipe by a row of its own table, by an option, or by meta that stays home.
const locksRecipes = `
	add_filter( 'postferry_local_meta_keys', fn( $keys ) => array_merge( $keys, array( 'locked' ) ) );
	add_filter( 'the_content', function ( $text ) {
		global $wpdb;
		$id = (int) get_the_ID();
		$is_locked = 'recipe' === get_post_type() && ( $wpdb->get_var( "SELECT 1 FROM {$wpdb->prefix}locks WHERE id = $id" )
			|| (int) get_option( 'locked_recipe' ) === $id || get_post_meta( $id, 'locked', true ) );
		return $is_locked ? 'Join us.' : $text;
	} );`

func TestAnEmbeddedItemIsLockedWithNoSave(t *testing.T) {
	t.Parallel()
	bench := harness.NewBench(t, harness.OneWay, harness.Options{}, harness.Options{})
	bench.A.Query("CREATE TABLE {prefix}locks (id BIGINT)")
	bench.A.MUPlugin("recipes", recipes+locksRecipes)
	bench.B.MUPlugin("recipes", recipes)

	for way, code := range map[string][2]string{
		"table":  {`$wpdb->insert( "{$wpdb->prefix}locks", array( 'id' => $args ) );`, `$wpdb->delete( "{$wpdb->prefix}locks", array( 'id' => $args ) );`},
		"option": {`update_option( 'locked_recipe', $args );`, `delete_option( 'locked_recipe' );`},
		"meta":   {`update_post_meta( $args, 'locked', 1 );`, `delete_post_meta( $args, 'locked' );`},
	} {
		bench.Run(t, way, func(t *testing.T, hub *hub, a, b *site) {
			lock, unlock := code[0], code[1]
			recipe := publish(a, way, fields{"post_type": "recipe"})
			a.PHP(lock, recipe, nil)
			menu := publish(a, way+"-menu", fields{"post_content": fmt.Sprintf(`[recipe id="%d"]`, recipe)})
			hub.Wait()
			harness.Expect(t, "copies of the locked recipe", len(b.Posts("post_name = ?", way)), 0)
			harness.ExpectMention(t, "the warning", hub.CopyOf(a, menu, b).Warnings, "open to visitors on a")

			a.PHP(unlock, recipe, nil)
			hub.Wait()
			copied := b.PostBySlug(way)
			harness.Expect(t, "the menu", b.PostBySlug(way+"-menu").Content, fmt.Sprintf(`[recipe id="%d"]`, copied.ID))
			harness.Expect(t, "warnings", hub.CopyOf(a, menu, b).Warnings, nil)

			for _, step := range [][2]string{{lock, "draft"}, {unlock, "publish"}} {
				a.PHP(step[0], recipe, nil)
				hub.Wait()
				harness.Expect(t, "the copy's status", b.Post(copied.ID).Status, step[1])
			}
		})
	}
}
