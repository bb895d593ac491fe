package protocol

// Access says whether a logged-out visitor may read a post on its site.
type Access struct {
	Verdict AccessVerdict `json:"verdict"`
	// Plugin is the folder of the plugin that hides the post, and By its name.
	Plugin string `json:"plugin,omitempty"`
	By     string `json:"by,omitempty"`
	// Cause says why the site could not find out.
	Cause string `json:"cause,omitempty"`
}

// AccessVerdict is what a site found. One that the hub does not know counts as AccessHidden.
type AccessVerdict string

// The verdicts.
const (
	AccessPublic AccessVerdict = "public"
	// AccessHidden is for a post that is hidden by something which does not travel with it.
	AccessHidden AccessVerdict = "hidden"
	// AccessPortable is for a post whose own fields hide it, on any site that runs the same plugin.
	AccessPortable AccessVerdict = "portable"
	AccessUnknown  AccessVerdict = "unknown"
	// AccessLocal is for a plugin's working copy of another post, which no route sends.
	AccessLocal AccessVerdict = "local"
)

// IncludeRestricted is what a route includes to send posts whatever hides them on their source.
const IncludeRestricted = "restricted"
