package everyday_test

import (
	"fmt"
	"slices"
	"strings"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
)

type post struct {
	Label, Type, Status, Slug, Title, Content, Author, Parent, URL string
	Terms                                                          []string
}

// isRouted is false for a post that is missing, or of a type that no route takes.
func (p *post) isRouted() bool { return p != nil && p.Type != "note" }

func (p *post) isPublic() bool { return p != nil && p.Status == "publish" }

func (p *post) isHidden() bool { return p != nil && !p.isPublic() }

func (p *post) isHiddenAt(url string) bool { return p.isHidden() && p.URL == url }

type term struct{ Label, Name, Slug, Parent string }

// snapshot is what WordPress itself says that a site holds.
type snapshot struct {
	site  *harness.Site
	Posts []*post
	Terms []*term
	Users []string
}

func (n *network) snapshot(name string) *snapshot {
	s := harness.Eval[*snapshot](n.sites[name], `return everyday_snapshot();`, nil)
	s.site = n.sites[name]
	return s
}

func (s *snapshot) post(label string) *post {
	if at := slices.IndexFunc(s.Posts, func(p *post) bool { return p.Label == label }); at >= 0 {
		return s.Posts[at]
	}
	return nil
}

func (s *snapshot) term(label string) *term {
	if at := slices.IndexFunc(s.Terms, func(t *term) bool { return t.Label == label }); at >= 0 {
		return s.Terms[at]
	}
	return nil
}

// comparison collects the differences between two sites at rest.
type comparison struct {
	*network
	a, b   *snapshot
	faults []string
	// visits remembers where each URL led.
	visits map[string]visit
}

func (c *comparison) fault(format string, args ...any) {
	if fault := fmt.Sprintf(format, args...); !slices.Contains(c.faults, fault) {
		c.faults = append(c.faults, fault)
	}
}

func (c *comparison) expectEqual(what string, onA, onB any) {
	if fmt.Sprint(onA) != fmt.Sprint(onB) {
		c.fault("%s is %q on a and %q on b", what, onA, onB)
	}
}

// compare returns what is wrong once everything has arrived. verify runs last, so that it can mend nothing first.
func (n *network) compare() []string {
	if stuck := n.settle(); stuck != "" {
		return []string{stuck}
	}
	faults := n.differences()
	findings := n.verify()
	if len(faults) > 0 && len(findings) == 0 {
		return append(faults, "verify finds nothing")
	}
	return append(faults, findings...)
}

// verify returns what postferry verify finds.
func (n *network) verify() (findings []string) {
	var job hubapi.Job
	if result := n.hub.JSON(&job, "verify"); job.State != hubapi.JobDone || (result.ExitCode == 0) != (job.Found == 0) {
		n.t.Fatalf("verify: %s", result)
	}
	for _, finding := range job.Findings {
		text := fmt.Sprintf("%q %s on %s: %s %s", finding.Title, finding.Kind, finding.Site, finding.Fields, finding.Reason)
		for _, p := range slices.Concat(n.snapshot("a").Posts, n.snapshot("b").Posts) {
			if p.Title == finding.Title {
				text += fmt.Sprintf("\n    %q", *p)
			}
		}
		findings = append(findings, "verify finds "+text)
	}
	return findings
}

func (n *network) differences() []string {
	c := &comparison{network: n, a: n.snapshot("a"), b: n.snapshot("b"), visits: map[string]visit{}}
	for _, site := range []*snapshot{c.a, c.b} {
		c.checkAlone(site)
		for _, p := range site.Posts {
			c.comparePost(p.Label)
		}
	}
	for label := range n.created {
		c.comparePost(label)
	}
	slices.Sort(c.faults)
	return c.faults
}

// checkAlone finds what is wrong with one site, whatever the other holds.
func (c *comparison) checkAlone(s *snapshot) {
	for _, p := range s.Posts {
		if s.post(p.Label) != p {
			c.fault("%s has %s twice", s.site.Name, p.Label)
		}
		if p.isPublic() {
			c.checkPage(s, p)
		}
	}
	for _, t := range s.Terms {
		if s.term(t.Label) != t {
			c.fault("%s has %s twice", s.site.Name, t.Label)
		}
	}
	for _, login := range s.Users {
		if login != s.site.Username && !slices.Contains(authors, login) {
			c.fault("%s has the further account %s", s.site.Name, login)
		}
	}
}

