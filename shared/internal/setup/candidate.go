package setup

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/routekeys"
	"github.com/postferry/postferry/shared/internal/site/access"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// candidate is a target as a site's owner asks for it.
type candidate struct {
	link
	settings *ledger.Settings
	// site has the user name that was given, and password is "" if none was.
	site     route.Site
	password string
	access   hubapi.Access
	routes   []route.Route
	seen     []route.Route
	isNew    bool
}

func (s *Setup) candidate(ctx context.Context, from string, request TargetRequest) (*candidate, error) {
	settings, err := s.config.Ledger.Settings(ctx)
	if err != nil {
		return nil, err
	}
	c := &candidate{link: link{from, request.Site}, settings: settings, seen: request.Seen, password: route.TidyPassword(request.Password)}
	if err := s.locate(c, request.URL); err != nil {
		return nil, err
	}
	if name := strings.TrimSpace(request.Name); c.isNew && name != "" {
		if err := checkName(name, settings.Network); err != nil {
			return nil, err
		}
		c.to = name
	}
	if c.isNew && request.WithoutPlugin {
		c.site.Plugin = new(false)
	}
	c.access = access.Tidy(request.Access)
	mistakes := c.credentials().Mistakes(c.site)
	username := strings.TrimSpace(request.Username)
	switch {
	case c.to == from:
		return nil, protocol.Refuse(hubapi.CodeInvalid, "Give the address of another site.", "That is this site's own address.")
	case passwordFault(c.password) != "":
		return nil, protocol.Invalid("%s", passwordFault(c.password))
	case len(mistakes) > 0:
		return nil, protocol.Refuse(hubapi.CodeInvalid, mistakes[0].Remedy, "%s", mistakes[0].Message)
	case c.password == "" && (c.access.BasicAuth != nil || len(c.access.Headers) > 0),
		c.password == "" && len(c.link.routes(settings.Network)) == 0,
		c.password == "" && username != "" && username != c.site.Username,
		c.password != "" && username == "":
		return nil, protocol.Refuse(hubapi.CodeInvalid, "Make one on that site, under Users > Profile.", "A user name and its Application Password are needed.")
	}
	c.site.Username = cmp.Or(username, c.site.Username)
	c.routes = route.Network{Routes: request.Routes}.Tidy().Routes
	for i := range c.routes {
		c.routes[i].From, c.routes[i].To = from, c.to
	}
	return c, nil
}

// locate finds the target among the sites, or names a new one. A known site is
// always called at its stored address, so credentials are checked by the real site.
func (s *Setup) locate(c *candidate, address string) error {
	network := c.settings.Network
	if c.to != "" {
		if len(c.link.routes(network)) == 0 {
			return noSuchTarget(c.to)
		}
		if c.site = network.Sites[c.to]; address != "" && !route.SameAddress(address, c.site.URL) {
			return protocol.Refuse(hubapi.CodeInvalid, "Remove it, and add the new address.", "A target's address cannot be changed.")
		}
		return nil
	}
	address, err := route.TidyURL(address)
	if err != nil {
		return protocol.Refuse(hubapi.CodeInvalid, "Give the site's home page, such as https://example.org", "The site cannot be found: %v.", err)
	}
	if c.to = siteAt(network, address); c.to != "" {
		c.site = network.Sites[c.to]
		return nil
	}
	if denied := s.checkURL(address); denied != nil {
		return denied
	}
	c.to, c.site, c.isNew = nameFor(address, network), route.Site{URL: address, AddedBy: c.from}, true
	return nil
}

// checkName refuses a name that a new site cannot have.
func checkName(name string, network route.Network) error {
	if !route.IsSiteName(name) {
		return protocol.Refuse(hubapi.CodeInvalid, `Use up to 63 letters, digits, "-", "_" and ".", starting with a letter or digit.`, "%.70q cannot be the name of a site.", name)
	}
	if slices.ContainsFunc(network.Names(), func(other string) bool { return strings.EqualFold(other, name) }) {
		return protocol.Refuse(hubapi.CodeClash, "Choose another name.", "The hub already has a site named %q.", name)
	}
	return nil
}

var notInName = regexp.MustCompile(`[^a-z0-9]+`)

