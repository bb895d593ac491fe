package awsstack

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/postferry/postferry/e2e/internal/harness"
)

const (
	region  = "us-east-1"
	account = "000000000000"
	// noValue stands for a property or an entry that is left out.
	noValue = "(no value)"
)

// Template is template.yaml with values for its parameters and references.
type Template struct {
	t        testing.TB
	source   []byte
	values   map[string]string
	document struct {
		Parameters map[string]struct {
			Default *string `yaml:"Default"`
		} `yaml:"Parameters"`
		Conditions map[string]yaml.Node `yaml:"Conditions"`
		Globals    map[string]yaml.Node `yaml:"Globals"`
		Resources  map[string]struct {
			Type       string    `yaml:"Type"`
			Properties yaml.Node `yaml:"Properties"`
		} `yaml:"Resources"`
	}
}

// LoadTemplate reads the template as the environment "test". Until a resource
// is provisioned, a reference to it resolves to its logical ID.
func LoadTemplate(t testing.TB, parameters map[string]string) *Template {
	return loadTemplate(t, harness.Root(t), parameters)
}

// LoadReleasedTemplate is LoadTemplate for a release's template.
func LoadReleasedTemplate(t testing.TB, release harness.Release) *Template {
	return loadTemplate(t, release.Source(t), nil)
}

func loadTemplate(t testing.TB, dir string, parameters map[string]string) *Template {
	source, err := os.ReadFile(filepath.Join(dir, "template.yaml"))
	harness.Check(t, err)
	template := &Template{t: t, source: source, values: map[string]string{
		"AWS::Region": region, "AWS::AccountId": account, "AWS::Partition": "aws", "AWS::NoValue": noValue, "Environment": "test",
	}}
	harness.Check(t, yaml.Unmarshal(source, &template.document))
	for name, parameter := range template.document.Parameters {
		if parameter.Default != nil {
			template.values[name] = *parameter.Default
		}
	}
	maps.Copy(template.values, parameters)
	return template
}

// Resources lists the logical IDs of a type, in order.
func (m *Template) Resources(kind string) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(m.document.Resources)), func(id string) bool {
		return m.document.Resources[id].Type != kind
	})
}

// Properties decodes a resource's properties as JSON would, over what output already holds.
func (m *Template) Properties(id string, output any) {
	m.Value(id)
	m.decode(m.document.Resources[id].Properties, output)
}

func (m *Template) decode(node yaml.Node, output any) {
	encoded, err := json.Marshal(m.resolve(&node))
	harness.Check(m.t, err)
	harness.Check(m.t, json.Unmarshal(encoded, output))
}

// Value resolves a parameter, a logical ID, or an ID with an attribute.
func (m *Template) Value(reference string) string {
	if value, known := m.values[reference]; known {
		return value
	}
	id, _, _ := strings.Cut(reference, ".")
	if _, exists := m.document.Resources[id]; !exists {
		m.t.Fatalf("the template has no %s", reference)
	}
	return reference
}

var placeholder = regexp.MustCompile(`\$\{([^}]+)\}`)

func (m *Template) resolve(node *yaml.Node) any {
	children := make([]any, len(node.Content))
	for i, child := range node.Content {
		children[i] = m.resolve(child)
	}
	switch node.Tag {
	case "!Ref", "!GetAtt":
		return m.Value(node.Value)
	case "!Sub":
		return placeholder.ReplaceAllStringFunc(node.Value, func(match string) string { return m.Value(match[2 : len(match)-1]) })
	case "!Equals":
		return children[0] == children[1]
	case "!Not":
		return children[0] == false
	case "!If":
		if condition := m.document.Conditions[node.Content[0].Value]; m.resolve(&condition) == true {
			return children[1]
		}
		return children[2]
	case "!Split":
		return strings.Split(fmt.Sprint(children[1]), fmt.Sprint(children[0]))
	case "!!seq":
		return slices.DeleteFunc(children, func(child any) bool { return child == noValue })
	case "!!map":
		object := map[string]any{}
		for pair := range slices.Chunk(children, 2) {
			if pair[1] != noValue {
				object[fmt.Sprint(pair[0])] = pair[1]
			}
		}
		return object
	case "!!str", "!!int", "!!bool", "!!float":
		var scalar any
		harness.Check(m.t, node.Decode(&scalar))
		return scalar
	}
	m.t.Fatalf("template.yaml:%d: the tests do not know %s", node.Line, node.Tag)
	return nil
}

// FunctionSpec is what the tests use of an AWS::Serverless::Function.
type FunctionSpec struct {
	CodeURI       string
	Role          string
	Timeout       int
	MemorySize    int
	Environment   struct{ Variables map[string]string }
	LoggingConfig struct{ LogGroup, SystemLogLevel string }
	Events        map[string]struct {
		Type       string
		Properties struct {
			Method, Path, Queue, ScheduleExpression string
			BatchSize                               int32
			ScalingConfig                           struct{ MaximumConcurrency json.Number }
		}
	}
}

// Function returns a function's properties, with the globals beneath them.
func (m *Template) Function(id string) (spec FunctionSpec) {
	m.decode(m.document.Globals["Function"], &spec)
	m.Properties(id, &spec)
	return spec
}

// Functions lists the logical IDs of the functions.
func (m *Template) Functions() []string {
	return m.Resources("AWS::Serverless::Function")
}
