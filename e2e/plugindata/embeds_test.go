package plugindata_test

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
)

const relatedByMeta = `references: [{meta: where, to: post}, {meta: who, to: post}, {meta: notes, to: post}, {shortcode: declared, path: id, to: post}]`

func TestEmbedsOfAnUnlistedPlugin(t *testing.T) {
	t.Parallel()
	acme, err := filepath.Abs("testdata/acme")
	harness.Check(t, err)
	options := harness.Options{Plugins: []string{acme}}
	bench := harness.NewBench(t, `[{from: a, to: [b], post_types: [post, acme_meeting], `+relatedByMeta+`}, {from: b, to: [a], post_types: [post]}]`, options, options)

	bench.Run(t, "a shortcode and a block bring their items, whatever the capabilities", func(t *testing.T, hub *hub, a, b *site) {
		picture := a.CreateImage("chart.png", 20, 20)
		fares, tides := create(a, "acme_sheet", "Fares", fields{"_thumbnail_id": picture.ID}), create(a, "acme_sheet", "Tides", nil)
		create(a, "acme_sheet", "Unused", nil)
		const content = `[acme id="%d"] <!-- wp:acme/view {"sheetId":%d} /--> [acme_box width="%d"]`
		id := embed(a, "Sheets", content, fares, tides, fares)
		hub.Wait()
		harness.Expect(t, "sheets", titles(b, "acme_sheet"), []string{"Fares", "Tides"})
		harness.Expect(t, "content", b.PostBySlug("sheets").Content, fmt.Sprintf(content, b.PostBySlug("fares").ID, b.PostBySlug("tides").ID, fares))
		harness.Expect(t, "picture", filepath.Base(b.FeaturedImage(b.PostBySlug("fares")).Path), "chart.png")
		report := hub.CopyOf(a, id, b)
		harness.Expect(t, "state", report.State, hubapi.CopySynced)
		harness.Expect(t, "warnings", report.Warnings, nil)

		a.UpdatePost(fares, fields{"post_title": "New fares"})
		b.UpdatePost(b.PostBySlug("tides").ID, fields{"post_title": "New tides"})
		b.UpdatePost(b.PostBySlug("sheets").ID, fields{"post_content": b.PostBySlug("sheets").Content + "!"})
		hub.Wait()
		harness.Expect(t, "edited on the source", titles(b, "acme_sheet"), []string{"New fares", "New tides"})
		harness.Expect(t, "edited on the peer", a.Post(tides).Title, "New tides")
		harness.Expect(t, "content that came back", a.Post(id).Content, fmt.Sprintf(content+"!", fares, tides, fares))
		hub.Run("verify", "--wait")
	})

	bench.Run(t, "a custom field brings a venue, but no related post", func(t *testing.T, hub *hub, a, b *site) {
		id := create(a, "post", "Talk", fields{"where": create(a, "acme_venue", "Hall", nil), "who": create(a, "acme_speaker", "Ada", nil), "notes": create(a, "acme_sheet", "Private notes", nil)})
		a.CreatePost(fields{"post_title": "Link", "post_content": harness.Eval[string](a, `return get_permalink( $args );`, create(a, "acme_venue", "Only linked", nil))})
		hub.Wait()
		harness.Expect(t, "venues", titles(b, "acme_venue"), []string{"Hall"})
		harness.Expect(t, "the field", b.PostBySlug("talk").Meta["where"], []string{strconv.Itoa(b.PostBySlug("hall").ID)})
		harness.Expect(t, "speakers", titles(b, "acme_speaker"), nil)
		expectNowhere(t, b, "Private notes")
		harness.ExpectMention(t, "waiting", hub.CopyOf(a, id, b).Waiting, "ada")
	})

	bench.Run(t, "a shortcode may name its item by slug", func(t *testing.T, hub *hub, a, b *site) {
		create(a, "acme_venue", "Boathouse", nil)
		embed(a, "By slug", `[acme_box slug="boathouse"]`)
		hub.Wait()
		harness.Expect(t, "the type", b.PostBySlug("boathouse").Row["post_type"], "acme_venue")
	})

	bench.Run(t, "a count, a term or a user is no embed", func(t *testing.T, hub *hub, a, b *site) {
		content := fmt.Sprintf(`[acme_box slides="%[1]d" per_slide="%[1]d" category_id="%[1]d" user_id="%[1]d"]`, create(a, "acme_sheet", "Bystander", nil))
		embed(a, "Counts", "%s", content)
		hub.Wait()
		harness.Expect(t, "content", b.PostBySlug("counts").Content, content)
		expectNowhere(t, b, "Bystander")
	})

	bench.Run(t, "a gallery brings its pictures", func(t *testing.T, hub *hub, a, b *site) {
		meta := func(picture, count int) fields {
			return fields{"_images": []fields{{"id": picture, "width": count}}, "photo_ids": fmt.Sprint(picture), "slides": count}
		}
		picture := a.CreateImage("gull.png", 20, 20).ID
		embed(a, "Pictures", `[acme id="%d"]`, create(a, "acme_gallery", "Birds", meta(picture, picture)))
		hub.Wait()
		native := b.Post(create(b, "acme_gallery", "Native", meta(b.FindPost("post_name = 'gull'").ID, picture)))
		harness.Expect(t, "meta", b.PostBySlug("birds").Meta, native.Meta)
	})

	bench.Run(t, "entries and code stay home", func(t *testing.T, hub *hub, a, b *site) {
		for _, postType := range []string{"acme_entry", "acme_slip", "acme_snippet"} {
			record := create(a, postType, "Confidential", nil)
			embed(a, postType, `[acme id="%d"] [declared id="%d"]`, record, record)
		}
		sheet := create(a, "acme_sheet", "Survey", fields{"_entries": []string{"Confidential answer"}, "save_entries": "yes"})
		a.CreatePost(fields{"post_type": "acme_entry", "post_title": "Confidential child", "post_parent": sheet})
		a.Upload("confidential.txt", []byte("A visitor's file."), fields{"post_parent": sheet})
		embed(a, "With a survey", `[acme id="%d"]`, sheet)
		hub.Wait()
		harness.Expect(t, "a setting", b.PostBySlug("survey").Meta["save_entries"], []string{"yes"})
		expectNowhere(t, b, "onfidential")
	})

	bench.Run(t, "secrets stay home, and each site keeps its own", func(t *testing.T, hub *hub, a, b *site) {
		settings := func(label, key string) fields {
			return fields{"sizes": []any{1, "x"}, "feed": fields{"label": label, "api_key": key, "password_label": "Word"}}
		}
		content := `{"title":"Pay","stripe":{"key":"sk_live_hush","password":"hush \"2\""}}`
		sheet := a.CreatePost(fields{"post_type": "acme_sheet", "post_title": "Pay", "post_content": content, "meta_input": fields{"_access_token": "hush-1", "settings": settings("Old", "hush-3")}})
		id := embed(a, "Checkout", `[acme id="%d"]`, sheet)
		hub.Wait()
		expectNowhere(t, b, "hush")
		harness.ExpectMention(t, "the post's warnings", hub.CopyOf(a, id, b).Warnings, "secrets", "api_key", "_access_token")

		copied := b.PostBySlug("pay").ID
		b.UpdatePost(copied, fields{"post_content": strings.Replace(b.Post(copied).Content, "Pay", "Pay now", 1), "meta_input": fields{"settings": settings("Theirs", "own-key")}})
		hub.Wait()
		harness.Expect(t, "the original's content", a.Post(sheet).Content, strings.Replace(content, "Pay", "Pay now", 1))
		const feed = `return get_post_meta( $args, 'settings', true )['feed'];`
		harness.Expect(t, "the original's settings", harness.Eval[fields](a, feed, sheet), settings("Theirs", "hush-3")["feed"].(fields))
		a.UpdatePost(sheet, fields{"meta_input": fields{"settings": settings("New", "hush-4")}})
		hub.Wait()
		harness.Expect(t, "the copy's settings", harness.Eval[fields](b, feed, copied), settings("New", "own-key")["feed"].(fields))
		harness.Expect(t, "the original's token", a.Post(sheet).Meta["_access_token"], []string{"hush-1"})
	})

	bench.Run(t, "what cannot travel is named on the post", func(t *testing.T, hub *hub, a, b *site) {
		sheet := create(a, "acme_sheet", "Budget", fields{"logo_id": a.CreateImage("logo.png", 20, 20).ID})
		a.CreatePost(fields{"post_type": "acme_cell", "post_title": "Cell", "post_parent": sheet})
		a.Query("INSERT INTO {prefix}acme_lines VALUES (3, ?, 'Rent')", sheet)
		id := embed(a, "Partial", `[acme id="%d"] [acme_box id="3"] [acme_box source="media: %[1]d,4"]`, sheet)
		hub.Wait()
		for _, word := range []string{"acme_cell", "acme_lines", "logo_id", "item 3", "media: "} {
			harness.ExpectMention(t, "warnings", hub.CopyOf(a, id, b).Warnings, word)
		}
	})

	bench.Run(t, "the number of a post's own row stays home", func(t *testing.T, hub *hub, a, b *site) {
		id := create(a, "acme_meeting", "Meeting", nil)
		a.Query("INSERT INTO {prefix}acme_meetings VALUES (3, ?, 'Attic')", id)
		a.UpdatePost(id, fields{"meta_input": fields{"_meeting_id": 3, "floor_id": 3}})
		hub.Wait()
		meta := b.PostBySlug("meeting").Meta
		harness.Expect(t, "the row number", meta["_meeting_id"], nil)
		harness.Expect(t, "another number", meta["floor_id"], []string{"3"})
		harness.ExpectMention(t, "warnings", hub.CopyOf(a, id, b).Warnings, "acme_meetings", "_meeting_id")
	})

	bench.Run(t, "a target takes only what it would send", func(t *testing.T, hub *hub, a, b *site) {
		a.MUPlugin("claim", `add_filter( 'postferry_plugin_rules', fn() => array( 'acme' => array( 'embeds' => array( array( 'type' => 'acme_snippet' ) ) ) ) );`)
		id := embed(a, "Claim", `[declared id="%d"]`, create(a, "acme_snippet", "Script", nil))
		hub.Wait()
		harness.Expect(t, "snippets", titles(b, "acme_snippet"), nil)
		harness.ExpectMention(t, "warnings", hub.CopyOf(a, id, b).Warnings, "acme_snippet", "route")
	})

	bench.Run(t, "a route that names the type governs it", func(t *testing.T, hub *hub, a, b *site) {
		hub.Apply(`[{from: a, to: [b], post_types: [post, acme_sheet], statuses: [publish]}, {from: b, to: [a], post_types: [post]}]`, a, b)
		routed := create(a, "acme_sheet", "Routed", fields{"token": "chosen"})
		draft := a.CreatePost(fields{"post_type": "acme_sheet", "post_title": "Unfinished", "post_status": "draft"})
		embed(a, "Governed", `[acme id="%d"] [acme id="%d"]`, routed, draft)
		hub.Wait()
		harness.Expect(t, "meta", b.PostBySlug("routed").Meta["token"], []string{"chosen"})
		expectNowhere(t, b, "Unfinished")
		b.UpdatePost(b.PostBySlug("routed").ID, fields{"post_title": "Changed on the copy"})
		hub.Wait()
		harness.Expect(t, "the original", a.Post(routed).Title, "Routed")
	})
}

func TestSecretsStayHomeUnlessEveryRouteNamesTheType(t *testing.T) {
	t.Parallel()
	acme, err := filepath.Abs("testdata/acme")
	harness.Check(t, err)
	options := harness.Options{Plugins: []string{acme}}
	hub, a, b, c := harness.StartHub(t), harness.NewSite(t, "a", options), harness.NewSite(t, "b", options), harness.NewSite(t, "c", options)
	hub.Apply(`[{from: a, to: [b], post_types: [post]}, {from: a, to: [c], post_types: [acme_sheet]}]`, a, b, c)
	embed(a, "Checkout", `[acme id="%d"]`, create(a, "acme_sheet", "Pay", fields{"_access_token": "hush-1"}))
	hub.Wait()
	harness.Expect(t, "sheets", titles(b, "acme_sheet"), []string{"Pay"})
	expectNowhere(t, b, "hush-1")
}
