package realplugins_test

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
)

// trial runs a fixture on two sites that number alike, so that b has a decoy at every ID and row of a.
type trial struct {
	t       *testing.T
	fixture fixture
	hub     *harness.Hub
	a, b    *harness.Site
}

type result struct {
	// summary has the differences in the words of a fixture's header "Differs".
	differences, summary, warnings []string
}

func (r result) String() string {
	verdict := "right"
	if len(r.differences) > 0 && len(r.warnings) > 0 {
		verdict = "warned"
	} else if len(r.differences) > 0 {
		verdict = "silently wrong"
	}
	return strings.Join(slices.Concat([]string{verdict}, r.differences, r.warnings), "\n  ")
}

func newTrial(t *testing.T, f fixture) *trial {
	t.Helper()
	folders := f.folders(t)
	theme, err := filepath.Abs("testdata/theme")
	harness.Check(t, err)
	newSite := func(name, word string) *harness.Site {
		site := harness.NewSite(t, name, harness.Options{
			Title: "Site", Plugins: folders, Themes: []string{theme}, FirstID: 100,
			Constants: map[string]any{"FIXTURE_WORD": word}, PHPIni: map[string]string{"memory_limit": "512M", "max_execution_time": "300"},
			MUPlugins: map[string]string{"0-kit": harness.ReadFile(t, "testdata/kit.php"), "fixture": f.code},
		})
		site.PHP(`function_exists( 'fixture_install' ) && fixture_install();`, nil, nil)
		site.PHP(`flush_rewrite_rules();`, nil, nil)
		return site
	}
	return &trial{t, f, harness.StartHub(t), newSite("a", sourceWord), newSite("b", decoyWord)}
}

func (tr *trial) run() (r result) {
	const makeContent = `require_once ABSPATH . 'wp-admin/includes/admin.php'; return fixture_make();`
	decoy := harness.Eval[int](tr.b, makeContent, nil)
	decoyBefore := visit(tr.t, tr.b, decoy)
	tr.hub.Apply(fmt.Sprintf(`[{from: a, to: [b], post_types: [%s]}]`, cmp.Or(tr.fixture.header("Route"), "post, page")), tr.a, tr.b)
	original := harness.Eval[int](tr.a, makeContent, nil)
	tr.expectShown(visit(tr.t, tr.a, original))

	copied := tr.compare(&r, "the copy", original)
	if strings.Contains(tr.fixture.code, "function fixture_edit(") {
		before := visit(tr.t, tr.a, original)
		tr.a.PHP(`require_once ABSPATH . 'wp-admin/includes/admin.php'; fixture_edit( $args );`, original, nil)
		if len(before.differences(visit(tr.t, tr.a, original))) == 0 {
			tr.t.Fatal("the fixture's edit does not show on the source")
		}
		tr.compare(&r, "after an edit", original)
	}

	if copied != 0 {
		tr.b.PHP(`require_once ABSPATH . 'wp-admin/includes/admin.php'; wp_delete_post( $args, true );`, copied, nil)
	}
	if harm := decoyBefore.differences(visit(tr.t, tr.b, decoy)); len(harm) > 0 {
		tr.t.Errorf("the target's own content has changed:\n%s", strings.Join(harm, "\n"))
	}
	return r
}

// expectShown keeps a fixture that shows nothing from passing.
func (tr *trial) expectShown(source page) {
	names := strings.Fields(tr.fixture.header("Shows"))
	if len(names) == 0 {
		tr.t.Fatal("the fixture does not say what it shows")
	}
	for _, name := range names {
		if !slices.Contains(source.marks, name+"-"+sourceWord) {
			tr.t.Fatalf("the source does not show %q, but %v in %q", name, source.marks, source.text)
		}
	}
}

// compare adds to a result how the copy differs and what Postferry says of it. It returns the copy's ID.
func (tr *trial) compare(r *result, when string, original int) int {
	tr.hub.Try("wait", "--timeout", harness.Timeout.String())
	report := tr.hub.CopyOf(tr.a, original, tr.b)
	r.warnings = slices.Concat(r.warnings, report.Warnings, report.Waiting)
	if name := tr.fixture.header("Warns on"); name != "" {
		r.warnings = append(r.warnings, tr.hub.CopyOf(tr.a, tr.a.PostBySlug(name+"-"+sourceWord).ID, tr.b).Warnings...)
	}
	if report.State != hubapi.CopySynced {
		r.warnings = append(r.warnings, report.State+": "+report.Reason)
	}
	differences, summary := []string{"there is none"}, []string{"no copy"}
	if report.ID != 0 {
		source, copied := visit(tr.t, tr.a, original), visit(tr.t, tr.b, int(report.ID))
		differences, summary = source.differences(copied), source.summary(copied)
		if strings.Contains(copied.html, strings.TrimPrefix(tr.a.URL, "http://")) {
			differences, summary = append(differences, "it links to the source"), append(summary, "links to the source")
		}
	}
	r.summary = append(r.summary, summary...)
	for _, difference := range differences {
		r.differences = append(r.differences, when+": "+difference)
	}
	return int(report.ID)
}
