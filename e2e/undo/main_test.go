// Package undo_test checks that mistakes can be held back and taken back: the brake, history, undo and an authoritative resync.
package undo_test

import (
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }
