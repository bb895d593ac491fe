package plugin

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// codeBadForm says that the site did not get a form as it was sent.
const codeBadForm = "bad_form"

// FormMemory keeps, for all of a hub's processes, that a site needs its requests as forms.
type FormMemory interface {
	// Load returns nil for a site that takes plain requests.
	Load(ctx context.Context) (*protocol.FormLimits, error)
	// Save stores what Load is to return, which may be nil.
	Save(ctx context.Context, limits *protocol.FormLimits) error
}

// encoding chooses between plain requests, which cost least, and forms, which pass firewalls.
type encoding struct {
	// memory may be nil.
	memory FormMemory

	mutex  sync.Mutex
	loaded bool
	// form is nil for plain requests. It is on trial until it has worked, and then equals saved.
	form, saved *protocol.FormLimits
}

func (e *encoding) current(ctx context.Context) (*protocol.FormLimits, error) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if !e.loaded && e.memory != nil {
		saved, err := e.memory.Load(ctx)
		if err != nil {
			return nil, fmt.Errorf("read how the site takes requests: %w", err)
		}
		e.form, e.saved, e.loaded = saved, saved, true
	}
	return e.form, nil
}

func (e *encoding) try(form *protocol.FormLimits) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	e.form = form
}

// worked keeps the present choice, if that is what a request was sent with.
func (e *encoding) worked(ctx context.Context, form *protocol.FormLimits) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if form == e.form && form != e.saved && (e.memory == nil || e.memory.Save(ctx, form) == nil) {
		e.saved = form
	}
}

// endTrial goes back to plain requests, unless forms have worked before.
func (e *encoding) endTrial() {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if e.saved == nil {
		e.form = nil
	}
}

// adapt chooses the encoding of the next request from what became of the last.
func (s *site) adapt(ctx context.Context, form *protocol.FormLimits, err error) {
	failure, _ := errors.AsType[*protocol.Error](err)
	switch {
	case err == nil:
		s.encoding.worked(ctx, form)
	case failure != nil && failure.Code == codeBadForm:
		s.encoding.try(nil)
	case protocol.IsBlocked(err) && form != nil:
		s.encoding.endTrial()
	case protocol.IsBlocked(err):
		// If a request with no content passes, it is the content that the firewall objects to.
		info, err := s.Info(ctx)
		if err != nil {
			return
		}
		if s.encoding.try(info.Form); info.Form == nil {
			failure.Remedy = "Update the Postferry plugin there, and leave PHP's file_uploads on, so that posts can be sent as uploads. Or: " + failure.Remedy
		}
	}
}

func formIgnored() *protocol.Error {
	return &protocol.Error{
		Code: codeBadForm, Message: "The plugin on the site no longer takes requests as uploads.", Remedy: "Update it there.",
	}
}
