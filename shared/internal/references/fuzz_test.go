package references_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/references/tree"
)

func seed(f *testing.F, examples []example) {
	for _, e := range examples {
		f.Add(expand(e.in))
	}
}

func fuzzRoundTrip(f *testing.F, examples []example) {
	seed(f, examples)
	f.Fuzz(func(t *testing.T, row string) { checkRoundTrip(t, nil, row) })
}

func FuzzBlocks(f *testing.F) { fuzzRoundTrip(f, blockExamples) }

func FuzzHTMLAndShortcodes(f *testing.F) { fuzzRoundTrip(f, htmlExamples) }

func FuzzURLs(f *testing.F) { fuzzRoundTrip(f, urlExamples) }

func FuzzEvidence(f *testing.F) { fuzzRoundTrip(f, evidenceExamples) }

// fuzzFormat checks that what was well-formed on A is so on B, with any path declared.
func fuzzFormat(f *testing.F, wellFormed func(string) bool, wrap func(string) string) {
	for _, e := range allExamples() {
		f.Add(expand(e.in), "**")
	}
	f.Fuzz(func(t *testing.T, inner, path string) {
		for _, row := range []string{inner, wrap(inner)} {
			checkRoundTrip(t, at(path, "post"), row)
			value, _ := siteA.read(t, "meta:k", at(path, "post"), row)
			if copied := siteB.render(value)[0]; wellFormed(row) && !wellFormed(copied) {
				t.Fatalf("%q became %q", row, copied)
			}
		}
	})
}

func FuzzJSON(f *testing.F) {
	fuzzFormat(f, func(text string) bool { return json.Valid([]byte(text)) && strings.ContainsAny(text, `[{"`) }, quote)
}

func FuzzSerialized(f *testing.F) {
	fuzzFormat(f, func(text string) bool {
		_, err := tree.PHP(text)
		return err == nil
	}, str)
}

func FuzzStoredValue(f *testing.F) {
	for _, e := range allExamples() {
		value, _ := siteA.read(f, "meta:k", e.rules, expand(e.in))
		stored, _ := json.Marshal(value)
		f.Add(stored)
	}
	f.Fuzz(func(t *testing.T, stored []byte) {
		var value, again references.Value
		if json.Unmarshal(stored, &value) != nil {
			return
		}
		restored, err := json.Marshal(value)
		if err != nil || json.Unmarshal(restored, &again) != nil {
			t.Fatalf("%s cannot be stored again", stored)
		}
		same(t, "rows", siteB.render(again), siteB.render(value))
	})
}
