package merge

import (
	"time"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// An echo is a change that a scheduled task makes within echoWindow of a write by the hub.
// Once sites have taken maxEchoes turns at that, their plugins are keeping each other going.
const (
	echoWindow = 15 * time.Minute
	maxEchoes  = 6
)

const reasonEcho = "Scheduled tasks on the sites keep answering each other's changes to the post. " +
	"This one goes with the next change or resync. Leave the fields that they set to each site."

// Echoes counts the turns since the last change that was no echo.
type Echoes struct {
	Turns int    `json:"turns"`
	Last  string `json:"last"`
}

// countEcho reports whether edits are an echo that must go no further.
func (r *Revision) countEcho(reading Reading, edits map[string]*Edit) bool {
	if len(edits) == 0 {
		return false
	}
	before, after := r.Head.Echoes, Echoes{}
	if isEcho(reading, edits) {
		if after = before; before.Last != reading.Site {
			after = Echoes{Turns: before.Turns + 1, Last: reading.Site}
		}
	}
	if after != before {
		r.Head.Echoes = after
		r.touch()
	}
	return after.Turns > maxEchoes
}

func isEcho(reading Reading, edits map[string]*Edit) bool {
	for field, edit := range edits {
		// What decides who can see a post is never held back.
		decidesVisibility := field == protocol.FieldLife || field == protocol.FieldStatus || field == protocol.FieldPassword
		if decidesVisibility || !reading.Item.Edits[field].Cron || edit.At-reading.Item.Rev > echoWindow.Microseconds() {
			return false
		}
	}
	return true
}

// holdsBackEcho reports whether the change is kept from a peer, whose plugin could answer it once more.
func (p *propagation) holdsBackEcho(site string) bool {
	return p.Echo && p.Command == "" && p.reaches(site, p.source)
}
