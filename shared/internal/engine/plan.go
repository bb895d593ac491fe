package engine

import (
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

const (
	reasonDeleted  = "The copy was deleted for good there. A resync makes it again."
	reasonUnlinked = "An editor unlinked the copy there."
)

const canonicalMemo = "canonical:"

// write is a task's next request.
type write struct {
	protocol.Write
	task *task
}

// slots yields the fields that a task sends. What a site made is not sent back to it, unless it has lost it.
func (t *task) slots() iter.Seq2[string, merge.Slot] {
	return func(yield func(string, merge.Slot) bool) {
		for _, field := range t.member.View.Fields() {
			if slot := t.member.View[field]; (!slot.Own || t.full) && !yield(field, slot) {
				return
			}
		}
	}
}

// refs yields the references that a task's fields need, with the site where each was made.
func (t *task) refs() iter.Seq2[references.Ref, string] {
	return func(yield func(references.Ref, string) bool) {
		if t.member.Deleted() {
			return
		}
		for field, slot := range t.slots() {
			if field == protocol.FieldAuthor && t.route.Author != "" {
				continue
			}
			for _, ref := range slot.Value.Refs() {
				if !yield(ref, slot.Site) {
					return
				}
			}
		}
	}
}

func fixedAuthorKey(login string) string { return "fixed:" + login }

// questions asks the site what it holds of the tasks, and of all that they refer to.
func (d *delivery) questions(tasks []*task) protocol.ResolveRequest {
	request := protocol.ResolveRequest{Users: map[string]protocol.UserRequest{}}
	for _, t := range tasks {
		request.GIDs = append(request.GIDs, t.gid)
		if login := t.route.Author; login != "" {
			request.Users[fixedAuthorKey(login)] = protocol.UserRequest{User: protocol.User{Login: login}, Existing: true}
		}
		for ref, source := range t.refs() {
			switch {
			case ref.User != nil:
				earlier, asked := request.Users[ref.UserKey()]
				allow := t.route.AllowAdministrators && d.net.AllowsAdministrators(source, d.name) && (!asked || earlier.AllowAdministrator)
				request.Users[ref.UserKey()] = protocol.UserRequest{User: *ref.User, AllowAdministrator: allow}
			case ref.GID != "":
				request.GIDs = append(request.GIDs, ref.GID)
			case ref.Upload != "":
				request.Uploads = append(request.Uploads, ref.Upload)
			}
		}
	}
	slices.Sort(request.GIDs)
	slices.Sort(request.Uploads)
	request.GIDs, request.Uploads = slices.Compact(request.GIDs), slices.Compact(request.Uploads)
	return request
}

func exists(h protocol.Holding) bool { return h.ID != 0 && !h.Gone }

// inspect takes in what the site holds of a task, and ends it if the site does not follow.
func (d *delivery) inspect(t *task, holding protocol.Holding) {
	t.holding = holding
	t.overwrite = !d.net.Sends(d.name, t.member.Type())
	// An edit that the hub has not read yet may be the deletion itself, which has to be weighed first.
	unread := !t.overwrite && holding.Seq > t.member.Seen
	switch {
	case holding.Unlinked:
		t.stop(hubapi.CopyUnlinked, reasonUnlinked)
	case !exists(holding) && t.member.Deleted(), holding.Gone && !t.revives() && !unread:
		t.stop(hubapi.CopyDeleted, reasonDeleted)
	}
}

func (t *task) revives() bool { return t.work.Revive || t.holding.Rev < t.member.ReviveAt }

// needsAll reports whether the site has lost fields that it made itself.
func (t *task) needsAll() bool {
	return t.work.Repair || !exists(t.holding) || t.holding.FileMissing || t.holding.Seq < t.member.Seen
}

// mustWiden reports whether the site has to be asked again, about the fields that it made and lost.
func (t *task) mustWiden() bool { return !t.full && t.needsAll() && t.hasOwnFields() }

// plan returns what must be written for a task, or nil.
func (d *delivery) plan(t *task, target *protocol.ResolveReply) *write {
	w := &write{task: t, Write: protocol.Write{
		GID: t.gid, Type: t.member.Type(), Rev: cmp.Or(t.member.Want, t.head.Born), Fields: protocol.Fields{}, Once: map[string]int64{},
		Seen: t.member.Seen, Overwrite: t.overwrite, Partial: !t.full && t.hasOwnFields(), Revive: t.revives(),
		MatchSlug: t.route.Match == "slug", TakeOver: t.takeOver, Distinct: t.distinct,
		Origin: d.origin(t), Options: t.route.Options, Trace: t.work.Trace,
	}}
	whole := !exists(t.holding) || t.holding.Rev < t.member.Want || t.needsAll() && t.outcome == ""
	if t.holding.Rev > w.Rev {
		// Another lane has been there with a later head, or the ledger was restored.
		if !whole {
			return nil
		}
		w.Rev = t.holding.Rev
	}

	// The memo lists what each field with references was last written as, so
	// that a field is written again when one of them comes to point elsewhere.
	var memo []string
	for field, slot := range t.slots() {
		bound := len(slot.Value.Refs()) > 0
		if field == protocol.FieldAttached || t.member.Deleted() && field != protocol.FieldLife || !whole && !bound {
			continue
		}
		rows, ok := t.render(field, slot, target)
		if !ok {
			continue
		}
		if bound {
			digest := digestOf(field, rows)
			if memo = append(memo, digest); !whole && (slot.Own || strings.Contains(t.holding.Memo, digest)) {
				continue
			}
		}
		if slot.Once && exists(t.holding) {
			if slot.Rev <= t.holding.Rev {
				continue
			}
			w.Once[field] = slot.Rev
		}
		// An edit that lost to a peer's is kept as a conflict, unless a rule had held it back.
		w.Fields[field], w.Keep = rows, w.Keep || slot.Imposed || len(t.head.NotSent) > 0
		t.warn(slot.Warnings...)
	}
	// The original's address, and a route's choice of canonical URL, can change while no field does.
	var newOrigin bool
	if w.Origin.Canonical {
		digest := canonicalMemo + digestOf(w.Origin.URL, nil)
		memo, newOrigin = append(memo, digest), !strings.Contains(t.holding.Memo, digest)
	} else {
		newOrigin = strings.Contains(t.holding.Memo, canonicalMemo)
	}
	if !whole && len(w.Fields) == 0 && !newOrigin {
		return nil
	}
	w.Memo, w.Again, w.Partial = strings.Join(memo, " "), t.holding.Rev == w.Rev, w.Partial || !whole
	if parent, held := t.member.View[protocol.FieldParent]; held && !parent.Own {
		w.AwaitsParent = slices.ContainsFunc(parent.Value.Refs(), func(ref references.Ref) bool { return !exists(target.Items[ref.GID]) })
	}
	if whole {
		t.rewritten = true
		if origin := t.head.Members[t.member.Origin]; origin != nil {
			t.warn(origin.Warnings...)
		}
	}
	return w
}

func (t *task) hasOwnFields() bool {
	for _, slot := range t.member.View {
		if slot.Own {
			return true
		}
	}
	return false
}

// render returns a field with the site's own IDs. An author whom the site lacks is left out.
func (t *task) render(field string, slot merge.Slot, target *protocol.ResolveReply) ([]protocol.Text, bool) {
	if field == protocol.FieldAuthor && t.route.Author != "" {
		account := target.Users[fixedAuthorKey(t.route.Author)]
		if account.ID == 0 {
			t.warn(cmp.Or(account.Warning, fmt.Sprintf("The route's author %q does not exist there.", t.route.Author)))
		}
		return []protocol.Text{protocol.Text(strconv.FormatInt(account.ID, 10))}, account.ID != 0
	}
	for _, ref := range slot.Value.Refs() {
		if ref.User == nil {
			continue
		}
		account := target.Users[ref.UserKey()]
		if t.warn(account.Warning); account.ID == 0 && field == protocol.FieldAuthor {
			return nil, false
		}
	}
	return slot.Value.Render(target), true
}

// warnOfAccounts keeps what an answer says of users, since a site tells only once how it made an account.
func (t *task) warnOfAccounts(target *protocol.ResolveReply) {
	for ref := range t.refs() {
		if ref.User != nil {
			t.warn(target.Users[ref.UserKey()].Warning)
		}
	}
}

func (d *delivery) origin(t *task) protocol.Origin {
	home := t.head.Members[t.head.Home]
	if home == nil || t.head.Home == d.name {
		return protocol.Origin{}
	}
	return protocol.Origin{Site: t.head.Home, URL: home.URL, Canonical: t.route.Canonical}
}

func digestOf(field string, rows []protocol.Text) string {
	hash := sha256.New()
	for _, part := range append([]protocol.Text{protocol.Text(field)}, rows...) {
		hash.Write(strconv.AppendInt(nil, int64(len(part)), 10))
		hash.Write([]byte(":" + part))
	}
	return base64.RawURLEncoding.EncodeToString(hash.Sum(nil)[:9])
}