// nameFor makes an unused name from an address: "city" from https://www.city.example.org.
func nameFor(address string, network route.Network) string {
	var base string
	if parsed, err := url.Parse(address); err == nil {
		label, _, _ := strings.Cut(strings.TrimPrefix(parsed.Hostname(), "www."), ".")
		base = notInName.ReplaceAllString(strings.ToLower(label+parsed.Path), "-")
	}
	base = cmp.Or(strings.Trim(strings.TrimLeft(base[:min(len(base), 40)], "0123456789"), "-"), "site")
	name := base
	taken := func(other string) bool { return strings.EqualFold(other, name) }
	for n := 2; slices.ContainsFunc(network.Names(), taken); n++ {
		name = fmt.Sprintf("%s-%d", base, n)
	}
	return name
}

func (c *candidate) credentials() access.Credentials {
	return access.Credentials{Password: c.password, Access: c.access}
}

func (c *candidate) storesCredentials() bool {
	return c.password != "" && c.site.AddedBy == c.from
}

// into returns a network with the candidate in it, if the sender may put it there.
func (c *candidate) into(network route.Network) (route.Network, error) {
	current, exists := network.Sites[c.to]
	if exists == c.isNew || exists && (current.URL != c.site.URL || current.AddedBy != c.site.AddedBy) {
		return network, protocol.Refuse(hubapi.CodeClash, "Try again.", "Someone else changed the hub's sites at the same moment.")
	}
	if len(c.seen) > 0 && !sameEntries(c.entries(route.Network{Routes: c.seen}.Tidy()), c.entries(network.Tidy())) {
		return network, protocol.Refuse(hubapi.CodeClash, "Nothing was saved. Reload the page to see how they stand.", "Somebody has changed the rules for %s since you opened them.", c.to)
	}
	if c.password == "" && current.AddedBy != c.from && !withinGrant(c.routes, c.link.routes(network)) {
		return network, protocol.Refuse(protocol.CodeForbidden, "Give a user name and Application Password of that site, or ask the hub's operator.",
			"This change lets the site write more on %s than it was allowed to.", c.site.URL)
	}
	// An editor can pair a site, and must not borrow an administrator's credentials to make more.
	if current.AddedBy != c.from && !c.isNew && !withinGrant(administrative(c.routes), c.link.routes(network)) {
		return network, protocol.Refuse(protocol.CodeForbidden, "Ask the hub's operator.", "This site may not create administrators on %s.", c.site.URL)
	}
	if c.storesCredentials() {
		current = c.site
	}
	network = withSite(network, c.to, current)
	network.Routes = append(slices.DeleteFunc(network.Routes, c.joins), c.routes...)
	if mistakes := network.Mistakes(); len(mistakes) > 0 {
		return network, protocol.Refuse(hubapi.CodeInvalid, mistakes[0].Remedy, "%s", mistakes[0].Message)
	}
	return network, nil
}

func administrative(routes []route.Route) []route.Route {
	return slices.DeleteFunc(slices.Clone(routes), func(r route.Route) bool { return !r.AllowAdministrators })
}

// withinGrant reports whether each route differs from a granted one only in
// which of its own posts the source chooses to send.
func withinGrant(routes, granted []route.Route) bool {
	for _, r := range routes {
		for _, postType := range r.PostTypes {
			covers := func(g route.Route) bool {
				return g.Carries(postType) && maps.Equal(powers(g, postType), powers(r, postType))
			}
			if !slices.ContainsFunc(granted, covers) {
				return false
			}
		}
	}
	return true
}

// powers is what a route may do on its target with one post type.
func powers(r route.Route, postType string) entry {
	r.PostTypes, r.TypeMap = []string{r.TypeOnTarget(postType)}, nil
	return entryOf(routekeys.WithoutFilters(r))
}

// report speaks only of the sender's own routes.
func (c *candidate) report(info *protocol.Info, err error) (*hubapi.SiteReport, error) {
	view := route.Network{Sites: map[string]route.Site{c.to: c.site}, Routes: c.testedRoutes()}
	return reportOn(view, c.to, info, err)
}

// testedRoutes are those asked for, or else those that the sender has to the target.
func (c *candidate) testedRoutes() []route.Route {
	if len(c.routes) > 0 {
		return c.routes
	}
	return c.link.routes(c.settings.Network)
}
