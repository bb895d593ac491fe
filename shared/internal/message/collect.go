package message

import (
	"crypto/rand"
	"time"
)

// ClockSlack lets a timer fire a little early by another machine's clock.
const ClockSlack = 100 * time.Millisecond

// ToCollect addresses a Read message for a site's whole outbox.
func ToCollect(site string, now time.Time) Envelope {
	return ToRead(site, nil, "collect_"+rand.Text()[:12], now)
}
