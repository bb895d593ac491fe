package hub

import (
	"context"
	"net/http"

	"github.com/postferry/postferry/shared/internal/httpapi/console"
	"github.com/postferry/postferry/shared/internal/login"
	"github.com/postferry/postferry/shared/internal/setup"
	"github.com/postferry/postferry/shared/internal/trends"
)

func (h *Hub) gate() *login.Gate {
	return &login.Gate{Ledger: h.ledger, Secrets: h.options.Secrets, Now: h.options.Now}
}

func (h *Hub) addConsole(mux *http.ServeMux, settings *setup.Setup) {
	o, sync := h.options, servicesOf(h.engine)
	pages := console.New(console.Config{
		Engine: sync, History: sync, Setup: settings, Trends: &trends.Counter{Ledger: h.ledger, Now: o.Now},
		Gate: h.gate(), Ledger: h.ledger, PublicURL: o.PublicURL, Log: o.Log, Now: o.Now,
	})
	mux.Handle(console.Root, pages)
	mux.Handle(console.Root+"/", pages)
}

// FirstLogin returns the path of a one-time link to the console, or "" if the hub has sites already.
func (h *Hub) FirstLogin(ctx context.Context) (string, error) {
	settings, err := h.ledger.Settings(ctx)
	if err != nil || len(settings.Network.Sites) > 0 {
		return "", err
	}
	link, err := h.gate().NewLink(ctx)
	if err != nil {
		return "", err
	}
	return link.Path, nil
}
