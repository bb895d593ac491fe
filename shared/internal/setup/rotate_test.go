package setup_test

import (
	"testing"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

func TestRotationLosesNoNotice(t *testing.T) {
	w := newWorld(t)
	w.apply(file("a"))
	site := w.sites["a"]
	for loseReplyAt := range 3 {
		old, pairings := site.pairing.Secret, 0
		site.onPair = func() error {
			if !w.accepts("a", site.pairing.Secret) || !w.accepts("a", old) {
				t.Error("a secret that the site may be signing with is refused")
			}
			if pairings++; pairings > loseReplyAt {
				return &protocol.Error{Code: protocol.CodeTimeout}
			}
			return nil
		}
		report := must(w.Rotate(t.Context(), "a", hubapi.RotateRequest{}))
		if report.OK != (loseReplyAt == 2) || !w.accepts("a", old) {
			t.Errorf("reply %d lost: %+v", loseReplyAt, report)
		}
		w.now = w.now.AddDate(0, 0, 1)
		if !w.accepts("a", site.pairing.Secret) || w.accepts("a", old) == report.OK {
			t.Errorf("reply %d lost: a day later the wrong secrets are valid", loseReplyAt)
		}
	}
}

func TestRotationWithNoOverlapRevokesEvenIfTheSiteIsDown(t *testing.T) {
	w := newWorld(t)
	w.apply(file("a"))
	w.sites["a"].down = true
	if report := must(w.Rotate(t.Context(), "a", hubapi.RotateRequest{OverlapSeconds: new(0)})); report.OK || w.accepts("a", w.sites["a"].pairing.Secret) {
		t.Errorf("got %+v", report)
	}
}
