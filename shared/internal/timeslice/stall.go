package timeslice

import (
	"context"
	"errors"
	"fmt"

	"github.com/postferry/postferry/internal/headroom"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
)

const codeStalled = "stalled"

type attemptKey struct{}

// Attempt runs the part of a step that deals with some items, and stops it in time for the caller to record a stall
// as their failure. If the turn has made progress, it returns ErrYield instead. Outside Run, or within another Attempt, it only calls work.
func Attempt(ctx context.Context, work func(context.Context) error) error {
	t, inTurn := ctx.Value(turnKey{}).(*turn)
	if !inTurn || ctx.Value(attemptKey{}) != nil {
		return work(ctx)
	}
	inner, cancel := early(context.WithValue(ctx, attemptKey{}, true))
	defer cancel()
	err := work(inner)
	transfer, ofFile := errors.AsType[*TransferError](err)
	problem, fromSite := errors.AsType[*protocol.Error](err)
	outOfTime := inner.Err() != nil || ofFile && fromSite && problem.Code == protocol.CodeTimeout
	switch {
	case err == nil || !outOfTime || ctx.Err() != nil || errors.Is(err, headroom.ErrNoRoom):
		return err
	case t.progressed.Load():
		return ErrYield
	case ofFile:
		return stall(transfer.File)
	}
	return stall("")
}

// TransferError names the file that was on its way when a site failed.
type TransferError struct {
	File string
	Err  error
}

func (e *TransferError) Error() string { return e.Err.Error() }

func (e *TransferError) Unwrap() error { return e.Err }

func stall(file string) *protocol.Error {
	problem := &protocol.Error{
		Code: codeStalled, Message: "The work got no further in all the time that the hub has for one try.",
		Remedy: "Find out what slows the site down, and run postferry retry.",
	}
	if file != "" {
		problem.Message = fmt.Sprintf("The download of the file %q has stopped getting further.", wording.Excerpt(file))
	}
	return problem
}

// IsStall reports whether a whole turn went by with no progress.
func IsStall(err error) bool {
	problem, ok := errors.AsType[*protocol.Error](err)
	return ok && problem.Code == codeStalled
}
