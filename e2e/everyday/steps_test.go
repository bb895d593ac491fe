package everyday_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// step is one thing that an editor or the operator does. It names posts and terms by label and depends
// on no result, so any selection of a seed's steps can be replayed. One that cannot be done is passed over.
type step struct {
	number                          int
	site, verb, label, other, value string
}

func (s step) String() string {
	return strings.Join(strings.Fields(fmt.Sprint(s.number, " ", s.site, ": ", s.verb, " ", s.label, " ", s.other, " ", s.value)), " ")
}

// compareEvery keeps a later edit from mending a fault before it is seen.
const compareEvery = 50

// weights says how often each verb is drawn. testdata/site.php carries out those of editors.
var weights = []struct {
	verb   string
	weight int
}{
	{"create", 6}, {"retitle", 5}, {"rename", 8}, {"link", 14}, {"move", 7}, {"retype", 4}, {"change-status", 7},
	{"trash", 2}, {"restore", 2}, {"delete", 2}, {"swap-slugs", 3}, {"hand-on-slug", 2}, {"swap-with-parent", 4},
	{"create-term", 2}, {"categorize", 7}, {"rename-term", 3}, {"move-term", 4}, {"swap-term-with-parent", 2}, {"swap-term-slugs", 1}, {"merge-terms", 1},
	{"change-author", 3}, {"change-email", 2}, {"change-permalinks", 2},
	{"deactivate", 1}, {"activate", 4}, {"drop-route", 1}, {"restore-route", 4}, {"stop-hub", 2}, {"start-hub", 6}, {"wait", 6},
}

var (
	authors    = []string{"ivy", "otto", "mira"}
	structures = []string{"/%postname%/", "/%year%/%monthnum%/%postname%/", "/archives/%post_id%", "/%category%/%postname%/", ""}
)

// planner draws steps. It keeps a rough idea of what exists, so that most steps can be done.
type planner struct {
	*rand.Rand
	twoWay              bool
	posts, pages, terms []string
	trashed             []string
}

func plan(seed uint64, twoWay bool, count int) (steps []step) {
	p := &planner{Rand: rand.New(rand.NewPCG(seed, 0)), twoWay: twoWay}
	var verbs []string
	for _, entry := range weights {
		verbs = append(verbs, slices.Repeat([]string{entry.verb}, entry.weight)...)
	}
	for number := 1; number <= count; number++ {
		verb := p.pick(verbs)
		switch {
		case number <= 3:
			verb = "create-term"
		case number <= 10:
			verb = "create"
		case number%compareEvery == 0:
			verb = "compare"
		}
		steps = append(steps, p.draw(number, verb))
	}
	return steps
}

func (p *planner) pick(lists ...[]string) string {
	if all := slices.Concat(lists...); len(all) > 0 {
		return all[p.IntN(len(all))]
	}
	return "none"
}

func (p *planner) draw(number int, verb string) step {
	anySite := p.pick([]string{"a", "b"})
	s := step{number: number, site: "a", verb: verb}
	if p.twoWay {
		s.site = anySite
	}
	// No word is the start of another, so WordPress cannot guess its way from a dead link.
	unused := fmt.Sprintf("word%dx", number)
	anyPost := p.pick(p.posts, p.pages)
	switch verb {
	case "create":
		s.label, s.value = fmt.Sprint("p", number), p.pick([]string{"post", "page"})
		p.file(s.label, s.value)
	case "create-term":
		s.label = fmt.Sprint("t", number)
		p.terms = append(p.terms, s.label)
	case "retitle", "rename":
		s.label, s.value = anyPost, unused
	case "link":
		s.label, s.other, s.value = anyPost, p.pick(p.posts, p.pages, p.posts, p.pages, p.terms), unused
	case "move":
		s.label, s.other = p.pick(p.pages), p.pick(p.pages)
	case "swap-with-parent":
		s.label = p.pick(p.pages)
	case "retype":
		s.label, s.value = anyPost, p.pick([]string{"post", "page", "note"})
		p.file(s.label, s.value)
	case "change-status":
		s.label, s.value = anyPost, p.pick([]string{"publish", "publish", "publish", "draft", "pending", "private"})
	case "trash":
		s.label, p.trashed = anyPost, append(p.trashed, anyPost)
	case "restore":
		s.label = p.pick(p.trashed)
	case "delete":
		s.label = anyPost
		p.file(s.label, "")
	case "swap-slugs", "hand-on-slug":
		among := [][]string{p.posts, p.pages}[p.IntN(2)]
		s.label, s.other, s.value = p.pick(among), p.pick(among), unused
	case "categorize":
		s.label, s.other, s.value = p.pick(p.posts), p.pick(p.terms), p.pick([]string{"add", "only"})
	case "rename-term", "move-term", "swap-term-with-parent", "swap-term-slugs", "merge-terms":
		s.label, s.other, s.value = p.pick(p.terms), p.pick(p.terms), unused
	case "change-author":
		s.label, s.value = anyPost, p.pick(authors)
	case "change-email":
		s.site, s.label, s.value = anySite, p.pick(authors), unused
	case "change-permalinks":
		s.site, s.value = anySite, p.pick(structures)
	case "deactivate", "activate":
		s.site = anySite
	}
	return s
}

// file notes a post's type, or with "" that it is gone. A note stays among the posts, so that it may be retyped again.
func (p *planner) file(label, postType string) {
	isIt := func(other string) bool { return other == label }
	p.posts, p.pages = slices.DeleteFunc(p.posts, isIt), slices.DeleteFunc(p.pages, isIt)
	if postType == "page" {
		p.pages = append(p.pages, label)
	} else if postType != "" {
		p.posts = append(p.posts, label)
	}
}
