// Command release builds the files of a release into one folder. Run it from the checkout's root.
package main

import (
	"context"
	"crypto/sha256"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/postferry/postferry/wordpress"
)

const allPlatforms = "linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64"

// release is one run's folders. Its version is the plugin's, which the CLI carries too.
type release struct {
	out, scratch string
	plugin       []byte
}

func main() {
	log.SetFlags(0)
	out := flag.String("out", "dist/release", "the `folder` to fill, which must be empty")
	platforms := flag.String("platforms", allPlatforms, `a list of OS/ARCH, or "here" for this machine's`)
	stack := flag.String("stack", "", "the `folder` that sam build has filled, if the AWS stack is to be packed")
	flag.Parse()
	list := strings.Fields(strings.ReplaceAll(*platforms, "here", runtime.GOOS+"/"+runtime.GOARCH))
	if err := run(context.Background(), *out, list, *stack); err != nil {
		log.Fatal("release: ", err)
	}
}

func run(ctx context.Context, out string, platforms []string, stack string) (err error) {
	if entries, _ := os.ReadDir(out); len(entries) > 0 {
		return fmt.Errorf("%s is not empty", out)
	}
	r := release{out: out}
	if r.plugin, err = wordpress.Zip(); err != nil {
		return err
	}
	if r.scratch, err = os.MkdirTemp("", "postferry-release-"); err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(r.scratch) }()
	if err := writeFile(filepath.Join(out, "postferry.zip"), file{content: r.plugin}); err != nil {
		return err
	}
	for _, platform := range platforms {
		if err := r.packCLI(ctx, platform); err != nil {
			return fmt.Errorf("%s: %w", platform, err)
		}
	}
	if stack != "" {
		if err := r.packStack(stack); err != nil {
			return fmt.Errorf("the AWS stack: %w", err)
		}
	}
	return r.writeChecksums()
}

// path names a file of the release, such as postferry_1.2.0_linux_amd64.tar.gz.
func (r release) path(ending string) string {
	return filepath.Join(r.out, "postferry_"+wordpress.Version()+"_"+ending)
}

func (r release) packCLI(ctx context.Context, platform string) error {
	system, processor, _ := strings.Cut(platform, "/")
	name, extension, pack := "postferry", ".tar.gz", writeTar
	if system == "windows" {
		name, extension, pack = "postferry.exe", ".zip", writeZip
	}
	binary := filepath.Join(r.scratch, name)
	if err := command(ctx, []string{"GOOS=" + system, "GOARCH=" + processor}, "go", "build", "-ldflags=-s", "-o", binary, "./cmd/postferry"); err != nil {
		return err
	}
	files, err := readFiles(map[string]string{name: binary, "LICENSE": "LICENSE", "README.md": "README.md", "docs": "docs"})
	if err != nil {
		return err
	}
	files["postferry.zip"] = file{content: r.plugin}
	if err := pack(r.path(system+"_"+processor+extension), files); err != nil || system != "linux" {
		return err
	}
	return r.packDebian(ctx, processor, binary)
}

func (r release) packDebian(ctx context.Context, processor, binary string) error {
	files, err := readFiles(map[string]string{
		"DEBIAN":            "packaging/debian",
		"usr/bin/postferry": binary,
		"usr/lib/systemd/system/postferry.service": "packaging/postferry.service",
		"usr/share/doc/postferry/copyright":        "LICENSE",
		"usr/share/doc/postferry/docs":             "docs",
	})
	if err != nil {
		return err
	}
	files["usr/share/postferry/postferry.zip"] = file{content: r.plugin}
	files["DEBIAN/control"] = file{content: fmt.Appendf(files["DEBIAN/control"].content, "Version: %s\nArchitecture: %s\n", wordpress.Version(), processor)}
	root := filepath.Join(r.scratch, "debian-"+processor)
	for name, file := range files {
		if err := writeFile(filepath.Join(root, name), file); err != nil {
			return err
		}
	}
	// A strict umask would close the system's own folders.
	if err := command(ctx, nil, "chmod", "-R", "u=rwX,go=rX", root); err != nil {
		return err
	}
	return command(ctx, nil, "dpkg-deb", "--root-owner-group", "-Zgzip", "-z6", "--build", root, r.path(processor+".deb"))
}

// packStack packs the built template with its functions, and the scripts that deploy and check them without Go.
func (r release) packStack(built string) error {
	sources := map[string]string{"stack": built}
	for _, name := range []string{"samconfig.toml", "tools/aws/common.sh", "tools/aws/deploy.sh", "tools/aws/smoke.sh", "LICENSE"} {
		sources[name] = name
	}
	files, err := readFiles(sources)
	if err != nil {
		return err
	}
	files["VERSION"] = file{content: []byte(wordpress.Version() + "\n")}
	return writeTar(r.path("aws.tar.gz"), files)
}

func (r release) writeChecksums() error {
	entries, err := os.ReadDir(r.out)
	if err != nil {
		return err
	}
	var sums []byte
	for _, entry := range entries {
		content, err := os.ReadFile(filepath.Join(r.out, entry.Name()))
		if err != nil {
			return err
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(content), entry.Name())
	}
	log.Printf("%s", sums)
	return writeFile(filepath.Join(r.out, "SHA256SUMS"), file{content: sums})
}

func command(ctx context.Context, env []string, args ...string) error {
	cmd := exec.CommandContext(ctx, args[0], args[1:]...) //nolint:gosec // The programs are named in this file.
	cmd.Env = append(os.Environ(), env...)
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", args[0], err, output)
	}
	return nil
}
