package references_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// example is a row on A and what B must store. No want means the same bytes.
type example struct {
	name, in, want string
	rules          []protocol.Rule
	// warning is part of the one warning that is expected.
	warning string
}

func run(t *testing.T, field string, examples []example) {
	t.Helper()
	for _, e := range examples {
		t.Run(e.name, func(t *testing.T) {
			in, want := expand(e.in), expand(e.want)
			if want == "" {
				want = in
			}
			value, warnings := siteA.read(t, field, e.rules, in)
			same(t, "on B", siteB.render(value), []string{want})
			if e.warning != "" {
				if len(warnings) != 1 || !strings.Contains(warnings[0], e.warning) {
					t.Fatalf("warnings = %q, want one with %q", warnings, e.warning)
				}
				return
			}
			same(t, "warnings", warnings, nil)
			same(t, "back on A", siteA.render(value), []string{in})
			same(t, "text", value.Text(), in)
		})
	}
}

func allExamples() []example {
	return slices.Concat(blockExamples, htmlExamples, urlExamples, dataExamples, ruleExamples, evidenceExamples, linkExamples)
}
