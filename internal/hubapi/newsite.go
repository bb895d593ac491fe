package hubapi

import (
	"context"
	"net/http"
	"net/url"
	"strings"
	"time"
)

// AppID names Postferry to WordPress's authorization screen. The plugin has the same value.
const AppID = "6f0b3c1e-52a7-4d0c-9a43-7c1d5e8b2f64"

// DiscoverRequest asks what a site tells any visitor about itself.
type DiscoverRequest struct {
	URL string `json:"url"`
	Access
}

// Discovery is what is known of a site before anybody has logged in to it.
type Discovery struct {
	// URL is the address as the hub would store it.
	URL   string `json:"url"`
	Title string `json:"title"`
	// Site is the name that the hub has for it already, if any.
	Site string `json:"site,omitempty"`
	// Restricted is set when the site shows its REST API only to users. Plugin is then unknown, and the screens' addresses are the usual ones.
	Restricted bool `json:"restricted,omitempty"`
	// Plugin says whether the Postferry plugin answers, and UploadScreen is where a person installs its zip.
	Plugin       bool   `json:"plugin"`
	UploadScreen string `json:"upload_screen"`
	// AuthorizationScreen is WordPress's page for approving an Application Password. It is empty where those are off.
	AuthorizationScreen string `json:"authorization_screen,omitempty"`
	// TakesLoopback is set when that page is known to return to http://127.0.0.1. Any site returns to HTTPS.
	TakesLoopback bool `json:"takes_loopback,omitempty"`
}

// ReturnsTo reports whether the authorization screen would send the browser on to an address.
func (d *Discovery) ReturnsTo(callback string) bool {
	address, err := url.Parse(callback)
	if err != nil {
		return false
	}
	// Application Passwords work without TLS only on a development site, which returns to any address.
	return address.Scheme == "https" || strings.HasPrefix(d.AuthorizationScreen, "http://") || d.TakesLoopback && address.Hostname() == "127.0.0.1"
}

// ApprovalURL is where to send a person. WordPress returns to the callback with site_url, user_login and
// password added, or with success=false. Without a callback it shows the password, to be pasted.
func (d *Discovery) ApprovalURL(callback string, now time.Time) string {
	// WordPress 6.1 refuses a name that the user has given to another password.
	query := url.Values{"app_id": {AppID}, "app_name": {"Postferry " + now.UTC().Format(time.DateTime)}}
	if callback != "" {
		query.Set("success_url", callback)
	}
	separator := "?"
	if strings.Contains(d.AuthorizationScreen, "?") {
		separator = "&"
	}
	return d.AuthorizationScreen + separator + query.Encode()
}

// AddSiteRequest adds one site, or gives one that the hub has new credentials.
type AddSiteRequest struct {
	// Site is its name. If it is empty, one is made from the address.
	Site     string `json:"site,omitempty"`
	URL      string `json:"url"`
	Username string `json:"username"`
	Password string `json:"password"`
	Access
	WithoutPlugin bool `json:"without_plugin,omitempty"`
	// Approved says that the password came from the authorization screen, and so has been in a browser's
	// address bar. The hub then makes another with it, and revokes it.
	Approved bool `json:"approved,omitempty"`
	// Hub is the address that sites are given, unless the hub has one.
	Hub string `json:"hub,omitempty"`
}

// Discover looks at a site without logging in.
func (c *Client) Discover(ctx context.Context, request DiscoverRequest) (*Discovery, error) {
	return call[Discovery](ctx, c, http.MethodPost, address("discovery"), request)
}

// AddSite checks a site's credentials, stores it and pairs it.
func (c *Client) AddSite(ctx context.Context, request AddSiteRequest) (*SiteReport, error) {
	return call[SiteReport](ctx, c, http.MethodPost, address("sites"), request)
}
