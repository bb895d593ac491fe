package corpus_test

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// inventory reads a site by SQL, and spells each ID and URL as the name of what it points at on
// that site. It shares no code with the hub: two sites hold equal posts if their inventories are equal.
type inventory struct {
	t     *testing.T
	site  *harness.Site
	posts []harness.Post
	// Names by ID, and of posts and terms by address.
	postNames, termNames, userNames, pages map[string]string
	ownURL                                 *regexp.Regexp
}

// record is everything about one post or term, by column, "meta:key" or "terms:taxonomy".
type record map[string][]string

const nothing = "{nothing}"

func takeInventory(t *testing.T, site *harness.Site) *inventory {
	t.Helper()
	v := &inventory{
		t: t, site: site, posts: site.Posts("post_type <> 'decoy'"), pages: map[string]string{},
		termNames: names(site, "SELECT term_id AS id, CONCAT(taxonomy, ' ', slug) AS name FROM {prefix}terms JOIN {prefix}term_taxonomy USING (term_id)"),
		userNames: names(site, "SELECT ID AS id, CONCAT_WS(' ', user_login, user_email, display_name) AS name FROM {prefix}users"),
		ownURL:    regexp.MustCompile(strings.ReplaceAll(regexp.QuoteMeta(site.URL), "/", `\\?/`) + `(?:\\?/(?:[^\s"'<>()\[\],\\#]|\\/)*)?`),
	}
	v.postNames = names(site, "SELECT ID AS id, CONCAT_WS(' ', post_type, post_name, post_title) AS name FROM {prefix}posts")
	var addresses struct{ Posts, Terms map[string]string }
	site.PHP(`
		$found = array();
		foreach ( $wpdb->get_col( "SELECT ID FROM $wpdb->posts WHERE post_type NOT IN ('decoy', 'revision')" ) as $id ) {
			foreach ( array( get_permalink( $id ), home_url( "/?p=$id" ), home_url( "/?page_id=$id" ), home_url( "/?attachment_id=$id" ) ) as $url ) {
				$found['posts'][ $url ] = $id;
			}
		}
		foreach ( get_terms( array( 'hide_empty' => false ) ) as $term ) {
			$found['terms'][ get_term_link( $term ) ] = (string) $term->term_id;
		}
		return $found;`, nil, &addresses)
	for url, id := range addresses.Posts {
		v.pages[strings.TrimSuffix(url, "/")] = v.postNames[id]
	}
	for url, id := range addresses.Terms {
		v.pages[strings.TrimSuffix(url, "/")] = v.termNames[id]
	}
	return v
}

func names(site *harness.Site, query string) map[string]string {
	found := map[string]string{}
	for _, row := range site.Query(query) {
		found[row["id"]] = "{" + row["name"] + "}"
	}
	return found
}

func nameIn(names map[string]string, id string) string {
	if name, exists := names[id]; exists {
		return name
	}
	return nothing
}

// records returns the posts of the given types, by name.
func (v *inventory) records(types ...string) map[string]record {
	records := map[string]record{}
	for _, post := range v.posts {
		if !slices.Contains(types, post.Type) {
			continue
		}
		name := v.postNames[post.Row["ID"]]
		if records[name] != nil {
			v.t.Errorf("site %s has %s twice", v.site.Name, name)
		}
		records[name] = v.record(post)
	}
	return records
}

// homeKeys are WordPress's locks, caches and notes to itself, which must stay on their site.
var homeKeys = regexp.MustCompile(`^(_edit_last|_edit_lock|_oembed_.*|_publicize_pending|_wp_old_slug|_pingme|_encloseme|_wp_trash_meta_time)$`)

func (v *inventory) record(post harness.Post) record {
	r := record{"sticky": {strconv.FormatBool(v.isSticky(post))}}
	for column, value := range post.Row {
		switch column {
		case "ID":
			continue
		case "guid":
			value = strconv.FormatBool(strings.HasPrefix(value, v.site.URL+"/"))
		case "post_author":
			value = nameIn(v.userNames, value)
		case "post_parent":
			value = nameIn(v.postNames, value)
		default:
			value = v.spell(value)
		}
		r[column] = strings.SplitAfter(value, ">") // Short pieces give short diffs.
	}
	for key, rows := range post.Meta {
		for _, row := range rows {
			switch {
			case homeKeys.MatchString(key):
				continue
			case key == "_thumbnail_id":
				row = nameIn(v.postNames, row)
			case key == "_wp_attached_file":
				r["files"] = v.files(row)
			default:
				row = v.spell(row)
			}
			r["meta:"+key] = append(r["meta:"+key], row)
		}
	}
	for taxonomy, slugs := range post.Terms {
		r["terms:"+taxonomy] = slugs
	}
	return r
}

