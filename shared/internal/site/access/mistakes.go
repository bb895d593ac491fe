package access

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/net/http/httpguts"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/route"
)

// longestSecret is what every secret store takes.
const longestSecret = 3072

// The headers that frame a request, or that the protocol uses.
var (
	reservedHeaders  = []string{"Host", "Connection", "Keep-Alive", "Transfer-Encoding", "Te", "Trailer", "Upgrade", "Expect", "Accept-Encoding", "Range"}
	reservedPrefixes = []string{"Content-", "X-Postferry-"}
)

// Tidy returns a copy with header names in their canonical case, unless two would become one.
func Tidy(given hubapi.Access) hubapi.Access {
	tidy := hubapi.Access{BasicAuth: given.BasicAuth, Headers: maps.Clone(given.Headers)}
	for name, value := range given.Headers {
		canonical := http.CanonicalHeaderKey(strings.TrimSpace(name))
		if _, taken := tidy.Headers[canonical]; !taken || canonical == name {
			delete(tidy.Headers, name)
			tidy.Headers[canonical] = strings.TrimSpace(value)
		}
	}
	return tidy
}

// Mistakes lists why tidied credentials cannot be used for a site. Paths start below the site, and no message shows a value.
func (c Credentials) Mistakes(site route.Site) []route.Mistake {
	var mistakes []route.Mistake
	add := func(path, remedy, format string, args ...any) {
		mistakes = append(mistakes, route.Mistake{Path: path, Message: fmt.Sprintf(format, args...), Remedy: remedy})
	}
	if login := c.BasicAuth; login != nil {
		switch {
		case login.Username == "" || login.Password == "":
			add("basic_auth", "Give both, as the browser asks for them.", "The web server's login lacks its user name or its password.")
		case strings.Contains(login.Username, ":"), strings.ContainsFunc(login.Username+login.Password, unicode.IsControl):
			add("basic_auth", "", "The web server's login has a colon in its user name, or a line break.")
		}
	}
	for _, name := range slices.Sorted(maps.Keys(c.Headers)) {
		path, value := "headers/"+name, c.Headers[name]
		switch {
		case !httpguts.ValidHeaderFieldName(name):
			// With a space missing after its colon, the name holds the value too.
			add(path, `Write it as "X-Access-Key: value", with a space after the colon.`, "A header's name has a character that HTTP does not allow.")
		case name != http.CanonicalHeaderKey(name):
			add(path, "Remove one.", "The header %s is given twice.", name)
		case isReserved(name):
			add(path, "Remove it.", "The header %s is set by the hub itself.", name)
		case value == "" || !httpguts.ValidHeaderFieldValue(value):
			add(path, "", "The value of the header %s is empty, or has a line break.", name)
		case name == "Authorization" && c.BasicAuth != nil:
			add(path, "Remove one.", "The header Authorization and the web server's login cannot both be sent.")
		case name == "Authorization" && !site.HasPlugin():
			add(path, "Install the plugin there, or have the proxy read another header.", "Without the plugin, WordPress needs the header Authorization for itself.")
		}
	}
	if len(c.Secret()) > longestSecret {
		add("headers", "Use fewer or shorter headers.", "The passwords and headers are longer than the %d bytes that the hub can store.", longestSecret)
	}
	return mistakes
}

func isReserved(name string) bool {
	return slices.Contains(reservedHeaders, name) || slices.ContainsFunc(reservedPrefixes, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
}
