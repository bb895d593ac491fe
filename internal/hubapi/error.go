package hubapi

import (
	"errors"
	"net/http"
	"strings"

	"github.com/postferry/postferry/shared/route"
)

// The codes of the hub's own refusals.
const (
	CodeInvalid      = "invalid"
	CodeNotFound     = "not_found"
	CodeClash        = "clash"
	CodeUnauthorized = "unauthorized"
	CodeInternal     = "internal"
	// CodeUnfinished answers a request that has done a part of its work, and goes on when it is repeated.
	CodeUnfinished = "unfinished"
	// CodeNoHub is made by the client when nothing, or something else, answers.
	CodeNoHub = "no_hub"
)

// Problem is a failure with its cause and what to do about it.
type Problem struct {
	Code    string `json:"code"`
	Message string `json:"message"`
	Remedy  string `json:"remedy,omitempty"`
}

// Text gives the message and its remedy in one line, or "" for nil.
func (p *Problem) Text() string {
	if p == nil {
		return ""
	}
	return strings.TrimSpace(p.Message + " " + p.Remedy)
}

// ErrorReply is the body of every refusal.
type ErrorReply struct {
	Error *Error `json:"error"`
}

// Error is a request that was refused or could not be made.
type Error struct {
	Problem
	// Mistakes locates what is wrong with a configuration.
	Mistakes []route.Mistake `json:"mistakes,omitempty"`
	// Status is the HTTP status that the client saw, or 0.
	Status int `json:"-"`
}

func (e *Error) Error() string {
	return e.Text()
}

// Passing reports whether the same request may work a moment later.
func Passing(err error) bool {
	refusal, ok := errors.AsType[*Error](err)
	if !ok {
		return false
	}
	return refusal.Code == CodeNoHub && refusal.Status == 0 ||
		refusal.Status == http.StatusTooManyRequests || refusal.Status >= http.StatusInternalServerError
}
