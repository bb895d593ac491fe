package operator

import (
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"net/http"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/store"
)

const (
	codeMethod       = "method_not_allowed"
	codeBodyTooLarge = "body_too_large"
)

var statuses = map[string]int{
	hubapi.CodeInvalid:      http.StatusBadRequest,
	hubapi.CodeUnauthorized: http.StatusUnauthorized,
	protocol.CodeForbidden:  http.StatusForbidden,
	hubapi.CodeNotFound:     http.StatusNotFound,
	codeMethod:              http.StatusMethodNotAllowed,
	hubapi.CodeClash:        http.StatusConflict,
	hubapi.CodeUnfinished:   http.StatusTooManyRequests,
	codeBodyTooLarge:        http.StatusRequestEntityTooLarge,
	hubapi.CodeInternal:     http.StatusInternalServerError,
}

// WriteJSON answers with a value.
func WriteJSON(w http.ResponseWriter, status int, value any) {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.WriteHeader(status)
	// A caller who has gone cannot be told.
	_ = json.NewEncoder(w).Encode(value)
}

// WriteError answers with what Refusal makes of an error.
func WriteError(w http.ResponseWriter, log *slog.Logger, err error) {
	status, refusal := Refusal(log, err)
	if status == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", "Bearer")
	}
	WriteJSON(w, status, hubapi.ErrorReply{Error: refusal})
}

// Refusal returns the HTTP status and the words of a *protocol.Error or *hubapi.Error.
// Any other error is the hub's own: it is logged, and its text stays out of the answer.
func Refusal(log *slog.Logger, err error) (int, *hubapi.Error) {
	refusal, ok := errors.AsType[*hubapi.Error](err)
	if failure, isWire := errors.AsType[*protocol.Error](err); isWire {
		refusal = &hubapi.Error{Problem: *failure.Problem()}
	} else if !ok {
		if !errors.Is(err, context.Canceled) {
			log.Error("request failed", "error", err)
		}
		refusal = &hubapi.Error{Problem: hubapi.Problem{Code: hubapi.CodeInternal, Message: "The hub failed.", Remedy: "Try again; its log has the cause."}}
		if errors.Is(err, store.ErrFull) {
			refusal.Problem = *hubapi.DiskFull()
		}
	}
	status, ok := statuses[refusal.Code]
	if !ok {
		// Every other code is a site's failure.
		status = http.StatusFailedDependency
	}
	return status, refusal
}

// listed makes an empty list encode as [] and not as null.
func listed[T any](items []T) []T {
	if items == nil {
		return []T{}
	}
	return items
}
