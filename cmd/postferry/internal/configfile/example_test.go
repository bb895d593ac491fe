package configfile

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/postferry/postferry/shared/route"
)

func TestAFirstFileKeepsAnyNameAndUser(t *testing.T) {
	sites := map[string]route.Site{
		"null": {URL: "https://a.test:8443/blog", Username: "first last, ${HOME} #1"},
		"2024": {URL: "http://[::1]:81", Username: "sync@example.test", Plugin: new(false)},
		"no":   {URL: "https://b.test", Username: "007"},
	}
	file := parse(t, ExampleFor(route.Network{Sites: sites}, "2024"))
	if diff := cmp.Diff(sites, file.Config.Sites); diff != "" || len(file.Config.From("2024")) != 2 {
		t.Errorf("%s\nroutes: %+v", diff, file.Config.Routes)
	}
}
