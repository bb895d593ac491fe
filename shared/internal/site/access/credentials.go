// Package access keeps a site's credentials, and presents them to that site's web server alone.
package access

import (
	"encoding/base64"
	"encoding/json"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
)

// Credentials are all that the hub needs to be let in to a site.
type Credentials struct {
	// Password is the Application Password.
	Password string `json:"password"`
	hubapi.Access
}

// jsonPrefix starts a stored secret that holds more than a password. Passwords are stored without spaces.
const jsonPrefix = "json "

// Secret returns the credentials as one stored value, so that they are read and replaced together.
func (c Credentials) Secret() string {
	if c.BasicAuth == nil && len(c.Headers) == 0 {
		return c.Password
	}
	if len(c.Headers) == 0 {
		c.Headers = nil
	}
	text, _ := json.Marshal(c) //nolint:gosec // The result goes to the secret store.
	// SSM reads two opening braces as a reference. In JSON they can stand only inside a string.
	return jsonPrefix + strings.ReplaceAll(string(text), "{{", `{\u007b`)
}

// FromSecret reads what Secret returned.
func FromSecret(secret string) Credentials {
	var c Credentials
	if text, isJSON := strings.CutPrefix(secret, jsonPrefix); !isJSON || json.Unmarshal([]byte(text), &c) != nil {
		return Credentials{Password: secret}
	}
	return c
}

// With returns the credentials with the members of more that are given.
func (c Credentials) With(more hubapi.Access) Credentials {
	if more.BasicAuth != nil {
		c.BasicAuth = more.BasicAuth
	}
	if more.Headers != nil {
		c.Headers = more.Headers
	}
	return c
}

// TakesAuthorization reports whether the web server wants the Authorization header for itself.
func (c Credentials) TakesAuthorization() bool {
	return header(c.Access).Get("Authorization") != ""
}

// Loan returns the web server's login and headers as one value, or "". The plugin needs them to request its own
// site, and cannot take them from the hub's request, since servers and proxies drop the ones that they have read.
func (c Credentials) Loan() string {
	lent := header(c.Access)
	if len(lent) == 0 {
		return ""
	}
	text, _ := json.Marshal(lent)
	return base64.StdEncoding.EncodeToString(text)
}

// Sensitive lists the texts that must not appear in a message.
func (c Credentials) Sensitive() []string {
	texts := []string{c.Password, strings.ReplaceAll(c.Password, " ", ""), c.Loan()}
	if c.BasicAuth != nil {
		texts = append(texts, Basic(c.BasicAuth.Username, c.BasicAuth.Password), c.BasicAuth.Password)
	}
	for _, value := range c.Headers {
		// A page may echo the token alone, without "Bearer" or a cookie's name.
		texts = append(texts, value, value[strings.LastIndex(value, " ")+1:], value[strings.Index(value, "=")+1:])
	}
	return texts
}

// Basic encodes a login as Basic authentication does.
func Basic(username, password string) string {
	return base64.StdEncoding.EncodeToString([]byte(username + ":" + password))
}
