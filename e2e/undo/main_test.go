// Package undo_test follows a post and its identity from creation to deletion.
package undo_test

import (
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }
