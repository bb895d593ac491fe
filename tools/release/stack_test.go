package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// stubAWS knows a deployed stack that has its admin token already.
const stubAWS = `#!/bin/sh
case $1 in
cloudformation) echo HubUrl https://hub.example.org ;;
ssm) echo 1 ;;
esac
`

func TestDeployNamesCommandsThatTheUserHas(t *testing.T) {
	t.Chdir("../..")
	stubs, unpacked := t.TempDir(), t.TempDir()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	for name, script := range map[string]string{"aws": stubAWS, "sam": "#!/bin/sh\n", "python3": "#!/bin/sh\n"} {
		check(writeFile(filepath.Join(stubs, name), file{content: []byte(script), executable: true}))
	}
	r := release{out: t.TempDir()}
	check(r.packStack(stubs))
	check(command(t.Context(), nil, "tar", "-xzf", r.path("aws.tar.gz"), "-C", unpacked))

	for root, commands := range map[string][]string{
		".":      {"make smoke ENV=dev", "make admin-token ENV=dev"},
		unpacked: {"tools/aws/smoke.sh dev", "tools/aws/deploy.sh token dev"},
	} {
		cmd := exec.CommandContext(t.Context(), "tools/aws/deploy.sh", "stack", "dev")
		cmd.Dir, cmd.Env = root, []string{"PATH=" + stubs + ":" + os.Getenv("PATH"), "AWS_REGION=us-east-1"}
		printed, err := cmd.CombinedOutput()
		for _, want := range commands {
			if err != nil || !strings.Contains(string(printed), want) {
				t.Errorf("in %s, deploy.sh should name %q: %v\n%s", root, want, err, printed)
			}
		}
	}
}
