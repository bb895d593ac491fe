// Package selftest shows whether a deployed hub's functions can reach all that they use. tools/aws/smoke.sh
// puts one message on the changes queue, which goes on through the others, and reads the results from the table.
package selftest

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/store"
)

// Type is that of the message. Its Job names the run, and its Lane the function that it is for.
const Type = "self-test"

const (
	fanout    = "fanout"
	deliver   = "deliver"
	scheduler = "scheduler"
)

// Handle tries one function's access, records the result, and passes the message to the next.
func Handle(ctx context.Context, l *ledger.Ledger, backend store.Backend, m message.Message) error {
	function, next := m.Lane, []message.Envelope{{Message: m}}
	switch function {
	case deliver:
		next[0].Lane, next[0].Queue = scheduler, store.Timers
	case scheduler:
		next = nil
	default:
		function, next[0].Lane, next[0].Queue, next[0].Group = fanout, deliver, store.Deliveries, Type+"/"+m.Job
	}
	results := ledger.Shelf[[]byte]{Partition: Type + "#" + m.Job, TTL: time.Hour}
	err := tryDocument(ctx, l, results.At("document of "+function))
	if function != scheduler {
		err = errors.Join(err, tryMedia(ctx, backend.Blobs, m.Job), tryPassword(ctx, backend.Secrets))
	}
	// The result is in the key, where a shell script can read it.
	result := "ok"
	if err != nil {
		result = fmt.Sprintf("%.220s", strings.Join(strings.Fields(err.Error()), " "))
	}
	batch := l.Batch()
	results.At(function+": "+result).Put(batch, new([]byte), ledger.Always)
	if err := batch.Save(ctx); err != nil {
		return err
	}
	return message.Send(ctx, backend.Queues, next...)
}

// tryDocument stores and reads a record that is too large for the table.
func tryDocument(ctx context.Context, l *ledger.Ledger, ref ledger.Ref[[]byte]) error {
	noise := make([]byte, 64<<10)
	_, _ = rand.Read(noise) // It never fails.
	batch := l.Batch()
	ref.Put(batch, &noise, ledger.Always)
	if err := batch.Save(ctx); err != nil {
		return err
	}
	_, err := ref.Get(ctx, l)
	return err
}

func tryMedia(ctx context.Context, blobs store.Blobs, run string) error {
	key := store.MediaPrefix + Type + "-" + run
	if _, err := blobs.Has(ctx, key); err != nil {
		return err
	}
	if err := blobs.Put(ctx, key, int64(len(run)), strings.NewReader(run)); err != nil {
		return err
	}
	return blobs.Delete(ctx, key)
}

// tryPassword asks for one that does not exist. Only a caller who may read passwords is told so.
func tryPassword(ctx context.Context, secrets store.Secrets) error {
	if _, err := secrets.Get(ctx, store.PasswordSecrets+Type+"-"+strings.ToLower(rand.Text())); !errors.Is(err, store.ErrNotFound) {
		return err
	}
	return nil
}
