package protocol

import (
	"fmt"

	"github.com/postferry/postferry/internal/hubapi"
)

// Refuse returns a failure that trying again cannot mend. The remedy may be empty.
func Refuse(code, remedy, format string, args ...any) *Error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...), Remedy: remedy, Lasting: true}
}

// Invalid refuses a request for a mistake in it.
func Invalid(format string, args ...any) *Error {
	return Refuse(hubapi.CodeInvalid, "", format, args...)
}

// NotFound refuses a request for something that does not exist.
func NotFound(format string, args ...any) *Error { return Refuse(CodeNotFound, "", format, args...) }

// Problem returns the failure as the hub's API reports it.
func (e *Error) Problem() *hubapi.Problem {
	return &hubapi.Problem{Code: e.Code, Message: e.Message, Remedy: e.Remedy}
}
