package harness

import (
	"testing"

	"github.com/postferry/postferry/internal/testutil/wpsite"
)

// UseDurableServer puts new sites on a server with MariaDB's default settings, until the benchmark ends.
func UseDurableServer(b *testing.B) {
	b.Helper()
	durable, err := wpsite.Start(b.Context(), wpsite.Config{Durable: true})
	Check(b, err)
	shared := server
	server = durable
	b.Cleanup(func() {
		server = shared
		Check(b, durable.Close())
	})
}

// ProcessID returns that of the running serve.
func (h *Hub) ProcessID() int { return h.serve.ID() }
