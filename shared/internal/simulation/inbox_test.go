package simulation

import (
	"context"
	"slices"
	"testing"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// receiver is a site in a chain, with what its owner and editors have let in.
type receiver struct {
	*site
	sender  *site
	choices route.Choices
	// asked is set once an editor has tried to take the post, and askedToPublish unless that was always as a draft.
	asked, askedToPublish bool
	// seen counts the changes that had been made when an editor last looked at something and then took it.
	seen int
}

func (w *world) choose(r *receiver) {
	w.tell("%s chooses %+v", r.name, r.choices)
	rate := w.faultRate
	w.faultRate = 0
	must(w.engine.Recovery.UpdateSettings(context.Background(), func(s *ledger.Settings) error {
		s.Choose(r.name, r.sender.name, r.choices)
		return nil
	}))
	w.faultRate = rate
}

// decideLater has an editor look at the inbox, and decide on what it showed while the world goes on.
func (w *world) decideLater(r *receiver, take bool, as string) {
	desk := w.engine.Inbox
	w.spawn(0, func(ctx context.Context) error {
		page, err := desk.Inbox(ctx, r.name, hubapi.InboxQuery{State: pick(w, []string{"", "", hubapi.CopyDeclined})})
		if err != nil || len(page.Entries) == 0 {
			return err
		}
		entry := page.Entries[0]
		w.tell("%s: an editor decides on %s %v: take %v %s", r.name, entry.State, entry.Fields, take, as)
		if take {
			r.asked, r.seen = true, len(w.changes)
			r.askedToPublish = r.askedToPublish || as != hubapi.AsDraft && len(entry.Fields) == 0
		}
		decision := hubapi.InboxDecision{Posts: []hubapi.InboxPost{{GID: entry.GID, Rev: entry.Rev}}}
		if take {
			decision.As = as
		}
		_, err = desk.DecideInbox(ctx, r.name, take, decision, nil)
		return err
	})
}

// checkConsent holds a site's copy against what its editors have let in.
func (w *world) checkConsent(r *receiver, post *item) {
	it := r.byGID(post.gid)
	if it == nil || !r.choices.Offer {
		return
	}
	if !r.asked || !w.everPassed.status {
		w.violate("%s has a post that nobody took, or that was never published", r.name)
	}
	if !r.askedToPublish && it.fields.First(protocol.FieldStatus) == published {
		w.violate("%s took a draft, which is published", r.name)
	}
	for _, c := range w.changes[r.seen:] {
		if r.choices.Review && slices.Contains(textFields, c.field) && it.fields.First(c.field) == c.value {
			w.violate("%s has %q, which no editor had seen", r.name, c.value)
		}
	}
}

func (w *world) inboxOf(r *receiver, state string) *hubapi.InboxPage {
	page, err := w.engine.Inbox.Inbox(context.Background(), r.name, hubapi.InboxQuery{State: state})
	must(err)
	return page
}

// restsAfterLooking also has each inbox looked at, as the editor whose decision failed would do.
func (w *world) restsAfterLooking(receivers []*receiver) bool {
	if !w.rests() {
		return false
	}
	for _, r := range receivers {
		w.inboxOf(r, "")
		w.inboxOf(r, hubapi.CopyDeclined)
	}
	return w.rests()
}

func isOut(it *item) bool {
	return it != nil && it.fields.First(protocol.FieldStatus) == published && it.fields.First(protocol.FieldLife) == protocol.Live
}

func hasSameTexts(a, b *item) bool {
	return a != nil && b != nil && !slices.ContainsFunc(textFields, func(field string) bool { return a.fields.First(field) != b.fields.First(field) })
}

// checkInbox holds a site's lists, its counts and explain against what the two sites hold.
func (w *world) checkInbox(r *receiver, post *item) {
	sent, held := r.sender.byGID(post.gid), r.byGID(post.gid)
	if isOut(held) && !isOut(post) {
		w.violate("%s shows a post that was retracted", r.name)
	}
	page := w.inboxOf(r, "")
	entries := slices.Concat(page.Entries, w.inboxOf(r, hubapi.CopyDeclined).Entries)
	if counts := page.Counts; len(entries) != counts.Offered+counts.InReview+counts.Declined || len(entries)+counts.Paused > 1 {
		w.violate("%s lists %d entries, and counts %+v", r.name, len(entries), counts)
	}
	waits := len(entries)+page.Counts.Paused > 0
	switch {
	case waits && r.choices.Offer && !isOut(sent):
		w.violate("%s lists a post that its sender does not show", r.name)
	case !waits && isOut(sent) && !hasSameTexts(sent, held):
		w.violate("%s lacks the post or a change of it, and nothing waits", r.name)
	case !r.choices.Paused && page.Counts.Paused > 0:
		w.violate("%s has resumed its sender, and a change still waits for that", r.name)
	}
	report, err := w.engine.Reports.Explain(context.Background(), "a", post.ID)
	must(err)
	state := report.Copies[slices.IndexFunc(report.Copies, func(c hubapi.CopyReport) bool { return c.Site == r.name })].State
	if len(entries) > 0 && state != entries[0].State || state == hubapi.CopySynced && !hasSameTexts(sent, held) {
		w.violate("explain calls the copy on %s %s, and its inbox lists %+v", r.name, state, entries)
	}
}

func (w *world) takeAll(r *receiver) {
	for _, entry := range slices.Concat(w.inboxOf(r, "").Entries, w.inboxOf(r, hubapi.CopyDeclined).Entries) {
		w.tell("%s takes %s %v", r.name, entry.GID, entry.Fields)
		_, err := w.engine.Inbox.DecideInbox(context.Background(), r.name, true, hubapi.InboxDecision{Posts: []hubapi.InboxPost{{GID: entry.GID}}}, nil)
		must(err)
	}
}

// runWithInbox edits one post at the start of a chain, whose other sites take, decline and pause.
func runWithInbox(w *world) {
	w.reroute("ab bc cd"[:3*len(w.sites)-4])
	var receivers []*receiver
	for i, s := range w.sites[1:] {
		r := &receiver{site: s, sender: w.sites[i], choices: route.Choices{Offer: w.chance(0.6), Review: w.chance(0.6)}}
		receivers = append(receivers, r)
		w.choose(r)
	}
	home := w.sites[0]
	post := w.create(home, "post")
	w.save(home, post, w.randomVisibility())
	for range 3 {
		w.disturb(func() {
			switch r, kind := pick(w, receivers), w.random.IntN(12); {
			case kind < 4:
				w.decideLater(r, kind > 0, pick(w, []string{"", "", hubapi.AsDraft, hubapi.AsPublished}))
			case kind == 4:
				r.choices.Paused = !r.choices.Paused
				w.choose(r)
			case kind == 5:
				w.resync(home)
			case kind == 6:
				w.save(home, post, protocol.Fields{protocol.FieldLife: rows(pick(w, []string{protocol.Live, protocol.Live, protocol.Trashed}))})
			case kind < 9:
				w.save(home, post, w.randomVisibility())
			default:
				w.save(home, post, protocol.Fields{pick(w, textFields): rows(w.unique("text"))})
			}
			for _, r := range receivers {
				w.checkConsent(r, post)
			}
		})
		if !w.restsAfterLooking(receivers) {
			return
		}
		for _, r := range receivers {
			w.checkConsent(r, post)
			w.checkInbox(r, post)
		}
	}
	w.checkTrafficStops()
	w.checkAllArrivesWhenTaken(receivers, post)
}

func (w *world) checkAllArrivesWhenTaken(receivers []*receiver, post *item) {
	w.save(w.sites[0], post, protocol.Fields{protocol.FieldLife: rows(protocol.Live), protocol.FieldStatus: rows(published), protocol.FieldTitle: rows(w.unique("text"))})
	for _, r := range receivers {
		r.choices.Paused = false
		w.choose(r)
		w.rests()
		w.takeAll(r)
		w.rests()
		if sent := r.sender.byGID(post.gid); isOut(sent) && !hasSameTexts(sent, r.byGID(post.gid)) {
			w.violate("%s took all that waited, and differs from %s", r.name, r.sender.name)
		}
	}
}

// runReviewingPeer has two peers edit the parts of a post, while one holds the other's changes for review. No part may be lost.
func runReviewingPeer(w *world) {
	w.reroute("ab ba")
	must(w.engine.Sites.Ledger.UpdateSettings(context.Background(), func(s *ledger.Settings) error {
		s.Network.Routes[0].Include, s.Network.Routes[1].Include = []string{"stock"}, []string{"stock"}
		return nil
	}))
	w.favouriteParts = []string{pick(w, w.favouriteParts), pick(w, w.favouriteParts)}
	post := w.create(w.sites[0], "post")
	w.settle()
	reviewer := &receiver{site: w.sites[1], sender: w.sites[0], choices: route.Choices{Review: true}}
	w.choose(reviewer)
	w.disturb(func() {
		if s := pick(w, w.sites[:2]); w.chance(0.2) {
			w.decideLater(reviewer, w.chance(0.7), "")
		} else {
			w.editPart(s, s.byGID(post.gid))
		}
	})
	if w.restsAfterLooking([]*receiver{reviewer}) {
		if w.takeAll(reviewer); w.rests() {
			w.check()
		}
	}
}

func TestSchedulesKeepTheReceiversSay(t *testing.T) {
	runSchedules(t, max(*schedules/10, 1), runWithInbox)
}

func TestSchedulesLoseNoPartToAReview(t *testing.T) {
	runSchedules(t, max(*schedules/10, 1), runReviewingPeer)
}
