package awsstack

import (
	"archive/zip"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// ForEmulator writes the template to a new folder with the three changes that MiniStack needs, and returns its path.
// Given a folder that sam has built into, the functions take their code from there, already packed.
func (m *Template) ForEmulator(built string) string {
	var file yaml.Node
	harness.Check(m.t, yaml.Unmarshal(m.source, &file))
	resources := child(file.Content[0], "Resources")

	// It runs the functions on this machine.
	if runtime.GOARCH == "amd64" {
		child(file.Content[0], "Globals", "Function", "Architectures").Content[0].Value = "x86_64"
	}
	// It refuses an alarm with metric math.
	for _, id := range m.Resources("AWS::CloudWatch::Alarm") {
		if child(resources, id, "Properties", "Metrics") != nil {
			at := slices.Index(resources.Content, child(resources, id))
			resources.Content = slices.Delete(resources.Content, at-1, at+1)
		}
	}
	// It takes no routes from the OpenAPI document that SAM writes.
	for _, id := range m.Functions() {
		for name, event := range m.Function(id).Events {
			if event.Type == "HttpApi" {
				var route yaml.Node
				harness.Check(m.t, yaml.Unmarshal(fmt.Appendf(nil, routeResources, name, id, event.Properties.Method+" "+event.Properties.Path), &route))
				resources.Content = append(resources.Content, route.Content[0].Content...)
			}
		}
		if built != "" {
			child(resources, id, "Properties", "CodeUri").Value = m.packed(filepath.Join(built, id))
		}
	}

	adapted, err := yaml.Marshal(&file)
	harness.Check(m.t, err)
	path := filepath.Join(m.t.TempDir(), "template.yaml")
	harness.Check(m.t, os.WriteFile(path, adapted, 0o600))
	return path
}

// packed zips a built function without compressing it, which would be half of the time that sam deploy takes.
func (m *Template) packed(dir string) string {
	file, err := os.Create(filepath.Join(m.t.TempDir(), "function.zip"))
	harness.Check(m.t, err)
	binary, err := os.ReadFile(filepath.Join(dir, "bootstrap"))
	harness.Check(m.t, err)
	archive, header := zip.NewWriter(file), &zip.FileHeader{Name: "bootstrap", Method: zip.Store}
	header.SetMode(0o755)
	entry, err := archive.CreateHeader(header)
	harness.Check(m.t, err)
	_, err = entry.Write(binary)
	harness.Check(m.t, errors.Join(err, archive.Close(), file.Close()))
	return file.Name()
}

const routeResources = `
%[1]sIntegration:
  Type: AWS::ApiGatewayV2::Integration
  Properties: {ApiId: !Ref HttpApi, IntegrationType: AWS_PROXY, IntegrationUri: !GetAtt %[2]s.Arn, PayloadFormatVersion: "2.0"}
%[1]sRoute:
  Type: AWS::ApiGatewayV2::Route
  Properties: {ApiId: !Ref HttpApi, RouteKey: %[3]q, Target: !Sub "integrations/${%[1]sIntegration}"}
`

// child follows keys down from a mapping. It returns nil if the last is missing.
func child(node *yaml.Node, keys ...string) *yaml.Node {
	for _, key := range keys {
		mapping := node
		node = nil
		for pair := range slices.Chunk(mapping.Content, 2) {
			if pair[0].Value == key {
				node = pair[1]
			}
		}
	}
	return node
}
