// Package noticetest signs requests as a site does, for tests.
package noticetest

import (
	"crypto/rand"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
)

// Header returns the headers of a JSON body that was signed at a time. Any goroutine may call it.
func Header(t testing.TB, secret, id string, at time.Time, body string) http.Header {
	t.Helper()
	var signature string
	webhook, err := standardwebhooks.NewWebhook(secret)
	if err == nil {
		signature, err = webhook.Sign(id, at, []byte(body))
	}
	if err != nil {
		t.Errorf("sign: %v", err)
	}
	return http.Header{
		"Content-Type": {"application/json"}, "Webhook-Id": {id},
		"Webhook-Timestamp": {strconv.FormatInt(at.Unix(), 10)}, "Webhook-Signature": {signature},
	}
}

// Post signs a body now, sends it, and returns the status of the answer.
func Post(t testing.TB, url, secret, body string) int {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, url, strings.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	request.Header = Header(t, secret, rand.Text(), time.Now(), body)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	return response.StatusCode
}
