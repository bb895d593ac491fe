package console

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/login"
)

// visit is one request, with its form parsed.
type visit struct {
	*http.Request
	// header is the answer's.
	header http.Header
	// session is empty until it has been checked.
	session login.Session
}

// value returns a field of the form or the query, without the spaces around it.
func (v *visit) value(name string) string { return strings.TrimSpace(v.Form.Get(name)) }

func (v *visit) isTicked(name string) bool { return v.value(name) != "" }

// list returns the entries of a field that is repeated, or holds several with commas between them.
func (v *visit) list(name string) []string { return splitList(strings.Join(v.Form[name], ",")) }

func splitList(text string) []string {
	var entries []string
	for entry := range strings.SplitSeq(text, ",") {
		if entry = strings.TrimSpace(entry); entry != "" && !slices.Contains(entries, entry) {
			entries = append(entries, entry)
		}
	}
	return entries
}

// page returns the address of the request within the console.
func (v *visit) page() string { return strings.TrimPrefix(v.URL.Path, Root+"/") }

func (v *visit) isHTTPS() bool {
	return v.TLS != nil || v.Header.Get("X-Forwarded-Proto") == "https" || strings.HasPrefix(v.Header.Get("Origin"), "https://")
}

// hubAddress returns the hub's address as the browser knows it. Call it only for a form whose token
// was checked: the page that sent the form then shows whatever a proxy has changed.
func (v *visit) hubAddress() string {
	if from, err := url.Parse(v.Referer()); err == nil && from.Host != "" {
		if end := strings.LastIndex(from.EscapedPath(), Root+"/"); end >= 0 {
			return from.Scheme + "://" + from.Host + from.EscapedPath()[:end]
		}
	}
	scheme := "http://"
	if v.isHTTPS() {
		scheme = "https://"
	}
	return scheme + v.Host + v.Header.Get("X-Forwarded-Prefix")
}

// link returns a page's address, with those of the names and values that are not empty as its query.
func link(page string, pairs ...string) string {
	query := url.Values{}
	for pair := range slices.Chunk(pairs, 2) {
		if pair[1] != "" {
			query.Set(pair[0], pair[1])
		}
	}
	return strings.TrimSuffix(page+"?"+query.Encode(), "?")
}
