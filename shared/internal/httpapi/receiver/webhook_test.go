package receiver_test

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"net/http"
	"strings"
	"testing"

	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/notice"
)

func TestWebhooks(t *testing.T) {
	const event, signing = `{"event":"post.published","post_id":7}`, "whsec_c2l0ZQ=="
	mac := func(body string) []byte {
		hash := hmac.New(sha256.New, []byte(notice.WebhookSecret(signing)))
		hash.Write([]byte(body))
		return hash.Sum(nil)
	}
	simple := func(body string) http.Header { return http.Header{"X-Signature": {hex.EncodeToString(mac(body))}} }
	woo := func(topic, body string) http.Header {
		return http.Header{"X-Wc-Webhook-Topic": {topic}, "X-Wc-Webhook-Signature": {base64.StdEncoding.EncodeToString(mac(body))}}
	}
	product := `{"id":8,"parent_id":0,"description":"` + strings.Repeat("x", notice.MaxBytes) + `"}`
	for name, c := range map[string]struct {
		site, body string
		header     http.Header
		status     int
		code       string
		post       int64
	}{
		"x-signature":       {"blog", event, simple(event), 202, "", 7},
		"ID as text":        {"blog", `{"post_id":"7"}`, simple(`{"post_id":"7"}`), 202, "", 7},
		"another body":      {"blog", event, simple(event + " "), 401, "bad_signature", 0},
		"not hex":           {"blog", event, http.Header{"X-Signature": {"zz"}}, 401, "bad_signature", 0},
		"no post":           {"blog", `{}`, simple(`{}`), 400, "malformed_notice", 0},
		"not opted in":      {"shop", event, simple(event), 401, "webhook_off", 0},
		"unknown site":      {"none", event, simple(event), 404, "unknown_site", 0},
		"large product":     {"shop", product, woo("product.updated", product), 202, "", 8},
		"variation":         {"shop", `{"id":9,"parent_id":8}`, woo("product.updated", `{"id":9,"parent_id":8}`), 202, "", 8},
		"order":             {"shop", `{"id":9}`, woo("order.created", `{"id":9}`), 200, "", 0},
		"altered product":   {"shop", `{"id":9}`, woo("product.deleted", `{"id":8}`), 401, "bad_signature", 0},
		"ping":              {"shop", "webhook_id=3", http.Header{}, 200, "", 0},
		"ping not opted in": {"blog", "webhook_id=3", http.Header{}, 401, "webhook_off", 0},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			f.setKeys("blog", notice.Keys{Current: signing, Webhooks: []string{"x-signature"}})
			f.setKeys("shop", notice.Keys{Current: signing, Webhooks: []string{"woocommerce"}})
			if got := f.post(c.site, c.header, c.body); got.Code != c.status || !strings.Contains(got.Body.String(), c.code) {
				t.Errorf("answered %d %s", got.Code, got.Body)
			}
			queued := f.store.Queues.Pending()
			if len(queued) != int(min(c.post, 1)) {
				t.Fatalf("%d messages were queued", len(queued))
			}
			for _, one := range queued {
				if _, m, _ := message.Open(t.Context(), one.Body); len(m.Items) != 1 || m.Items[0].ID != c.post {
					t.Errorf("queued %+v", m)
				}
			}
		})
	}
}
