package harness

import (
	"strconv"

	"github.com/postferry/postferry/internal/testutil/wpsite"
)

// Post is what the database holds for a post. It is read by SQL, so neither
// the plugin nor a filter can make a copy look better than it is.
type Post struct {
	ID, Author, Parent                          int
	Type, Status, Slug, Title, Content, Excerpt string

	Row   wpsite.Row          // Every column of the posts table.
	Meta  map[string][]string // Stored bytes by key, in row order.
	Terms map[string][]string // Sorted slugs by taxonomy.
}

// Post reads a post that must exist.
func (s *Site) Post(id int) Post {
	s.t.Helper()
	return s.FindPost("ID = ?", id)
}

// PostBySlug reads the one post, in any status, with this slug. Attachments do not count.
func (s *Site) PostBySlug(slug string) Post {
	s.t.Helper()
	return s.FindPost("post_type <> 'attachment' AND post_name IN (?, ?)", slug, slug+"__trashed")
}

// FindPost reads the one post that meets an SQL condition. None, or two, fail the test.
func (s *Site) FindPost(condition string, args ...any) Post {
	s.t.Helper()
	posts := s.Posts(condition, args...)
	if len(posts) != 1 {
		s.t.Fatalf("site %s has %d posts where %s %v, want 1", s.Name, len(posts), condition, args)
	}
	return posts[0]
}

// Posts reads, by ascending ID, the posts that meet an SQL condition, except revisions and auto-drafts.
func (s *Site) Posts(condition string, args ...any) []Post {
	s.t.Helper()
	var posts []Post
	for _, row := range s.Query(`SELECT * FROM {prefix}posts
		WHERE post_type <> 'revision' AND post_status <> 'auto-draft' AND (`+condition+`) ORDER BY ID`, args...) {
		id := s.number(row["ID"])
		posts = append(posts, Post{
			ID: id, Author: s.number(row["post_author"]), Parent: s.number(row["post_parent"]),
			Type: row["post_type"], Status: row["post_status"], Slug: row["post_name"],
			Title: row["post_title"], Content: row["post_content"], Excerpt: row["post_excerpt"],
			Row:  row,
			Meta: group(s.Query(`SELECT meta_key AS k, meta_value AS v FROM {prefix}postmeta WHERE post_id = ? ORDER BY meta_id`, id)),
			Terms: group(s.Query(`SELECT taxonomy AS k, slug AS v FROM {prefix}term_relationships
				JOIN {prefix}term_taxonomy USING (term_taxonomy_id) JOIN {prefix}terms USING (term_id)
				WHERE object_id = ? ORDER BY slug`, id)),
		})
	}
	return posts
}

// FeaturedImage returns the attachment that a post must have as its featured image.
func (s *Site) FeaturedImage(post Post) Attachment {
	s.t.Helper()
	ids := post.Meta["_thumbnail_id"]
	if len(ids) != 1 {
		s.t.Fatalf("post %d on site %s has the featured images %v, want one", post.ID, s.Name, ids)
	}
	return s.Attachment(s.number(ids[0]))
}

func (s *Site) number(text string) int {
	s.t.Helper()
	number, err := strconv.Atoi(text)
	Check(s.t, err)
	return number
}

func group(rows []wpsite.Row) map[string][]string {
	values := map[string][]string{}
	for _, row := range rows {
		values[row["k"]] = append(values[row["k"]], row["v"])
	}
	return values
}

// Column runs a query, and returns the column that it names v.
func (s *Site) Column(statement string, args ...any) []string {
	s.t.Helper()
	var values []string
	for _, row := range s.Query(statement, args...) {
		values = append(values, row["v"])
	}
	return values
}