func (v *inventory) isSticky(post harness.Post) bool {
	return len(v.site.Query("SELECT 1 FROM {prefix}options WHERE option_name = 'sticky_posts' AND option_value REGEXP ?",
		fmt.Sprintf(`[{](i:[0-9]+;i:[0-9]+;)*i:[0-9]+;i:%d;`, post.ID))) > 0
}

// terms returns the terms that posts use, and their ancestors, by name.
func (v *inventory) terms() map[string]record {
	records := map[string]record{}
	for _, term := range v.site.Query(`
		WITH RECURSIVE used AS (
			SELECT term_id, parent FROM {prefix}term_taxonomy JOIN {prefix}term_relationships USING (term_taxonomy_id)
			UNION SELECT t.term_id, t.parent FROM {prefix}term_taxonomy t JOIN used ON t.term_id = used.parent)
		SELECT term_id, name, description, count, used.parent FROM used JOIN {prefix}terms USING (term_id) JOIN {prefix}term_taxonomy USING (term_id)`) {
		records[v.termNames[term["term_id"]]] = record{
			"name": {term["name"]}, "description": {v.spell(term["description"])},
			"count": {term["count"]}, "parent": {nameIn(v.termNames, term["parent"])},
		}
	}
	return records
}

// files hashes an attachment's main file and its sizes.
func (v *inventory) files(main string) []string {
	extension := path.Ext(main)
	sizes, err := filepath.Glob(filepath.Join(v.site.ContentDir, "uploads", strings.TrimSuffix(main, extension)+"-*x*"+extension))
	harness.Check(v.t, err)
	hashes := []string{v.file(main)}
	for _, size := range sizes {
		hashes = append(hashes, v.file(path.Join(path.Dir(main), filepath.Base(size))))
	}
	return hashes
}

func (v *inventory) file(name string) string {
	content, err := os.ReadFile(filepath.Join(v.site.ContentDir, "uploads", name))
	if err != nil {
		return "{no file}"
	}
	return fmt.Sprintf("{file %.8x}", sha256.Sum256(content))
}

var (
	postID  = regexp.MustCompile(`(wp-image-|wp-att-|"attachment_|data-id="|"id":|"mediaId":|"ref":)\d+`)
	postIDs = regexp.MustCompile(`\bids="[\d, ]+|"ids":\[[\d",]+`)
	termID  = regexp.MustCompile(`"categories":"\d+`)
	digits  = regexp.MustCompile(`\d+`)
)

// spell replaces the IDs and the site's own URLs in text.
func (v *inventory) spell(text string) string {
	replace := func(places *regexp.Regexp, names map[string]string) {
		text = places.ReplaceAllStringFunc(text, func(place string) string {
			return digits.ReplaceAllStringFunc(place, func(id string) string { return nameIn(names, id) })
		})
	}
	replace(postIDs, v.postNames)
	replace(postID, v.postNames)
	replace(termID, v.termNames)
	return v.ownURL.ReplaceAllStringFunc(text, v.spellURL)
}

func (v *inventory) spellURL(written string) string {
	url := strings.ReplaceAll(written, `\/`, "/")
	escaping := ""
	if url != written {
		escaping = "{escaped}"
	}
	if name, isUpload := strings.CutPrefix(url, v.site.URL+"/wp-content/uploads/"); isUpload {
		name, query, _ := strings.Cut(name, "?")
		return escaping + v.file(name) + query
	}
	if name, isPage := v.pages[strings.TrimSuffix(url, "/")]; isPage {
		return escaping + "{link to " + name + "}"
	}
	return written
}

// expectEqual compares records one by one, and returns how many are equal.
func expectEqual(t *testing.T, site string, got, want map[string]record) (equal int) {
	t.Helper()
	harness.Expect(t, "what site "+site+" holds", slices.Sorted(maps.Keys(got)), slices.Sorted(maps.Keys(want)))
	for _, name := range slices.Sorted(maps.Keys(want)) {
		if maps.EqualFunc(got[name], want[name], slices.Equal) {
			equal++
		} else if got[name] != nil {
			harness.Expect(t, name+" on site "+site, got[name], want[name])
		}
	}
	return equal
}
