package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/postferry/postferry/cmd/postferry/internal/configfile"
	"github.com/postferry/postferry/internal/hubapi"
)

// The exit codes, as docs/reference/cli.md lists them.
const (
	exitFailed      = 1
	exitUsage       = 2
	exitNoHub       = 3
	exitToken       = 4
	exitTimeout     = 5
	exitClash       = 6
	exitInterrupted = 130
)

var exitCodes = map[string]int{
	hubapi.CodeInvalid:      exitUsage,
	hubapi.CodeNotFound:     exitUsage,
	hubapi.CodeNoHub:        exitNoHub,
	hubapi.CodeUnauthorized: exitToken,
	hubapi.CodeClash:        exitClash,
}

// failure is an error that knows its exit code.
type failure struct {
	exit          int
	code, message string
}

func (f *failure) Error() string { return f.message }

func usage(format string, args ...any) error {
	return &failure{exit: exitUsage, code: hubapi.CodeInvalid, message: fmt.Sprintf(format, args...)}
}

func failed(format string, args ...any) error {
	return &failure{exit: exitFailed, code: "failed", message: fmt.Sprintf(format, args...)}
}

func timedOut(format string, args ...any) error {
	return &failure{exit: exitTimeout, code: "timeout", message: fmt.Sprintf(format, args...)}
}

type errorReport struct {
	hubapi.Problem
	Mistakes []configfile.Mistake `json:"mistakes,omitempty"`
}

// exit reports how a command ended, and returns the exit code.
func (a *app) exit(err error) int {
	if err == nil {
		return 0
	}
	code, report := exitFailed, errorReport{Problem: hubapi.Problem{Code: "failed", Message: err.Error()}}
	text := "postferry: " + err.Error()
	if own, ok := errors.AsType[*failure](err); ok {
		code, report.Code = own.exit, own.code
	} else if mistakes, ok := errors.AsType[*configfile.Error](err); ok {
		code, report.Code, report.Mistakes, text = exitUsage, hubapi.CodeInvalid, mistakes.Mistakes, err.Error()
	} else if refusal, ok := errors.AsType[*hubapi.Error](err); ok {
		code, report.Problem = cmp.Or(exitCodes[refusal.Code], exitFailed), refusal.Problem
		text = "postferry: " + safe(err.Error())
	} else if errors.Is(err, context.Canceled) {
		code, report.Problem = exitInterrupted, hubapi.Problem{Code: "interrupted", Message: "Interrupted."}
		text = "postferry: interrupted"
	}
	for line := range strings.SplitSeq(text, "\n") {
		a.note("%s", line)
	}
	if a.json && !a.answered {
		a.printJSON(map[string]errorReport{"error": report})
	}
	return code
}
