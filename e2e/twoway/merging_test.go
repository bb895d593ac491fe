package twoway_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func blocks(texts ...string) string {
	return "<!-- wp:paragraph -->\n<p>" + strings.Join(texts, "</p>\n<!-- /wp:paragraph -->\n\n<!-- wp:paragraph -->\n<p>") + "</p>\n<!-- /wp:paragraph -->"
}

func imageBlock(image harness.Attachment) string {
	return fmt.Sprintf("\n\n<!-- wp:image {\"id\":%[1]d} -->\n<figure class=\"wp-block-image\"><img src=\"%s\" alt=\"\" class=\"wp-image-%[1]d\"/></figure>\n<!-- /wp:image -->", image.ID, image.URL)
}

func TestConcurrentEditsOfOneField(t *testing.T) {
	hub, sites := network(t, mesh, "a", "b", "c")
	a, b, c := sites[0], sites[1], sites[2]
	long := strings.Repeat("The harbour is open all year. ", 400)
	for slug, content := range map[string]string{"parts": blocks("One", "Two", "Boats leave at nine from the north pier."), "long": "Start\n\n" + long + "\n\n" + long + "It shuts at six."} {
		a.CreatePost(fields{"post_title": slug, "post_content": content, "tags_input": []string{"old", "kept"}, "meta_input": fields{"box": fields{"colour": "red"}}})
	}
	hub.Wait()
	replace := func(s *harness.Site, slug string, more fields, pairs ...string) {
		post := s.PostBySlug(slug)
		more["post_content"] = strings.NewReplacer(pairs...).Replace(post.Content)
		s.UpdatePost(post.ID, more)
	}
	meanwhile(hub, func() {
		replace(a, "parts", fields{"tags_input": []string{"old", "kept", "from-a"}, "meta_input": fields{"box": fields{"colour": "blue"}}}, "One", "First", "nine", "ten")
		replace(b, "parts", fields{"tags_input": []string{"old", "kept", "from-b"}}, "Two", "Second", "north", "south")
		photo, post := c.CreateImage("quay.png", 40, 30), c.PostBySlug("parts")
		c.UpdatePost(post.ID, fields{"post_content": post.Content + imageBlock(photo), "tags_input": []string{"kept"}, "meta_input": fields{"box": fields{"colour": "red", "photo": photo.URL}}})

		replace(a, "long", fields{}, "at six.", "at five.", "Start", "Opening")
		replace(b, "long", fields{}, "at six.", "at seven.")
	})

	t.Run("all survive where they touch different parts", func(t *testing.T) {
		for _, s := range sites {
			s := s.With(t)
			post, photo := s.PostBySlug("parts"), s.Attachment(s.FindPost("post_type = 'attachment'").ID)
			harness.Expect(t, "the content on "+s.Name, post.Content, blocks("First", "Second", "Boats leave at ten from the south pier.")+imageBlock(photo))
			harness.Expect(t, "the tags on "+s.Name, post.Terms["post_tag"], []string{"from-a", "from-b", "kept"})
			box := harness.Eval[map[string]string](s, `return get_post_meta( $args, 'box', true );`, post.ID)
			harness.Expect(t, "the array on "+s.Name, box, map[string]string{"colour": "blue", "photo": photo.URL})
		}
	})

	t.Run("show the words that differ, and are restored alone", func(t *testing.T) {
		hub := hub.With(t)
		expect := func(start, end string) {
			t.Helper()
			for _, s := range sites {
				harness.Expect(t, "the content on "+s.Name, s.With(t).PostBySlug("long").Content, start+"\n\n"+long+"\n\n"+long+end)
			}
		}
		expect("Opening", "It shuts at seven.")
		list := hub.Conflicts()
		if len(list) != 1 || list[0].LostSite != "a" || list[0].WonSite != "b" || !strings.HasSuffix(list[0].Lost, "at five.") || !strings.HasSuffix(list[0].Won, "at seven.") {
			t.Fatalf("conflicts: %+v", list)
		}
		harness.ExpectMention(t, "the list", []string{hub.Run("conflicts").Stdout}, "paragraph", "It shuts at [-five-]{+seven+}.")

		replace(c.With(t), "long", fields{}, "Opening", "Welcome")
		hub.Wait()
		hub.Run("conflicts", "restore", list[0].ID)
		hub.Wait()
		expect("Welcome", "It shuts at five.")
		harness.Expect(t, "conflicts", len(hub.Conflicts()), 0)
	})

	t.Run("are restored only by those who may change the field", func(t *testing.T) {
		allowed := harness.Eval[[]string](a.With(t), `
			register_taxonomy( 'desk', 'post', array( 'capabilities' => array( 'assign_terms' => 'manage_categories' ) ) );
			wp_set_current_user( wp_insert_user( array( 'user_login' => 'junior', 'user_pass' => 'unused', 'role' => 'contributor' ) ) );
			return array_values( array_filter( $args, fn ( $field ) => Postferry\Admin\Field_Rights::allow( 'post', $field ) ) );`,
			[]string{"title", "status", "author", "tax:post_tag", "tax:desk"})
		harness.Expect(t, "a contributor's fields", allowed, []string{"title", "tax:post_tag"})
	})
}
