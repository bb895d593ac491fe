// Package message defines what travels in the hub's queues. A message only says
// where to look: the work itself is in a site's outbox or in the ledger.
package message

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/store"
)

const format = 1

// maxHops ends a chain of messages. It stands in for Lambda's loop detection,
// which would cut a long resync short. The scheduler's next tick starts a new chain.
const maxHops = 200

// The types of message that the engine routes.
const (
	// Read has fanout read Items from Site, or with none its outbox.
	Read = "read"
	// Step has fanout carry a Job on.
	Step = "step"
	// Drain has deliver empty one Lane of Site.
	Drain = "drain"
	// Wake has the scheduler start whatever is due for Site.
	Wake = "wake"
	// Pair has fanout try again to pair Site.
	Pair = "pair"
	// Recheck has fanout ask a stopped Site again. On AWS the scheduler has no passwords, and may not reach the sites.
	Recheck = "recheck"
)

// Message is the body of a queue message.
type Message struct {
	Format int              `json:"v"`
	Type   string           `json:"type"`
	Site   string           `json:"site,omitempty"`
	Lane   string           `json:"lane,omitempty"`
	Job    string           `json:"job,omitempty"`
	Items  []protocol.Local `json:"items,omitempty"`
	// Routine marks a collection that the tick started, with no sign of a change.
	Routine bool `json:"routine,omitempty"`
	// Trace follows a change from its notice to its copies.
	Trace string    `json:"trace,omitempty"`
	Sent  time.Time `json:"sent,omitzero"`
	Hops  int       `json:"hops,omitempty"`
}

// Envelope is a message with its destination.
type Envelope struct {
	Message
	Queue store.Queue
	Group string
	Delay time.Duration
}

// ToRead addresses a Read message.
func ToRead(site string, items []protocol.Local, trace string, now time.Time) Envelope {
	return Envelope{Message: Message{Type: Read, Site: site, Items: items, Trace: trace, Sent: now}, Queue: store.Changes, Group: site}
}

// ToPair addresses a Pair message.
func ToPair(site string) Envelope {
	return Envelope{Message: Message{Type: Pair, Site: site}, Queue: store.Changes, Group: site}
}

// ToStep addresses a Step message.
func ToStep(job string) Envelope {
	return Envelope{Message: Message{Type: Step, Job: job}, Queue: store.Changes, Group: "job/" + job}
}

// ToDrain addresses a Drain message.
func ToDrain(site, lane string) Envelope {
	return Envelope{Message: Message{Type: Drain, Site: site, Lane: lane}, Queue: store.Deliveries, Group: site + "/" + lane}
}

// ToWake addresses a Wake message.
func ToWake(site string, delay time.Duration) Envelope {
	return Envelope{Message: Message{Type: Wake, Site: site}, Queue: store.Timers, Delay: min(delay, store.MaxDelay)}
}

// ToRecheck addresses a Recheck message.
func ToRecheck(site string) Envelope {
	return Envelope{Message: Message{Type: Recheck, Site: site}, Queue: store.Changes, Group: site}
}

type hopsKey struct{}

// Open decodes a message. Messages sent with the context that it returns continue the chain.
func Open(ctx context.Context, body []byte) (context.Context, Message, error) {
	var m Message
	if err := json.Unmarshal(body, &m); err != nil {
		return ctx, m, fmt.Errorf("decode message: %w", err)
	}
	if m.Format != format {
		return ctx, m, fmt.Errorf("the message has format %d, and this hub reads %d", m.Format, format)
	}
	return context.WithValue(ctx, hopsKey{}, m.Hops+1), m, nil
}

// Send queues messages, unless their chain has grown too long.
func Send(ctx context.Context, queues store.Queues, envelopes ...Envelope) error {
	hops, _ := ctx.Value(hopsKey{}).(int)
	if len(envelopes) == 0 || hops > maxHops {
		return nil
	}
	messages := make([]store.Message, len(envelopes))
	for i, e := range envelopes {
		e.Format, e.Hops = format, hops
		body, err := json.Marshal(e.Message)
		if err != nil {
			return fmt.Errorf("encode message: %w", err)
		}
		messages[i] = store.Message{Queue: e.Queue, Group: e.Group, Body: body, Delay: e.Delay}
	}
	if err := queues.Send(ctx, messages...); err != nil {
		return fmt.Errorf("queue: %w", err)
	}
	return nil
}
