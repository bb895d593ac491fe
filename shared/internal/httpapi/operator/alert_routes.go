package operator

import (
	"context"
	"net/http"

	"github.com/postferry/postferry/internal/hubapi"
)

// Alerts is what the API needs of the notifier.
type Alerts interface {
	// Destinations says how each destination stands. With test, it first sends each a message.
	Destinations(ctx context.Context, test bool) (*hubapi.DestinationList, error)
}

func (s *Server) alertRoutes() {
	s.handle("GET /v1/notify", func(r *http.Request) (any, error) {
		return s.config.Alerts.Destinations(r.Context(), false)
	})
	s.handle("POST /v1/notify/test", func(r *http.Request) (any, error) {
		return s.config.Alerts.Destinations(r.Context(), true)
	})
	const metrics = "GET /metrics"
	s.patterns = append(s.patterns, metrics)
	s.mux.HandleFunc(metrics, func(w http.ResponseWriter, r *http.Request) { s.config.Metrics.ServeHTTP(w, r) })
}
