package merge

import (
	"errors"
	"slices"

	"github.com/postferry/postferry/shared/internal/quickjson"
)

// storedHead writes each edit and each distinct view once, so that a post on a
// thousand sites is little larger than a post on one.
type storedHead struct {
	*plainHead
	Edits   []*Edit                 `json:"edits"`
	Fields  []string                `json:"fields"`
	Views   [][]storedSlot          `json:"views"`
	Members map[string]storedMember `json:"members"`
}

type plainHead Head

type storedMember struct {
	*Member
	View      int              `json:"view"`
	Past      []storedVersion  `json:"past,omitempty"`
	Overrides []storedOverride `json:"overrides,omitempty"`
}

type storedOverride struct {
	Source storedSlot `json:"source"`
	Missed bool       `json:"missed,omitempty"`
}

// storedVersion is a slot, and its Until less the head's first revision.
type storedVersion struct {
	Slot  storedSlot `json:"slot"`
	Until int64      `json:"until"`
}

// storedSlot is an index into Edits and Fields, the slot's revision less the head's first, and flags.
type storedSlot [3]int64

const (
	flagOwn = 1 << iota
	flagImposed
)

// MarshalJSON writes the stored form.
func (h *Head) MarshalJSON() ([]byte, error) {
	stored := storedHead{plainHead: (*plainHead)(h), Members: make(map[string]storedMember, len(h.Members))}
	indexes := map[*Edit]int64{}
	store := func(field string, slot Slot) storedSlot {
		index, known := indexes[slot.Edit]
		if !known {
			index = int64(len(stored.Edits))
			indexes[slot.Edit] = index
			stored.Edits, stored.Fields = append(stored.Edits, slot.Edit), append(stored.Fields, field)
		}
		return storedSlot{index, slot.Rev - h.Born, flag(slot.Own, flagOwn) | flag(slot.Imposed, flagImposed)}
	}
	for _, site := range h.Sites() {
		member := h.Members[site]
		view := make([]storedSlot, 0, len(member.View))
		var past []storedVersion
		var overrides []storedOverride
		for _, field := range member.View.Fields() {
			view = append(view, store(field, member.View[field]))
			for _, version := range member.Past[field] {
				past = append(past, storedVersion{store(field, version.Slot), version.Until - h.Born})
			}
			if override, overridden := member.Overrides[field]; overridden {
				overrides = append(overrides, storedOverride{store(field, Slot{Edit: override.Source, Rev: h.Born}), override.Missed})
			}
		}
		at := slices.IndexFunc(stored.Views, func(other []storedSlot) bool { return slices.Equal(view, other) })
		if at < 0 {
			at, stored.Views = len(stored.Views), append(stored.Views, view)
		}
		stored.Members[site] = storedMember{member, at, past, overrides}
	}
	return quickjson.Marshal(stored)
}

func flag(set bool, bit int64) int64 {
	if set {
		return bit
	}
	return 0
}

var errDamaged = errors.New("the head is damaged")

// UnmarshalJSON reads the stored form.
func (h *Head) UnmarshalJSON(data []byte) error {
	stored := storedHead{plainHead: (*plainHead)(h)}
	if err := quickjson.Unmarshal(data, &stored); err != nil {
		return err
	}
	if len(stored.Edits) != len(stored.Fields) {
		return errDamaged
	}
	h.Members = make(map[string]*Member, len(stored.Members))
	for site, entry := range stored.Members {
		if entry.View < 0 || entry.View >= len(stored.Views) {
			return errDamaged
		}
		member := entry.Member
		if member == nil {
			member = &Member{}
		}
		member.View = make(View, len(stored.Views[entry.View]))
		for _, slot := range stored.Views[entry.View] {
			field, loaded := stored.load(slot)
			if loaded.isEmpty() {
				return errDamaged
			}
			member.View[field] = loaded
		}
		for _, version := range entry.Past {
			field, loaded := stored.load(version.Slot)
			if loaded.isEmpty() {
				return errDamaged
			}
			if member.Past == nil {
				member.Past = map[string][]Version{}
			}
			member.Past[field] = append(member.Past[field], Version{loaded, version.Until + h.Born})
		}
		for _, override := range entry.Overrides {
			field, source := stored.load(override.Source)
			if source.isEmpty() {
				return errDamaged
			}
			member.setOverride(field, Override{source.Edit, override.Missed})
		}
		h.Members[site] = member
	}
	return nil
}

// load returns an empty slot if the stored one names no edit.
func (s *storedHead) load(slot storedSlot) (field string, loaded Slot) {
	index, rev, flags := slot[0], slot[1]+s.Born, slot[2]
	if index < 0 || index >= int64(len(s.Edits)) {
		return "", Slot{}
	}
	return s.Fields[index], Slot{s.Edits[index], rev, flags&flagOwn != 0, flags&flagImposed != 0}
}
