package aws_test

import (
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// testConsole goes through the template's routes, and under the API function's role.
func testConsole(t *testing.T, n network) {
	jar, err := cookiejar.New(nil)
	harness.Check(t, err)
	send := func(method, address string, form url.Values, words ...string) string {
		t.Helper()
		request, err := http.NewRequestWithContext(t.Context(), method, address, strings.NewReader(form.Encode()))
		harness.Check(t, err)
		request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
		response, err := (&http.Client{Jar: jar}).Do(request)
		harness.Check(t, err)
		defer response.Body.Close()
		body, err := io.ReadAll(response.Body)
		harness.Check(t, err)
		harness.ExpectMention(t, address, []string{string(body)}, words...)
		return string(body)
	}
	home := n.hub.URL + "/console"
	send(http.MethodGet, home, nil, "Admin token")
	overview := send(http.MethodGet, strings.TrimSpace(n.hub.Run("console").Stdout), nil, "Overview", "town", "95% within")
	form := url.Values{"site": {"town"}, "csrf": regexp.MustCompile(`name="csrf" value="(\w+)`).FindStringSubmatch(overview)[1:]}
	send(http.MethodPost, home+"/pair-site", form, "town is connected.")
	send(http.MethodGet, home+"/postferry.zip", nil, "postferry/postferry.php")
	send(http.MethodPost, home+"/logout", form, "Admin token")
}
