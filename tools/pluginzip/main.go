// Command pluginzip packs the plugin for upload to WordPress. Run it from the checkout's root.
// Equal sources give equal bytes.
package main

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"log"
	"os"
	"path"
	"path/filepath"
	"strings"
	"time"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: pluginzip OUTPUT.zip")
	}
	if err := write(os.Args[1]); err != nil {
		log.Fatal("pluginzip: ", err)
	}
}

func write(output string) error {
	archive, err := pack(os.DirFS("."))
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(output), 0o755); err != nil {
		return err
	}
	return os.WriteFile(output, archive, 0o644)
}

func pack(checkout fs.FS) ([]byte, error) {
	var output bytes.Buffer
	archive := zip.NewWriter(&output)
	add := func(source, name string) error {
		content, err := fs.ReadFile(checkout, source)
		if err != nil {
			return err
		}
		header := &zip.FileHeader{Name: name, Method: zip.Deflate, Modified: time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)}
		header.SetMode(0o644)
		entry, err := archive.CreateHeader(header)
		if err != nil {
			return err
		}
		_, err = entry.Write(content)
		return err
	}
	err := fs.WalkDir(checkout, "wordpress/postferry", func(source string, entry fs.DirEntry, err error) error {
		hidden := strings.HasPrefix(path.Base(source), ".")
		switch {
		case err != nil:
			return err
		case hidden && entry.IsDir():
			return fs.SkipDir
		case hidden || entry.IsDir():
			return nil
		}
		return add(source, strings.TrimPrefix(source, "wordpress/"))
	})
	if err != nil {
		return nil, err
	}
	if err := add("LICENSE", "postferry/LICENSE"); err != nil {
		return nil, err
	}
	if err := archive.Close(); err != nil {
		return nil, err
	}
	return output.Bytes(), nil
}