func (c *comparison) comparePost(label string) {
	onA, onB := c.a.post(label), c.b.post(label)
	switch {
	case onA == nil && onB == nil:
		c.fault("%s is lost on both sites", label)
	case onA == nil || onB == nil:
		c.checkLone(label, onA, onB)
	case !onA.isRouted() || !onB.isRouted():
		// A site that retypes its copy withdraws nothing: the original is not its own.
		if c.isWithdrawn(label, "a") && onA.isPublic() || c.isWithdrawn(label, "b") && onB.isPublic() {
			c.fault("%s has left the route, and its copy is still public", label)
		}
	case onA.Status == "trash" || onB.Status == "trash":
		c.expectEqual("the status of "+label, onA.Status, onB.Status)
	default:
		c.compareFields(onA, onB)
	}
}

// isWithdrawn reports whether a site has the copy of an original that has left the routes.
func (c *comparison) isWithdrawn(label, site string) bool {
	here, there := c.a.post(label), c.b.post(label)
	if site == "b" {
		here, there = there, here
	}
	return c.homes[label] != site && here.isRouted() && there != nil && !there.isRouted()
}

// checkLone judges a post that only one site has.
func (c *comparison) checkLone(label string, onA, onB *post) {
	lone, holder := onA, "a"
	if onA == nil {
		lone, holder = onB, "b"
	}
	switch {
	case !lone.isRouted() || lone.Status == "trash":
	case !c.created[label]:
		c.fault("%s was deleted, and is still %s on %s", label, lone.Status, holder)
	case !c.unsent[label]:
		c.fault("%s is only on %s", label, holder)
	}
}

func (c *comparison) compareFields(onA, onB *post) {
	of := " of " + onA.Label
	c.expectEqual("the type"+of, onA.Type, onB.Type)
	c.expectEqual("the status"+of, onA.Status, onB.Status)
	c.expectEqual("the slug"+of, onA.Slug, onB.Slug)
	c.expectEqual("the title"+of, onA.Title, onB.Title)
	c.expectEqual("the author"+of, onA.Author, onB.Author)
	c.expectEqual("the parent"+of, c.shared("a", onA.Parent), c.shared("b", onB.Parent))
	c.expectEqual("the text"+of, href.ReplaceAllString(onA.Content, ""), href.ReplaceAllString(onB.Content, ""))
	c.compareLinks(onA, onB)
	c.expectEqual("the categories"+of, slices.Sorted(slices.Values(onA.Terms)), slices.Sorted(slices.Values(onB.Terms)))
	for _, label := range onA.Terms {
		c.compareTerm(label)
	}
	// Two sites could agree on a title that is out of date.
	if steps := c.titles[onA.Label]; len(steps) > 0 && !slices.ContainsFunc(steps, func(s step) bool { return s.site != steps[0].site }) {
		if last := steps[len(steps)-1]; onA.Title != last.value {
			c.fault("the title%s is %q, after step %s", of, onA.Title, last)
		}
	}
}

// shared returns "" for a parent that the routes leave on one site, since a copy cannot have it.
// WordPress also leaves pages under a deleted parent, if that had been given another type.
func (c *comparison) shared(site, parent string) string {
	if strings.HasPrefix(parent, "the missing post") && c.deletedRetyped[site] {
		return ""
	}
	if strings.HasPrefix(parent, "p") && (!c.a.post(parent).isRouted() || !c.b.post(parent).isRouted()) {
		return ""
	}
	return parent
}

// compareTerm compares a category and its ancestors.
func (c *comparison) compareTerm(label string) {
	for seen := map[string]bool{}; label != "" && !seen[label]; {
		onA, onB := c.a.term(label), c.b.term(label)
		if onA == nil || onB == nil {
			return // The post's or the child's own comparison has said so.
		}
		c.expectEqual("the category "+label, *onA, *onB)
		seen[label], label = true, onA.Parent
	}
}
