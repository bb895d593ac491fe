package hubapi

// Access is what a site's web server or proxy asks for before WordPress is reached. All of it is secret.
type Access struct {
	BasicAuth *BasicAuth `json:"basic_auth,omitempty"`
	// Headers are added to every request to the site.
	Headers map[string]string `json:"headers,omitzero"`
}

// BasicAuth is a login of the web server's own.
type BasicAuth struct {
	Username string `json:"username"`
	Password string `json:"password"`
}
