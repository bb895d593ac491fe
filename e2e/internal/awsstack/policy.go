package awsstack

import (
	"bytes"
	"encoding/json"
	"regexp"
	"slices"
	"strings"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// Policy is all that a function's role allows.
type Policy []Statement

// Statement allows each of its actions on each of its resources.
type Statement struct {
	Effect           string
	Action, Resource patterns
}

type patterns []string

func (p *patterns) UnmarshalJSON(encoded []byte) error {
	if bytes.HasPrefix(encoded, []byte(`"`)) {
		*p = patterns{""}
		return json.Unmarshal(encoded, &(*p)[0])
	}
	return json.Unmarshal(encoded, (*[]string)(p))
}

func (p patterns) match(name string) bool {
	return slices.ContainsFunc(p, func(pattern string) bool {
		if !strings.Contains(pattern, "*") {
			return pattern == name
		}
		return regexp.MustCompile("^" + strings.ReplaceAll(regexp.QuoteMeta(pattern), `\*`, ".*") + "$").MatchString(name)
	})
}

// Allows reports whether IAM would let the role take the action on the resource.
func (p Policy) Allows(action, resource string) bool {
	return slices.ContainsFunc(p, func(statement Statement) bool {
		return statement.Action.match(action) && statement.Resource.match(resource)
	})
}

// Policy collects the statements of a function's role. It fails the test on
// any that it could misjudge, such as a Deny or one with a Condition.
func (m *Template) Policy(function string) Policy {
	type holder struct {
		PolicyDocument struct{ Statement json.RawMessage }
	}
	var role struct {
		ManagedPolicyArns []string
		Policies          []holder
	}
	m.Properties(strings.TrimSuffix(m.Function(function).Role, ".Arn"), &role)
	for _, id := range role.ManagedPolicyArns {
		var managed holder
		m.Properties(id, &managed)
		role.Policies = append(role.Policies, managed)
	}
	var policy Policy
	for _, source := range role.Policies {
		var statements Policy
		decoder := json.NewDecoder(bytes.NewReader(source.PolicyDocument.Statement))
		decoder.DisallowUnknownFields()
		harness.Check(m.t, decoder.Decode(&statements))
		policy = append(policy, statements...)
	}
	if slices.ContainsFunc(policy, func(statement Statement) bool { return statement.Effect != "Allow" }) {
		m.t.Fatalf("the role of %s has a statement other than Allow", function)
	}
	return policy
}
