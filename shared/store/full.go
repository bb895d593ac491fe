package store

import "errors"

// ErrFull is in the error of a write that found no room.
var ErrFull = errors.New("the hub's disk is full")

// Bounded is a Table whose back end can run out of room. Implementing it is optional.
type Bounded interface {
	// IsFull reports whether a recent write of the back end failed with ErrFull, and none like it has succeeded since.
	IsFull() bool
}
