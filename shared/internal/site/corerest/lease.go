package corerest

import (
	"context"
	"crypto/rand"
	"errors"
	"time"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

const (
	// leaseLasts is how long a hub that died holds a site up.
	leaseLasts = 15 * time.Second
	leaseRetry = 100 * time.Millisecond
)

// lease stands in for the plugin's locks. Without it, a reading in the middle of a write would take the write for an edit.
type lease struct {
	Holder string    `json:"holder"`
	Until  time.Time `json:"until"`
}

var leases = ledger.Shelf[lease]{Partition: "rest-leases", TTL: time.Hour}

// exclusively runs work while no one else changes the site's links.
func (s *site) exclusively(ctx context.Context, work func(context.Context, *visit) error) error {
	select {
	case s.turn <- struct{}{}:
		defer func() { <-s.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	holder := rand.Text()
	for {
		held, err := s.claim(ctx, holder, leaseLasts, false)
		if err != nil {
			return err
		}
		if held {
			break
		}
		select {
		case <-time.After(leaseRetry):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	leased, end := context.WithCancelCause(ctx)
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		s.renew(leased, holder, end)
	}()
	v, err := s.visit(leased)
	if err == nil {
		err = work(leased, v)
	}
	if cause := context.Cause(leased); err != nil && errors.Is(cause, errLeaseLost) {
		err = cause
	}
	end(nil)
	<-ended
	releasing, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
	defer cancel()
	_, _ = s.claim(releasing, holder, 0, true) // It runs out by itself.
	return err
}

var errLeaseLost = &protocol.Error{Code: "busy", Message: "The hub lost its turn at the site."}

func (s *site) renew(ctx context.Context, holder string, end context.CancelCauseFunc) {
	ticker := time.NewTicker(leaseLasts / 3)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			if held, err := s.claim(ctx, holder, leaseLasts, true); err != nil || !held {
				end(errLeaseLost)
			}
		}
	}
}

func (s *site) claim(ctx context.Context, holder string, length time.Duration, ownOnly bool) (held bool, err error) {
	err = leases.At(s.name).Update(ctx, s.Ledger, func(current *lease) (*lease, error) {
		own := current != nil && current.Holder == holder
		free := current == nil || !current.Until.After(s.Now())
		if held = own || free && !ownOnly; !held {
			return nil, nil
		}
		if length == 0 {
			return &lease{}, nil
		}
		return &lease{Holder: holder, Until: s.Now().Add(length)}, nil
	})
	return held, err
}
