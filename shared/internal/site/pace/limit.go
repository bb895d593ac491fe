package pace

import "time"

const (
	firstWait       = 250 * time.Millisecond
	longestInterval = 30 * time.Second
	// sameTrouble is how close two refusals must be to show a limit. A single one teaches no pace.
	sameTrouble = 2 * time.Minute
	// forgetAfter this long with no refusal, the limit may well be gone.
	forgetAfter = 15 * time.Minute
	// easeAfter this many requests that were held back and then accepted, a faster pace is tried.
	easeAfter = 20
	// margin keeps the pace a little under the estimate, and slowdown is the least that a refusal costs.
	margin, slowdown = 1.1, 1.25
)

// limit is what a site's answers have shown of its rate limit. It reads no clock.
type limit struct {
	// interval is the time between requests, or 0 while no limit is known.
	interval time.Duration
	// next is the earliest time for the next request.
	next time.Time

	lastAccepted, lastRefused time.Time
	// refusedSince is when the present run of refusals began, and refusals counts them.
	refusedSince time.Time
	refusals     int
	// repeated is set when that run followed closely on another.
	repeated bool

	// accepted counts the requests since the last run of refusals, and busy is the time that they took, less idle time.
	accepted int
	busy     time.Duration
	// paced counts the requests that were held back since the interval last changed, and eased how often it has shrunk in a row.
	paced, eased int
	// cost is how long the last run of refusals took.
	cost time.Duration
}

// reserve returns when the next request may be sent.
func (l *limit) reserve(now time.Time) time.Time {
	if now.Sub(l.lastRefused) > forgetAfter {
		l.interval = 0
	}
	slot := now
	if l.next.After(now) {
		slot = l.next
		l.paced++
	}
	l.next = slot.Add(l.interval)
	return slot
}

// accept notes that a request sent at a time got through.
func (l *limit) accept(sent time.Time) {
	switch {
	case l.refusals > 0 && sent.Before(l.refusedSince):
		// It was under way before the refusals began, so it does not end them.
	case l.refusals > 0:
		l.learn(sent)
	case sent.Sub(l.lastAccepted) > sameTrouble:
		l.accepted, l.busy, l.paced = 0, 0, 0
	default:
		l.busy += min(max(sent.Sub(l.lastAccepted), 0), max(l.interval, firstWait))
	}
	l.accepted++
	l.lastAccepted = sent
	// A try may end in a refusal, so it comes only when the last one's cost has been made up many times.
	if l.paced >= easeAfter && sent.Sub(l.lastRefused) > 10*l.cost {
		// Each round without a refusal is bolder, so a limit that was lifted costs little.
		l.paced, l.eased = 0, l.eased+1
		l.interval -= l.interval * time.Duration(min(l.eased*l.eased, 25)) / 50
	}
}

// learn ends a run of refusals. What the site took since the run before, in the time that it needed, is its rate.
func (l *limit) learn(now time.Time) {
	l.cost = min(now.Sub(l.refusedSince), longPatience)
	if l.repeated && l.accepted > 0 {
		estimate := (l.busy + l.cost) / time.Duration(l.accepted)
		l.interval = min(time.Duration(max(float64(estimate)*margin, float64(l.interval)*slowdown)), longestInterval)
		l.next = later(l.next, now.Add(l.interval))
	}
	l.refusals, l.accepted, l.busy, l.paced, l.eased = 0, 0, 0, 0, 0
}

// refuse notes a refusal, and returns how long to wait: as the site asked, or else longer each time.
func (l *limit) refuse(now time.Time, asked time.Duration) time.Duration {
	if l.refusals == 0 || now.Sub(l.lastRefused) > sameTrouble {
		l.refusals, l.refusedSince, l.repeated = 0, now, now.Sub(l.lastRefused) < sameTrouble
	}
	l.refusals++
	l.lastRefused = now
	if asked > 0 {
		return asked
	}
	return max(firstWait, now.Sub(l.refusedSince)/2)
}

// hold keeps every request back until a time.
func (l *limit) hold(until time.Time) { l.next = later(l.next, until) }

// isUnderWay reports whether the site took a request just before the present refusals, or before now if there are none.
func (l *limit) isUnderWay(now time.Time) bool {
	if l.refusals > 0 {
		now = l.refusedSince
	}
	return l.accepted > 0 && now.Sub(l.lastAccepted) < l.interval+2*time.Second
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
