package store

import (
	"context"
	"time"
)

// Queue names one of the hub's queues.
type Queue string

const (
	// Changes feeds fanout. It is ordered by group.
	Changes Queue = "changes"
	// Deliveries feeds deliver. It is ordered by group.
	Deliveries Queue = "deliveries"
	// Timers feeds the scheduler. It has no order, and is the only one with delays.
	Timers Queue = "timers"
)

// MaxDelay is the longest Message.Delay.
const MaxDelay = 15 * time.Minute

// Message is one unit of work.
type Message struct {
	Queue Queue
	// Group is required on an ordered queue: its messages run one at a time, in order.
	Group string
	// Body is JSON text of at most 256 KiB.
	Body []byte
	// Delay holds a message of Timers back. A back end may round it up to a second.
	Delay time.Duration
}

// Handler takes one message. After an error the message comes again, and after
// five it becomes a dead letter.
type Handler func(ctx context.Context, body []byte) error

// Queues delivers each message at least once.
type Queues interface {
	// Send returns once all the messages are durable. Equal bodies are separate
	// messages. After an error, any of them may have been sent.
	Send(ctx context.Context, messages ...Message) error
	// DeadLetters counts the messages given up on, in all queues. It may lag.
	DeadLetters(ctx context.Context) (int, error)
	// Redrive returns dead letters to their queues and reports how many.
	Redrive(ctx context.Context) (int, error)
}
