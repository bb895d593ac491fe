// Package monitor serves what monitoring tools ask for: /healthz and Prometheus metrics.
package monitor

import (
	"context"
	"log/slog"
	"net/http"
)

// HealthPattern is the route of Health.
const HealthPattern = "GET /healthz"

// Health answers 200 while check passes. It needs no token, so it gives no details.
func Health(check func(context.Context) error, log *slog.Logger) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		if err := check(r.Context()); err != nil {
			log.ErrorContext(r.Context(), "health check failed", "error", err)
			http.Error(w, "unavailable", http.StatusServiceUnavailable)
			return
		}
		w.Header().Set("Content-Type", "text/plain; charset=utf-8")
		_, _ = w.Write([]byte("ok\n")) // The caller has gone.
	})
}
