package api

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/wire"
)

const (
	maxBody = 1 << 20

	codeMethod       = "method_not_allowed"
	codeBodyTooLarge = "body_too_large"
)

var statuses = map[string]int{
	hubapi.CodeInvalid:      http.StatusBadRequest,
	hubapi.CodeUnauthorized: http.StatusUnauthorized,
	wire.CodeForbidden:      http.StatusForbidden,
	hubapi.CodeNotFound:     http.StatusNotFound,
	codeMethod:              http.StatusMethodNotAllowed,
	hubapi.CodeClash:        http.StatusConflict,
	codeBodyTooLarge:        http.StatusRequestEntityTooLarge,
	hubapi.CodeInternal:     http.StatusInternalServerError,
}

// ReadJSON decodes a request's body, and takes an empty one for {}. It refuses
// unknown members, because a misspelt limit would widen what the request does.
func ReadJSON(r *http.Request, into any) error {
	decoder := json.NewDecoder(r.Body)
	decoder.DisallowUnknownFields()
	err := decoder.Decode(into)
	if err == nil {
		if _, err = decoder.Token(); err == nil {
			err = errors.New("there is more after the first value")
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	if tooLarge, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return &wire.Error{Code: codeBodyTooLarge, Message: fmt.Sprintf("The body is larger than %d KiB.", tooLarge.Limit>>10)}
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return invalid("The body has a JSON %s where %q takes another type.", mismatch.Value, mismatch.Field)
	}
	return invalid("The body cannot be read: %s.", strings.TrimPrefix(err.Error(), "json: "))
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

// WriteError answers with a *wire.Error or *hubapi.Error. Any other error is
// the hub's own: it is logged, and its text stays out of the answer.
func WriteError(w http.ResponseWriter, log *slog.Logger, err error) {
	refusal, ok := errors.AsType[*hubapi.Error](err)
	if failure, isWire := errors.AsType[*wire.Error](err); isWire {
		refusal = &hubapi.Error{Problem: hubapi.Problem{Code: failure.Code, Message: failure.Message, Remedy: failure.Remedy}}
	} else if !ok {
		if !errors.Is(err, context.Canceled) {
			log.Error("request failed", "error", err)
		}
		refusal = &hubapi.Error{Problem: hubapi.Problem{Code: hubapi.CodeInternal, Message: "The hub failed.", Remedy: "Try again; its log has the cause."}}
	}
	status, ok := statuses[refusal.Code]
	if !ok {
		// Every other code is a site's failure.
		status = http.StatusFailedDependency
	}
	if status == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", "Bearer")
	}
	WriteJSON(w, status, hubapi.ErrorReply{Error: refusal})
}

func invalid(format string, args ...any) *wire.Error {
	return &wire.Error{Code: hubapi.CodeInvalid, Message: fmt.Sprintf(format, args...)}
}

// listed makes an empty list encode as [] and not as null.
func listed[T any](items []T) []T {
	if items == nil {
		return []T{}
	}
	return items
}
