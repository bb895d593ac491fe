package cli_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/testutil/wpsite"
)

func run(t *testing.T, dir string, env []string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), args[0], args[1:]...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), env...)
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", strings.Join(args, " "), err, output)
	}
	return strings.TrimSpace(string(output))
}

// snapshot commits the working tree, less what Git ignores, to a scratch repository and returns its URL.
func snapshot(t *testing.T) string {
	root, err := wpsite.CheckoutRoot()
	harness.Check(t, err)
	repository := t.TempDir()
	run(t, repository, nil, "git", "init", "--quiet", "--bare", "--initial-branch=main")
	env := []string{"GIT_DIR=" + repository, "GIT_WORK_TREE=" + root, "GIT_CONFIG_GLOBAL=" + os.DevNull}
	run(t, root, env, "git", "add", "--all")
	run(t, root, env, "git", "-c", "user.name=Test", "-c", "user.email=test@example.test", "commit", "--quiet", "-m", "Snapshot")
	return "file://" + repository
}

// ownEntries lists what a module cache holds of this project: sources, downloads and clones.
func ownEntries(t *testing.T, modules string) (entries []string) {
	for _, pattern := range []string{"github.com/postferry/postferry@*", "cache/download/github.com/postferry/postferry/@v/*", "cache/vcs/*.info"} {
		paths, err := filepath.Glob(filepath.Join(modules, pattern))
		harness.Check(t, err)
		for _, path := range paths {
			if !strings.HasPrefix(pattern, "cache/vcs") {
				entries = append(entries, path)
			} else if origin, _ := os.ReadFile(path); strings.HasSuffix(string(origin), "github.com/postferry/postferry") {
				clone := strings.TrimSuffix(path, ".info")
				entries = append(entries, path, clone, clone+".lock")
			}
		}
	}
	return entries
}

// forgetSnapshotAfterwards removes only those of the project's entries that the test adds.
func forgetSnapshotAfterwards(t *testing.T, modules string) {
	before := ownEntries(t, modules)
	t.Cleanup(func() {
		for _, entry := range ownEntries(t, modules) {
			if !slices.Contains(before, entry) {
				harness.Check(t, os.RemoveAll(entry))
			}
		}
	})
}

func TestInstalledCopiesDoTheMainJob(t *testing.T) {
	t.Parallel()
	url, clone, installed := snapshot(t), t.TempDir(), t.TempDir()
	run(t, clone, nil, "git", "clone", "--quiet", url, ".")
	run(t, clone, nil, "make", "build")
	made, plugin := filepath.Join(t.TempDir(), "postferry"), filepath.Join(t.TempDir(), "postferry.zip")
	harness.Check(t, os.Rename(filepath.Join(clone, "bin/postferry"), made))
	harness.Check(t, os.Rename(filepath.Join(clone, "dist/postferry.zip"), plugin))

	// The module comes from the scratch repository. What it needs stays in this machine's
	// module cache, because the build cache knows a compiled package by its folder.
	modules := run(t, clone, nil, "go", "env", "GOMODCACHE")
	forgetSnapshotAfterwards(t, modules)
	run(t, installed, []string{
		"GOBIN=" + installed, "GOFLAGS=-modcacherw", "GOSUMDB=off",
		"GOPROXY=file://" + filepath.Join(modules, "cache/download") + "," + run(t, clone, nil, "go", "env", "GOPROXY"),
		"GONOPROXY=github.com/postferry", "GIT_ALLOW_PROTOCOL=file", "GIT_CONFIG_COUNT=1",
		"GIT_CONFIG_KEY_0=url." + url + ".insteadOf", "GIT_CONFIG_VALUE_0=https://github.com/postferry/postferry",
	}, "go", "install", "github.com/postferry/postferry/cmd/postferry@main")
	harness.Check(t, os.RemoveAll(clone))

	for name, binary := range map[string]string{"make build": made, "go install": filepath.Join(installed, "postferry")} {
		t.Run(name, func(t *testing.T) { mainJob(t, binary, plugin) })
	}
}

// mainJob follows the manual in an empty folder: serve, init, apply, resync, and a later edit.
func mainJob(t *testing.T, binary, plugin string) {
	news := harness.NewSite(t, "news", harness.Options{WithoutPlugin: true})
	city := harness.NewSite(t, "city", harness.Options{WithoutPlugin: true})
	image := news.CreateImage("harbour.jpg", 400, 300)
	id := publish(news, "hello", harness.Fields{"meta_input": map[string]any{"_thumbnail_id": image.ID}})
	harness.Check(t, news.InstallZip(t.Context(), plugin))
	harness.Check(t, city.InstallZip(t.Context(), plugin))

	dir := t.TempDir()
	serve := exec.CommandContext(t.Context(), binary, "serve", "--listen", "127.0.0.1:0", "--allow-private-sites")
	serve.Dir, serve.Env = dir, []string{}
	output := lines(t, serve.StdoutPipe)
	harness.Check(t, serve.Start())
	env := regexp.MustCompile(`POSTFERRY_\S+`).FindAllString(awaitLine(t, output, "export POSTFERRY_HUB="), -1)
	env = append(env, "NEWS_PASSWORD="+news.AppPassword, "CITY_PASSWORD="+city.AppPassword)

	run(t, dir, env, binary, "init")
	path := filepath.Join(dir, "postferry.yaml")
	example, err := os.ReadFile(path)
	harness.Check(t, err)
	filled := strings.NewReplacer("https://news.example.org", news.URL, "https://city.example.org", city.URL, "username: sync", "username: "+news.Username)
	harness.Check(t, os.WriteFile(path, []byte(filled.Replace(string(example))), 0o600))
	run(t, dir, env, binary, "apply")
	run(t, dir, env, binary, "resync", "--from", "news", "--wait")
	if status, _ := harness.Get(t, city.FeaturedImage(city.PostBySlug("hello")).URL); status != 200 {
		t.Errorf("the copy's image answers %d", status)
	}
	news.UpdatePost(id, harness.Fields{"post_title": "Edited"})
	harness.Eventually(t, "the edit to arrive by itself", func() bool { return city.PostBySlug("hello").Title == "Edited" })

	if version := run(t, dir, nil, binary, "version"); !strings.HasPrefix(version, "postferry ") {
		t.Errorf("the version is %q", version)
	}
	harness.Check(t, serve.Process.Signal(syscall.SIGTERM))
	harness.Check(t, serve.Wait())
}
