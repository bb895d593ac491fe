package console

import "slices"

// control is how a form shows a key of a route.
type control string

const (
	// ticks is a list of keys, with a checkbox for each known one and a line for others.
	ticks control = "ticks"
	// commas is a list on one line.
	commas control = "commas"
	text   control = "text"
	// pick is one of some options. The first stands for a key that is absent.
	pick control = "pick"
	flag control = "flag"
)

// field is one key of a route. A key within another is written "leave.meta".
type field struct {
	Key     string
	Control control
	Label   string
	Help    string
	Options []option
}

type option struct{ Value, Label string }

// anyStatus is the checkbox for a route without statuses. Clearing every box must not be the way to send private posts.
const anyStatus = "*"

var statuses = []option{
	{"publish", "Published"}, {"future", "Scheduled"}, {"pending", "Pending"}, {"draft", "Draft"}, {"private", "Private"}, {anyStatus, "Any, drafts and private posts too"},
}

func statusName(status string) string {
	if at := slices.IndexFunc(statuses, func(o option) bool { return o.Value == status }); at >= 0 {
		return statuses[at].Label
	}
	return words(status)
}

var fates = []option{{"trash", "Move the copy to the trash"}, {"draft", "Make the copy a draft"}, {"keep", "Leave the copy as it is"}, {"delete", "Delete the copy for good"}}

// routeForm lists the keys that the console can change. A route keeps all its others.
var routeForm = []struct {
	legend string
	// folded sections open only if one of their keys is set.
	folded bool
	fields []field
}{
	{"Which posts", false, []field{
		{"post_types", ticks, "Post types", "", []option{{"post", "Posts"}, {"page", "Pages"}}},
		{"statuses", ticks, "Statuses", "", statuses},
	}},
	{"How they arrive", false, []field{
		{"arrival", pick, "A new post", "", []option{{"send", "Is copied at once"}, {"offer", "Is offered, for the target to take"}}},
		{"updates", pick, "A change to a post", "", []option{{"apply", "Is applied at once"}, {"review", "Waits for the target's approval"}}},
		{"local_edits", pick, "Edits on the target", "", []option{{"overwrite", "Are overwritten by the next change"}, {"keep", "Are kept"}, {"lock", "Are not allowed"}}},
		{"arrival_status", pick, "A new copy's status", "", []option{{"", "Follows the original"}, {"draft", "Draft"}, {"pending", "Pending"}, {"private", "Private"}, {"publish", "Published"}}},
		{"on_delete", pick, "When the original is deleted", "", fates},
		{"on_unqualified", pick, "When it no longer meets the rules", "", []option{fates[1], fates[0], fates[2], fates[3]}},
		{"canonical", flag, "Name the original as the canonical URL", "", nil},
		{"credit", flag, "End each copy with a line that names the original", "", nil},
	}},
	{"More filters", true, []field{
		{"require_terms.category", commas, "Only in these categories", "Slugs, with commas between them.", nil},
		{"exclude_terms.category", commas, "Not in these categories", "Slugs.", nil},
		{"require_terms.post_tag", commas, "Only with one of these tags", "Slugs.", nil},
		{"exclude_terms.post_tag", commas, "Not with these tags", "Slugs.", nil},
		{"roles", commas, "Only changes by these roles", "Such as editor, author.", nil},
		{"languages", commas, "Only in these languages", "Such as de, en_GB.", nil},
		{"switch", text, "Only where this custom field is on", "A meta key.", nil},
	}},
	{"Authors, matching and what stays the target's", true, []field{
		{"author", text, "A fixed author", "A login on the target. Otherwise authors are matched by email address.", nil},
		{"match", pick, "A post on the target becomes the copy if", "", []option{{"", "Its slug and date match"}, {"slug", "Its slug matches"}}},
		{"leave.fields", commas, "Fields that are not sent", "Such as slug, parent, featured_image.", nil},
		{"leave.meta", commas, "Custom fields that are not sent", "Meta keys. A * matches any characters.", nil},
		{"leave.taxonomies", commas, "Taxonomies that are not sent", "Such as category.", nil},
	}},
}
