package references

import (
	"cmp"
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// addresses are the prefixes of the site that is scanned.
type addresses struct {
	home prefix
	// homes is home and the addresses that the site has moved away from, longest first.
	homes []prefix
	// uploads is longest first, since one prefix may lie under another.
	uploads []prefix
}

type prefix struct {
	// host starts with "//". It is "" if the site has no such address.
	host, path string
	// canonical is the spelling in which the site is asked about it.
	canonical string
}

func newAddresses(site protocol.Addresses) *addresses {
	a := &addresses{home: newPrefix(site.Home, site.Home)}
	a.homes = []prefix{a.home}
	for _, former := range site.Former {
		a.homes = append(a.homes, newPrefix(former, site.Home))
	}
	for _, uploads := range site.Uploads {
		if p := newPrefix(uploads, site.Uploads[0]); p.host != "" {
			a.uploads = append(a.uploads, p)
		}
	}
	longestFirst := func(x, y prefix) int { return cmp.Compare(len(y.host+y.path), len(x.host+x.path)) }
	slices.SortStableFunc(a.homes, longestFirst)
	slices.SortStableFunc(a.uploads, longestFirst)
	return a
}

func newPrefix(address, canonical string) prefix {
	host, path := splitHost(strings.TrimRight(address, "/"))
	return prefix{host, path, strings.TrimRight(canonical, "/")}
}

// length returns how many bytes at the start of text spell the prefix, or 0.
func (p prefix) length(text string) int {
	if p.host == "" || len(text) < len(p.host) || !strings.EqualFold(text[:len(p.host)], p.host) ||
		!strings.HasPrefix(text[len(p.host):], p.path) {
		return 0
	}
	return len(p.host) + len(p.path)
}

// isRooted reports whether text starts with the prefix's path, on a site where a bare path leads there.
func (p prefix) isRooted(text string, home prefix) bool {
	return p.path != "" && strings.HasPrefix(text, p.path) && strings.HasPrefix(text[len(p.path):], "/") &&
		strings.EqualFold(p.host, home.host)
}
