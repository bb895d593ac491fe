package history

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/base64"
	"maps"
	"slices"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/quickjson"
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// maxInline is the size of the largest value that stands in a version itself.
const maxInline = 400

// version is the stored form of one change to an item.
type version struct {
	Site string `json:"site"`
	User string `json:"user,omitempty"`
	Kind string `json:"kind"`
	Rev  int64  `json:"rev"`
	// Previous is the key of the version before this one.
	Previous string   `json:"previous,omitempty"`
	Changes  []change `json:"changes,omitempty"`
	// Replaced holds the large values that this change took out of some site's view.
	Replaced []replaced `json:"replaced,omitempty"`
}

// change is one field of the editing site's view.
type change struct {
	Field string `json:"field"`
	// At is when the edit was made, in Unix microseconds.
	At     int64  `json:"at"`
	Before handle `json:"before"`
	After  handle `json:"after"`
}

// handle is a small value, or the hash of a large one.
type handle struct {
	// Value is JSON in a string, so that storing it changes no byte: a delta may start from it.
	Value string `json:"value,omitempty"`
	Hash  string `json:"hash,omitempty"`
}

// replaced is a large value, as its difference from the one that took its place.
type replaced struct {
	Hash string `json:"hash"`
	By   handle `json:"by"`
	delta
}

// Entry lists one version under the site that made it.
type Entry struct {
	GID       string `json:"gid"`
	Rev       int64  `json:"rev"`
	Companion bool   `json:"companion,omitempty"`
}

func versionsOf(gid string) ledger.Shelf[version] {
	return ledger.Shelf[version]{Partition: "history#" + gid}
}

// changesOf lists a site's versions by the time at which the hub stored them, a batch to a record.
func changesOf(site string) ledger.Shelf[[]Entry] {
	return ledger.Shelf[[]Entry]{Partition: "changes#" + site}
}

// key sorts a version by its revision. Two tries may take the same revision, so it holds a hash too.
func (v *version) key() (string, error) {
	data, err := quickjson.Marshal(v)
	return ledger.TimeKey(time.UnixMicro(v.Rev)) + "#" + hashOf(data), err
}

func (v *version) isEmpty() bool { return len(v.Changes)+len(v.Replaced) == 0 }

// isShown is false of a version that is kept only for the values that it replaced.
func (v *version) isShown() bool {
	return len(v.Changes) > 0 || v.Kind == hubapi.VersionCreated || v.Kind == hubapi.VersionFirstSeen
}

func encode(value references.Value) ([]byte, handle, error) {
	data, err := quickjson.Marshal(value)
	if len(data) <= maxInline {
		return data, handle{Value: string(data)}, err
	}
	return data, handle{Hash: hashOf(data)}, err
}

func hashOf(data []byte) string {
	sum := sha256.Sum256(data)
	return base64.RawURLEncoding.EncodeToString(sum[:12])
}

func valueOf(edit *merge.Edit) references.Value {
	if edit == nil {
		return references.Value{}
	}
	return edit.Value
}

// compare fills in how a head differs from its views before.
func (v *version) compare(before Views, head *merge.Head) error {
	// Most sites share their values, so each replacement is worked out once.
	handles := map[[2]*merge.Edit][2]handle{}
	for _, site := range slices.Sorted(maps.Keys(before)) {
		member := head.Members[site]
		if member == nil {
			continue
		}
		for _, field := range member.View.Fields() {
			pair := [2]*merge.Edit{before[site][field].Edit, member.View[field].Edit}
			if pair[0] == pair[1] || field == protocol.FieldAttached {
				continue
			}
			both, known := handles[pair]
			if !known {
				var err error
				if both, err = v.replace(valueOf(pair[0]), pair[1].Value); err != nil {
					return err
				}
				handles[pair] = both
			}
			if site == v.Site && !valueOf(pair[0]).Equal(pair[1].Value) {
				v.Changes = append(v.Changes, change{Field: field, At: cmp.Or(pair[1].MadeAt, pair[1].At), Before: both[0], After: both[1]})
			}
		}
	}
	return nil
}

// replace keeps a value that another has replaced, if it is large, and returns the handles of both.
func (v *version) replace(before, after references.Value) (both [2]handle, err error) {
	var data [2][]byte
	for i, value := range []references.Value{before, after} {
		if data[i], both[i], err = encode(value); err != nil {
			return both, err
		}
	}
	if hash := both[0].Hash; hash != "" && hash != both[1].Hash {
		difference, err := deltaBetween(data[1], data[0])
		if err != nil {
			return both, err
		}
		v.Replaced = append(v.Replaced, replaced{Hash: hash, By: both[1], delta: difference})
	}
	return both, nil
}

// timeline is an item's versions, newest first, with the means to get their values back.
type timeline struct {
	versions []version
	head     *merge.Head
	// values holds large values by hash: those of the head, and the latest that were worked out.
	values    map[string][]byte
	workedOut []string
	replaced  map[string][]replaced
}

func (a *Archive) timelineOf(ctx context.Context, head *merge.Head) (*timeline, error) {
	t := &timeline{head: head, replaced: map[string][]replaced{}}
	stored := map[string]version{}
	err := versionsOf(head.GID).Each(ctx, a.Ledger, "", func(rows []ledger.Row[version]) error {
		for _, row := range rows {
			stored[row.Key.Sort] = row.Value
		}
		return nil
	})
	// A try that stored its version and then failed to store the head is not in the chain.
	for v, found := stored[head.LastVersion]; found; v, found = stored[v.Previous] {
		t.versions = append(t.versions, v)
		for _, r := range v.Replaced {
			t.replaced[r.Hash] = append(t.replaced[r.Hash], r)
		}
	}
	return t, err
}

// value returns what a handle stands for. It fails if a later version was erased or never kept.
func (t *timeline) value(h handle) (references.Value, bool) {
	var value references.Value
	data, ok := t.bytes(h, map[string]bool{})
	ok = ok && quickjson.Unmarshal(data, &value) == nil
	return value, ok
}

// maxWorkedOut bounds the memory of an item with many versions. They are asked for newest first, so few are needed.
const maxWorkedOut = 8

func (t *timeline) bytes(h handle, tried map[string]bool) ([]byte, bool) {
	if h.Hash == "" {
		return []byte(h.Value), true
	}
	if t.values == nil {
		t.values = currentValues(t.head)
	}
	if data, known := t.values[h.Hash]; known || tried[h.Hash] {
		return data, known
	}
	tried[h.Hash] = true
	for _, r := range t.replaced[h.Hash] {
		if successor, ok := t.bytes(r.By, tried); ok {
			if data, err := r.applyTo(successor); err == nil && hashOf(data) == h.Hash {
				t.remember(h.Hash, data)
				return data, true
			}
		}
	}
	return nil, false
}

func (t *timeline) remember(hash string, data []byte) {
	t.values[hash], t.workedOut = data, append(t.workedOut, hash)
	if len(t.workedOut) > maxWorkedOut {
		delete(t.values, t.workedOut[0])
		t.workedOut = t.workedOut[1:]
	}
}

func currentValues(head *merge.Head) map[string][]byte {
	values, seen := map[string][]byte{}, map[*merge.Edit]bool{}
	for _, member := range head.Members {
		for _, slot := range member.View {
			if seen[slot.Edit] {
				continue
			}
			seen[slot.Edit] = true
			if data, h, err := encode(slot.Value); err == nil && h.Hash != "" {
				values[h.Hash] = data
			}
		}
	}
	return values
}
