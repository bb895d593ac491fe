package references

import "github.com/postferry/postferry/shared/internal/site/protocol"

const coreNamespace = "core/"

// coreRules are the IDs that WordPress itself keeps in meta, blocks and shortcodes.
var coreRules = func() *ruleSet {
	var set ruleSet
	add := func(hint protocol.Hint, only string) {
		r, err := newRule(hint)
		if err != nil {
			panic(err)
		}
		r.only = only
		set.add(r)
	}
	add(protocol.Hint{Block: "block", Path: "ref", To: toPost}, "wp_block")
	add(protocol.Hint{Block: "navigation", Path: "ref", To: toPost}, "wp_navigation")
	add(protocol.Hint{Block: "navigation", Path: "navigationMenuId", To: toPost}, "wp_navigation")
	for _, hint := range coreHints() {
		add(hint, "")
	}
	return &set
}()

func coreHints() []protocol.Hint {
	hints := []protocol.Hint{
		{Field: protocol.MetaPrefix + "_thumbnail_id", To: toAttachment},
		{Block: "*", Path: "style.background.backgroundImage.id", To: toAttachment},
		{Block: "gallery", Path: "ids", To: toAttachment},
		{Block: "media-text", Path: "mediaId", To: toAttachment},
		{Block: "video", Path: "tracks.*.id", To: toAttachment},
		{Block: "block", Path: "content.*.id", To: toAttachment},
		{Block: "page-list", Path: "parentPageID", To: toPost, Filter: true},
		{Block: "page-list-item", Path: "id", To: toPost},
		{Block: "query", Path: "query.author", To: toUser, Filter: true},
		{Block: "query", Path: "query.exclude", To: toPost},
		{Block: "query", Path: "query.parents", To: toPost, Filter: true},
		{Block: "query", Path: "query.taxQuery.exclude.*", To: toTerm},
		{Block: "query", Path: "query.taxQuery.include.*", To: toTerm, Filter: true},
		{Block: "query", Path: "query.taxQuery.*", To: toTerm, Filter: true},
		{Block: "query", Path: "query.categoryIds", To: toTerm, Filter: true},
		{Block: "query", Path: "query.tagIds", To: toTerm, Filter: true},
		{Block: "terms-query", Path: "termQuery.include", To: toTerm, Filter: true},
		{Block: "latest-posts", Path: "categories.*.id", To: toTerm, Filter: true},
		{Block: "latest-posts", Path: "categories", To: toTerm, Filter: true},
		{Block: "latest-posts", Path: "selectedAuthor", To: toUser, Filter: true},
		{Block: "avatar", Path: "userId", To: toUser},
		{Block: "woocommerce/*", Path: "productId", To: toPost},
	}
	for _, block := range []string{"image", "cover", "file", "video", "audio", "playlist-track"} {
		hints = append(hints, protocol.Hint{Block: block, Path: "id", To: toAttachment})
	}
	// Links from before "kind" have only a "type".
	for _, block := range []string{"navigation-link", "navigation-submenu"} {
		for _, link := range []struct{ key, value, to string }{
			{"kind", "post-type", toPost}, {"kind", "taxonomy", toTerm},
			{"type", "post", toPost}, {"type", "page", toPost},
			{"type", "category", toTerm}, {"type", "tag", toTerm}, {"type", "post_tag", toTerm},
		} {
			hints = append(hints, protocol.Hint{Block: block, When: map[string]string{link.key: link.value}, Path: "id", To: link.to})
		}
	}
	for _, shortcode := range []string{"gallery", "playlist"} {
		hints = append(hints,
			protocol.Hint{Shortcode: shortcode, Path: "ids", To: toAttachment, Filter: true},
			protocol.Hint{Shortcode: shortcode, Path: "include", To: toAttachment, Filter: true},
			protocol.Hint{Shortcode: shortcode, Path: "exclude", To: toAttachment, List: true},
			protocol.Hint{Shortcode: shortcode, Path: "id", To: toPost, Filter: true})
	}
	for _, shortcode := range []string{"caption", "wp_caption"} {
		hints = append(hints, protocol.Hint{Shortcode: shortcode, Path: "id", To: toAttachment, Prefix: "attachment_"})
	}
	return hints
}
