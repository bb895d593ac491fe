package aws_test

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/awsstack"
	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/shared/store"
)

// fakeSAM stands in for `sam deploy` with a stack that has only the output which the script reads.
const fakeSAM = `#!/bin/sh
[ -e "$0.done" ] && exit
touch "$0.done"
aws cloudformation deploy --stack-name postferry-test --template-file "$0.json"
`

const fakeTemplate = `{"Resources": {"Topic": {"Type": "AWS::SNS::Topic"}}, "Outputs": {"HubUrl": {"Value": "https://hub.example.org"}}}`

func testDeployScript(t *testing.T, emulator *awsstack.Emulator) {
	dir := t.TempDir()
	harness.Check(t, os.WriteFile(filepath.Join(dir, "sam"), []byte(fakeSAM), 0o700))
	harness.Check(t, os.WriteFile(filepath.Join(dir, "sam.json"), []byte(fakeTemplate), 0o600))
	env := []string{"HOME=" + dir, "PATH=" + strings.Join([]string{dir, filepath.Dir(awsstack.Tool(t, "aws")), os.Getenv("PATH")}, ":")}
	for name, value := range awsstack.Environment(emulator.URL) {
		env = append(env, name+"="+value)
	}
	printedToken := func(action string) string {
		t.Helper()
		cmd := exec.CommandContext(t.Context(), filepath.Join(awsstack.Root(t), "tools/aws/deploy.sh"), action, "test")
		cmd.Env = env
		output, err := cmd.CombinedOutput()
		match := regexp.MustCompile(`export POSTFERRY_HUB=https://hub.example.org POSTFERRY_TOKEN=(\S+)\n +postferry apply`).FindSubmatch(output)
		if err != nil || match == nil {
			t.Fatalf("deploy.sh %s: %v\n%s", action, err, output)
		}
		return string(match[1])
	}
	parts, _ := adapters(emulator, emulator.URL)
	expectStored := func(token string) {
		t.Helper()
		stored, err := parts.Secrets.Get(t.Context(), store.AdminTokenSecret)
		harness.Check(t, err)
		if stored != fmt.Sprintf("%x", sha256.Sum256([]byte(token))) {
			t.Fatalf("%q is not the hash of %q", stored, token)
		}
	}

	first := printedToken("stack")
	expectStored(first)
	if again := printedToken("stack"); again != "..." {
		t.Errorf("an upgrade printed the token %q", again)
	}
	expectStored(first)
	replaced := printedToken("token")
	expectStored(replaced)
	if replaced == first {
		t.Error("the token was not replaced")
	}
}
