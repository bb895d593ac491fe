package simulation

import (
	"context"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/overrides"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// mayBeKept reports whether a site may hold a kept edit of a field, its own or one from a site on the way.
func (w *world) mayBeKept(site, field string) bool {
	return slices.ContainsFunc(w.rules, func(r route.Route) bool {
		return r.LocalEdits == route.KeepEdits && !w.reach(r.To)[r.From] && w.reach(r.To)[site] &&
			slices.ContainsFunc(w.changes, func(c change) bool { return c.field == field && w.arePeers(c.site, r.To) })
	})
}

// useRoutes replaces the schedule's random network.
func (w *world) useRoutes(routes []route.Route) {
	clear(w.routes)
	for _, r := range routes {
		w.routes[r.From] = append(w.routes[r.From], r.To)
		w.tell("%s%s: types %v %v, local edits %q, terms %v, new terms %v", r.From, r.To, r.PostTypes, r.TypeMap, r.LocalEdits, r.TermMap, r.CreatesTerms())
	}
	must(w.engine.Sites.Ledger.UpdateSettings(context.Background(), func(s *ledger.Settings) error {
		s.Network.Routes = routes
		return nil
	}))
}

// edition is a site that one route feeds, and what its editors did to their copy.
type edition struct {
	route.Route
	site *site
	// hidden holds the values with which they took it out of view.
	hidden protocol.Fields
}

// makeEditions gives each site but the first one route from an earlier site, with random rules.
func (w *world) makeEditions() (editions []*edition) {
	var routes []route.Route
	typeOn := map[string]string{"a": "post"}
	for i, s := range w.sites[1:] {
		from := pick(w, w.sites[:i+1]).name
		r := route.Route{From: from, To: s.name, PostTypes: []string{typeOn[from]}, LocalEdits: pick(w, []route.LocalEdits{route.KeepEdits, route.KeepEdits, ""})}
		if w.chance(0.3) {
			r.TypeMap = map[string]string{typeOn[from]: "story-" + s.name}
		}
		typeOn[s.name] = r.TypeOnTarget(typeOn[from])
		routes, editions = append(routes, r), append(editions, &edition{r, s, protocol.Fields{}})
	}
	w.useRoutes(routes)
	return editions
}

// runEditions has a newsroom and its editions edit one post.
func runEditions(w *world) {
	editions, home := w.makeEditions(), w.sites[0]
	w.favouriteParts = []string{protocol.FieldContent, termField}
	post := w.create(home, "post")
	w.set(home, post, protocol.Fields{protocol.FieldStatus: rows(published), protocol.FieldPassword: {""}})
	if !w.rests() {
		return
	}
	w.disturb(func() {
		e := pick(w, editions)
		s := pick(w, []*site{home, e.site})
		switch it := s.byGID(post.gid); {
		case s != home && w.chance(0.2):
			hiding := pick(w, [][2]string{{protocol.FieldLife, protocol.Trashed}, {protocol.FieldStatus, "draft"}, {protocol.FieldPassword, "secret"}})
			w.tell("%s hides its copy: %v", s.name, hiding)
			e.hidden[hiding[0]] = rows(hiding[1])
			w.set(s, it, protocol.Fields{hiding[0]: rows(hiding[1])})
		case w.chance(0.1):
			w.resync(home)
		case w.chance(0.5):
			w.editPart(s, it)
		default:
			w.set(s, it, protocol.Fields{pick(w, textFields): rows(w.unique("text"))})
		}
	})
	if !w.rests() {
		return
	}
	paragraph, term := w.newParagraph(), w.create(home, termType)
	w.set(home, post, protocol.Fields{
		protocol.FieldContent: rows(post.fields.First(protocol.FieldContent) + "\n\n" + paragraph),
		termField:             append(slices.Clone(post.fields[termField]), protocol.Text(strconv.FormatInt(term.ID, 10))),
	})
	if !w.rests() {
		return
	}
	for _, e := range editions {
		w.checkEdition(e, post, paragraph, term.name)
	}
	w.checkTrafficStops()
	if e := pick(w, editions); e.LocalEdits == route.KeepEdits {
		w.checkFollowing(e, post)
	}
	w.checkRetraction(editions, post)
}

// checkEdition checks a copy after a last correction, which added a paragraph and a term.
func (w *world) checkEdition(e *edition, original *item, paragraph, term string) {
	s, sender := e.site, w.site(e.From)
	it, sent := s.byGID(original.gid), sender.byGID(original.gid)
	if got, want := it.fields.First(protocol.FieldType), e.TypeOnTarget(sent.fields.First(protocol.FieldType)); got != want {
		w.violate("the copy on %s is a %s, want %s", s.name, got, want)
	}
	if !strings.Contains(s.value(it, protocol.FieldContent), paragraph) || !slices.Contains(strings.Fields(s.value(it, termField)), term) {
		w.violate("the correction did not reach %s", s.name)
	}
	for field, want := range e.hidden {
		if got := it.fields.First(field); got != string(want[0]) {
			w.violate("%s hid its copy, whose %s is now %q", s.name, field, got)
		}
	}
	for _, field := range textFields {
		want, own := sender.value(sent, field), w.lastText(s.name, field)
		// Nothing overwrites an edit of a field that the sender has no value for, or keeps a value of its own in.
		mayStay := want == "" || want != w.sites[0].value(original, field)
		if own != "" && (e.LocalEdits == route.KeepEdits || mayStay && s.value(it, field) == own) {
			want = own
		}
		if got := s.value(it, field); got != want {
			w.violate("the %s on %s is %q, want %q", field, s.name, got, want)
		}
	}
	if e.LocalEdits == route.KeepEdits {
		w.checkKeptParts(s, it)
	}
}

func (w *world) lastText(site, field string) (text string) {
	for _, c := range w.changes {
		if c.site == site && c.field == field && strings.HasPrefix(c.item, "post") {
			text = c.value
		}
	}
	return text
}

// checkKeptParts checks that a copy has each word and term that its editors added, and no term that they removed.
func (w *world) checkKeptParts(s *site, it *item) {
	wanted := map[string]bool{}
	for _, c := range w.partChanges {
		if c.site != s.name {
			continue
		}
		for _, mark := range c.added {
			wanted[mark] = true
		}
		for _, mark := range c.removed {
			wanted[mark] = false
		}
	}
	held := markPattern.FindAllString(s.value(it, protocol.FieldContent)+" "+s.value(it, termField), -1)
	for mark, want := range wanted {
		if got := slices.Contains(held, mark); got != want {
			w.violate("that %s has %s is %v, although its editors chose otherwise", s.name, mark, got)
		}
	}
}

// checkFollowing gives up a copy's title and content, which must then be its sender's.
func (w *world) checkFollowing(e *edition, original *item) {
	it, sender := e.site.byGID(original.gid), w.site(e.From)
	fields := []string{protocol.FieldTitle, protocol.FieldContent}
	for _, field := range fields {
		w.tell("%s follows the %s again", e.To, field)
		_, err := w.engine.Overrides.Follow(context.Background(), e.To, overrides.Copy{GID: it.gid, ID: it.ID, Seq: it.seq}, field, "")
		must(err)
	}
	for _, field := range fields {
		if w.rests() && e.site.value(it, field) != sender.value(sender.byGID(it.gid), field) {
			w.violate("the %s on %s does not follow again: %q", field, e.To, e.site.value(it, field))
		}
	}
}

// checkRetraction unpublishes the original and publishes it again. A kept choice to hide a copy outlasts both.
func (w *world) checkRetraction(editions []*edition, original *item) {
	for _, status := range []string{"draft", published} {
		w.tell("a: status = %s", status)
		if w.set(w.sites[0], original, protocol.Fields{protocol.FieldStatus: rows(status)}); !w.rests() {
			return
		}
		for _, e := range editions {
			want := w.site(e.From).byGID(original.gid).fields.First(protocol.FieldStatus)
			got, hidIt := e.site.byGID(original.gid).fields.First(protocol.FieldStatus), e.hidden[protocol.FieldStatus] != nil
			if hidIt && e.LocalEdits == route.KeepEdits {
				want = "draft"
			}
			if got != want {
				w.violate("the copy on %s is %q, want %q", e.To, got, want)
			}
		}
	}
}

func TestSchedulesKeepLocalEdits(t *testing.T) {
	runSchedules(t, max(*schedules/10, 1), runEditions)
}
