package ingest

import (
	"sync"

	"github.com/postferry/postferry/shared/internal/network"
)

// currentCompanions remembers the state in which the ledger was last found to have each of a site's companions.
// Most edits use terms that have not changed, and looking up each one's head is a billed read.
// A site that names any other state, an older one too, has the head looked up again.
type currentCompanions struct {
	mu   sync.Mutex
	net  *network.Network
	seqs map[companionOn]int64
}

type companionOn struct{ site, gid string }

func (c *currentCompanions) has(net *network.Network, site, gid string, seq int64) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	noted, found := c.seqs[companionOn{site, gid}]
	return found && noted == seq && c.net == net
}

// note forgets all else once the settings have changed, since a name may then stand for another site.
func (c *currentCompanions) note(net *network.Network, site, gid string, seq int64) {
	const capacity = 20_000
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.net != net || len(c.seqs) >= capacity {
		c.net, c.seqs = net, map[companionOn]int64{}
	}
	c.seqs[companionOn{site, gid}] = seq
}
