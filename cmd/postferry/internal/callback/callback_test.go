package callback_test

import (
	"errors"
	"net/http"
	"testing"

	"github.com/postferry/postferry/cmd/postferry/internal/callback"
)

func listen(t *testing.T) *callback.Server {
	t.Helper()
	server, err := callback.Listen(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(server.Close)
	return server
}

// visit returns the status and address of the page at which a browser ends.
func visit(t *testing.T, address string) (int, string) {
	t.Helper()
	request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, address, nil)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	return response.StatusCode, response.Request.URL.RequestURI()
}

func TestOnlyTheFirstAnswerAtTheSecretAddressCounts(t *testing.T) {
	server := listen(t)
	for _, step := range []struct {
		address string
		status  int
	}{
		{server.URL + "x?user_login=forger&password=forged", http.StatusForbidden},
		{server.URL[:len(server.URL)-1] + "?success=false", http.StatusForbidden},
		{server.URL + "?user_login=sync", http.StatusBadRequest},
		{server.URL + "?site_url=x&user_login=a%2Bb%40c&password=secret", http.StatusOK},
		{server.URL + "?user_login=late&password=late", http.StatusGone},
	} {
		status, ended := visit(t, step.address)
		if status != step.status || status == http.StatusOK && ended != "/done" {
			t.Errorf("%s: status %d at %s, want %d", step.address, status, ended, step.status)
		}
	}
	if login, err := server.Wait(t.Context()); err != nil || login != (callback.Login{Username: "a+b@c", Password: "secret"}) {
		t.Errorf("got %v, %v", login, err)
	}
}

func TestARejectionEndsTheWait(t *testing.T) {
	server := listen(t)
	visit(t, server.URL+"?success=false")
	if _, err := server.Wait(t.Context()); !errors.Is(err, callback.ErrRejected) {
		t.Error(err)
	}
}
