package harness

import "fmt"

// DraftStory does what an editor does before publishing: it opens a new post, and uploads a photo into it.
// It returns the post and the fields that publish it, with the photo in its text and as its featured image, and a new tag.
func (s *Site) DraftStory(slug string, photo []byte) (id int, publish Fields) {
	s.t.Helper()
	id = s.CreatePost(Fields{"post_title": "Auto Draft", "post_status": "auto-draft"})
	upload := s.Upload(slug+"-photo.jpg", photo, Fields{"post_parent": id})
	const image = `<!-- wp:image {"id":%d} --><figure class="wp-block-image"><img src="%s" class="wp-image-%[1]d"/></figure><!-- /wp:image -->`
	return id, Fields{
		"post_status": "publish", "post_title": slug, "post_name": slug, "post_content": fmt.Sprintf(image, upload.ID, upload.Sizes["medium"]),
		"tags_input": []string{slug + "-tag"}, "meta_input": Fields{"_thumbnail_id": upload.ID},
	}
}

// HasStory reports whether the site shows a post of DraftStory with its photo and its tag. It costs the site no request.
func (s *Site) HasStory(slug string) bool {
	s.t.Helper()
	return len(s.Query(`
		SELECT post.ID FROM {prefix}posts post
		JOIN {prefix}postmeta meta ON meta.post_id = post.ID AND meta.meta_key = '_thumbnail_id'
		JOIN {prefix}posts photo ON photo.ID = meta.meta_value AND photo.post_name = CONCAT(post.post_name, '-photo')
		JOIN {prefix}term_relationships tagged ON tagged.object_id = post.ID
		JOIN {prefix}term_taxonomy USING (term_taxonomy_id)
		JOIN {prefix}terms tag ON tag.term_id = {prefix}term_taxonomy.term_id AND tag.slug = CONCAT(post.post_name, '-tag')
		WHERE post.post_name = ? AND post.post_status = 'publish' AND post.post_content LIKE CONCAT('%', ?, '/wp-content/%wp-image-', photo.ID, '"%')`, slug, s.URL)) == 1
}

// HasAttachedPhoto reports whether the story's photo has it as its parent, which is the last thing to arrive.
func (s *Site) HasAttachedPhoto(slug string) bool {
	s.t.Helper()
	return len(s.Query(`SELECT photo.ID FROM {prefix}posts photo JOIN {prefix}posts post ON post.ID = photo.post_parent WHERE post.post_name = ? AND photo.post_type = 'attachment'`, slug)) == 1
}
