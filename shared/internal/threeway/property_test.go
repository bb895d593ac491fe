package threeway_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/postferry/postferry/shared/internal/references/tree"
	"github.com/postferry/postferry/shared/internal/threeway"
)

const seeds = 2000

// author makes and edits random documents, in which every word is unique.
type author struct {
	*rand.Rand
	words int
}

var wordPattern = regexp.MustCompile(`w\d+`)

func (a *author) word() string {
	a.words++
	return fmt.Sprint("w", a.words)
}

// block is a paragraph, or with a class a group.
type block struct {
	class string
	words []string
	inner []block
}

func (a *author) blocks(depth int) []block {
	blocks := make([]block, 1+a.IntN(4))
	for i := range blocks {
		if depth > 0 && a.IntN(3) == 0 {
			blocks[i] = block{class: a.word(), inner: a.blocks(depth - 1)}
			continue
		}
		for range 3 + a.IntN(6) {
			blocks[i].words = append(blocks[i].words, a.word())
		}
	}
	return blocks
}

func (a *author) edit(blocks []block) []block {
	if len(blocks) == 0 {
		return a.blocks(0)
	}
	blocks = slices.Clone(blocks)
	at := a.IntN(len(blocks))
	b := &blocks[at]
	switch kind := a.IntN(10); {
	case kind == 0:
		return slices.Delete(blocks, at, at+1)
	case kind == 1:
		return slices.Insert(blocks, at+a.IntN(2), a.blocks(1)[0])
	case kind == 2:
		moved := *b
		return slices.Insert(slices.Delete(blocks, at, at+1), a.IntN(len(blocks)), moved)
	case b.class != "" && kind == 3:
		b.class = a.word()
	case b.class != "":
		b.inner = a.edit(b.inner)
	default:
		b.words = a.editWords(slices.Clone(b.words))
	}
	return blocks
}

func (a *author) editWords(words []string) []string {
	at := a.IntN(len(words))
	switch kind := a.IntN(4); {
	case kind == 0:
		return slices.Insert(words, at, a.word())
	case kind == 1 && !strings.Contains(strings.Join(words, ""), "<"):
		tag, end := []string{"em", "strong", "a"}[a.IntN(3)], at+a.IntN(len(words)-at)
		words[at] = "<" + tag + ">" + words[at]
		words[end] += "</" + tag + ">"
	default:
		words[at] = wordPattern.ReplaceAllString(words[at], a.word())
	}
	return words
}

func asBlocks(blocks []block) (texts []string) {
	for _, b := range blocks {
		if b.class != "" {
			texts = append(texts, group(b.class, asBlocks(b.inner)...))
		} else {
			texts = append(texts, p(strings.Join(b.words, " ")))
		}
	}
	return texts
}

func asClassic(blocks []block) (texts []string) {
	for _, b := range blocks {
		if b.class != "" {
			texts = append(texts, fmt.Sprintf("<div class=%q>%s</div>", b.class, strings.Join(asClassic(b.inner), "\n\n")))
		} else {
			texts = append(texts, strings.Join(b.words, " "))
		}
	}
	return texts
}

var (
	markupPattern  = regexp.MustCompile(`<(?:!-- )?(/?)([a-z:]+)`)
	classesPattern = regexp.MustCompile(`"className":"(\w+)"} -->\n<div class="(\w+)"`)
)

// invalidity says how content made by an author would be invalid in the editor, or "".
func invalidity(content string) string {
	var open []string
	for _, tag := range markupPattern.FindAllStringSubmatch(content, -1) {
		switch {
		case tag[1] == "" && tag[2] == "a" && slices.Contains(open, "a"):
			return "a link is inside a link"
		case tag[1] == "":
			open = append(open, tag[2])
		case len(open) == 0 || open[len(open)-1] != tag[2]:
			return tag[2] + " closes out of turn"
		default:
			open = open[:len(open)-1]
		}
	}
	for _, classes := range classesPattern.FindAllStringSubmatch(content, -1) {
		if classes[1] != classes[2] {
			return "a group's attributes and HTML disagree"
		}
	}
	return strings.Join(open, " ")
}

// mergeBothWays merges from each side, with ours the later edit, and fails unless the two agree.
func mergeBothWays(t *testing.T, format threeway.Format, base, ours, theirs string) threeway.Result {
	t.Helper()
	result, ok := threeway.Merge(format, literal(base), literal(ours), []threeway.Step{{Value: literal(theirs)}})
	mirrored, _ := threeway.Merge(format, literal(base), literal(theirs), []threeway.Step{{Value: literal(ours), Later: true}})
	if !ok || !result.Value.Equal(mirrored.Value) || len(result.Conflicts) != len(mirrored.Conflicts) {
		t.Fatalf("merged: %v\nbase %q\nours %q\ntheirs %q\ngive %q\nand %q", ok, base, ours, theirs, rowsOf(result.Value), rowsOf(mirrored.Value))
	}
	return result
}

