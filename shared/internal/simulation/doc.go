// Package simulation drives the real sync engine through seeded schedules of
// edits, duplicates, reorderings, failures and crashes. Its sites are a model
// of docs/internals/protocol.md. It holds only tests.
package simulation
