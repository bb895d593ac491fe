package headroom_test

import (
	"errors"
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/postferry/postferry/internal/headroom"
)

func TestOnlyHeavyStepsWaitForEachOther(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pool, began := headroom.NewPool(1), time.Now()
		first, second := pool.Join(t.Context(), 0), pool.Join(t.Context(), 0)
		if err := errors.Join(headroom.Use(first, 8<<20), headroom.Use(first, 8<<20), headroom.Use(second, 10<<10)); err != nil || time.Since(began) > 0 {
			t.Fatalf("a light step beside a heavy one: %v after %v", err, time.Since(began))
		}
		if _, err := io.ReadAll(headroom.Reader(second, strings.NewReader(strings.Repeat("x", 1<<20)))); !errors.Is(err, headroom.ErrNoRoom) {
			t.Fatalf("a second heavy step: %v", err)
		}
		time.AfterFunc(time.Second, func() { headroom.Release(first) })
		if err := headroom.Use(second, 1<<20); err != nil {
			t.Fatalf("once the first has ended: %v", err)
		}
	})
}
