package wordpress_test

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"os"
	"strings"
	"testing"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/wordpress"
)

// Embedding would silently leave out a file whose name starts with an underscore.
func TestZipHoldsEveryFileOfThePlugin(t *testing.T) {
	packed, err := wordpress.Zip()
	if err != nil {
		t.Fatal(err)
	}
	archive, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	if err != nil {
		t.Fatal(err)
	}
	files := 0
	err = fs.WalkDir(os.DirFS("."), "postferry", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.Contains(name, "/.") {
			return err
		}
		files++
		if got, err := fs.ReadFile(archive, name); err != nil || string(got) != fileText(t, name) {
			t.Errorf("%s differs in the zip: %v", name, err)
		}
		return nil
	})
	if err != nil || files != len(archive.File) {
		t.Errorf("the zip has %d files and the folder %d: %v", len(archive.File), files, err)
	}
}

func TestWhatIsWrittenTwiceAgrees(t *testing.T) {
	for name, want := range map[string]string{
		"postferry/postferry.php":                       "VERSION     = '" + wordpress.Version() + "'",
		"postferry/readme.txt":                          "Stable tag: " + wordpress.Version() + "\n",
		"postferry/LICENSE":                             fileText(t, "../LICENSE"),
		"postferry/includes/pairing/class-loopback.php": "'" + hubapi.AppID + "'",
	} {
		if !strings.Contains(fileText(t, name), want) {
			t.Errorf("%s lacks %.60q", name, want)
		}
	}
}

func fileText(t *testing.T, name string) string {
	t.Helper()
	content, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}
