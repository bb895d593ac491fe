package ledger

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/postferry/postferry/shared/route"
)

// Settings is everything that people have configured.
type Settings struct {
	Network route.Network `json:"network"`
	// Applied is the file as it was last applied, the base for merging it with changes made in wp-admin.
	Applied route.Network `json:"applied"`
	// Grouped holds that file's routes as it writes them, if any names a group. Network and Applied name only sites.
	Grouped []route.Route `json:"grouped,omitempty"`
	// Choices holds what the owners of sites have decided, by their site and then by sender.
	Choices map[string]map[string]route.Choices `json:"choices,omitempty"`
	// Hub is the address that sites are given.
	Hub   string                     `json:"hub,omitempty"`
	Extra map[string]json.RawMessage `json:"extra,omitempty"`
	// OwedCatchUps lists the sites whose catch-up is due, until it has been queued.
	OwedCatchUps []string `json:"owed_catch_ups,omitempty"`
	// SectionEdits lists the keys of Extra that were changed in the console since the file was applied.
	SectionEdits map[string]SectionEdit `json:"section_edits,omitempty"`

	version string
}

// SectionEdit is the base for merging a section that the console has changed.
type SectionEdit struct {
	// Applied is the file's value, or empty for none.
	Applied json.RawMessage `json:"applied,omitempty"`
	// IsDefault is set when the hub chose the value, so a file's own is no clash.
	IsDefault bool `json:"is_default,omitempty"`
}

// Every message reads the settings' record. Larger settings move to a blob, which
// is fetched only when they change, so that this never takes more than one read unit.
const settingsInline = 4000

var settingsRef = Shelf[Settings]{Partition: "settings"}.At("current")

// Settings returns the current settings. The caller must not change them:
// until they are updated, every call returns the same pointer.
func (l *Ledger) Settings(ctx context.Context) (*Settings, error) {
	items, err := l.table.Get(ctx, settingsRef.Key)
	if err != nil {
		return nil, fmt.Errorf("read settings: %w", err)
	}
	item, found := items[settingsRef.Key]
	if cached := l.settings.Load(); cached != nil && cached.version == item.Version {
		return cached, nil
	}
	settings := &Settings{version: item.Version}
	if found {
		if err := l.unpack(ctx, item, settings); err != nil {
			return nil, err
		}
	}
	l.settings.Store(settings)
	return settings, nil
}

// UpdateSettings changes the settings atomically. Change may be called more than once.
func (l *Ledger) UpdateSettings(ctx context.Context, change func(*Settings) error) error {
	return settingsRef.Update(ctx, l, func(s *Settings) (*Settings, error) {
		if s == nil {
			s = &Settings{}
		}
		if s.Network.Sites == nil {
			s.Network.Sites = map[string]route.Site{}
		}
		if s.Extra == nil {
			s.Extra = map[string]json.RawMessage{}
		}
		return s, change(s)
	})
}
