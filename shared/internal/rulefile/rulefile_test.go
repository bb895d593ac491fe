package rulefile_test

import (
	"io/fs"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/postferry/postferry/shared/internal/rulefile"
	"github.com/postferry/postferry/wordpress"
)

func validate(t *testing.T, text string) error {
	t.Helper()
	schema, err := jsonschema.NewCompiler().Compile("../../../wordpress/postferry/rules.schema.json")
	if err != nil {
		t.Fatal(err)
	}
	document, err := jsonschema.UnmarshalJSON(strings.NewReader(text))
	if err != nil {
		return err
	}
	return schema.Validate(document)
}

func TestBundledFilesAreValid(t *testing.T) {
	if len(rulefile.Bundled()) == 0 {
		t.Fatal("no file is bundled")
	}
	for _, file := range rulefile.Bundled() {
		text, err := fs.ReadFile(wordpress.RuleFiles, "postferry/rules/"+file.Slug+".json")
		if err == nil {
			err = validate(t, string(text))
		}
		if err != nil {
			t.Errorf("%s: %v", file.Slug, err)
		}
		for i, rule := range file.References {
			for _, mistake := range rule.Mistakes() {
				t.Errorf("%s, rule %d: %s", file.Slug, i+1, mistake.Message)
			}
		}
	}
}

func TestSchemaRefusesMistakes(t *testing.T) {
	for _, rule := range []string{
		`{"to": "post"}`,
		`{"meta": "a"}`,
		`{"meta": "a", "to": "page"}`,
		`{"meta": "a", "to": "post", "paths": "b"}`,
		`{"block": "a/b", "to": "post"}`,
		`{"meta": "a", "block": "a/b", "path": "id", "to": "post"}`,
	} {
		if validate(t, `{"name": "Acme", "references": [`+rule+`]}`) == nil {
			t.Errorf("%s is accepted", rule)
		}
	}
}
