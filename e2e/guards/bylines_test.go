package guards_test

import (
	"fmt"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// publish writes a post as a user, and returns its ID and the login of its copy's author.
func publish(hub *harness.Hub, a, b *harness.Site, login, title string) (id int, byline string) {
	id = rest(a, login, "posts", fields{"title": login + " " + title, "status": "publish"})
	hub.Wait()
	return id, harness.Eval[string](b, `return get_userdata( $args )->user_login;`, titled(b, login+" "+title).Author)
}

func setEmail(s *harness.Site, id int, email string) {
	s.PHP(`return wp_update_user( $args );`, fields{"ID": id, "user_email": email}, nil)
}

func borrowedAddress(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	login, email := unique("mal", a, b), unique("chief", a, b)+"@example.test"
	addUser(b, unique("chief", a, b), "administrator")
	setEmail(a, addUser(a, login, "author"), email)
	for _, title := range []string{"first", "second"} {
		id, byline := publish(hub, a, b, login, title)
		hub.Run("verify", b.Name, "--post", fmt.Sprint(titled(b, login+" "+title).ID), "--wait")
		harness.Expect(t, "byline", byline, login)
		harness.ExpectMention(t, "warnings", hub.CopyOf(a, id, b).Warnings, "not matched", "more rights")
	}
}

func addressOfAPeer(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	addUser(b, "columnist", "author")
	addUser(a, "mimic", "author")
	rest(a, "mimic", "users/me", fields{"email": "columnist@example.test"})
	id, byline := publish(hub, a, b, "mimic", "column")
	harness.Expect(t, "byline", byline, "mimic")
	harness.ExpectMention(t, "warnings", hub.CopyOf(a, id, b).Warnings, "without confirming")
}

// addressInWait takes the address of the other site's editor, whose copies would then be the taker's to edit.
func addressInWait(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	addUser(b, "victim", "editor")
	addUser(a, "taker", "author")
	rest(a, "taker", "users/me", fields{"email": "victim@example.test"})
	_, there := publish(hub, b, a, "victim", "leader")
	_, back := publish(hub, a, b, "taker", "reply")
	harness.Expect(t, "bylines", []string{there, back}, []string{"victim", "taker"})
}

func addressChangesHands(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	first := addUser(a, "former", "author", "sport@example.test")
	publish(hub, a, b, "former", "match")
	setEmail(a, first, "former@example.test")
	addUser(a, "successor", "author", "sport@example.test")
	_, successor := publish(hub, a, b, "successor", "match")
	_, former := publish(hub, a, b, "former", "farewell")
	harness.Expect(t, "bylines", []string{successor, former}, []string{"successor", "former"})
}

func changedAddressOneWay(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	login := unique("ivy", a, b)
	addUser(a, login, "author")
	for i := range 3 {
		_, byline := publish(hub, a, b, login, fmt.Sprint(i))
		harness.Expect(t, "byline", byline, login)
		rest(a, login, "users/me", fields{"email": fmt.Sprintf("%s-%d@example.test", login, i)})
	}
	harness.Expect(t, "accounts", accounts(b, login), 1)
}

func changedAddress(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	changedAddressOneWay(t, hub, a, b)
	login := unique("ivy", a, b)
	_, byline := publish(hub, b, a, login, "back")
	harness.Expect(t, "the way back", []any{byline, accounts(a, login)}, []any{login, 1})

	// Accounts that were matched, not created, and that have different logins.
	oak := addUser(a, "oak", "author")
	addUser(b, "quercus", "author", "oak@example.test")
	publish(hub, a, b, "oak", "before")
	setEmail(a, oak, "acorn@example.test")
	_, back := publish(hub, b, a, "quercus", "after")
	_, there := publish(hub, a, b, "oak", "after")
	harness.Expect(t, "bylines", []string{there, back}, []string{"quercus", "oak"})

	// An account that the first release created holds no identity.
	elm := addUser(a, "elm", "author")
	publish(hub, a, b, "elm", "before")
	b.Query(`DELETE FROM {prefix}usermeta WHERE user_id = ? AND meta_key LIKE '\_postferry\_identity%'`, userID(b, "elm"))
	setEmail(a, elm, "ulmus@example.test")
	_, there = publish(hub, a, b, "elm", "after")
	harness.Expect(t, "byline", there, "elm")
}

func loweredAdministrator(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	addUser(b, "boss", "administrator")
	publish(hub, b, a, "boss", "there")
	_, byline := publish(hub, a, b, "boss", "back")
	harness.Expect(t, "the way back", []any{byline, accounts(b, "boss")}, []any{"boss", 1})
}
