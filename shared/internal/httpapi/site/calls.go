package site

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

type call func(c caller, ctx context.Context, args json.RawMessage) (any, error)

var calls = map[string]call{
	"status":            typed(caller.status),
	"websites.test":     typed(caller.testWebsite),
	"websites.save":     typed(caller.saveWebsite),
	"websites.approve":  typed(caller.prepareApproval),
	"websites.renew":    typed(caller.renewPassword),
	"plugin":            typed(caller.plugin),
	"websites.remove":   typed(caller.removeWebsite),
	"resync.latest":     typed(caller.latestResync),
	"resync.start":      typed(caller.startResync),
	"resync.cancel":     typed(caller.cancelResync),
	"posts":             typed(caller.posts),
	"posts.behind":      typed(caller.postsBehind),
	"events":            typed(caller.events),
	"references":        typed(caller.references),
	"references.settle": typed(caller.settleReference),
	"retry":             typed(caller.retry),
	"catch_up":          typed(caller.catchUp),
	"brake":             typed(caller.brake),
	"brake.settle":      typed(caller.settleBrake),
	"conflicts":         typed(caller.conflicts),
	"conflicts.post":    typed(caller.conflictsOn),
	"conflicts.settle":  typed(caller.settleConflict),
	"overrides":         typed(caller.overrides),
	"overrides.follow":  typed(caller.follow),
	"inbox":             typed(caller.inbox),
	"inbox.preview":     typed(caller.previewInbox),
	"inbox.decide":      typed(caller.decideInbox),
	"senders":           typed(caller.senders),
	"senders.save":      typed(caller.chooseForSender),
	"actions":           typed(caller.actions),
	"actions.run":       typed(caller.runAction),
	"actions.cancel":    typed(caller.cancelAction),
}

// none is the arguments or the answer of a call that has none.
type none struct{}

// typed refuses unknown arguments, because a misspelt limit would widen what a call does.
func typed[Args, Answer any](handle func(caller, context.Context, Args) (Answer, error)) call {
	return func(c caller, ctx context.Context, raw json.RawMessage) (any, error) {
		var args Args
		decoder := json.NewDecoder(bytes.NewReader(raw))
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(&args); err != nil && !errors.Is(err, io.EOF) {
			return nil, protocol.Invalid("The call's arguments cannot be read (%v).", err)
		}
		return handle(c, ctx, args)
	}
}
