package local

import (
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/postferry/postferry/internal/testutil/storetest"
	"github.com/postferry/postferry/shared/store"
)

var quiet = slog.New(slog.DiscardHandler)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t testing.TB, dir string) *dataStore {
	t.Helper()
	data, err := openStore(dir, quiet)
	check(t, err)
	data.queues.firstRetry = time.Millisecond
	t.Cleanup(func() { _ = data.close() })
	return data
}

func write(sort string, expires time.Time) store.Op {
	return store.Op{Item: store.Item{Key: store.Key{Partition: "p", Sort: sort}, Version: "1", Expires: expires}}
}

func TestContract(t *testing.T) {
	dir := t.TempDir()
	data := open(t, dir)
	storetest.Run(t, data.backend(), data.queues.run)
	if left, _ := os.ReadDir(filepath.Join(dir, incomingDir)); len(left) > 0 {
		t.Errorf("failed writes left %v", left)
	}
}

func TestFolderInUse(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	open(t, dir)
	if _, err := openStore(dir, quiet); err == nil || !strings.Contains(err.Error(), "in use by another") {
		t.Fatalf("got %v", err)
	}
}

func TestFolderFromANewerVersion(t *testing.T) {
	dir := t.TempDir()
	data := open(t, dir)
	check(t, data.db.bolt.Update(func(tx *bolt.Tx) error { return tx.Bucket(metaBucket).Put(formatKey, []byte("2")) }))
	check(t, data.close())
	if _, err := openStore(dir, quiet); err == nil || !strings.Contains(err.Error(), "upgrade postferry") {
		t.Fatalf("got %v", err)
	}
}

func TestOnlyTheOwnerReadsTheFolder(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "data")
	data := open(t, dir)
	check(t, data.secrets.Put(t.Context(), "password/news", "secret"))
	check(t, data.blobs.Put(t.Context(), "media/a", 1, strings.NewReader("x")))
	check(t, filepath.Walk(dir, func(path string, info fs.FileInfo, err error) error {
		if err == nil && info.Mode().Perm()&0o077 != 0 {
			t.Errorf("%s has mode %s", path, info.Mode())
		}
		return err
	}))
}

func TestSweepRemovesOnlyWhatHasExpired(t *testing.T) {
	ctx, data, now := t.Context(), open(t, t.TempDir()), time.Now()
	later := now.Add(mediaLifetime + time.Hour)
	ops := []store.Op{write("forever", time.Time{}), write("renewed", now), write("young", later.Add(time.Hour))}
	for i := range sweepBatch + 5 {
		ops = append(ops, write(fmt.Sprint("old", i), now))
	}
	_, err := data.table.Apply(ctx, ops...)
	check(t, err)
	_, err = data.table.Apply(ctx, write("renewed", time.Time{}))
	check(t, err)
	large := strings.Repeat("x", maxInlineSize+1)
	for _, key := range []string{"media/old", "media/young", "documents/old"} {
		check(t, data.blobs.Put(ctx, key, int64(len(large)), strings.NewReader(large)))
	}
	check(t, os.Chtimes(data.blobs.path("media/young"), later, later))
	foreign := data.blobs.files.path(mediaDir, "holiday.jpg")
	check(t, os.WriteFile(foreign, nil, 0o600))

	check(t, data.sweep(later))

	items, err := data.table.Query(ctx, store.Query{Partition: "p", Limit: 10})
	check(t, err)
	var left []string
	for _, item := range items {
		left = append(left, item.Key.Sort)
	}
	if got := strings.Join(left, " "); got != "forever renewed young" {
		t.Errorf("items left: %s", got)
	}
	for key, want := range map[string]bool{"media/old": false, "media/young": true, "documents/old": true} {
		if got, err := data.blobs.Has(ctx, key); err != nil || got != want {
			t.Errorf("Has(%s) = %t, %v", key, got, err)
		}
	}
	_, err = os.Stat(foreign)
	check(t, err)
}

func TestWaitingWritersShareOneCommit(t *testing.T) {
	data := open(t, t.TempDir())
	commits := func() (id int) {
		check(t, data.db.bolt.View(func(tx *bolt.Tx) error { id = tx.ID(); return nil }))
		return id
	}
	before := commits()
	data.db.committing.Lock()
	var writers sync.WaitGroup
	for i := range 20 {
		writers.Go(func() {
			if _, err := data.table.Apply(t.Context(), write(fmt.Sprint(i), time.Time{})); err != nil {
				t.Error(err)
			}
		})
	}
	for waiting := 0; waiting < 20; runtime.Gosched() {
		data.db.mu.Lock()
		waiting = len(data.db.join().changes)
		data.db.mu.Unlock()
	}
	data.db.committing.Unlock()
	writers.Wait()
	check(t, data.db.flush())
	if got := commits() - before; got != 1 {
		t.Fatalf("%d commits, want 1", got)
	}
}

func BenchmarkApply(b *testing.B) {
	for name, writersPerCPU := range map[string]int{"alone": 0, "crowd": 16} {
		b.Run(name, func(b *testing.B) {
			data := open(b, b.TempDir())
			var next atomic.Int64
			apply := func() {
				if _, err := data.table.Apply(b.Context(), write(fmt.Sprint(next.Add(1)), time.Time{})); err != nil {
					b.Error(err)
				}
			}
			if writersPerCPU == 0 {
				for b.Loop() {
					apply()
				}
				return
			}
			b.SetParallelism(writersPerCPU)
			b.RunParallel(func(pb *testing.PB) {
				for pb.Next() {
					apply()
				}
			})
		})
	}
}
