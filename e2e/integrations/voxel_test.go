package integrations_test

import (
	"net/url"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
)

func newVoxelBench(t *testing.T) harness.Bench {
	t.Helper()
	bench := newBench(t, harness.Options{Themes: []string{testdata(t, "voxel")}})
	for _, s := range []*site{bench.A, bench.B} {
		s.PHP(`Voxel\install( json_decode( $args, true ) );`, harness.ReadFile(t, "testdata/voxel-types.json"), nil)
	}
	addThings(bench.A)
	return bench
}

// submit uses the front-end form. A post with an ID is edited.
func submit(s *site, post, values fields) int {
	return harness.Eval[int](s, `return Voxel\submit( $args[0], $args[1] );`, []any{post, values})
}

func listing(s *site, postType, title string, values fields) int {
	if values == nil {
		values = fields{}
	}
	return submit(s, fields{"post_type": postType, "post_title": title}, values)
}

// setField changes one field and fires no hook of Voxel's.
func setField(s *site, id int, key string, value any) {
	s.PHP(`Voxel\Post::get( $args[0] )->get_field( $args[1] )->update( $args[2] );`, []any{id, key, value}, nil)
}

func related(s *site, slug, key string) []string {
	return harness.Eval[[]string](s, `return array_map( fn( $id ) => get_post( $id )->post_name, Voxel\Post::get( $args[0] )->get_field( $args[1] )->get_value() );`,
		[]any{s.PostBySlug(slug).ID, key})
}

const everyVoxelField = `
	$files = fn( ...$ids ) => array_map( fn( $id ) => array( 'source' => 'existing', 'file_id' => $id ), $ids );
	term_exists( 'terrace', 'amenity' ) || wp_insert_term( 'Terrace', 'amenity' );
	Voxel\submit( array( 'ID' => $id ), array(
		'_thumbnail_id' => $files( $one ),
		'tagline'   => 'Grüße "von" C:\\Kai',
		'story'     => '<p><a href="' . get_permalink( $page ) . '"><img src="' . $url( $two ) . '"></a></p>',
		'phone'     => '+1 555 0100', 'email' => 'quay@example.test', 'website' => 'https://example.org/?a=1&b=2',
		'seats'     => 100, 'share' => true, 'accent' => '#123456', 'price' => 'low', 'cards' => array( 'visa', 'amex' ),
		'opened'    => '2020-02-29', 'last-call' => '23:30', 'timezone' => 'America/New_York',
		'amenities' => array( 'terrace' ),
		'location'  => array( 'address' => 'Null Island', 'map_picker' => true, 'latitude' => 0, 'longitude' => 0.123456789 ),
		'gallery'   => $files( $two, $one ), 'menu' => $files( $two ),
		'hours'     => array( array( 'days' => array( 'tue' ), 'status' => 'hours', 'hours' => array( array( 'from' => '01:00', 'to' => '02:00' ) ) ) ),
		'dates'     => array( array( 'start' => '2031-01-01 10:00:00', 'end' => '2031-01-01 11:00:00' ) ),
		'booking'   => array( 'product_type' => 'table', 'base_price' => array( 'amount' => 100 ), 'deliverables' => array( 'files' => "$one,$two" ) ),
		'team'      => array( array( 'name' => 'Cook', 'badge' => 100, 'photo' => $files( $one ), 'page' => array( $page ), 'awards' => array( array( 'scan' => $files( $two, $one ) ) ) ) ),
	) );
	Voxel\Post::get( $id )->set_verified( true );
	update_post_meta( $id, 'voxel:priority', 5 );`

