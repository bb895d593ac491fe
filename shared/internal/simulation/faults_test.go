package simulation

import (
	"context"
	"errors"
	"io"
	"strings"

	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/store"
)

var (
	errStorage = errors.New("injected storage failure")
	errSite    = &protocol.Error{Code: protocol.CodeTimeout, Message: "Injected site failure."}
)

// call runs one call to the outside. Other work may run before and after it,
// and it may fail with or without having taken effect.
func (w *world) call(ctx context.Context, failure error, effect func() error) error {
	pause(ctx)
	if w.chance(w.faultRate) {
		w.faults++
		if w.chance(0.5) {
			_ = effect()
		}
		return failure
	}
	err := effect()
	pause(ctx)
	return err
}

type faultyTable struct {
	store.Table
	w *world
}

func (t faultyTable) Get(ctx context.Context, keys ...store.Key) (items map[store.Key]store.Item, err error) {
	err = t.w.call(ctx, errStorage, func() error { items, err = t.Table.Get(ctx, keys...); return err })
	return items, err
}

func (t faultyTable) Query(ctx context.Context, query store.Query) (items []store.Item, err error) {
	err = t.w.call(ctx, errStorage, func() error { items, err = t.Table.Query(ctx, query); return err })
	return items, err
}

// Apply takes the operations one by one in any order, as the contract allows.
func (t faultyTable) Apply(ctx context.Context, ops ...store.Op) ([]bool, error) {
	refused := make([]bool, len(ops))
	for _, i := range t.w.random.Perm(len(ops)) {
		err := t.w.call(ctx, errStorage, func() error {
			result, err := t.Table.Apply(ctx, ops[i])
			refused[i] = err == nil && result[0]
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return refused, nil
}

type faultyBlobs struct {
	store.Blobs
	w *world
}

// Put runs on goroutines that the schedule does not control, so its fate is drawn beforehand.
func (b faultyBlobs) Put(ctx context.Context, key string, size int64, body io.Reader) error {
	if b.w.putsFail.Load() {
		return errStorage
	}
	return b.Blobs.Put(ctx, key, size, body)
}

func (b faultyBlobs) Open(ctx context.Context, key string, offset int64) (body io.ReadCloser, err error) {
	err = b.w.call(ctx, errStorage, func() error { body, err = b.Blobs.Open(ctx, key, offset); return err })
	return body, err
}

type faultyQueues struct {
	store.Queues
	w *world
}

func (q faultyQueues) Send(ctx context.Context, messages ...store.Message) error {
	for _, m := range messages {
		if err := q.w.call(ctx, errStorage, func() error { return q.Queues.Send(ctx, m) }); err != nil {
			return err
		}
	}
	return nil
}

// connection is the hub's way to a site. The engine calls none of the methods that it leaves out.
type connection struct {
	protocol.Site
	s *site
}

func (c connection) call(ctx context.Context, effect func()) error {
	return c.s.call(ctx, errSite, func() error {
		if c.s.down {
			return errSite
		}
		effect()
		return nil
	})
}

func (c connection) Info(ctx context.Context) (*protocol.Info, error) {
	info := &protocol.Info{}
	return info, c.call(ctx, func() {
		for _, it := range c.s.items {
			if it.token != "" {
				info.Outbox++
			}
		}
	})
}

func (c connection) Read(ctx context.Context, request protocol.ReadRequest) (reply *protocol.ReadReply, err error) {
	err = c.call(ctx, func() { reply = c.s.read(request) })
	return reply, err
}

// Describe has nothing to add, since a reading describes all that the site has.
func (c connection) Describe(ctx context.Context, _ protocol.DescribeRequest) (*protocol.Descriptions, error) {
	return &protocol.Descriptions{}, c.call(ctx, func() {})
}

func (c connection) Ack(ctx context.Context, acks []protocol.Ack) error {
	return c.call(ctx, func() {
		for _, ack := range acks {
			if it := c.s.byID(ack.ID); it.token == ack.Token {
				it.token = ""
			}
		}
	})
}

func (c connection) Resolve(ctx context.Context, request protocol.ResolveRequest) (reply *protocol.ResolveReply, err error) {
	err = c.call(ctx, func() { reply = c.s.resolve(request) })
	return reply, err
}

func (c connection) Write(ctx context.Context, writes []protocol.Write) (results []protocol.Result, err error) {
	err = c.callOrLinger(ctx, func() {
		for _, w := range writes {
			results = append(results, c.s.write(w))
		}
	})
	return results, err
}

func (c connection) WriteOnGuess(ctx context.Context, guess protocol.Guess) (reply *protocol.GuessReply, err error) {
	err = c.callOrLinger(ctx, func() { reply = c.s.writeOnGuess(guess) })
	return reply, err
}

func (c connection) callOrLinger(ctx context.Context, effect func()) error {
	if c.s.chance(c.s.faultRate) {
		// The request times out, and the site carries it out much later.
		c.s.late = append(c.s.late, effect)
		return errSite
	}
	return c.call(ctx, effect)
}

func (c connection) FetchFiles(ctx context.Context, files []protocol.FileSource, take func(protocol.FileSource, io.Reader) error) error {
	if err := c.call(ctx, func() {}); err != nil {
		return err
	}
	c.s.putsFail.Store(c.s.chance(c.s.faultRate))
	for _, file := range files {
		if content, held := c.s.files[file.SHA256]; held {
			if err := take(file, strings.NewReader(content)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c connection) StoreFiles(ctx context.Context, files []protocol.FileInfo, open protocol.Opener) (map[string]protocol.Error, error) {
	for _, file := range files {
		body, err := open(ctx, file.SHA256, 0)
		if err != nil {
			return nil, err
		}
		content, err := io.ReadAll(body)
		if err := errors.Join(err, body.Close(), c.call(ctx, func() { c.s.files[file.SHA256] = string(content) })); err != nil {
			return nil, err
		}
	}
	return nil, nil
}
