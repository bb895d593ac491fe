package references_test

import (
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/rulefile"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// sample is a line of testdata/samples.txt, whose head explains the form.
type sample struct {
	itemType, field, row string
}

func readSamples(t *testing.T) map[string][]sample {
	text, err := os.ReadFile("testdata/samples.txt")
	if err != nil {
		t.Fatal(err)
	}
	samples, slug := map[string][]sample{}, ""
	for line := range strings.Lines(string(text)) {
		first, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
		if first == "==" {
			slug = rest
		} else if first != "" && first != "#" {
			field, itemType, _ := strings.Cut(first, "@")
			samples[slug] = append(samples[slug], sample{itemType, field, rest})
		}
	}
	return samples
}

var placeholder = regexp.MustCompile(`«([^»]*)»`)

// sites makes an item for each placeholder. On the source, a post, a term and a user also have the number 77.
func (s sample) sites() (a, b *site, onA, onB string) {
	a = &site{Addresses: siteA.Addresses, users: map[int64]protocol.User{77: {Login: "decoy"}}}
	b = &site{Addresses: siteB.Addresses, users: map[int64]protocol.User{}}
	a.post(77, "decoy", "decoy", "", "")
	a.post(77, "decoy term", "term:decoy", "", "")
	spell := func(on *site, id int64) string {
		count := 0
		return placeholder.ReplaceAllStringFunc(s.row, func(match string) string {
			itemType := placeholder.FindStringSubmatch(match)[1]
			id, count = id+1, count+1
			if name := "item" + strconv.Itoa(count); itemType == "user" {
				on.users[id] = protocol.User{Login: name}
			} else {
				on.post(id, name, itemType, "/"+name+"/", "/?p="+strconv.FormatInt(id, 10))
			}
			return strconv.FormatInt(id, 10)
		})
	}
	return a, b, spell(a, 100), spell(b, 500)
}

// isRight reports whether the copy has the target's IDs, with no warning or doubt.
func (s sample) isRight(without *protocol.Rule) bool {
	a, b, onA, onB := s.sites()
	item := itemOf("type", s.itemType, s.field, onA)
	draft := references.ScanWithout(item, a.Addresses, without)
	request, _ := references.Questions([]*references.Draft{draft}, nil)
	binding := draft.BindAfter(a.describe(request), nil)
	return slices.Equal(b.render(binding.Values[s.field]), []string{onB}) && len(binding.Doubts)+len(binding.Warnings) == 0
}

// Each sample must come out right, and each rule must be needed for one of them.
func TestEachBundledRuleOnASample(t *testing.T) {
	samples := readSamples(t)
	for _, file := range rulefile.Bundled() {
		for _, s := range samples[file.Slug] {
			if !s.isRight(nil) {
				t.Errorf("%s: the copy of %s %s is wrong", file.Slug, s.field, s.row)
			}
		}
		for _, rule := range file.References {
			if !slices.ContainsFunc(samples[file.Slug], func(s sample) bool { return !s.isRight(&rule) }) {
				t.Errorf("%s: no sample in testdata/samples.txt needs the rule for %s", file.Slug, references.PlaceOf(rule))
			}
		}
		delete(samples, file.Slug)
	}
	for slug := range samples {
		t.Errorf("%s has samples and no rule file", slug)
	}
}
