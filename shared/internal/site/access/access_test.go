package access_test

import (
	"net/http"
	"net/http/httptest"
	"reflect"
	"strings"
	"testing"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/storerules"
	"github.com/postferry/postferry/shared/internal/site/access"
	"github.com/postferry/postferry/shared/route"
)

var gate = &hubapi.BasicAuth{Username: "gate", Password: `{{{{ "ö" \ }}`}

func TestCredentialsSurviveEverySecretStore(t *testing.T) {
	want := access.Credentials{Password: "abcd", Access: hubapi.Access{BasicAuth: gate, Headers: map[string]string{"X-Key": "k"}}}
	if err := storerules.Secret("password/city", want.Secret()); err != nil {
		t.Error(err)
	}
	if got := access.FromSecret(want.Secret()); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
	if plain := access.FromSecret("abcd"); plain.Password != "abcd" || plain.Secret() != "abcd" {
		t.Errorf("a password alone became %+v", plain)
	}
}

func TestMistakesAreNamedWithoutTheirValues(t *testing.T) {
	headers := func(pairs ...string) hubapi.Access {
		given := hubapi.Access{Headers: map[string]string{}}
		for i := 0; i < len(pairs); i += 2 {
			given.Headers[pairs[i]] = pairs[i+1]
		}
		return given
	}
	for words, given := range map[string]hubapi.Access{
		"lacks its user name":  {BasicAuth: &hubapi.BasicAuth{Password: "sesame"}},
		"a colon":              {BasicAuth: &hubapi.BasicAuth{Username: "gate:sesame", Password: "sesame"}},
		"does not allow":       headers("X-Key:sesame", ""),
		"given twice":          headers("x-key", "sesame", "X-KEY", "sesame"),
		"Host is set by":       headers("host", "sesame"),
		"Site is set by":       headers("X-Postferry-Site", "sesame"),
		"line break":           headers("X-Key", "sesame\r\nX-Other: 1"),
		"longer than":          headers("X-Key", strings.Repeat("sesame", 600)),
		"cannot both":          {BasicAuth: gate, Headers: map[string]string{"authorization": "Bearer sesame"}},
		"Authorization for it": headers("Authorization", "Bearer sesame"),
	} {
		mistakes := access.Credentials{Password: "abcd", Access: access.Tidy(given)}.Mistakes(route.Site{Plugin: new(false)})
		if len(mistakes) != 1 || !strings.Contains(mistakes[0].Message, words) || strings.Contains(mistakes[0].Message, "sesame") {
			t.Errorf("%s: got %+v", words, mistakes)
		}
	}
}

// network answers every address itself, and redirects to the address in the query.
type network map[string]string

func (n network) RoundTrip(request *http.Request) (*http.Response, error) {
	n[request.URL.Scheme+"://"+request.URL.Host] = request.Header.Get("X-Key") + request.Header.Get("Authorization")
	reply := httptest.NewRecorder()
	if to := request.URL.Query().Get("to"); to != "" {
		http.Redirect(reply, request, to, http.StatusFound)
	}
	return reply.Result(), nil
}

func TestSecretsGoToTheSiteAlone(t *testing.T) {
	const site = "https://city.test"
	for address, isOwn := range map[string]bool{
		"https://CITY.test:443": true, "https://cdn.city.test": false, "https://city.test:8443": false, "http://city.test": false,
	} {
		seen := network{}
		client := access.Client(&http.Client{Transport: seen}, seen, site+"/blog", hubapi.Access{BasicAuth: gate, Headers: map[string]string{"X-Key": "k"}})
		request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, site+"/a.png?to="+address, nil)
		response, err := client.Do(request)
		if err != nil {
			t.Fatal(err)
		}
		_ = response.Body.Close()
		if got, asked := seen[address]; !asked || (got != "") != isOwn || seen[site] != "kBasic "+access.Basic(gate.Username, gate.Password) {
			t.Errorf("after a redirect to %s: %q", address, seen)
		}
	}
}
