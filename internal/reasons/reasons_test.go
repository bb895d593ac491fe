package reasons

import (
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

func TestParse(t *testing.T) {
	for text, want := range map[string][]Phrase{
		"Nothing of the hub's. Nor this.":                nil,
		`The post has the excluded tag term "a. \"B\"".`: {{Code: "term_excluded", Values: []string{"tag", `"a. \"B\""`}}},
		"The site did not answer in time.":               {{Code: "slow"}},
		"city: The site rejected the request.":           {{Text: "city:"}, {Code: "rejected"}},
		"Unknown. city.example.org is paused. (HTTP 503)": {
			{Text: "Unknown."}, {Code: "paused", Values: []string{"city.example.org"}}, {Text: "(HTTP 503)"},
		},
	} {
		if diff := cmp.Diff(want, Parse(text), cmpopts.EquateEmpty()); diff != "" {
			t.Errorf("%s\n%s", text, diff)
		}
	}
}

func TestEverySentenceIsFoundByItsOwnCode(t *testing.T) {
	for code, format := range catalogue {
		text := strings.NewReplacer("%s", "news", "%q", `"x"`, "%d", "7").Replace(format)
		if found := Parse(text); len(found) != 1 || found[0].Code != code {
			t.Errorf("%s was read as %+v", code, found)
		}
	}
}

// A sentence that is reworded in the hub alone would go back to English unnoticed.
func TestTheHubStillSaysEverySentence(t *testing.T) {
	var source strings.Builder
	tree := os.DirFS("../../shared")
	err := fs.WalkDir(tree, ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		text, err := fs.ReadFile(tree, path)
		source.Write(text)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	// Some sentences are put together from parts.
	joints := regexp.MustCompile(`%[sqd],? ?`)
	for code, format := range catalogue {
		longest := slices.MaxFunc(joints.Split(format, -1), func(a, b string) int { return len(a) - len(b) })
		if !strings.Contains(source.String(), strings.TrimSpace(longest)) {
			t.Errorf("the hub no longer says %q: reword %s in the catalogue, and run make pot", longest, code)
		}
	}
}
