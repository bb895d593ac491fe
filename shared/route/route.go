// Package route describes a network: its sites, and the routes along which posts travel.
package route

import "slices"

// Network is every site and route of one hub.
type Network struct {
	Sites  map[string]Site `json:"sites"`
	Routes []Route         `json:"routes"`
}

// Site is one WordPress site. Its password is kept apart, among the secrets.
type Site struct {
	URL      string `json:"url"`
	Username string `json:"username"`
	// Plugin is false for a site that is reached through WordPress's own REST API. Nil means true.
	Plugin *bool `json:"plugin,omitempty"`
	// Webhooks names the further forms of notice that the site may send: "x-signature" and "woocommerce".
	Webhooks []string `json:"webhooks,omitempty"`
	// Groups names the groups that the site is in. A route names one as "@regional".
	Groups []string `json:"groups,omitempty"`
	// AddedBy names the site whose owner added this one in wp-admin, if any.
	AddedBy string `json:"added_by,omitempty"`
}

// HasPlugin reports whether the site is reached through the plugin.
func (s Site) HasPlugin() bool { return s.Plugin == nil || *s.Plugin }

// Route sends posts from one site to another. Its zero options send every post of its types.
type Route struct {
	From      string   `json:"from"`
	To        string   `json:"to"`
	PostTypes []string `json:"post_types"`
	// TypeMap gives a post type another name on the target.
	TypeMap map[string]string `json:"type_map,omitempty"`
	// Statuses, Roles and Languages limit what is sent. Empty means any.
	Statuses  []string `json:"statuses,omitempty"`
	Roles     []string `json:"roles,omitempty"`
	Languages []string `json:"languages,omitempty"`
	// Switch is a meta key that must be on.
	Switch string `json:"switch,omitempty"`
	// RequireTerms and ExcludeTerms map a taxonomy to slugs. A post needs one
	// required term of each taxonomy, and no excluded term.
	RequireTerms map[string][]string `json:"require_terms,omitempty"`
	ExcludeTerms map[string][]string `json:"exclude_terms,omitempty"`
	// ArrivalStatus is the status of a new copy; the target owns it from then on.
	ArrivalStatus   string `json:"arrival_status,omitempty"`
	ArrivalLanguage string `json:"arrival_language,omitempty"`
	Leave           Leave  `json:"leave,omitzero"`
	// OnDelete defaults to Trash, and OnUnqualified to Draft.
	OnDelete      Fate `json:"on_delete,omitempty"`
	OnUnqualified Fate `json:"on_unqualified,omitempty"`
	// Match is "slug" to adopt posts by type and slug alone.
	Match string `json:"match,omitempty"`
	// Author is the login, on the target, of a fixed author.
	Author              string `json:"author,omitempty"`
	AllowAdministrators bool   `json:"allow_administrators,omitempty"`
	// Canonical makes copies name the original as their canonical URL.
	Canonical  bool        `json:"canonical,omitempty"`
	References []Reference `json:"references,omitempty"`
	// InferReferences is false to translate only the IDs that a rule names. Nil means true.
	InferReferences *bool `json:"infer_references,omitempty"`
	// Include names optional groups of fields, such as "stock", that stay home otherwise.
	Include []string `json:"include,omitempty"`
	// Options are choices for the target's adapters.
	Options map[string]string `json:"options,omitempty"`
	// LocalEdits, Arrival and Updates give the target's editors a say. They default to Overwrite, Send and Apply.
	LocalEdits LocalEdits `json:"local_edits,omitempty"`
	Arrival    Arrival    `json:"arrival,omitempty"`
	Updates    Updates    `json:"updates,omitempty"`
	// TermMap gives, by taxonomy and slug, the slug of the target's term that stands for one of the source's.
	TermMap map[string]map[string]string `json:"term_map,omitempty"`
	// NewTerms is false to give copies only the terms that the target has. Nil means true.
	NewTerms *bool `json:"new_terms,omitempty"`
	// Credit ends each copy with a line that names the original.
	Credit bool `json:"credit,omitempty"`
}

// Leave lists what is left to the target. A "*" matches any run of characters.
type Leave struct {
	Fields     []string `json:"fields,omitempty"`
	Meta       []string `json:"meta,omitempty"`
	Taxonomies []string `json:"taxonomies,omitempty"`
}

// Fate is what happens to a copy.
type Fate string

// The fates.
const (
	Keep   Fate = "keep"
	Draft  Fate = "draft"
	Trash  Fate = "trash"
	Delete Fate = "delete"
)

// Carries reports whether the route takes posts of a type.
func (r Route) Carries(postType string) bool {
	return slices.Contains(r.PostTypes, postType)
}

// TypeOnTarget returns the type that a post of the given type has on the target.
func (r Route) TypeOnTarget(postType string) string {
	if mapped, ok := r.TypeMap[postType]; ok {
		return mapped
	}
	return postType
}

// From returns the routes that start at a site.
func (n Network) From(site string) []Route {
	var routes []Route
	for _, r := range n.Routes {
		if r.From == site {
			routes = append(routes, r)
		}
	}
	return routes
}
