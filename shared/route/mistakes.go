package route

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/postferry/postferry/internal/suggest"
)

// Mistake is something in a network that cannot work.
type Mistake struct {
	// Path leads to the value through the network's JSON, as in "routes/0/post_types".
	Path    string `json:"path"`
	Message string `json:"message"`
	Remedy  string `json:"remedy,omitempty"`
}

var (
	siteName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.-]{0,62}$`)
	// wordPressKey is what sanitize_key leaves of a post type or status.
	wordPressKey = regexp.MustCompile(`^[a-z0-9_-]{1,20}$`)

	fates          = []string{string(Keep), string(Draft), string(Trash), string(Delete)}
	webhooks       = []string{"x-signature", "woocommerce"}
	leavableFields = []string{
		"title", "content", "excerpt", "slug", "status", "date", "modified", "author", "parent", "order", "password",
		"sticky", "comment_status", "ping_status", "content_filtered", "language", "featured_image", "template",
	}
)

const nameRemedy = `Use up to 63 letters, digits, "-", "_" and ".", starting with a letter or digit.`

// IsSiteName reports whether a site may have this name.
func IsSiteName(name string) bool { return siteName.MatchString(name) }

// Mistakes lists everything that is wrong with a tidied network.
func (n Network) Mistakes() []Mistake {
	var c checker
	names := n.Names()
	c.sites(n, names)
	groups := slices.Sorted(maps.Keys(n.groups()))
	_, overlaps := n.expand()
	for i, r := range n.Routes {
		c.at = fmt.Sprintf("routes/%d", i)
		c.ends(r, names, groups)
		c.types(r)
		c.rules(r)
		c.receiving(r)
		c.references(r)
		for _, o := range overlaps {
			if o.index == i {
				c.add("post_types", "Routes between the same sites need different post types.",
					"Another route already takes %q from %s to %s.", o.postType, o.from, o.to)
			}
		}
	}
	return c.found
}

type checker struct {
	at    string
	found []Mistake
}

func (c *checker) add(key, remedy, format string, args ...any) {
	c.found = append(c.found, Mistake{Path: strings.TrimSuffix(c.at+"/"+key, "/"), Message: fmt.Sprintf(format, args...), Remedy: remedy})
}

func (c *checker) sites(n Network, names []string) {
	byAddress, byFoldedName := map[string]string{}, map[string]string{}
	for _, name := range names {
		site := n.Sites[name]
		c.at = "sites/" + name
		if !IsSiteName(name) {
			c.add("", nameRemedy, "%q cannot be the name of a site.", name)
		} else if other, ok := byFoldedName[strings.ToLower(name)]; ok {
			c.add("", "Rename one of them.", "The names %s and %s differ only in case.", other, name)
		}
		byFoldedName[strings.ToLower(name)] = name

		if _, err := TidyURL(site.URL); err != nil {
			c.add("url", "Give the site's home page, as in url: https://example.org", "Site %s: %v.", name, err)
		} else if other, ok := byAddress[addressKey(site.URL)]; ok {
			c.add("url", "A site has one name: remove one of them.", "Sites %s and %s have the same address.", other, name)
		}
		byAddress[addressKey(site.URL)] = name

		c.groupNames(site.Groups)
		for _, webhook := range site.Webhooks {
			if !slices.Contains(webhooks, webhook) {
				c.add("webhooks", suggest.Among(webhook, webhooks), "Site %s: %q is not a kind of webhook.", name, webhook)
			}
		}

		if site.Username == "" {
			c.add("username", "Give the WordPress user who owns the Application Password.", "Site %s has no username.", name)
		} else if strings.Contains(site.Username, ":") || strings.ContainsFunc(site.Username, unicode.IsControl) {
			c.add("username", "Give the login or the email address alone.", "Site %s: a username cannot hold a colon or a line break.", name)
		}
	}
}

func (c *checker) ends(r Route, names, groups []string) {
	c.end("from", r.From, names, groups)
	c.end("to", r.To, names, groups)
	if r.From != "" && r.From == r.To && !r.NamesGroup() {
		c.add("to", "Name another site.", "A route cannot lead from %s to itself.", r.From)
	}
}

func (c *checker) types(r Route) {
	if len(r.PostTypes) == 0 {
		c.add("post_types", "Add, for example, post_types: [post, page]", "The route has no post types.")
	}
	for _, postType := range r.PostTypes {
		c.key("post_types", "post type", postType)
	}
	for _, postType := range slices.Sorted(maps.Keys(r.TypeMap)) {
		if !r.Carries(postType) {
			c.add("type_map/"+postType, suggest.Among(postType, r.PostTypes), "%q is not among the route's post types.", postType)
		}
		c.key("type_map/"+postType, "post type", r.TypeMap[postType])
	}
}

func (c *checker) key(path, what, value string) {
	if wordPressKey.MatchString(value) {
		return
	}
	remedy := `Use its key in WordPress: up to 20 small letters, digits, "-" and "_".`
	if lower := strings.ToLower(value); wordPressKey.MatchString(lower) {
		remedy = fmt.Sprintf("Did you mean %q?", lower)
	} else if strings.Contains(value, ",") {
		remedy = fmt.Sprintf("Write a list in brackets: [%s]", value)
	}
	c.add(path, remedy, "%q cannot be a %s.", value, what)
}

func (c *checker) oneOf(path, value string, known []string) {
	if !slices.Contains(known, value) {
		c.add(path, suggest.Among(value, known), "%q is not a choice for %s.", value, strings.ReplaceAll(path, "/", "."))
	}
}

func (c *checker) words(path string, words []string) {
	for _, word := range words {
		if word == "" {
			c.add(path, "Remove it.", "The list %s has an empty entry.", strings.ReplaceAll(path, "/", "."))
		} else if strings.Contains(word, ",") && path != "leave/meta" {
			c.add(path, fmt.Sprintf("Write a list in brackets: [%s]", word), "%q is one entry with a comma in it.", word)
		}
	}
}

func (c *checker) rules(r Route) {
	for _, status := range r.Statuses {
		c.key("statuses", "status", status)
	}
	if slices.Contains([]string{"trash", "auto-draft", "inherit", "future"}, r.ArrivalStatus) {
		c.add("arrival_status", "Use draft, pending, private or publish.", "A copy cannot arrive as %q.", r.ArrivalStatus)
	} else if r.ArrivalStatus != "" {
		c.key("arrival_status", "status", r.ArrivalStatus)
	}
	c.words("roles", r.Roles)
	c.words("languages", r.Languages)
	c.words("include", r.Include)
	c.words("leave/meta", r.Leave.Meta)
	c.words("leave/taxonomies", r.Leave.Taxonomies)
	c.terms("require_terms", r.RequireTerms)
	c.terms("exclude_terms", r.ExcludeTerms)
	for _, field := range r.Leave.Fields {
		// Patterns and the fields of adapters cannot be checked.
		if !strings.ContainsAny(field, "*:") {
			c.oneOf("leave/fields", field, leavableFields)
		}
	}
	if r.OnDelete != "" {
		c.oneOf("on_delete", string(r.OnDelete), fates)
	}
	if r.OnUnqualified != "" {
		c.oneOf("on_unqualified", string(r.OnUnqualified), fates)
	}
	if r.Match != "" {
		c.oneOf("match", r.Match, []string{"slug"})
	}
}

func (c *checker) terms(path string, terms map[string][]string) {
	for _, taxonomy := range slices.Sorted(maps.Keys(terms)) {
		if len(terms[taxonomy]) == 0 {
			c.add(path+"/"+taxonomy, "List their slugs, or remove the taxonomy.", "No terms are given for %q.", taxonomy)
		}
		c.words(path+"/"+taxonomy, terms[taxonomy])
	}
}
