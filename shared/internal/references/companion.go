package references

import (
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// IsCompanion reports whether the reference names an item that travels with whatever uses it.
func (r Ref) IsCompanion() bool { return r.GID != "" && protocol.IsCompanion(r.Type) }
