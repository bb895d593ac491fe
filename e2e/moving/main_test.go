// Package moving_test moves sites over from other cross-posting plugins, whose links it stores as they do.
package moving_test

import (
	"strconv"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

type fields = harness.Fields

func addUser(s *harness.Site, login, role string) int {
	return harness.Eval[int](s, `return wp_insert_user( $args );`, fields{"user_login": login, "role": role, "user_email": login + "@example.test", "user_pass": "x"})
}

func count(s *harness.Site, postType string) int { return len(s.Posts("post_type = ?", postType)) }

func titles(s *harness.Site, ids ...int) (found []string) {
	for _, id := range ids {
		found = append(found, s.Post(id).Title)
	}
	return found
}

func link(hub *harness.Hub, from *harness.Site, post int, to *harness.Site, itsCopy int) harness.Result {
	return hub.Try("link", from.Name, strconv.Itoa(post), to.Name, strconv.Itoa(itsCopy))
}

func expectOutput(t *testing.T, result harness.Result, exitCode int, texts ...string) {
	t.Helper()
	harness.Expect(t, "the exit code of "+result.String(), result.ExitCode, exitCode)
	harness.ExpectMention(t, "the output", []string{result.Stdout + result.Stderr}, texts...)
}