func TestVoxel(t *testing.T) {
	t.Parallel()
	bench := newVoxelBench(t)
	const routes = `
		- {from: a, to: b, post_types: [places, page]}
		- {from: a, to: b, post_types: [events], switch: share}
		- {from: a, to: b, post_types: [profile]`
	bench.Hub.Apply(routes+"}", bench.A, bench.B)
	bench.Hub.Resync(bench.A)

	bench.Run(t, "every field type, its tables and the index", func(t *testing.T, hub *hub, a, b *site) {
		original, copied := expectAsIfMadeThere(t, hub, a, b, "places", "quay", everyVoxelField)
		harness.Expect(t, "warnings", warnings(hub, a, original.ID, b), nil)
		starts := func(table string) []string {
			return b.Column("SELECT start AS v FROM {prefix}voxel_"+table+" WHERE post_id = ?", copied.ID)
		}
		harness.Expect(t, "hours", starts("work_hours"), []string{"1500"})
		harness.Expect(t, "dates", starts("recurring_dates"), []string{"2031-01-01 15:00:00"})
		harness.Expect(t, "priority", b.Column("SELECT priority AS v FROM {prefix}voxel_index_places WHERE post_id = ?", copied.ID), []string{"5"})
		if !strings.Contains(view(t, b.URL+"/?s=Kai"), "<li>quay Grüße") {
			t.Error("search does not find the copy")
		}

		submit(a, fields{"ID": original.ID}, fields{"timezone": "Europe/Berlin", "hours": []any{}, "gallery": []any{}})
		const spaced = `[ {"start": "2031-01-01 10:00:00", "end": "2031-01-01 11:00:00"} ]`
		a.UpdatePost(original.ID, fields{"meta_input": fields{"dates": spaced, "voxel:view_counts": "9", "voxel:expiry_date": "2031-06-01 12:00:00"}})
		a.PHP(`Voxel\Post::get( $args )->set_verified( false );`, original.ID, nil)
		hub.Wait()
		harness.Expect(t, "hours", starts("work_hours"), nil)
		harness.Expect(t, "dates in the new zone", starts("recurring_dates"), []string{"2031-01-01 09:00:00"})
		meta := b.Post(copied.ID).Meta
		for key, want := range map[string][]string{
			"dates": {spaced}, "voxel:expiry_date": {"2031-06-01 21:00:00"},
			"gallery": nil, "hours": nil, "voxel:verified": nil, "voxel:view_counts": nil,
		} {
			harness.Expect(t, key, meta[key], want)
		}
	})

	bench.Run(t, "statuses", func(t *testing.T, hub *hub, a, b *site) {
		statuses := []string{"expired", "unpublished", "rejected"}
		for _, status := range statuses {
			listing(a, "places", status, nil)
		}
		hub.Wait()
		for _, status := range statuses {
			a.UpdatePost(a.PostBySlug(status).ID, fields{"post_status": status})
		}
		hub.Wait()
		for _, status := range statuses {
			harness.Expect(t, "status", b.PostBySlug(status).Status, status)
			harness.Expect(t, "index", b.Column("SELECT id AS v FROM {prefix}voxel_index_places WHERE _keywords = ?", status), nil)
		}
	})

	bench.Run(t, "each of Voxel's save hooks raises a notice", func(t *testing.T, hub *hub, a, b *site) {
		id := listing(a, "places", "Hooked", fields{"tagline": "Before"})
		hub.Wait()
		for hook, argument := range map[string]string{
			"voxel/admin/save_post":                           "$post",
			"voxel/frontend/post_updated":                     "compact( 'post' )",
			"voxel/app-events/post-types/places/post:updated": "(object) compact( 'post' )",
		} {
			a.PHP(`$wpdb->update( $wpdb->postmeta, array( 'meta_value' => $args[1] ), array( 'post_id' => $args[0], 'meta_key' => 'tagline' ) );
				$post = Voxel\Post::get( $args[0] );
				do_action( $args[1], `+argument+` );`, []any{id, hook}, nil)
			hub.Wait()
			harness.Expect(t, "the tagline", b.PostBySlug("hooked").Meta["tagline"], []string{hook})
		}
	})

	bench.Run(t, "terms", func(t *testing.T, hub *hub, a, b *site) {
		const area = `{"address":"Dock","swlat":1,"swlng":2,"nelat":3,"nelng":4}`
		a.PHP(things+`$id = wp_insert_term( 'Wifi', 'amenity' )['term_id'];
			foreach ( array( 'voxel_icon' => "svg:$one", 'voxel_image' => $two, 'voxel_color' => '#abcdef', 'voxel_area' => $args, 'voxel:post_counts' => '{}' ) as $key => $value ) {
				update_term_meta( $id, $key, $value );
			}
			$wpdb->update( $wpdb->terms, array( 'voxel_order' => 4 ), array( 'term_id' => $id ) );`, area, nil)
		listing(a, "places", "Wired", fields{"amenities": []string{"wifi"}})
		hub.Wait()
		image := func(slug string) string { return b.FindPost("post_name = ?", slug).Row["ID"] }
		harness.Expect(t, "meta", b.Column("SELECT meta_value AS v FROM {prefix}termmeta JOIN {prefix}terms USING (term_id) WHERE slug = 'wifi' ORDER BY meta_key"),
			[]string{area, "#abcdef", "svg:" + image("one"), image("two")})
		harness.Expect(t, "order", b.Column("SELECT voxel_order AS v FROM {prefix}terms WHERE slug = 'wifi'"), []string{"4"})
		harness.Expect(t, "a new version", harness.Eval[bool](b, `return get_option( 'voxel:version:amenity' ) > 0;`, nil), true)
	})

	bench.Run(t, "relations, and a switcher as the route's switch", func(t *testing.T, hub *hub, a, b *site) {
		early, late := listing(a, "events", "Early", fields{"share": true}), listing(a, "events", "Late", nil)
		hub.Wait()
		hall := listing(a, "places", "Hall", fields{"events": []int{late, early}})
		hub.Wait()
		harness.Expect(t, "before the switch", related(b, "hall", "events"), []string{"early"})
		setField(a, late, "share", true)
		hub.Wait()
		harness.Expect(t, "the parent's order", related(b, "hall", "events"), []string{"late", "early"})
		harness.Expect(t, "the child's end", related(b, "late", "venue"), []string{"hall"})

		listing(b, "events", "Local", fields{"venue": []int{b.PostBySlug("hall").ID}})
		setField(a, hall, "events", []int{early})
		harness.Eventually(t, "a change to a relation alone", func() bool { return len(related(b, "late", "venue")) == 0 })
		hub.Wait()
		harness.Expect(t, "with the target's own", related(b, "hall", "events"), []string{"early", "local"})
		harness.Expect(t, "warnings", warnings(hub, a, late, b), nil)
	})

	bench.Run(t, "a Crossposter field as the route's switch", func(t *testing.T, hub *hub, a, b *site) {
		const typeKeys = `return array_keys( apply_filters( 'voxel/field-types', $args ) );`
		harness.Expect(t, "the types on offer", harness.Eval[[]string](a, typeKeys, fields{"text": "Text"}), []string{"text", "crossposter"})
		harness.Expect(t, "beside that plugin's own", harness.Eval[[]string](a, typeKeys, fields{"its-crossposter": "Its"}), []string{"its-crossposter"})
		const retype = `update_option( 'voxel:post_types', preg_replace( '/"type":"[\w-]+","key":"share"/', '"type":"' . $args . '","key":"share"', get_option( 'voxel:post_types' ) ) );`
		a.PHP(retype, "vendor-crossposter", nil)
		defer a.PHP(retype, "switcher", nil)
		submitted := func(id int, value string) bool {
			return harness.Eval[bool](a, `$field = Voxel\Post::get( $args[0] )->get_field( 'share' );
				$field->update( $field->sanitize( $args[1] ) );
				return $field instanceof Postferry\Adapters\Voxel\Crossposter_Field && array( 'label', 'key' ) === array_keys( $field->get_models() ) && $field->get_value();`, []any{id, value})
		}
		on, off := listing(a, "events", "Crossposted", nil), listing(a, "events", "Kept home", nil)
		harness.Expect(t, "the values", []bool{submitted(on, "true"), submitted(off, "false")}, []bool{true, false})
		hub.Wait()
		harness.Expect(t, "on a target with a plain switcher", b.PostBySlug("crossposted").Meta["share"], []string{"1"})
		harness.Expect(t, "copies of the other", len(b.Posts("post_name = 'kept-home'")), 0)
	})

	bench.Run(t, "profile fields", func(t *testing.T, hub *hub, a, b *site) {
		id := harness.Eval[int](a, things+`$id = Voxel\submit( array( 'post_type' => 'profile', 'post_title' => 'Writer', 'post_author' => $user ), array( 'voxel:avatar' => array( array( 'file_id' => $one ) ) ) );
			update_user_meta( $user, 'voxel:profile_id', $id );
			return $id;`, nil)
		hub.Wait()
		account := func() []any {
			return harness.Eval[[]any](b, things+`$u = get_userdata( $user );
				return array( $u->display_name, $u->first_name, $u->last_name, $u->description, $one === (int) $u->get( 'voxel:avatar' ) );`, nil)
		}
		before := account()
		for key, value := range map[string]string{"name": "The Writer", "first_name": "First", "last_name": "O'Last", "bio": "Writes."} {
			setField(a, id, "voxel:"+key, value)
		}
		hub.Wait()
		harness.Expect(t, "the account, by default", account(), before)
		hub.Apply(routes+", include: [profile]}", a, b)
		hub.Resync(a)
		setField(a, id, "voxel:bio", "Still writes.")
		hub.Wait()
		harness.Expect(t, "the account, on request", account(), []any{"The Writer", "First", "O'Last", "Still writes.", true})

		hub.Apply(routes+", include: [profile], author: admin}", a, b)
		setField(a, id, "voxel:name", "Someone Else")
		hub.Wait()
		harness.Expect(t, "a fixed author's name", b.Column("SELECT display_name AS v FROM {prefix}users WHERE user_login = 'admin'"), []string{"admin"})
	})

	bench.Run(t, "the self-check", func(t *testing.T, hub *hub, a, b *site) {
		posts, writes := len(a.Posts("TRUE")), b.CountWrites()
		report := submitTools(t, a, "voxel", url.Values{})
		if _, findings, _ := strings.Cut(report, "Same: "); !strings.HasPrefix(findings, "30. Different: 0. Not checked: 2.") {
			table, _, _ := strings.Cut(findings, "</table>")
			t.Errorf("the report: %s", table)
		}
		hub.Wait()
		harness.Expect(t, "posts", len(a.Posts("TRUE")), posts)
		harness.Expect(t, "writes to the other site", writes.Load(), 0)

		a.MUPlugin("another-voxel", `<?php add_filter( 'sanitize_post_meta_gallery', fn( $ids ) => "[$ids]" );`)
		if !strings.Contains(submitTools(t, a, "voxel", url.Values{}), "<td>gallery</td><td>Differs</td>") {
			t.Error("the check misses a field that Voxel stores another way")
		}
	})

	bench.Run(t, "definitions that differ", func(t *testing.T, hub *hub, a, b *site) {
		harness.Expect(t, "equal sites", testConnection(t, hub, b), nil)
		changed := strings.NewReplacer(`"key": "menu"`, `"key": "prices"`, `"type": "phone"`, `"type": "location"`, `"high"`, `"dear"`).Replace(harness.ReadFile(t, "testdata/voxel-types.json"))
		b.PHP(`update_option( 'voxel:post_types', $args ); $wpdb->query( "DROP TABLE {$wpdb->prefix}voxel_index_places" );`, changed, nil)
		expectReported := func(words string) {
			t.Helper()
			harness.ExpectMention(t, "site test", testConnection(t, hub, b), words)
			var report hubapi.SiteReport
			a.Call("POST", "/postferry-admin/v1/websites/test", fields{"site": "b"}, &report)
			harness.ExpectMention(t, "Test connection", report.Warnings, words)
		}
		expectReported("a has and b lacks: menu")
		expectReported("b has and a lacks: prices")
		expectReported("phone (phone on a, location on b)")

		file := []fields{{"file_id": a.FindPost("post_name = 'one'").ID}}
		id := listing(a, "places", "Odd", fields{"menu": file, "phone": "1", "price": "high", "tagline": "Kept"})
		hub.Wait()
		meta := b.PostBySlug("odd").Meta
		harness.Expect(t, "values", [][]string{meta["menu"], meta["phone"], meta["price"], meta["tagline"]}, [][]string{nil, nil, {"high"}, {"Kept"}})
		for _, words := range [][]string{{`"menu" was skipped`}, {`"phone" was skipped`, "location"}, {`"price" holds "high"`}, {"did not index"}} {
			harness.ExpectMention(t, "warnings", warnings(hub, a, id, b), words...)
		}

		b.PHP(`switch_theme( 'none' );`, nil, nil)
		expectReported("Voxel is active on a but not on b")
		hub.Apply(`[{from: b, to: a, post_types: [post], type_map: {post: places}}]`, a, b)
		harness.ExpectMention(t, "site test", testConnection(t, hub, a), "Voxel is active on a but not on b")
	})
}

