package route

import (
	"errors"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// pastedTail matches what follows a site's address in one copied from the browser.
var pastedTail = regexp.MustCompile(`(?i)/(wp-admin|wp-json|wp-login\.php|index\.php|xmlrpc\.php)(/.*)?$`)

// TidyURL returns a site's address in the form that the hub stores: with a
// scheme, and without a default port, query, trailing slash or /wp-admin.
// Its errors never quote the address, which may hold a password.
func TidyURL(address string) (string, error) {
	address = strings.TrimFunc(address, invisible)
	if address == "" {
		return "", errors.New("the address is missing")
	}
	if !strings.Contains(address, "://") {
		address = "https://" + strings.TrimPrefix(address, "//")
	}
	parsed, err := url.Parse(address)
	switch {
	case err != nil || parsed.Hostname() == "" || strings.HasSuffix(parsed.Host, ":") || strings.ContainsFunc(parsed.Host, invisible):
		return "", errors.New("the address is not a URL")
	case parsed.Scheme != "http" && parsed.Scheme != "https":
		return "", errors.New("the address must start with https:// or http://")
	case parsed.Host == "http" || parsed.Host == "https":
		return "", errors.New("the address lacks the colon in https://")
	case parsed.User != nil:
		return "", errors.New("the address must not hold a user name or password")
	}
	if port, err := strconv.ParseUint(parsed.Port(), 10, 16); parsed.Port() != "" && (err != nil || port == 0) {
		return "", errors.New("the address has an impossible port")
	}
	defaultPort := map[string]string{"http": ":80", "https": ":443"}[parsed.Scheme]
	host := strings.TrimSuffix(strings.ToLower(parsed.Host), defaultPort)
	path := strings.TrimRight(pastedTail.ReplaceAllString(parsed.EscapedPath(), ""), "/")
	return parsed.Scheme + "://" + host + path, nil
}

// SameAddress reports whether two addresses lead to one site, whatever their schemes.
func SameAddress(a, b string) bool {
	key := addressKey(a)
	return key != "" && key == addressKey(b)
}

func addressKey(address string) string {
	tidy, _ := TidyURL(address)
	_, rest, _ := strings.Cut(strings.ToLower(tidy), "://")
	return rest
}

// TidyPassword drops the spaces with which WordPress shows an Application Password.
func TidyPassword(password string) string {
	return strings.Join(strings.FieldsFunc(password, invisible), "")
}

func invisible(r rune) bool {
	return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r)
}

// Tidy returns a copy of the network in the spellings that the hub stores.
// What it cannot mend it leaves for Mistakes to name.
func (n Network) Tidy() Network {
	tidy := Network{Sites: make(map[string]Site, len(n.Sites)), Routes: make([]Route, len(n.Routes))}
	for name, site := range n.Sites {
		if address, err := TidyURL(site.URL); err == nil {
			site.URL = address
		}
		site.Username = strings.TrimFunc(site.Username, invisible)
		site.Webhooks = respell(site.Webhooks, map[string]string{"X-Signature": "x-signature", "WooCommerce": "woocommerce"})
		site.Groups = tidyGroups(site.Groups)
		if site.HasPlugin() {
			site.Plugin = nil
		}
		tidy.Sites[name] = site
	}
	for i, r := range n.Routes {
		tidy.Routes[i] = r.tidy()
	}
	return tidy
}

// Names returns the names of the sites, sorted.
func (n Network) Names() []string {
	return slices.Sorted(maps.Keys(n.Sites))
}

// everydayStatuses maps the words of the editor's screen to stored statuses.
var everydayStatuses = map[string]string{"published": "publish", "scheduled": "future"}

// everydayFields maps column names and everyday words to fields.
var everydayFields = map[string]string{
	"post_title": "title", "post_content": "content", "post_excerpt": "excerpt", "post_name": "slug",
	"post_status": "status", "post_date": "date", "post_author": "author", "post_parent": "parent",
	"post_password": "password", "menu_order": "order",
}

// fieldsInMeta are fields to an editor, and meta to WordPress.
var fieldsInMeta = map[string]string{"featured_image": "_thumbnail_id", "template": "_wp_page_template"}

func (r Route) tidy() Route {
	r.PostTypes = respell(r.PostTypes, nil)
	r.Statuses = respell(r.Statuses, everydayStatuses)
	if status, ok := everydayStatuses[r.ArrivalStatus]; ok {
		r.ArrivalStatus = status
	}
	r.OnDelete, r.OnUnqualified = lowered(r.OnDelete), lowered(r.OnUnqualified)
	r.LocalEdits, r.Arrival, r.Updates = lowered(r.LocalEdits), lowered(r.Arrival), lowered(r.Updates)
	fields, meta := []string(nil), slices.Clone(r.Leave.Meta)
	for _, field := range r.Leave.Fields {
		if key, ok := fieldsInMeta[field]; ok {
			meta = append(meta, key)
		} else {
			fields = append(fields, field)
		}
	}
	r.Leave = Leave{Fields: respell(fields, everydayFields), Meta: respell(meta, nil), Taxonomies: respell(r.Leave.Taxonomies, nil)}
	return r
}

// respell copies a list with other spellings put in and repeats left out.
func respell(words []string, spellings map[string]string) []string {
	var result []string
	seen := map[string]bool{}
	for _, word := range words {
		if spelling, ok := spellings[word]; ok {
			word = spelling
		}
		if !seen[word] {
			seen[word] = true
			result = append(result, word)
		}
	}
	return result
}
