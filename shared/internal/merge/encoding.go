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
	View int `json:"view"`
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
	for _, site := range h.Sites() {
		member := h.Members[site]
		view := make([]storedSlot, 0, len(member.View))
		for _, field := range member.View.Fields() {
			slot := member.View[field]
			index, known := indexes[slot.Edit]
			if !known {
				index = int64(len(stored.Edits))
				indexes[slot.Edit] = index
				stored.Edits, stored.Fields = append(stored.Edits, slot.Edit), append(stored.Fields, field)
			}
			view = append(view, storedSlot{index, slot.Rev - h.Born, flag(slot.Own, flagOwn) | flag(slot.Imposed, flagImposed)})
		}
		at := slices.IndexFunc(stored.Views, func(other []storedSlot) bool { return slices.Equal(view, other) })
		if at < 0 {
			at, stored.Views = len(stored.Views), append(stored.Views, view)
		}
		stored.Members[site] = storedMember{member, at}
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
			index, rev, flags := slot[0], slot[1]+h.Born, slot[2]
			if index < 0 || index >= int64(len(stored.Edits)) {
				return errDamaged
			}
			member.View[stored.Fields[index]] = Slot{stored.Edits[index], rev, flags&flagOwn != 0, flags&flagImposed != 0}
		}
		h.Members[site] = member
	}
	return nil
}
