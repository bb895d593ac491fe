package aws_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/postferry/postferry/e2e/internal/harness"
)

const (
	boundary    = "arn:aws:iam::000000000000:policy/boundary"
	everyOption = " Tracing=true SubnetIds=subnet-0a,subnet-0b SecurityGroupIds=sg-0c PermissionsBoundary=" + boundary
)

// workflowSteps returns make's arguments for the two commands of the example workflow, with what GitHub would add.
// The exchange of its OIDC token for credentials is not run.
func workflowSteps(t *testing.T) (deploy, smoke []string) {
	source, err := os.ReadFile(filepath.Join(harness.Root(t), "tools", "aws", "github-workflow.yml"))
	harness.Check(t, err)
	var workflow struct {
		Permissions map[string]string
		Jobs        map[string]struct {
			Steps []struct {
				Run       string
				With, Env map[string]string
			}
		}
	}
	harness.Check(t, yaml.Unmarshal(source, &workflow))
	var commands [][]string
	hasRole := false
	for _, step := range workflow.Jobs["deploy"].Steps {
		hasRole = hasRole || step.With["role-to-assume"] != "" && step.With["aws-region"] != ""
		if step.Run == "" {
			continue
		}
		arguments, isMake := strings.CutPrefix(step.Run, "make ")
		if !isMake || !hasRole {
			t.Fatalf("%q is no make command, or runs before the role is assumed", step.Run)
		}
		command := append(strings.Fields(arguments), "CI=true")
		for name, value := range step.Env {
			command = append(command, name+"="+strings.ReplaceAll(value, "${{ secrets.POSTFERRY_TOKEN }}", pipelineToken))
		}
		commands = append(commands, command)
	}
	if len(commands) != 2 || workflow.Permissions["id-token"] != "write" {
		t.Fatalf("the workflow runs %q with the permissions %v", commands, workflow.Permissions)
	}
	return commands[0], commands[1]
}

// expectEveryOption reads back what the emulator keeps of a stack that was deployed with everyOption.
func (d deployment) expectEveryOption(environment string, ids map[string]string, functions []string) {
	if ids["SubnetPolicy"] == "" || ids["TracingPolicy"] == "" {
		d.t.Errorf("the options made no policies among %v", ids)
	}
	var listed [][]string
	d.AWS(&listed, "lambda", "list-functions", "--query", "Functions[].[FunctionName, TracingConfig.Mode, LoggingConfig.SystemLogLevel, LoggingConfig.LogGroup]")
	settings := map[string][]string{}
	for _, row := range listed {
		settings[row[0]] = row[1:]
	}
	for _, id := range functions {
		group := "/postferry/" + environment + "/" + strings.ToLower(strings.TrimSuffix(id, "Function"))
		harness.Expect(d.t, "the tracing and logging of "+id, settings[ids[id]], []string{"Active", "WARN", group})
	}

	var log struct{ DestinationArn, Format string }
	d.AWS(&log, "apigatewayv2", "get-stages", "--api-id", ids["HttpApi"], "--query", "Items[0].AccessLogSettings")
	var members map[string]string
	harness.Check(d.t, json.Unmarshal([]byte(log.Format), &members))
	// API Gateway refuses a format without the ID. A path or a query could hold a login link.
	leaks := slices.ContainsFunc([]string{"path", "query", "header"}, func(word string) bool { return strings.Contains(strings.ToLower(log.Format), word) })
	if !strings.Contains(log.DestinationArn, "/postferry/"+environment+"/access") || members["id"] != "$context.requestId" || leaks {
		d.t.Errorf("the access log is %+v", log)
	}
	d.expectBoundedRoles(environment, len(functions)+1)
}

// expectBoundedRoles looks at what SAM made of the template, which has a role for the schedule besides ours.
// The emulator keeps no boundary on a role.
func (d deployment) expectBoundedRoles(environment string, roles int) {
	var boundaries []json.RawMessage
	d.AWS(&boundaries, "cloudformation", "get-template", "--stack-name", "postferry-"+environment, "--template-stage", "Processed",
		"--query", "values(TemplateBody.Resources)[?Type == 'AWS::IAM::Role'].[Properties.PermissionsBoundary]")
	bounded := slices.DeleteFunc(slices.Clone(boundaries), func(found json.RawMessage) bool { return !strings.Contains(string(found), `"PermissionsBoundary"`) })
	harness.Expect(d.t, "the roles, and those with the boundary", []int{len(boundaries), len(bounded)}, []int{roles, roles})
}
