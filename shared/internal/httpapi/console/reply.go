package console

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/httpapi/operator"
	"github.com/postferry/postferry/shared/internal/ledger"
)

// reply is what a handler answers with. If send fails, it has written nothing.
type reply interface {
	send(s *Server, v *visit, w http.ResponseWriter) error
}

// notice is a line at the top of a page.
type notice struct {
	Tone tone   `json:"tone"`
	Text string `json:"text"`
}

// pendingNotices holds, by session, what the next page is to say. No address can put words there.
var pendingNotices = ledger.Shelf[[]notice]{Partition: "console-notice", TTL: time.Hour}

// page is a template with its data.
type page struct {
	template, title string
	// section is the address of the menu's entry that the page belongs to.
	section string
	data    any
	// problem is shown above the page, and sets its status.
	problem error
	// refresh is how often the page's live parts are loaded again, or zero.
	refresh time.Duration
}

// frame is what every template is given.
type frame struct {
	Title, Section string
	// Base leads from the page's address back to the console's, for one that was mistyped with further slashes.
	Base      string
	FormToken string
	Notices   []notice
	RefreshMS int64
	Data      any
}

func (p page) send(s *Server, v *visit, w http.ResponseWriter) error {
	status := http.StatusOK
	shown := frame{Title: p.title, Section: p.section, Data: p.data, RefreshMS: p.refresh.Milliseconds(), Base: strings.Repeat("../", strings.Count(v.page(), "/"))}
	if v.session.Secret != "" {
		shown.FormToken = v.session.FormToken()
	}
	switch {
	case p.problem != nil:
		var refusal *hubapi.Error
		status, refusal = operator.Refusal(s.Log.With("route", v.Pattern), p.problem)
		shown.Notices = []notice{{bad, refusal.Error()}}
	case shown.FormToken != "" && v.Header.Get("X-Console-Refresh") == "":
		var err error
		if shown.Notices, err = s.takeNotices(v.Context(), pendingNotices.At(v.session.ID())); err != nil {
			return err
		}
	}
	var body bytes.Buffer
	if err := templates()[p.template].Execute(&body, shown); err != nil {
		return fmt.Errorf("render %s: %w", p.template, err)
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.WriteHeader(status)
	_, _ = body.WriteTo(w) // A browser that has gone cannot be told.
	return nil
}

// refusal words an error that is shown as a part of a page.
func (s *Server) refusal(v *visit, err error) *hubapi.Error {
	_, refusal := operator.Refusal(s.Log.With("route", v.Pattern), err)
	return refusal
}

func (s *Server) takeNotices(ctx context.Context, ref ledger.Ref[[]notice]) ([]notice, error) {
	notices, err := ref.Get(ctx, s.Ledger)
	if err != nil || notices == nil {
		return nil, err
	}
	batch := s.Ledger.Batch()
	ref.Delete(batch, ledger.Always)
	return *notices, batch.Save(ctx)
}

// redirect leads on to a page, which shows the notices.
type redirect struct {
	to      string
	notices []notice
}

// done leads on to a page, and says there what was done and what to beware of.
func done(to, text string, warnings ...string) redirect {
	result := redirect{to: to, notices: []notice{{good, text}}}
	for _, warning := range warnings {
		result.notices = append(result.notices, notice{warn, warning})
	}
	return result
}

func (r redirect) send(s *Server, v *visit, w http.ResponseWriter) error {
	if len(r.notices) > 0 {
		batch := s.Ledger.Batch()
		pendingNotices.At(v.session.ID()).Put(batch, &r.notices, ledger.Always)
		if err := batch.Save(v.Context()); err != nil {
			return err
		}
	}
	// http.Redirect would make the address absolute, and so lose a proxy's prefix.
	w.Header().Set("Location", cmp.Or(r.to, "./"))
	w.WriteHeader(http.StatusSeeOther)
	return nil
}

// download is a file to save.
type download struct {
	name, mediaType string
	content         []byte
}

func (d download) send(_ *Server, _ *visit, w http.ResponseWriter) error {
	w.Header().Set("Content-Type", d.mediaType)
	w.Header().Set("Content-Disposition", "attachment; filename="+d.name)
	_, _ = w.Write(d.content) // A browser that has gone cannot be told.
	return nil
}
