package simulation

import (
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

const (
	settingsField = protocol.MetaPrefix + "settings"
	stockField    = "optional:stock:quantity"
	firstStock    = 100
)

// partFields merge part by part. Each part holds marks: unique words, or the names of terms.
var partFields = []string{protocol.FieldContent, settingsField, termField}

var markPattern = regexp.MustCompile(`mark\d+|term:category-\d+`)

// partChange is an edit that added and removed marks, or a sale.
type partChange struct {
	site, item, field string
	added, removed    []string
	sold              int
}

func (w *world) newParagraph() string {
	return fmt.Sprintf("<!-- wp:paragraph --><p>%s and %s then %s</p><!-- /wp:paragraph -->", w.unique("mark"), w.unique("mark"), w.unique("mark"))
}

func (w *world) firstParts() protocol.Fields {
	return protocol.Fields{
		protocol.FieldContent: rows(w.newParagraph() + "\n\n" + w.newParagraph()),
		settingsField:         rows(fmt.Sprintf(`{"a":%q,"b":%q}`, w.unique("mark"), w.unique("mark"))),
		stockField:            rows(strconv.Itoa(firstStock)),
	}
}

// editPart has a user change one part of a field, or a customer buy.
func (w *world) editPart(s *site, post *item) {
	switch field := pick(w, w.favouriteParts); field {
	case protocol.FieldContent:
		w.setParts(s, post, field, rows(w.editContent(post.fields.First(field))))
	case settingsField:
		var settings map[string]string
		must(json.Unmarshal([]byte(post.fields.First(field)), &settings))
		key := pick(w, []string{"a", "b", "c"})
		if settings[key] != "" && w.chance(0.2) {
			delete(settings, key)
		} else {
			settings[key] = w.unique("mark")
		}
		text, err := json.Marshal(settings)
		must(err)
		w.setParts(s, post, field, rows(string(text)))
	case termField:
		w.editTerms(s, post)
	case stockField:
		left, err := strconv.Atoi(post.fields.First(field))
		must(err)
		w.setParts(s, post, field, rows(strconv.Itoa(left-1-w.random.IntN(2))))
	}
}

func (w *world) editContent(content string) string {
	paragraphs := strings.Split(content, "\n\n")
	at := w.random.IntN(len(paragraphs))
	switch kind := w.random.IntN(8); {
	case kind == 0 && len(paragraphs) > 1:
		paragraphs = slices.Delete(paragraphs, at, at+1)
	case kind == 1:
		paragraphs = append(slices.Delete(slices.Clone(paragraphs), at, at+1), paragraphs[at])
	case kind == 2 || content == "":
		paragraphs = slices.Insert(paragraphs, at+w.random.IntN(2), w.newParagraph())
	default:
		old := pick(w, markPattern.FindAllString(paragraphs[at], -1))
		paragraphs[at] = regexp.MustCompile(old+`\b`).ReplaceAllString(paragraphs[at], w.unique("mark"))
	}
	return strings.TrimSpace(strings.Join(paragraphs, "\n\n"))
}

// editTerms never gives a post one term twice, so that each term is a mark.
func (w *world) editTerms(s *site, post *item) {
	ids := slices.Clone(post.fields[termField])
	if len(ids) > 0 && w.chance(0.3) {
		at := w.random.IntN(len(ids))
		w.setParts(s, post, termField, slices.Delete(ids, at, at+1))
		return
	}
	term := w.someOrNew(s, termType)
	if slices.ContainsFunc(w.partChanges, func(c partChange) bool { return c.item == post.name && slices.Contains(c.added, term.name) }) {
		term = w.create(s, termType)
	}
	w.setParts(s, post, termField, append(ids, protocol.Text(strconv.FormatInt(term.ID, 10))))
}

func (w *world) setParts(s *site, post *item, field string, value []protocol.Text) {
	before := s.value(post, field)
	w.set(s, post, protocol.Fields{field: value})
	after := s.value(post, field)
	had, has := markPattern.FindAllString(before, -1), markPattern.FindAllString(after, -1)
	c := partChange{site: s.name, item: post.name, field: field, added: without(has, had), removed: without(had, has)}
	if field == stockField {
		from, _ := strconv.Atoi(before)
		to, _ := strconv.Atoi(after)
		c.sold = from - to
	}
	w.partChanges = append(w.partChanges, c)
	w.tell("%s: %s %s = %q", s.name, post.name, field, after)
}

func without(all, some []string) []string {
	return slices.DeleteFunc(slices.Clone(all), func(mark string) bool { return slices.Contains(some, mark) })
}

// checkParts checks that each edit by the original's peers is in the result or in a listed conflict, and that each sale counts once.
func (w *world) checkParts(name string, copies map[string]*item, conflicts []hubapi.Conflict) {
	home := w.site(w.homes[name])
	original := copies[home.name]
	changes := slices.DeleteFunc(slices.Clone(w.partChanges), func(c partChange) bool { return c.item != name || !w.arePeers(c.site, home.name) })
	inResult := map[string]bool{}
	for _, field := range partFields {
		for _, mark := range markPattern.FindAllString(home.value(original, field), -1) {
			inResult[mark] = true
		}
	}
	lost, won := marksInConflicts(conflicts, original.gid)
	stock, removed := firstStock, map[string]bool{}
	for _, c := range changes {
		stock -= c.sold
		for _, mark := range c.removed {
			removed[mark] = true
		}
	}
	for _, c := range changes {
		for _, mark := range c.added {
			if !inResult[mark] && !removed[mark] && !lost[mark] {
				w.violate("%q, added to %s %s on %s, is lost", mark, name, c.field, c.site)
			}
		}
	}
	for _, mark := range slices.Sorted(maps.Keys(removed)) {
		if inResult[mark] && !won[mark] {
			w.violate("%q was removed from %s, and is back with no conflict", mark, name)
		}
	}
	w.checkPartsFollow(name, copies)
	if got := original.fields.First(stockField); got != strconv.Itoa(stock) {
		w.violate("the stock of %s is %s, want %d", name, got, stock)
	}
	if !json.Valid([]byte(original.fields.First(settingsField))) {
		w.violate("the settings of %s are broken: %s", name, original.fields.First(settingsField))
	}
}

// checkPartsFollow checks that one-way copies have the original's text, settings and terms, unless they were edited.
func (w *world) checkPartsFollow(name string, copies map[string]*item) {
	home := w.site(w.homes[name])
	if slices.ContainsFunc(w.partChanges, func(c partChange) bool { return c.item == name && !w.arePeers(c.site, home.name) }) {
		return
	}
	for _, site := range slices.Sorted(maps.Keys(copies)) {
		for _, field := range partFields {
			if got, want := w.site(site).value(copies[site], field), home.value(copies[home.name], field); got != want {
				w.violate("%s %s is %q on %s, want %q", name, field, got, site, want)
			}
		}
	}
}

// marksInConflicts returns the marks that a person sees as lost and as won in the list of conflicts.
func marksInConflicts(conflicts []hubapi.Conflict, gid string) (lost, won map[string]bool) {
	lost, won = map[string]bool{}, map[string]bool{}
	for _, conflict := range conflicts {
		for _, span := range conflict.Diff {
			for _, mark := range markPattern.FindAllString(span.Text, -1) {
				lost[mark] = lost[mark] || conflict.GID == gid && span.Kind != hubapi.DiffWon
				won[mark] = won[mark] || conflict.GID == gid && span.Kind != hubapi.DiffLost
			}
		}
	}
	return lost, won
}
