package ingest

import (
	"sync"
	"time"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// distrustLasts is how long a site is collected at the full pace after a change came with no notice.
const distrustLasts = 5 * time.Minute

// quietSites knows whose outboxes need no collecting for now. It is kept in memory on purpose:
// notices are lost while a hub is down, so one that starts collects them all.
type quietSites struct {
	mu    sync.Mutex
	sites map[string]quiet
}

type quiet struct{ until, distrustedUntil time.Time }

// IsQuiet reports whether a tick can leave a site's outbox alone.
func (s *Ingester) IsQuiet(site string) bool {
	s.quiet.mu.Lock()
	defer s.quiet.mu.Unlock()
	return s.Now().Before(s.quiet.sites[site].until)
}

// reviewQuiet follows a routine collection. An empty one starts a quiet time, if the site has proof that its notices arrive.
func (s *Ingester) reviewQuiet(site string, reply *protocol.ReadReply) {
	s.quiet.mu.Lock()
	defer s.quiet.mu.Unlock()
	if s.quiet.sites == nil {
		s.quiet.sites = map[string]quiet{}
	}
	now := s.Now()
	switch {
	case len(reply.Items)+len(reply.Failures) > 0:
		s.quiet.sites[site] = quiet{distrustedUntil: now.Add(distrustLasts)}
	case reply.Announces && !now.Before(s.quiet.sites[site].distrustedUntil):
		s.quiet.sites[site] = quiet{until: now.Add(s.QuietFor)}
	}
}
