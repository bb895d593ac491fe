package plugindata_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
)

// addEvent makes an event with a ticket, at a location. On each site the first has row 1 of every table.
const addEvent = `
	$place = wp_insert_post( array( 'post_type' => 'location', 'post_title' => "$args hall", 'post_status' => 'publish' ) );
	$row   = add_row( 'em_locations', array( 'post_id' => $place, 'location_town' => "$args town" ) );
	update_post_meta( $place, '_location_id', $row );
	$id    = wp_insert_post( array( 'post_type' => 'event', 'post_title' => $args, 'post_status' => 'publish', 'meta_input' => array( '_location_id' => $row ) ) );
	$event = add_row( 'em_events', array( 'post_id' => $id, 'event_name' => $args, 'event_status' => 1, 'event_start_date' => '2040-05-06', 'location_id' => $row ) );
	update_post_meta( $id, '_event_id', $event );
	add_row( 'em_tickets', array( 'event_id' => $event ) );
	return $id;`

const addTable = `
	$tables = json_decode( get_option( 'tablepress_tables', '{}' ), true );
	$tables['table_post'][ $args[0] ] = wp_insert_post( array( 'post_type' => 'tablepress_table', 'post_title' => $args[1], 'post_status' => 'publish' ) );
	update_option( 'tablepress_tables', wp_json_encode( $tables ) );`

