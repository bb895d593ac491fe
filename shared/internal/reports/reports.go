// Package reports says how the network and its posts stand: postferry status, postferry explain, and the editor's panel.
package reports

import (
	"time"

	"github.com/postferry/postferry/shared/internal/health"
	"github.com/postferry/postferry/shared/internal/jobs"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/store"
)

// Config holds what a Reporter works with.
type Config struct {
	Ledger *ledger.Ledger
	Queues store.Queues
	Sites  *network.Directory
	Health *health.Monitor
	Jobs   *jobs.Runner
	Now    func() time.Time
	// Parallel is how many things are done at once. With 1, no goroutine is started.
	Parallel int
}

// Reporter answers questions about the network.
type Reporter struct {
	Config
}

// New returns a Reporter.
func New(config Config) *Reporter { return &Reporter{Config: config} }
