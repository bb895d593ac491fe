package main

import (
	"os"
	"strings"
	"testing"

	"github.com/postferry/postferry/internal/reasons"
)

func read(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile("../../wordpress/postferry/languages/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestThePluginShipsEveryReason(t *testing.T) {
	if read(t, "reasons.php") != reasonsFile() {
		t.Error("reasons.php is behind the catalogue: run make pot")
	}
	template := read(t, "postferry.pot")
	wanted := []string{`msgid "Add a website"`, `msgid "Send with Postferry"`, `msgid_plural "%d failed"`}
	for _, reason := range reasons.All() {
		wanted = append(wanted, `msgctxt "hub: `+reason.Code+`"`)
	}
	for _, entry := range wanted {
		if !strings.Contains(template, entry) {
			t.Errorf("postferry.pot lacks %s: run make pot", entry)
		}
	}
}