func TestListedPlugins(t *testing.T) {
	t.Parallel()
	options := standIn(t, "listed.php", "wpforms-lite", "contact-form-7", "tablepress", "ml-slider", "ninja-forms", "events-manager", "all-in-one-seo-pack", "geodirectory")
	options.FirstID = 100
	bench := harness.Bench{Hub: harness.StartHub(t), A: harness.NewSite(t, "a", options), B: harness.NewSite(t, "b", options)}
	for _, s := range []*site{bench.A, bench.B} {
		s.PHP(`create_tables();`, nil, nil)
	}
	for range 5 {
		create(bench.B, "wpforms", "Their form", nil)
	}
	bench.Hub.Apply(`[{from: a, to: [b], post_types: [post]}, {from: b, to: [a], post_types: [post]}, {from: a, to: [b], post_types: [event, gd_place], arrival_status: pending}]`, bench.A, bench.B)

	bench.Run(t, "a form travels with its post, and holds its own ID", func(t *testing.T, hub *hub, a, b *site) {
		form := create(a, "wpforms", "Contact", nil)
		a.UpdatePost(form, fields{"post_content": fmt.Sprintf(`{"id":"%d"}`, form)})
		embed(a, "Write to us", `[wpforms id="%d"]`, form)
		hub.Wait()
		copied := b.PostBySlug("contact")
		harness.Expect(t, "the decoy", b.Post(form).Title, "Their form")
		harness.Expect(t, "the shortcode", b.PostBySlug("write-to-us").Content, fmt.Sprintf(`[wpforms id="%d"]`, copied.ID))
		harness.Expect(t, "the form", copied.Content, fmt.Sprintf(`{"id":"%d"}`, copied.ID))
	})

	bench.Run(t, "a form that is named by its hash travels too", func(t *testing.T, hub *hub, a, b *site) {
		create(a, "wpcf7_contact_form", "Hashed", fields{"_hash": "1234567abc"})
		create(a, "wpcf7_contact_form", "Another", fields{"_hash": "1234568abc"})
		embed(a, "Ask us", `[contact-form-7 id="1234567"]`)
		hub.Wait()
		harness.Expect(t, "forms", titles(b, "wpcf7_contact_form"), []string{"Hashed"})
		harness.Expect(t, "the shortcode", b.PostBySlug("ask-us").Content, `[contact-form-7 id="1234567"]`)
	})

	bench.Run(t, "a table gets the target's next number", func(t *testing.T, hub *hub, a, b *site) {
		a.PHP(addTable, []string{"1", "Fares"}, nil)
		b.PHP(addTable, []string{"1", "Their table"}, nil)
		const content = `[table id=%[1]d /] <!-- wp:tablepress/table {"id":"%[1]d"} /--> [[table id=1]]`
		id := a.CreatePost(fields{"post_title": "Tables", "post_content": fmt.Sprintf(content, 1), "meta_input": fields{"builder": fields{"text": `[table id="1"]`}}})
		hub.Wait()
		copied := b.PostBySlug("tables")
		harness.Expect(t, "content", copied.Content, fmt.Sprintf(content, 2))
		harness.Expect(t, "meta", harness.Eval[string](b, `return get_post_meta( $args, 'builder', true )['text'];`, copied.ID), `[table id="2"]`)
		harness.Expect(t, "table 2", harness.Eval[string](b, `return get_the_title( json_decode( get_option( 'tablepress_tables' ), true )['table_post'][2] );`, nil), "Fares")
		harness.Expect(t, "warnings", hub.CopyOf(a, id, b).Warnings, nil)
		b.UpdatePost(copied.ID, fields{"post_content": copied.Content + "!"})
		hub.Wait()
		harness.Expect(t, "content that came back", a.Post(id).Content, fmt.Sprintf(content, 1)+"!")
	})

	bench.Run(t, "slides follow their slider", func(t *testing.T, hub *hub, a, b *site) {
		slider := create(a, "ml-slider", "Slider", nil)
		embed(a, "Slides", `[metaslider id="%d"]`, slider)
		var want []string
		for _, title := range []string{"First", "Second"} {
			a.PHP(`wp_set_object_terms( $args[0], "$args[1]", 'ml-slider' );`, []int{create(a, "ml-slide", title, nil), slider}, nil)
			hub.Wait()
			want = append(want, title)
			harness.Expect(t, "slides", b.Column(`SELECT post_title v FROM {prefix}terms JOIN {prefix}term_taxonomy USING (term_id) JOIN {prefix}term_relationships USING (term_taxonomy_id)
				JOIN {prefix}posts ON ID = object_id WHERE name = ? ORDER BY 1`, strconv.Itoa(b.PostBySlug("slider").ID)), want)
		}
	})

	bench.Run(t, "a form that is no post is named, and never mistaken for the target's", func(t *testing.T, hub *hub, a, b *site) {
		a.Query("INSERT INTO {prefix}nf3_forms VALUES (1, 'Survey')")
		b.Query("INSERT INTO {prefix}nf3_forms VALUES (1, 'Their own')")
		id := embed(a, "Ninja", `[ninja_form id=1]`)
		hub.Wait()
		copied := b.PostBySlug("ninja")
		if len(copied.Content) < len("[ninja_form id=1000000000]") {
			t.Errorf("the copy may show another form: %s", copied.Content)
		}
		harness.ExpectMention(t, "warnings", hub.CopyOf(a, id, b).Warnings, "Ninja Forms")
		harness.ExpectMention(t, "site test", []string{hub.Run("site", "test", "a").String()}, "Ninja Forms", "tickets and bookings")

		a.Query("UPDATE {prefix}nf3_forms SET title = 'Renamed'")
		b.UpdatePost(copied.ID, fields{"post_content": copied.Content + "!"})
		hub.Wait()
		harness.Expect(t, "content that came back", a.Post(id).Content, `[ninja_form id=1]!`)

		b.Query("INSERT INTO {prefix}nf3_forms VALUES (2, 'Renamed')")
		a.UpdatePost(id, fields{"post_content": `[ninja_form id=1]?`})
		hub.Wait()
		harness.Expect(t, "once it is imported", b.Post(copied.ID).Content, `[ninja_form id=2]?`)
	})

	bench.Run(t, "a row travels with its post, also when only the row changes", func(t *testing.T, hub *hub, a, b *site) {
		topic := a.CreateTerm("category", "Boats", nil)
		b.CreateTerm("category", "Their topic", nil)
		id := create(a, "post", "Found", nil)
		const title = `It's "here", (really) \ WHERE id = 9`
		row := harness.Eval[int](a, `return add_row( 'aioseo_posts', array( 'title' => $args[2], 'post_id' => $args[0], 'primary_term' => "{\"category\":$args[1]}", 'seo_score' => 80 ) );`, []any{id, topic, title})
		hub.Wait()
		const stored = "SELECT CONCAT_WS('|', title, COALESCE(description, 'null'), primary_term, seo_score) v FROM {prefix}aioseo_posts WHERE post_id = ?"
		copied, term := b.PostBySlug("found").ID, b.Column("SELECT term_id v FROM {prefix}terms WHERE slug = 'boats'")[0]
		harness.Expect(t, "the row", b.Column(stored, copied), []string{title + `|null|{"category":` + term + `}`})

		b.Query("UPDATE {prefix}aioseo_posts SET seo_score = 5")
		a.PHP(`$wpdb->update( "{$wpdb->prefix}aioseo_posts", array( 'description' => 'Added' ), array( 'id' => $args ) );`, row, nil)
		hub.Wait()
		harness.Expect(t, "the changed row", b.Column(stored, copied), []string{title + `|Added|{"category":` + term + `}|5`})
		a.PHP(`$wpdb->delete( "{$wpdb->prefix}aioseo_posts", array( 'post_id' => $args ) );`, id, nil)
		hub.Wait()
		harness.Expect(t, "the deleted row", b.Column(stored, copied), nil)
	})

	bench.Run(t, "a row outlasts the plugin's hooks, and follows the copy's status", func(t *testing.T, hub *hub, a, b *site) {
		id := create(a, "gd_place", "Cafe", nil)
		for _, title := range []string{"Cafe", "Bar"} {
			a.PHP(`wp_update_post( array( 'ID' => $args[0], 'post_title' => $args[1] ) );
				$wpdb->update( "{$wpdb->prefix}geodir_gd_place_detail", array( 'street' => 'Quay', 'post_status' => 'publish', 'submit_ip' => '192.0.2.1' ), array( 'post_id' => $args[0] ) );`, []any{id, title}, nil)
			hub.Wait()
			harness.Expect(t, "the row", b.Column("SELECT CONCAT_WS('|', post_status, street, submit_ip) v FROM {prefix}geodir_gd_place_detail"), []string{"pending|Quay"})
		}
	})

	bench.Run(t, "deleting an event's copy leaves the target's own event", func(t *testing.T, hub *hub, a, b *site) {
		b.PHP(addEvent, "Theirs", nil)
		id := harness.Eval[int](a, addEvent, "Regatta")
		hub.Wait()
		const events = `SELECT CONCAT_WS('|', event_id, event_name, event_status, event_start_date, location_town, ticket_id) v
			FROM {prefix}em_events LEFT JOIN {prefix}em_locations USING (location_id) LEFT JOIN {prefix}em_tickets USING (event_id) ORDER BY 1`
		const theirs = "1|Theirs|1|2040-05-06|Theirs town|1"
		harness.Expect(t, "events", b.Column(events), []string{theirs, "2|Regatta|0|2040-05-06|Regatta town"})
		copied := b.FindPost("post_title = 'Regatta' AND post_type = 'event'")
		harness.Expect(t, "row numbers", strings.Join(append(copied.Meta["_event_id"], copied.Meta["_location_id"]...), " "), "2 2")
		report := hub.CopyOf(a, id, b)
		harness.Expect(t, "state", report.State, hubapi.CopySynced)
		harness.ExpectMention(t, "warnings", report.Warnings, "tickets and bookings")

		// A copy that the first release made holds the source's number.
		b.Query("UPDATE {prefix}postmeta SET meta_value = 1 WHERE meta_key = '_event_id'")
		b.PHP(`wp_delete_post( $args, true );`, copied.ID, nil)
		harness.Expect(t, "the target's own event", b.Column(events)[0], theirs)
	})
}
