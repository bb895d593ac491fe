package everyday_test

import (
	"strings"
	"testing"
)

// found lists the shortest steps for each fault that a seed has found, as "site verb label other value", with - for nothing.
var found = []struct {
	name   string
	twoWay bool
	steps  string
}{
	{name: "a link to a withdrawn copy leads to the original", steps: `
		a create p1 - post; a create p2 - post; a link p1 p2 first; a compare
		a retype p2 - note; a compare
		a retype p2 - post`},
	{name: "an item moves before the hub has read a link to it", steps: `
		a create p3 - post; a create p4 - page; a create-term t1; a compare
		a stop-hub; a link p3 p4 page; a link p3 t1 term; a rename p4 - moved-page; a rename-term t1 - moved-term`},
	{name: "the trashed copy of a deleted post links to one that moves", steps: `
		a create p5 - post; a create p6 - post; a link p5 p6 first; a compare
		a delete p5; a compare
		a rename p6 - moved-post`},
	{name: "a link's item moves while the route that brought the link is missing", twoWay: true, steps: `
		b create p1 - post; b create p2 - post; b link p1 p2 first; b compare
		b drop-route; a rename p2 - moved; a wait`},
	{name: "a linked post is deleted", steps: `
		a create p7 - post; a create p8 - post; a link p7 p8 first; a compare
		a delete p8`},
	{name: "a peer retypes its copy of a post that was never written to", twoWay: true, steps: `
		a create p3 - page; a compare
		b retype p3 - post`},
	{name: "the hub writes to a post whose type no route carries, and its editor goes on", twoWay: true, steps: `
		b create p20 - page; b create p21 - post; b compare
		a link p20 p21 first; a compare
		b retype p20 - note; b compare
		b rename p21 - moved-on-b; b compare
		b link p20 p21 second`},
	{name: "a peer edits a post that is off the routes, and it comes back", twoWay: true, steps: `
		a create p22 - post; a compare
		a retype p22 - note; a compare
		b retitle p22 - meanwhile; b compare
		a retype p22 - post`},
	{name: "a peer's retyping is overwritten, and what it changed besides is not", twoWay: true, steps: `
		a create p23 - page; b create p24 - page; a compare
		b move p23 p24; b compare
		b retype p23 - note; b compare
		a retitle p23 - again`},
	{name: "a linked slug is handed to a hidden post", steps: `
		a create p11 - post; a create p12 - post; a create p13 - post; a link p13 p11 first; a change-status p12 - private; a compare
		a hand-on-slug p11 p12 handed-on; a compare
		a change-status p12 - publish; a compare
		a change-status p12 - private`},
	{name: "a peer renames a linked copy, and gives its address to another post", twoWay: true, steps: `
		a create p11 - post; a create p12 - post; a create p13 - post; a link p13 p11 first; a compare
		b rename p11 - vacated; b compare
		b rename p12 - p11-first; b compare
		b change-status p12 - private`},
	{name: "a withdrawn copy stands between a page and its new parent", steps: `
		a create p14 - page; a create p15 - page; a create p16 - page; a move p15 p14; a move p16 p15; a compare
		a retype p15 - note; a move p14 p16`},
	{name: "two peers at once move two pages, and two terms, each under the other", twoWay: true, steps: `
		a create p25 - page; b create p26 - page; b create p27 - page; b move p27 p26; a create p28 - post
		a create-term t25; a create-term t26; a categorize p28 t25 add; a categorize p28 t26 add; a compare
		a stop-hub; a move p25 p27; b move p26 p25; b move-term t25 t26; a move-term t26 t25`},
	{name: "two peers at once give two posts one slug", twoWay: true, steps: `
		a create p32 - post; b create p33 - post; a compare
		a stop-hub; a rename p32 - wanted; b rename p33 - wanted`},
	{name: "a peer merges the term of a deleted post's copy while its route is missing", twoWay: true, steps: `
		a create p34 - post; a create-term t34; a create-term t35; a categorize p34 t34 only; a categorize p32 t35 add; a compare
		a delete p34; a compare
		b drop-route; b merge-terms t34 t35`},
	{name: "a link comes to mean the post that the next link names", steps: `
		a create p30 - page; a create p31 - post; a create p32 - post; a link p30 p31 first
		a swap-slugs p31 p32 swapping; a link p30 p31 second; a compare
		a trash p32`},
	{name: "a post that an edit brought back links by ID, and permalinks turn plain", twoWay: true, steps: `
		a create p30 - post; a create p31 - post; a compare
		a retype p30 - note; a change-status p30 - pending; a link p31 p30 first; a compare
		a stop-hub; a delete p31; b retitle p31 - kept; a compare
		a change-permalinks`},
	{name: "a post is retyped and deleted before the hub reads it", steps: `
		a create p33 - page; a compare
		a stop-hub; a retype p33 - post; a delete p33`},
	{name: "a page's parent is retyped and then deleted", steps: `
		a create p34 - page; a create p35 - page; a move p35 p34; a retype p34 - note; a compare
		a delete p34`},
	{name: "a site goes back to plain permalinks", steps: `
		a create p9 - post; a create p10 - page; a link p9 p10 first; a compare
		a change-permalinks`},
	{name: "a plain link names a type that its post has left", steps: `
		a create p36 - post; a create p37 - post; a retype p37 - note; a link p36 p37 first; a compare
		a retype p37 - post`},
}

func parse(script string) (steps []step) {
	for text := range strings.SplitSeq(strings.ReplaceAll(strings.TrimSpace(script), "\n", ";"), ";") {
		var words [5]string
		for i, word := range strings.Fields(text) {
			words[i] = strings.TrimPrefix(word, "-")
		}
		steps = append(steps, step{number: len(steps) + 1, site: words[0], verb: words[1], label: words[2], other: words[3], value: words[4]})
	}
	return steps
}

func TestFaultsThatWereFound(t *testing.T) {
	for name, twoWay := range map[string]bool{"one-way": false, "two-way": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			// The cases share sites, so each has labels of its own.
			n := newNetwork(t, twoWay)
			for _, c := range found {
				if c.twoWay != twoWay {
					continue
				}
				steps, before := parse(c.steps), len(n.done)
				if faults := n.play(steps); len(faults) > 0 {
					t.Fatalf("%s:\n  %s", c.name, strings.Join(faults, "\n  "))
				}
				if done := n.done[before:]; len(done) != len(steps) {
					t.Fatalf("%s: only these steps could be done: %v", c.name, done)
				}
			}
		})
	}
}
