package harness

import (
	"bytes"
	"crypto/sha256"
	"image"
	"image/color"
	"image/draw"
	"image/gif"
	"image/jpeg"
	"image/png"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// CreatePost calls wp_insert_post as the administrator, taking care of slashes.
// The post is published unless the fields say otherwise.
func (s *Site) CreatePost(fields Fields) int {
	s.t.Helper()
	post := Fields{"post_status": "publish"}
	maps.Copy(post, fields)
	return Eval[int](s, `return wp_insert_post( wp_slash( $args ), true );`, post)
}

// UpdatePost calls wp_update_post as the administrator, taking care of slashes.
func (s *Site) UpdatePost(id int, fields Fields) {
	s.t.Helper()
	post := Fields{"ID": id}
	maps.Copy(post, fields)
	s.PHP(`return wp_update_post( wp_slash( $args ), true );`, post, nil)
}

// CreateTerm calls wp_insert_term as the administrator, taking care of slashes. Fields may be nil.
func (s *Site) CreateTerm(taxonomy, name string, fields Fields) int {
	s.t.Helper()
	return Eval[int](s, `
		$term = wp_insert_term( wp_slash( $args[1] ), $args[0], wp_slash( $args[2] ?? array() ) );
		return is_wp_error( $term ) ? $term : $term['term_id'];`, []any{taxonomy, name, fields})
}

// Attachment is a file in the media library.
type Attachment struct {
	ID    int
	URL   string
	Path  string
	Sizes map[string]string // URLs by size name.
}

// Upload adds a file to the media library, resized as usual. Fields, such as post_parent, may be nil.
func (s *Site) Upload(name string, content []byte, fields Fields) Attachment {
	s.t.Helper()
	path := filepath.Join(s.t.TempDir(), "upload")
	Check(s.t, os.WriteFile(path, content, 0o600))
	return s.Attachment(Eval[int](s, `
		require_once ABSPATH . 'wp-admin/includes/admin.php';
		return media_handle_sideload( $args['file'], 0, null, wp_slash( $args['fields'] ?? array() ) );`,
		Fields{"file": Fields{"name": name, "tmp_name": path}, "fields": fields}))
}

// CreateImage uploads the picture that Image draws.
func (s *Site) CreateImage(name string, width, height int) Attachment {
	s.t.Helper()
	return s.Upload(name, Image(s.t, name, width, height), nil)
}

// Attachment describes a file in the media library.
func (s *Site) Attachment(id int) Attachment {
	s.t.Helper()
	return Eval[Attachment](s, `
		if ( 'attachment' !== get_post_type( $args ) ) {
			return new WP_Error( 'no_attachment', "$args is not an attachment" );
		}
		$url   = wp_get_attachment_url( $args );
		$sizes = array_map( fn ( $size ) => dirname( $url ) . '/' . $size['file'], wp_get_attachment_metadata( $args )['sizes'] ?? array() );
		return array( 'id' => $args, 'url' => $url, 'path' => get_attached_file( $args ), 'sizes' => (object) $sizes );`, id)
}

// Image draws a PNG, GIF or JPEG, as the name's extension says. Each name gives different bytes.
func Image(t testing.TB, name string, width, height int) []byte {
	t.Helper()
	const stripes = 8
	colours := sha256.Sum256([]byte(name))
	picture := image.NewRGBA(image.Rect(0, 0, width, height))
	for i := range stripes {
		colour := color.RGBA{R: colours[3*i], G: colours[3*i+1], B: colours[3*i+2], A: 255}
		draw.Draw(picture, image.Rect(i*width/stripes, 0, width, height), image.NewUniform(colour), image.Point{}, draw.Src)
	}
	var file bytes.Buffer
	switch filepath.Ext(name) {
	case ".png":
		Check(t, png.Encode(&file, picture))
	case ".gif":
		Check(t, gif.Encode(&file, picture, nil))
	case ".jpg", ".jpeg":
		Check(t, jpeg.Encode(&file, picture, nil))
	default:
		t.Fatalf("cannot draw %s: use .png, .gif or .jpg", name)
	}
	return file.Bytes()
}

// Paragraphs writes texts as the block editor stores them.
func Paragraphs(texts ...string) string {
	blocks := make([]string, len(texts))
	for i, text := range texts {
		blocks[i] = "<!-- wp:paragraph -->\n<p>" + text + "</p>\n<!-- /wp:paragraph -->"
	}
	return strings.Join(blocks, "\n\n")
}
