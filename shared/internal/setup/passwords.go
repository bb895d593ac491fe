package setup

import (
	"context"
	"errors"
	"fmt"
	"strings"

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

func (s *Setup) putPassword(ctx context.Context, name, password string) error {
	if err := s.config.Secrets.Put(ctx, store.PasswordSecrets+name, password); err != nil {
		return fmt.Errorf("store password of %s: %w", name, err)
	}
	return nil
}

// newPasswords returns those that differ from the stored ones. A stored password
// is never sent to another address or used for another user.
func (s *Setup) newPasswords(ctx context.Context, before, after route.Network, given map[string]string) (map[string]string, error) {
	passwords := map[string]string{}
	var mistakes []route.Mistake
	for _, name := range after.Names() {
		stored, err := s.password(ctx, name)
		if err != nil {
			return nil, err
		}
		old, site := before.Sites[name], after.Sites[name]
		usable := stored != "" && old.URL == site.URL && old.Username == site.Username
		switch password := given[name]; {
		case password != "" && password != stored:
			passwords[name] = password
		case password == "" && !usable && (site.AddedBy == "" || stored != ""):
			mistakes = append(mistakes, route.Mistake{
				Path:    passwordPath(name),
				Message: fmt.Sprintf("Site %s needs an application_password: the hub has none for this address and user.", name),
				Remedy:  "Make one in the site's wp-admin, under Users > Profile > Application Passwords.",
			})
		}
	}
	if len(mistakes) > 0 {
		return nil, refuseMistakes(mistakes)
	}
	return passwords, nil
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

// password returns "" when there is none.
func (s *Setup) password(ctx context.Context, name string) (string, error) {
	password, err := s.config.Secrets.Get(ctx, store.PasswordSecrets+name)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return "", fmt.Errorf("read password of %s: %w", name, err)
	}
	return password, nil
}