// lostWord returns a word that a side added or kept against no removal, and that neither the result nor a conflict has.
func lostWord(base, ours, theirs string, result threeway.Result) string {
	words := func(text string) []string { return wordPattern.FindAllString(text, -1) }
	kept := words(rowsOf(result.Value))
	for _, conflict := range result.Conflicts {
		kept = append(kept, words(conflict.Lost)...)
	}
	inBase, inOurs, inTheirs := words(base), words(ours), words(theirs)
	for _, word := range slices.Concat(inOurs, inTheirs) {
		removed := slices.Contains(inBase, word) && (!slices.Contains(inOurs, word) || !slices.Contains(inTheirs, word))
		if !removed && !slices.Contains(kept, word) {
			return word
		}
	}
	return ""
}

func TestRandomContentLosesNothingAndStaysValid(t *testing.T) {
	conflicts := 0
	for seed := range uint64(seeds) {
		a := &author{Rand: rand.New(rand.NewPCG(seed, 0))}
		write := [](func([]block) []string){asBlocks, asClassic}[seed%2]
		original := a.blocks(2)
		version := func(edits int) string {
			blocks := original
			for range edits {
				blocks = a.edit(blocks)
			}
			return strings.Join(write(blocks), "\n\n") + "\n"
		}
		base, ours, theirs := version(0), version(1+a.IntN(3)), version(1+a.IntN(3))
		result := mergeBothWays(t, threeway.Content, base, ours, theirs)
		problem := lostWord(base, ours, theirs, result) + invalidity(rowsOf(result.Value))
		for _, conflict := range result.Conflicts {
			problem += invalidity(rowsOf(conflict.Restored()))
		}
		if problem != "" {
			t.Fatalf("seed %d: %s\nbase %q\nours %q\ntheirs %q\ngive %q", seed, problem, base, ours, theirs, rowsOf(result.Value))
		}
		conflicts += min(len(result.Conflicts), 1)
	}
	if conflicts == 0 || conflicts > seeds/2 {
		t.Errorf("%d of %d merges had a conflict", conflicts, seeds)
	}
}

func (a *author) settings(depth int) map[string]any {
	settings := map[string]any{}
	for range 1 + a.IntN(4) {
		if key := a.word(); depth > 0 && a.IntN(3) == 0 {
			settings[key] = a.settings(depth - 1)
		} else {
			settings[key] = a.word() + strings.Repeat(`é";`, a.IntN(3))
		}
	}
	return settings
}

// editKeys changes some leaves of the base, and the same of the expected result. The two sides get different keys.
func (a *author) editKeys(base map[string]any) (ours, theirs, want map[string]any) {
	ours, theirs, want = maps.Clone(base), maps.Clone(base), maps.Clone(base)
	for _, key := range slices.Sorted(maps.Keys(base)) {
		side := []map[string]any{ours, theirs}[a.IntN(2)]
		switch inner, isMap := base[key].(map[string]any); {
		case isMap:
			ours[key], theirs[key], want[key] = a.editKeys(inner)
		case a.IntN(4) == 0:
			delete(side, key)
			delete(want, key)
		case a.IntN(3) == 0:
			key = a.word()
			fallthrough
		default:
			side[key] = a.word()
			want[key] = side[key]
		}
	}
	return ours, theirs, want
}

func asPHP(value any) string {
	settings, isMap := value.(map[string]any)
	if !isMap {
		return value.(string)
	}
	var pairs []any
	for _, key := range slices.Sorted(maps.Keys(settings)) {
		pairs = append(pairs, key, asPHP(settings[key]))
	}
	return php(pairs...)
}

func asJSON(value any) string {
	text, _ := json.Marshal(value)
	return string(text)
}

func fromPHP(text string, n *tree.Node) any {
	if n.Kind == tree.String {
		return n.Value.Of(text)
	}
	settings := map[string]any{}
	for i := range n.Children {
		settings[n.Children[i].Name] = fromPHP(text, &n.Children[i])
	}
	return settings
}

func TestEditsOfDifferentKeysAllSurvive(t *testing.T) {
	for seed := range uint64(seeds) {
		a := &author{Rand: rand.New(rand.NewPCG(seed, 0))}
		base := a.settings(3)
		ours, theirs, want := a.editKeys(base)
		var fromJSON any
		inJSON := mergeBothWays(t, threeway.Data, asJSON(base), asJSON(ours), asJSON(theirs))
		if err := json.Unmarshal([]byte(rowsOf(inJSON.Value)), &fromJSON); err != nil || !reflect.DeepEqual(fromJSON, want) || len(inJSON.Conflicts) > 0 {
			t.Fatalf("seed %d: got %s, want %s: %v", seed, rowsOf(inJSON.Value), asJSON(want), err)
		}
		inPHP := mergeBothWays(t, threeway.Data, asPHP(base), asPHP(ours), asPHP(theirs))
		if parsed, err := tree.PHP(rowsOf(inPHP.Value)); err != nil || !reflect.DeepEqual(fromPHP(parsed.Text, &parsed.Root), want) || len(inPHP.Conflicts) > 0 {
			t.Fatalf("seed %d: got %s, want %s: %v", seed, rowsOf(inPHP.Value), asPHP(want), err)
		}
	}
}
