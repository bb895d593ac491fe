package configfile

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strings"

	"github.com/postferry/postferry/shared/route"
)

const exampleHeader = `# Your sites, and the routes along which posts travel between them.
# Check it with "postferry apply --dry-run"; then run "postferry apply".

sites:
`

const exampleSites = `  # On each site: activate the Postferry plugin, and make an Application
  # Password for an administrator under Users > Profile. A site that
  # "postferry site add" has added needs no application_password here.
  news:
    url: https://news.example.org
    username: sync
    application_password: ${NEWS_PASSWORD} # read from the environment
  city:
    url: https://city.example.org
    username: sync
    application_password: ${CITY_PASSWORD}
`

const exampleRoutes = `
routes:
  # For two-way sync, add a second route that leads back.
  - from: %s
    to: [%s]
    post_types: [post, page]
    statuses: [publish, future]    # drafts and private posts stay home
    canonical: true                # search engines are pointed to the original
    local_edits: keep              # an edit to a copy outlasts later updates
    # arrival_status: draft        # hold new copies for review
    # exclude_terms: {category: [internal]}
    # leave: {taxonomies: [category]}

# When one site deletes, unpublishes or blanks more posts than this, the rest waits for you.
brake: {posts: 50, within: 10m}
`

// Example is a first file, for a person to fill in.
var Example = exampleHeader + exampleSites + fmt.Sprintf(exampleRoutes, "news", "city")

// ExampleFor is Example with sites that a hub has, and a route from one of them to the others.
func ExampleFor(network route.Network, from string) string {
	text := exampleHeader + "  # The hub has their passwords.\n"
	var targets []string
	for _, name := range network.Names() {
		text += "  " + SiteLine(name, network.Sites[name]) + "\n"
		if name != from {
			targets = append(targets, scalar(name))
		}
	}
	return text + fmt.Sprintf(exampleRoutes, scalar(from), strings.Join(targets, ", "))
}

// SiteLine is the file's entry for a site whose password the hub has.
func SiteLine(name string, site route.Site) string {
	line := fmt.Sprintf("%s: {url: %s, username: %s", scalar(name), scalar(site.URL), scalar(site.Username))
	if !site.HasPlugin() {
		line += ", plugin: false"
	}
	return line + "}"
}

var plainScalar = regexp.MustCompile(`^[A-Za-z]([\w.@/:-]*[\w/])?$`)

// scalar quotes what YAML or the expansion of variables would read as something else.
func scalar(text string) string {
	if plainScalar.MatchString(text) && !strings.EqualFold(text, "null") {
		return text
	}
	quoted, _ := json.Marshal(strings.ReplaceAll(text, "${", "$${"))
	return string(escapeUnseen(quoted))
}
