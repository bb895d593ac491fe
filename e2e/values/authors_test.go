package values_test

import (
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func createUser(site *harness.Site, login, email, role string) int {
	return harness.Eval[int](site, `return wp_insert_user( wp_slash( $args ) );`, harness.Fields{
		"user_login": login, "user_email": email, "role": role, "user_pass": "secret of " + login,
		"display_name": "O'" + login, "first_name": "Zoë", "description": `Writes <em>things</em> \ daily`, "user_url": "https://example.test/" + login,
	})
}

type account struct {
	Login, Email, Name, First, About, URL string
	Roles                                 []string
}

func accountOf(site *harness.Site, id int) account {
	return harness.Eval[account](site, `
		$user = get_userdata( $args );
		return array(
			'login' => $user->user_login, 'email' => $user->user_email, 'name' => $user->display_name, 'first' => $user->first_name,
			'about' => $user->description, 'url' => $user->user_url, 'roles' => array_values( $user->roles ),
		);`, id)
}

func TestAuthors(t *testing.T) {
	t.Parallel()
	bench := harness.NewBench(t, harness.OneWay, harness.Options{}, harness.Options{})
	// send publishes a post by an author, and returns the copy's author and warnings.
	send := func(hub *harness.Hub, a, b *harness.Site, slug string, author int) (int, []string) {
		id := a.CreatePost(harness.Fields{"post_title": slug, "post_author": author})
		hub.Wait()
		return b.PostBySlug(slug).Author, hub.CopyOf(a, id, b).Warnings
	}

	bench.Run(t, "an account is matched by email and left as it is", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		for _, pair := range [][4]string{{"same", "same@example.test", "same", "same@example.test"}, {"here", "moved@example.test", "there", "Moved@Example.test"}} {
			theirs := createUser(b, pair[2], pair[3], "contributor")
			before := accountOf(b, theirs)
			author, _ := send(hub, a, b, pair[0], createUser(a, pair[0], pair[1], "editor"))
			harness.Expect(t, "author", author, theirs)
			harness.Expect(t, "account", accountOf(b, theirs), before)
		}
	})
	bench.Run(t, "a missing account is created without password or mail", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		ours := createUser(a, "newcomer", "newcomer@example.test", "editor")
		a.PHP(`get_userdata( $args )->add_role( 'contributor' );`, ours, nil)
		author, warnings := send(hub, a, b, "debut", ours)
		harness.Expect(t, "account", accountOf(b, author), accountOf(a, ours))
		harness.Expect(t, "warnings", warnings, nil)
		harness.Expect(t, "the password works", harness.Eval[bool](b, `return ! is_wp_error( wp_authenticate( 'newcomer', 'secret of newcomer' ) );`, nil), false)
		mail, err := b.Mail()
		harness.Check(t, err)
		harness.Expect(t, "mail", mail, nil)
	})
	bench.Run(t, "an administrator arrives without the rights", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		author, warnings := send(hub, a, b, "decree", createUser(a, "chief", "chief@example.test", "administrator"))
		harness.Expect(t, "login", accountOf(b, author).Login, "chief")
		harness.Expect(t, "may manage the site", harness.Eval[bool](b, `return user_can( $args, 'manage_options' );`, author), false)
		harness.ExpectMention(t, "warnings", warnings, "chief", "administrator")
	})
	bench.Run(t, "someone else's login gives one separate account", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		stranger, ours := createUser(b, "sam", "other.sam@example.test", "editor"), createUser(a, "sam", "sam@example.test", "author")
		first, _ := send(hub, a, b, "sam-one", ours)
		second, _ := send(hub, a, b, "sam-two", ours)
		harness.Expect(t, "emails", []string{accountOf(b, first).Email, accountOf(b, stranger).Email}, []string{"sam@example.test", "other.sam@example.test"})
		harness.Expect(t, "the second post's author", second, first)
	})
	bench.Run(t, "accounts without an email stay apart", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		createUser(b, "ghost", "", "editor")
		for _, login := range []string{"imported-1", "imported-2"} {
			author, _ := send(hub, a, b, login, createUser(a, login, "", "author"))
			harness.Expect(t, "login", accountOf(b, author).Login, login)
		}
	})
	bench.Run(t, "the posts of a deleted user follow their new author", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		leaver := createUser(a, "leaver", "leaver@example.test", "author")
		send(hub, a, b, "farewell", leaver)
		a.PHP(`require_once ABSPATH . 'wp-admin/includes/user.php'; wp_delete_user( $args, 1 );`, leaver, nil)
		hub.Wait()
		harness.Expect(t, "author", b.PostBySlug("farewell").Author, 1)
	})
	bench.Run(t, "a route may allow administrators", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		hub.Apply(`[{from: a, to: [b], post_types: [post], allow_administrators: true}]`, a, b)
		author, _ := send(hub, a, b, "trusted", createUser(a, "trusted", "trusted@example.test", "administrator"))
		harness.Expect(t, "roles", accountOf(b, author).Roles, []string{"administrator"})
	})
	bench.Run(t, "a route may name a fixed author", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		desk, ours := createUser(b, "desk", "desk@example.test", "author"), createUser(a, "unsung", "unsung@example.test", "author")
		hub.Apply(`[{from: a, to: [b], post_types: [post], author: desk}]`, a, b)
		image := a.Upload("byline.png", harness.Image(t, "byline.png", 20, 20), harness.Fields{"post_author": ours})
		a.CreatePost(harness.Fields{"post_title": "Wire", "post_author": ours, "meta_input": harness.Fields{"_thumbnail_id": image.ID}})
		hub.Wait()
		harness.Expect(t, "author", b.PostBySlug("wire").Author, desk)
		harness.Expect(t, "accounts created", len(b.Query("SELECT 1 FROM {prefix}users WHERE user_login = 'unsung'")), 0)
	})
}
