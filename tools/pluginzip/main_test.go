package main

import (
	"archive/zip"
	"bytes"
	"slices"
	"testing"
	"testing/fstest"
)

func TestPackHoldsOneFolderWithoutHiddenFiles(t *testing.T) {
	packed, err := pack(fstest.MapFS{
		"LICENSE":                            {},
		"go.mod":                             {},
		"wordpress/postferry/postferry.php":  {},
		"wordpress/postferry/includes/a.php": {},
		"wordpress/postferry/.a.php.swp":     {},
		"wordpress/postferry/.idea/project":  {},
	})
	if err != nil {
		t.Fatal(err)
	}
	archive, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, file := range archive.File {
		names = append(names, file.Name)
	}
	if want := []string{"postferry/includes/a.php", "postferry/postferry.php", "postferry/LICENSE"}; !slices.Equal(names, want) {
		t.Errorf("got %v, want %v", names, want)
	}
}
