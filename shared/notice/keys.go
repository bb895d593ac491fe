package notice

import (
	"crypto/rand"
	"encoding/base64"
	"time"
)

// Keys are one site's signing secrets, as they are stored.
type Keys struct {
	Current string `json:"current"`
	// Previous is accepted until PreviousUntil, so that a rotation loses no notice.
	Previous      string    `json:"previous,omitempty"`
	PreviousUntil time.Time `json:"previous_until,omitzero"`
	// MadeFor is the address for which an apply made the keys, so that one which is resumed keeps them.
	MadeFor string `json:"made_for,omitempty"`
	// Webhooks names each Webhook that the site has opted in to.
	Webhooks []string `json:"webhooks,omitempty"`
}

// NewSecret returns a fresh signing secret.
func NewSecret() string {
	key := make([]byte, 32)
	_, _ = rand.Read(key) // It never fails.
	return "whsec_" + base64.StdEncoding.EncodeToString(key)
}

func (k Keys) validAt(now time.Time) []string {
	if k.Previous != "" && now.Before(k.PreviousUntil) {
		return []string{k.Current, k.Previous}
	}
	return []string{k.Current}
}