func TestVoxelRelationsBothWays(t *testing.T) {
	t.Parallel()
	bench := newVoxelBench(t)
	hub, a, b := bench.Hub, bench.A, bench.B
	hub.Apply(`[{from: a, to: b, post_types: [places, events]}, {from: b, to: a, post_types: [places, events]}]`, a, b)
	first, second := listing(a, "events", "First", nil), listing(a, "events", "Second", nil)
	listing(a, "places", "Hall", fields{"events": []int{second, first}})
	listing(a, "places", "Barn", nil)
	hub.Wait()
	harness.Expect(t, "on b", related(b, "hall", "events"), []string{"second", "first"})

	setField(b, b.PostBySlug("second").ID, "venue", []int{b.PostBySlug("barn").ID})
	listing(b, "events", "Third", fields{"venue": []int{b.PostBySlug("barn").ID}})
	hub.Wait()
	harness.Expect(t, "the order", related(a, "barn", "events"), related(b, "barn", "events"))
	for _, s := range []*site{a, b} {
		harness.Expect(t, "the hall on "+s.Name, related(s, "hall", "events"), []string{"first"})
		harness.Expect(t, "the venues on "+s.Name, append(related(s, "second", "venue"), related(s, "third", "venue")...), []string{"barn", "barn"})
	}
	harness.Expect(t, "conflicts", hub.Activity("--kind", "conflict"), nil)

	toA, toB := a.CountWrites(), b.CountWrites()
	hub.Resync(a)
	hub.Resync(b)
	harness.Expect(t, "writes once all is in step", toA.Load()+toB.Load(), 0)
}
