// Package receiver takes signed notices from sites and queues them.
package receiver

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"regexp"
	"time"

	"github.com/google/uuid"

	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/notice"
	"github.com/postferry/postferry/shared/store"
)

// Pattern is the route that a Receiver serves.
const Pattern = "POST /v1/notices/{site}"

// Receiver answers 202 once a notice is in the queue, and queues nothing otherwise.
type Receiver struct {
	Verifier *notice.Verifier
	Queues   store.Queues
	Log      *slog.Logger
	Now      func() time.Time
}

func (rc *Receiver) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	trace, err := rc.accept(w, r)
	if err == nil && trace == "" {
		// WooCommerce takes no other status for its ping.
		reply(w, http.StatusOK, struct{}{})
		return
	}
	if err == nil {
		reply(w, http.StatusAccepted, map[string]string{"trace": trace})
		return
	}
	refusal, refused := errors.AsType[*notice.Refusal](err)
	if refused {
		rc.Log.Warn("notice refused", "site", r.PathValue("site"), "code", refusal.Code)
	} else {
		rc.Log.Error("notice not queued", "site", r.PathValue("site"), "error", err)
		refusal = &notice.Refusal{Status: http.StatusServiceUnavailable, Code: "unavailable", Message: "The hub could not queue the notice. Send it again."}
	}
	reply(w, refusal.Status, map[string]any{"error": refusal})
}

// accept returns no trace for a request that is in order and leaves nothing to do.
func (rc *Receiver) accept(w http.ResponseWriter, r *http.Request) (trace string, err error) {
	site, webhook, limit := r.PathValue("site"), notice.WebhookOf(r.Header), int64(notice.MaxBytes)
	if webhook == notice.WooCommerce {
		limit = notice.MaxWebhookBytes
	}
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, limit))
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return "", &notice.Refusal{Status: http.StatusRequestEntityTooLarge, Code: "too_large", Message: fmt.Sprintf("A notice is at most %d bytes.", limit)}
	} else if err != nil {
		return "", &notice.Refusal{Status: http.StatusBadRequest, Code: "malformed_notice", Message: "The body was cut short."}
	}
	switch {
	case webhook != "":
		return rc.acceptWebhook(r, site, webhook, body)
	case notice.IsPing(body):
		return "", rc.Verifier.VerifyPing(r.Context(), site)
	}
	if err := rc.Verifier.Verify(r.Context(), site, r.Header, body); err != nil {
		return "", err
	}
	parsed, err := notice.Parse(body)
	if err != nil {
		return "", err
	}
	items := make([]protocol.Local, len(parsed.Items))
	for i, item := range parsed.Items {
		items[i] = protocol.Local{Kind: protocol.Kind(item.Kind), ID: item.ID}
	}
	return rc.queue(r, site, items)
}

func (rc *Receiver) acceptWebhook(r *http.Request, site string, webhook notice.Webhook, body []byte) (trace string, err error) {
	if err := rc.Verifier.VerifyWebhook(r.Context(), site, webhook, r.Header, body); err != nil {
		return "", err
	}
	post, err := notice.ParseWebhook(webhook, r.Header, body)
	if err != nil || post == 0 {
		return "", err
	}
	return rc.queue(r, site, []protocol.Local{{Kind: protocol.Post, ID: post}})
}

func (rc *Receiver) queue(r *http.Request, site string, items []protocol.Local) (trace string, err error) {
	trace = r.Header.Get("webhook-id")
	if !plainID.MatchString(trace) {
		trace = uuid.NewString()
	}
	if err := message.Send(r.Context(), rc.Queues, message.ToRead(site, items, trace, rc.Now())); err != nil {
		return "", err
	}
	rc.Log.Info("notice queued", "trace", trace, "site", site, "items", len(items))
	return trace, nil
}

// plainID admits the IDs that are safe to carry through logs and headers.
var plainID = regexp.MustCompile(`^[\w-]{1,64}$`)

func reply(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // The sender has gone if this fails.
}
