package simulation

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

func (w *world) violate(format string, args ...any) {
	w.violations = append(w.violations, fmt.Sprintf(format, args...))
}

// reach returns the sites that routes lead to from a site, and that site.
func (w *world) reach(from string) map[string]bool {
	sites := map[string]bool{from: true}
	for queue := []string{from}; len(queue) > 0; queue = queue[1:] {
		for _, to := range w.routes[queue[0]] {
			if !sites[to] {
				sites[to], queue = true, append(queue, to)
			}
		}
	}
	return sites
}

func (w *world) arePeers(a, b string) bool { return w.reach(a)[b] && w.reach(b)[a] }

// observeWrite checks, as a write lands, that a change comes once and never returns to where it was made.
func (w *world) observeWrite(s *site, it *item, write protocol.Write, existed bool) {
	// A term or file may still come after the edit that needed it was replaced.
	if existed || !protocol.IsCompanion(write.Type) {
		w.written++
	}
	w.tell("    write to %s: %s %v", s.name, it.name, write.Fields)
	if w.rules != nil {
		w.observeRules(s, write)
	}
	for _, field := range textFields {
		value := write.Fields.First(field)
		if value == "" || !existed {
			continue
		}
		if write.Rev == it.rev {
			w.violate("%s got revision %d of %s twice", s.name, it.rev, it.name)
		}
		if slices.ContainsFunc(w.changes, func(c change) bool { return c.value == value && c.site == s.name }) && !w.wasDeleted(it.name) {
			w.violate("%q came back to %s, where it was made", value, s.name)
		}
	}
}

func (w *world) wasDeleted(name string) bool {
	return slices.ContainsFunc(w.changes, func(c change) bool { return c.item == name && c.value == protocol.Deleted })
}

// check holds the sites at rest against what the users did.
func (w *world) check() {
	status, err := w.engine.Reports.Status(context.Background(), false)
	if must(err); status.Failed > 0 {
		w.violate("passing faults left %d failures: %+v", status.Failed, status.Sites)
	}
	conflicts, err := w.engine.Conflicts.Conflicts(context.Background(), "")
	must(err)
	for _, name := range slices.Sorted(maps.Keys(w.homes)) {
		copies := w.copies(name)
		w.checkPeersAgree(name, copies)
		if w.wasDeleted(name) {
			continue
		}
		w.checkLatestWins(name, copies)
		w.checkNothingLost(name, copies, conflicts)
		if strings.HasPrefix(name, "post") {
			w.checkParts(name, copies, conflicts)
		}
	}
}

// copies checks that a post is once on each site that routes lead to, and on no other.
func (w *world) copies(name string) map[string]*item {
	copies, reach := map[string]*item{}, w.reach(w.homes[name])
	for _, s := range w.sites {
		for _, it := range s.items {
			if it.name != name || it.deleted {
				continue
			}
			if copies[s.name] != nil || !reach[s.name] {
				w.violate("%s has a copy too many of %s", s.name, name)
			}
			copies[s.name] = it
		}
		if reach[s.name] && copies[s.name] == nil && strings.HasPrefix(name, "post") && !w.wasDeleted(name) {
			w.violate("%s has no copy of %s", s.name, name)
		}
	}
	return copies
}

// expected returns a value as a site should show it: a post that cannot come there is no reference.
func (w *world) expected(site, field, value string) (string, bool) {
	if field != protocol.FieldParent || value == "" {
		return value, true
	}
	if !w.reach(w.homes[value])[site] {
		return "", true
	}
	return value, !w.wasDeleted(value)
}

func (w *world) checkPeersAgree(name string, copies map[string]*item) {
	isLive := func(it *item) bool { return it != nil && it.fields.First(protocol.FieldLife) == protocol.Live }
	for _, a := range w.sites {
		for _, b := range w.sites {
			x, y := copies[a.name], copies[b.name]
			if a.name >= b.name || !w.arePeers(a.name, b.name) || !strings.HasPrefix(name, "post") && (x == nil || y == nil) {
				continue
			}
			// A deletion that cannot travel to the source leaves its site behind.
			if w.wasDeleted(name) && !w.arePeers(a.name, w.homes[name]) {
				continue
			}
			if isLive(x) != isLive(y) {
				w.violate("%s is live on only one of %s and %s", name, a.name, b.name)
			}
			if x == nil || y == nil || w.wasDeleted(name) && !isLive(x) {
				continue
			}
			for _, field := range slices.Concat(textFields, referenceFields, partFields, []string{stockField}) {
				if p, q := a.value(x, field), b.value(y, field); p != q && !w.wasDeleted(p) && !w.wasDeleted(q) && (field != protocol.FieldParent || !w.hadDeletedParent(name)) {
					w.violate("%s %s is %q on %s and %q on %s", name, field, p, a.name, q, b.name)
				}
			}
		}
	}
}

