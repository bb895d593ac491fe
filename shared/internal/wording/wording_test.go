package wording

import "testing"

func TestASitesMessagesAreWordedForEditors(t *testing.T) {
	for said, want := range map[string]string{
		"Edits made on this site were overwritten: life, tax:post_tag, meta:a b.c. A revision keeps them.": `Edits made on city were overwritten: trash state, tags, custom field "a b.c". A revision keeps them.`,
		"WordPress or a plugin on this site changed these fields while saving: tax:genre, seo:title.":      `WordPress or a plugin on city changed these fields while saving: "genre" terms, seo field "title".`,
		`The field "meta:_thumbnail_id" was left out, because this site keeps that key to itself.`:         "The featured image was left out, because city keeps that key to itself.",
		`HTML in "content" was filtered.`:          "HTML in the content was filtered.",
		`This site has no term "about this site".`: `city has no term "about this site".`,
	} {
		if got := About("city", said); got != want || About("city", got) != want {
			t.Errorf("%s\nbecomes %s\nthen %s\nwant %s", said, got, About("city", got), want)
		}
	}
}
