package wordpress

import (
	"archive/zip"
	"bytes"
	"embed"
	"io/fs"
	"regexp"
	"time"
)

// A folder's hidden files are left out.
//
//go:embed postferry
var pluginFiles embed.FS

//go:embed postferry/postferry.php
var mainFile string

var versionHeader = regexp.MustCompile(`\* Version: +(\S+)`)

// Version returns the version in the plugin's header, which is that of the whole release.
func Version() string { return versionHeader.FindStringSubmatch(mainFile)[1] }

// Zip packs the plugin for upload to WordPress. Equal sources give equal bytes.
func Zip() ([]byte, error) {
	var output bytes.Buffer
	archive := zip.NewWriter(&output)
	err := fs.WalkDir(pluginFiles, "postferry", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := pluginFiles.ReadFile(name)
		if err != nil {
			return err
		}
		header := &zip.FileHeader{Name: name, Method: zip.Deflate, Modified: time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)}
		header.SetMode(0o644)
		packed, err := archive.CreateHeader(header)
		if err == nil {
			_, err = packed.Write(content)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	if err := archive.Close(); err != nil {
		return nil, err
	}
	return output.Bytes(), nil
}