func (w *world) hadDeletedParent(name string) bool {
	return slices.ContainsFunc(w.changes, func(c change) bool { return c.item == name && c.field == protocol.FieldParent && w.wasDeleted(c.value) })
}

// checkLatestWins checks the original and its peers, and the sites downstream if the last word was not theirs.
func (w *world) checkLatestWins(name string, copies map[string]*item) {
	home := w.homes[name]
	latest, lastWord := map[string]string{}, true
	for _, c := range w.changes {
		switch {
		case c.item != name:
		case !w.arePeers(c.site, home):
			lastWord = false
		case c.field != protocol.FieldLife:
			latest[c.field], lastWord = c.value, lastWord || strings.HasPrefix(c.value, "text")
		}
	}
	for _, s := range w.sites {
		it := copies[s.name]
		if it == nil || !lastWord && !w.arePeers(s.name, home) {
			continue
		}
		for _, field := range slices.Sorted(maps.Keys(latest)) {
			want, certain := w.expected(s.name, field, latest[field])
			if outlasting := w.outlastsDeletion(name, field); outlasting != "" && w.site(home).value(copies[home], field) == outlasting {
				want = outlasting
			}
			// Meta that the source has deleted is the target's to add.
			if got := s.value(it, field); got != want && certain && (latest[field] != "" || w.arePeers(s.name, home)) {
				w.violate("%s %s is %q on %s, want %q", name, field, got, s.name, want)
			}
		}
		if got, want := it.fields.First(protocol.FieldLife), copies[home].fields.First(protocol.FieldLife); got != want && (got != protocol.Trashed || !w.wasTrashedOnTheWay(name, s.name)) {
			w.violate("%s is %s on %s and %s at home", name, got, s.name, want)
		}
	}
}

// wasTrashedOnTheWay reports whether a site that only receives a post, and is or feeds another, put it in the trash. No other edit undoes that.
func (w *world) wasTrashedOnTheWay(name, site string) bool {
	return slices.ContainsFunc(w.changes, func(c change) bool {
		return c.item == name && c.value == protocol.Trashed && !w.arePeers(c.site, w.homes[name]) && w.reach(c.site)[site]
	})
}

// checkNothingLost checks that each text is still there, was replaced by a user who saw it, or was kept.
func (w *world) checkNothingLost(name string, copies map[string]*item, conflicts []hubapi.Conflict) {
	for _, c := range w.changes {
		if c.item != name || !strings.HasPrefix(c.value, "text") || w.site(c.site).value(copies[c.site], c.field) == c.value {
			continue
		}
		replaced := slices.ContainsFunc(w.changes, func(later change) bool { return later.replaced == c.value })
		listed := slices.ContainsFunc(conflicts, func(conflict hubapi.Conflict) bool { return conflict.Lost == c.value })
		overruled := !w.arePeers(c.site, w.homes[name]) && slices.Contains(w.site(c.site).revisions, c.value)
		if !replaced && !listed && !overruled {
			w.violate("%q, written to %s %s on %s, is lost", c.value, name, c.field, c.site)
		}
	}
}

// checkTrafficStops replays a notice of everything, which must write nothing.
func (w *world) checkTrafficStops() {
	before := w.written
	for _, s := range w.sites {
		for _, it := range s.items {
			w.notify(s.name, it.Local)
		}
	}
	if !w.settle() || w.written != before {
		w.violate("replayed notices led to %d writes", w.written-before)
	}
}

// outlastsDeletion returns the value that may stay although a field's last edit deleted it. A site that
// adds a value and deletes it again before the hub has read it has changed nothing, so another peer's edit stands.
func (w *world) outlastsDeletion(name, field string) string {
	edits := slices.DeleteFunc(slices.Clone(w.changes), func(c change) bool {
		return c.item != name || c.field != field || !w.arePeers(c.site, w.homes[name])
	})
	for len(edits) > 0 && edits[len(edits)-1].value == "" {
		deletion := edits[len(edits)-1]
		// Follow the site's own edits back to the one that found the field empty.
		first, replaced := len(edits)-1, deletion.replaced
		for i, c := range slices.Backward(edits[:first]) {
			if c.site == deletion.site && replaced != "" && c.value == replaced {
				first, replaced = i, c.replaced
			}
		}
		if replaced != "" {
			return ""
		}
		edits = append(edits[:first], slices.DeleteFunc(edits[first:], func(c change) bool { return c.site == deletion.site })...)
	}
	if len(edits) == 0 {
		return ""
	}
	return edits[len(edits)-1].value
}
