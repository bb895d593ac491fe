package local

import (
	"fmt"
	"sync"

	bolt "go.etcd.io/bbolt"
)

// change edits the database and reports whether there is anything to commit.
// An error fails all the changes that share its transaction, so input is checked before.
type change func(tx *bolt.Tx) (dirty bool, err error)

// database commits in groups: a lone writer commits at once, and those who
// arrive meanwhile share the next transaction and its syncs. bbolt's own Batch
// would make a lone writer wait for company.
type database struct {
	bolt *bolt.DB

	// space watches the commits, and fileSpace the files beside the database, which may be far larger.
	space, fileSpace spaceWatch

	committing sync.Mutex

	mu   sync.Mutex
	next *batch
}

type batch struct {
	changes []change
	led     bool
	done    chan struct{}
	err     error
}

// join adds changes to the next transaction. The caller holds mu.
func (d *database) join(changes ...change) *batch {
	if d.next == nil {
		d.next = &batch{done: make(chan struct{})}
	}
	d.next.changes = append(d.next.changes, changes...)
	return d.next
}

// write returns once the changes are durable.
func (d *database) write(changes ...change) error {
	d.mu.Lock()
	group := d.join(changes...)
	follower := group.led
	group.led = true
	d.mu.Unlock()
	if follower {
		<-group.done
		return group.err
	}

	d.committing.Lock()
	defer d.committing.Unlock()
	d.mu.Lock()
	d.next = nil
	d.mu.Unlock()
	if err := d.commit(group.changes); err != nil {
		group.err = fmt.Errorf("write to the database: %w", err)
	}
	close(group.done)
	return group.err
}

// writeLater lets a change ride with the next write or flush. A crash may lose it.
func (d *database) writeLater(edit change) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.join(edit)
}

func (d *database) flush() error {
	return d.write()
}

func (d *database) commit(changes []change) error {
	tx, err := d.bolt.Begin(true)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	anyDirty := false
	for _, edit := range changes {
		dirty, err := edit(tx)
		if err != nil {
			return err
		}
		anyDirty = anyDirty || dirty
	}
	if !anyDirty {
		return nil
	}
	return d.space.note(tx.Commit())
}
