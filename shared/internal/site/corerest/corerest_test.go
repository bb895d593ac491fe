package corerest

import (
	"encoding/json"
	"slices"
	"testing"
	"time"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

func TestMetaKeepsItsStoredBytes(t *testing.T) {
	list := metaSchema{Type: "array", Description: new(string), Default: json.RawMessage("[]")}
	for row, want := range map[string]string{
		`a:2:{i:0;s:4:"ü";";i:1;d:1.5;}`:     `["ü\";",1.5]`,
		`a:2:{s:1:"z";N;i:7;a:1:{i:0;b:0;}}`: `{"z":null,"7":[false]}`,
		`a:1:{i:0;O:8:"stdClass":0:{}}`:      "",
		`a:1:{i:0;s:9:"short";}`:             "",
		`a:2:{i:0;i:1;}`:                     "",
		`a:1:{i:0;E:7:"Foo:Bar";}`:           "",
		`a:2:{i:0;i:1;i:1;R:2;}`:             "",
		`s:2:"a`:                             "",
		`a:1:{i:0;d:INF;}`:                   "",
		"a:1:{i:0;s:1:\"\xff\";}":            "",
	} {
		value, ok := list.value([]protocol.Text{protocol.Text(row)})
		if ok != (want != "") || ok && string(value) != want {
			t.Errorf("%s became %s, %v", row, value, ok)
		}
		if back, _ := list.rows(value); ok && !slices.Equal(back, []protocol.Text{protocol.Text(row)}) {
			t.Errorf("%s came back as %s", row, back)
		}
	}
}

func TestAPostIsReadAgainUntilItsSecondHasPassed(t *testing.T) {
	saved := time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	v := &visit{site: &site{client: &client{now: func() time.Time { return saved.Add(time.Minute) }}}}
	for _, c := range []struct {
		name             string
		modified, looked time.Time
		want             bool
	}{
		{"read in the second of its save", saved, saved.Add(time.Second / 2), true},
		{"read later", saved, saved.Add(settling), false},
		{"scheduled", saved.Add(time.Hour), saved, false},
	} {
		l := &link{Prints: map[string]string{}, Modified: c.modified, Looked: c.looked}
		if got := v.mayHaveChanged(&stored{modified: c.modified}, l); got != c.want {
			t.Errorf("%s: %v", c.name, got)
		}
	}
}
