package setup

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/site/access"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

// maxPassword is far above WordPress's 24 characters, and below what any secret store takes.
const maxPassword = 1024

// passwordFault says why a password cannot be stored, or returns "".
func passwordFault(password string) string {
	switch {
	case len(password) > maxPassword:
		return "That is too long for an Application Password."
	case strings.Contains(password, "{{"):
		return `An Application Password has no "{{" in it. This may be a template that was not filled in.`
	}
	return ""
}

func passwordPath(site string) string { return "sites/" + site + "/application_password" }

func (s *Setup) putPassword(ctx context.Context, name string, credentials access.Credentials) error {
	if err := s.config.Secrets.Put(ctx, store.PasswordSecrets+name, credentials.Secret()); err != nil {
		return fmt.Errorf("store password of %s: %w", name, err)
	}
	return nil
}

// newCredentials returns those that differ from the stored ones. Stored credentials
// are never sent to another address or used for another user.
func (s *Setup) newCredentials(ctx context.Context, before, after route.Network, request hubapi.ApplyRequest) (map[string]credentialChange, error) {
	changes := map[string]credentialChange{}
	var mistakes []route.Mistake
	passwords, err := s.readSecrets(ctx, store.PasswordSecrets, after.Names())
	if err != nil {
		return nil, err
	}
	for _, name := range after.Names() {
		stored := passwords[name]
		old, site := before.Sites[name], after.Sites[name]
		usable := stored != "" && old.URL == site.URL && old.Username == site.Username
		given := access.Credentials{Password: request.Passwords[name], Access: access.Tidy(request.Access[name])}
		if given.Password == "" && !usable {
			if site.AddedBy == "" || stored != "" {
				mistakes = append(mistakes, route.Mistake{
					Path:    passwordPath(name),
					Message: fmt.Sprintf("Site %s needs an application_password: the hub has none for this address and user.", name),
					Remedy:  "Make one in the site's wp-admin, under Users > Profile > Application Passwords.",
				})
			}
			continue
		}
		change := credentialChange{before: access.FromSecret(stored), after: given}
		if given.Password == "" {
			change.after = change.before.With(given.Access)
		}
		for _, mistake := range change.after.Mistakes(site) {
			mistake.Path, mistake.Message = "sites/"+name+"/"+mistake.Path, "Site "+name+": "+mistake.Message
			mistakes = append(mistakes, mistake)
		}
		if change.after.Secret() != stored {
			changes[name] = change
		}
	}
	if len(mistakes) > 0 {
		return nil, refuseMistakes(mistakes)
	}
	return changes, nil
}

type credentialChange struct{ before, after access.Credentials }

// describe names the parts that differ, and none of their values.
func (c credentialChange) describe(site string) []hubapi.Change {
	var changes []hubapi.Change
	note := func(part string, had, has, same bool) {
		action := hubapi.Changed
		if !had {
			action = hubapi.Added
		} else if !has {
			action = hubapi.Removed
		}
		if !same {
			changes = append(changes, hubapi.Change{Action: action, Subject: part + " of " + site})
		}
	}
	note("password", true, true, c.before.Password == c.after.Password)
	note("basic_auth", c.before.BasicAuth != nil, c.after.BasicAuth != nil, reflect.DeepEqual(c.before.BasicAuth, c.after.BasicAuth))
	note("headers", len(c.before.Headers) > 0, len(c.after.Headers) > 0, maps.Equal(c.before.Headers, c.after.Headers))
	return changes
}

// open connects to a site with its stored password.
func (s *Setup) open(ctx context.Context, name string, site route.Site) (protocol.Site, error) {
	password, err := s.password(ctx, name)
	if err != nil {
		return nil, err
	}
	if password == "" {
		return nil, protocol.Refuse(protocol.CodeCredentials, "Give it in the file, and apply again.", "The hub has no password for %s.", name)
	}
	return s.config.Open(name, site, password), nil
}

// password returns the stored secret, which holds access.Credentials, or "" when there is none.
func (s *Setup) password(ctx context.Context, name string) (string, error) {
	password, err := s.config.Secrets.Get(ctx, store.PasswordSecrets+name)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return "", fmt.Errorf("read password of %s: %w", name, err)
	}
	return password, nil
}
