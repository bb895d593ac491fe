//go:build unix

package threeway_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/threeway"
)

// shapes write a document from its paragraphs.
var shapes = []struct {
	name  string
	write func(paragraphs []string) string
}{
	{"blocks", func(paragraphs []string) string { return p(paragraphs...) }},
	{"links", func(paragraphs []string) string {
		linked := make([]string, len(paragraphs))
		for i, text := range paragraphs {
			linked[i] = fmt.Sprintf(`%s <a href="%s/post-%d/">More</a>`, text, home, i)
		}
		return p(linked...)
	}},
	{"nested", func(paragraphs []string) string { return group("a", group("b", paragraphs...)) }},
	{"classic", func(paragraphs []string) string { return strings.Join(paragraphs, "\n\n") }},
	{"json", func(paragraphs []string) string { return `[{"t":"` + strings.Join(paragraphs, `"},{"t":"`) + `"}]` }},
}

const home = "https://a.test"

// portable reads content on a site where every URL leads to a post.
func portable(content string) references.Value {
	item := &protocol.Item{Fields: protocol.Fields{protocol.FieldContent: {protocol.Text(content)}}}
	draft := references.Scan(item, protocol.Addresses{Home: home}, nil)
	questions, _ := references.Questions([]*references.Draft{draft}, nil)
	known := &protocol.Descriptions{URLs: map[string]protocol.Description{}}
	for _, url := range questions.URLs {
		known.URLs[url] = protocol.Description{GID: url, Type: "post", Variant: protocol.VariantPage}
	}
	values, _ := draft.Bind(known)
	return values[protocol.FieldContent]
}

// longPost returns a base of about size bytes, and two sides that each edit one
// paragraph in twenty. One paragraph in a hundred is edited by both, in different words.
func longPost(size int, write func([]string) string, canShare bool) (base, ours, theirs, want references.Value) {
	random := rand.New(rand.NewPCG(1, 1))
	var versions [4][]string
	for i := 0; size > 0; i++ {
		var words strings.Builder
		for range 50 {
			fmt.Fprintf(&words, " w%d", random.IntN(5000))
		}
		byUs, byThem := i%20 == 0, i%20 == 10 || canShare && i%100 == 0
		for version, edited := range [4][2]bool{{}, {byUs, false}, {false, byThem}, {byUs, byThem}} {
			versions[version] = append(versions[version], fmt.Sprint(edited[0], words.String(), " ", edited[1]))
		}
		size -= words.Len()
	}
	value := func(version int) references.Value { return portable(write(versions[version])) }
	return value(0), value(1), value(2), value(3)
}

func processorTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkMerge reports processor time, the garbage collector's included, which other work on the machine hardly changes.
func BenchmarkMerge(b *testing.B) {
	for _, shape := range shapes {
		for _, megabytes := range []int{1, 10} {
			b.Run(fmt.Sprintf("%s/%dMB", shape.name, megabytes), func(b *testing.B) {
				base, ours, theirs, want := longPost(megabytes<<20, shape.write, shape.name != "json")
				if hasLinks := len(want.Refs()) > 0; hasLinks != (shape.name == "links") {
					b.Fatalf("that the post has references is %v", hasLinks)
				}
				var result threeway.Result
				started := processorTime(b)
				for b.Loop() {
					result, _ = threeway.Merge(threeway.Content, base, ours, []threeway.Step{{Value: theirs}})
				}
				b.ReportMetric(float64(processorTime(b)-started)/float64(time.Millisecond)/float64(b.N), "cpu-ms/op")
				if !result.Value.Equal(want) || len(result.Conflicts) > 0 {
					b.Fatalf("the merge is wrong, with %d conflicts", len(result.Conflicts))
				}
			})
		}
	}
}
