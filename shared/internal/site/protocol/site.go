package protocol

import (
	"context"
	"encoding/json"
	"io"
	"time"
)

// Site is one WordPress site. Every method may be called twice with no harm.
// A request that fails as a whole returns an *Error, whose text holds no secret.
type Site interface {
	Info(ctx context.Context) (*Info, error)
	Pair(ctx context.Context, pairing Pairing) (*Info, error)
	Read(ctx context.Context, request ReadRequest) (*ReadReply, error)
	Describe(ctx context.Context, request DescribeRequest) (*Descriptions, error)
	Ack(ctx context.Context, acks []Ack) error
	Relink(ctx context.Context, relinks []Relink) error
	Resolve(ctx context.Context, request ResolveRequest) (*ResolveReply, error)
	// Write returns one result for each write, in order.
	Write(ctx context.Context, writes []Write) ([]Result, error)
	// WriteOnGuess carries out the writes of a guess only if it is right.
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
}

// Target is the far end of a route.
type Target struct {
	Site  string   `json:"site"`
	URL   string   `json:"url"`
	Types []string `json:"types"`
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
	// Limits says what cannot travel to or from this site.
	Limits []string `json:"limits,omitempty"`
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
