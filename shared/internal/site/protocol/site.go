package protocol

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"time"
)

// Site is one WordPress site. Every method may be called twice with no harm.
// A request that fails as a whole returns an *Error, whose text holds no secret.
type Site interface {
	// Info describes the site and counts its outbox. It changes nothing, and works before pairing.
	Info(ctx context.Context) (*Info, error)
	// Pair replaces what the site knows of its hub and its routes, and returns Info as it is then.
	Pair(ctx context.Context, pairing Pairing) (*Info, error)
	// Read returns items as they are now, and gives an identity to any that has none.
	// An item that cannot be read is one of the reply's Failures, and no error. Outbox rows stay until Ack.
	Read(ctx context.Context, request ReadRequest) (*ReadReply, error)
	// Describe says what local IDs and URLs point at, and leaves out those that point at nothing.
	Describe(ctx context.Context, request DescribeRequest) (*Descriptions, error)
	// Ack releases outbox rows. A row stays if its item has changed since its token was read.
	Ack(ctx context.Context, acks []Ack) error
	// Relink gives items other identities. It passes over one that no longer has the identity From.
	Relink(ctx context.Context, relinks []Relink) error
	// Resolve returns the site's own IDs and URLs for identities. It creates the users that are missing, and no item.
	Resolve(ctx context.Context, request ResolveRequest) (*ResolveReply, error)
	// Write applies each write by itself, and returns one result for each, in order.
	// A write that the site refuses is a result, and no error. After an error any of them may have been applied.
	Write(ctx context.Context, writes []Write) ([]Result, error)
	// WriteOnGuess carries out the writes of a guess only if it is right, and else returns the true answer.
	WriteOnGuess(ctx context.Context, guess Guess) (*GuessReply, error)
	// FetchFiles streams files to take, in order. A file that is gone, or no
	// longer has its hash, is passed over.
	FetchFiles(ctx context.Context, files []FileSource, take func(file FileSource, body io.Reader) error) error
	// StoreFiles makes files available to later writes, sending only the bytes
	// that the site lacks. It returns the files that the site refuses, by hash.
	StoreFiles(ctx context.Context, files []FileInfo, open Opener) (map[string]Error, error)
	// Call posts to any other route of the plugin.
	Call(ctx context.Context, route string, request, reply any) error
}

// Opener streams the file with a hash from an offset.
type Opener func(ctx context.Context, sha256 string, offset int64) (io.ReadCloser, error)

// FileSource names a file on the site that holds it.
type FileSource struct {
	Local
	FileInfo
	// From is the offset at which a download starts.
	From int64 `json:"-"`
}

// Pairing is what the hub tells a site about its place. An empty Site ends the pairing.
type Pairing struct {
	Site string `json:"site"`
	// URL is the site's address as the hub knows it.
	URL    string `json:"url"`
	Hub    string `json:"hub"`
	Secret string `json:"secret"`
	// SendTypes are the post types that some route takes from this site.
	SendTypes []string `json:"send_types"`
	// Targets are the sites that routes from this one lead to.
	Targets []Target `json:"targets"`
	// Inbox is set if a route offers the site posts, or holds their updates for review.
	Inbox bool `json:"inbox,omitempty"`
	// LocalEdits says what becomes of an edit to a copy, by the copy's type and then by the site that sends it:
	// a route's local_edits, or SharedEdits.
	LocalEdits map[string]map[string]string `json:"local_edits,omitempty"`
}

// SharedEdits stands in Pairing.LocalEdits where the site's edits travel back to the sender.
const SharedEdits = "shared"

// Target is the far end of a route.
type Target struct {
	Site   string   `json:"site"`
	URL    string   `json:"url"`
	Types  []string `json:"types"`
	Groups []string `json:"groups,omitempty"`
}

// Info describes a site.
type Info struct {
	Protocol  int       `json:"protocol"`
	Plugin    string    `json:"plugin"`
	WordPress string    `json:"wordpress"`
	Name      string    `json:"name"`
	Addresses Addresses `json:"addresses"`
	// PairedAs is the site's name in its hub, or "".
	PairedAs string `json:"paired_as"`
	Enabled  bool   `json:"enabled"`
	// Moved explains why the site sends nothing from this address, or is "".
	Moved string `json:"moved,omitempty"`
	// Outbox counts the changes that the hub has not acknowledged.
	Outbox         int      `json:"outbox"`
	PostTypes      []string `json:"post_types"`
	Taxonomies     []string `json:"taxonomies"`
	UnfilteredHTML bool     `json:"unfiltered_html"`
	// Integrations holds what each active adapter reports about itself.
	Integrations map[string]json.RawMessage `json:"integrations,omitempty"`
	// Enforces lists the membership plugins that are at work on the site. It is nil if the site cannot tell hidden posts.
	Enforces []string `json:"enforces,omitempty"`
	// GuardsCopies is set by a plugin that can lock copies, and that tells editors what becomes of their edits.
	GuardsCopies bool `json:"guards_copies,omitempty"`
	// HasInbox is set by a plugin that shows the inbox and credit lines.
	HasInbox bool `json:"has_inbox,omitempty"`
	// Limits says what cannot travel to or from this site.
	Limits []string `json:"limits,omitempty"`
	// TakesPins is set by a plugin that has the routes "pin" and "forecast".
	TakesPins bool `json:"takes_pins,omitempty"`
	// Form is set by a plugin that also takes a request as the files of a form.
	Form *FormLimits `json:"form,omitempty"`
}

// FormLimits are PHP's limits on one form: its size, its number of files, and the size of each.
type FormLimits struct {
	Bytes     int64 `json:"bytes"`
	Files     int   `json:"files"`
	FileBytes int64 `json:"file_bytes"`
}

// Error is a failure that a person may have to act on.
type Error struct {
	Code    string `json:"code"`
	Message string `json:"message"`
	Remedy  string `json:"remedy,omitempty"`
	// Lasting is set when trying again cannot help.
	Lasting bool `json:"lasting,omitempty"`
	// RetryAfter is the wait that the site asked for.
	RetryAfter time.Duration `json:"-"`
}

func (e *Error) Error() string {
	if e.Remedy == "" {
		return e.Message
	}
	return e.Message + " " + e.Remedy
}

// IsBlocked reports whether something in front of WordPress turned a request away, and another way may pass.
func IsBlocked(err error) bool {
	failure, ok := errors.AsType[*Error](err)
	return ok && failure.Code == CodeFirewall && !failure.Lasting
}

// The codes that the hub acts on. A site may use others.
const (
	CodeNotFound      = "not_found"
	CodeUnreachable   = "unreachable"
	CodeTimeout       = "timeout"
	CodeTLS           = "tls"
	CodeRedirect      = "redirect"
	CodeNotWordPress  = "not_wordpress"
	CodeFirewall      = "firewall"
	CodeServerError   = "server_error"
	CodeRateLimited   = "rate_limited"
	CodeTooLarge      = "too_large"
	CodeCredentials   = "credentials"
	CodePasswordsOff  = "application_passwords_off"
	CodeForbidden     = "forbidden"
	CodePluginMissing = "plugin_missing"
	CodeDisabled      = "disabled"
	CodeAddressDenied = "address_denied"
	CodeNotPaired     = "not_paired"
	CodeWrongSite     = "wrong_site"
	CodeBadReply      = "bad_reply"
	CodeBusy          = "busy"
	CodeMoved         = "moved"
)
