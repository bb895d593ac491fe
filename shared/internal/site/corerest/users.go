package corerest

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

const (
	usersPath = "/wp/v2/users"
	// loginTries bounds the search for a free login.
	loginTries = 5
)

// profileProperties gives the REST API's name for each part of a profile.
var profileProperties = map[string]string{
	"display_name": "name", "nickname": "nickname", "first_name": "first_name", "last_name": "last_name",
	"description": "description", "user_url": "url",
}

type user struct {
	ID           int64          `json:"id"`
	Login        string         `json:"username"`
	Slug         string         `json:"slug"`
	Email        string         `json:"email"`
	Roles        []string       `json:"roles"`
	Name         string         `json:"name"`
	Nickname     string         `json:"nickname"`
	FirstName    string         `json:"first_name"`
	LastName     string         `json:"last_name"`
	Description  string         `json:"description"`
	URL          string         `json:"url"`
	Capabilities map[string]any `json:"capabilities"`
}

// users shows only what visitors see of authors, unless the sync user may list users.
func (v *visit) users(ctx context.Context, query params) ([]user, error) {
	base := params{"per_page": pageSize, "_fields": "id,username,slug,email,roles,capabilities,name,nickname,first_name,last_name,description,url"}
	if v.can["list_users"] {
		base["context"] = "edit"
	}
	var found []user
	if _, err := v.get(ctx, usersPath, with(base, query), &found); err != nil && !isClosed(err) {
		return nil, err
	}
	return found, nil
}

func (v *visit) describeUsers(ctx context.Context, ids []int64) (map[int64]protocol.User, error) {
	described := map[int64]protocol.User{}
	for some := range slices.Chunk(slices.Compact(slices.Sorted(slices.Values(ids))), pageSize) {
		found, err := v.users(ctx, params{"include": some})
		if err != nil {
			return nil, err
		}
		known, err := ledger.GetAll(ctx, v.Ledger, some, v.identitiesOf)
		if err != nil {
			return nil, err
		}
		for _, u := range found {
			profile := map[string]string{
				"display_name": u.Name, "nickname": u.Nickname, "first_name": u.FirstName, "last_name": u.LastName,
				"description": u.Description, "user_url": u.URL, "user_nicename": u.Slug,
			}
			maps.DeleteFunc(profile, func(_, value string) bool { return value == "" })
			described[u.ID] = protocol.User{Login: cmp.Or(u.Login, u.Slug), Email: u.Email, Roles: u.Roles, Profile: profile, Credentials: v.credentials(u, known[u.ID])}
		}
	}
	return described, nil
}

// account finds or creates an author's account. Matching by address also finds one whose creation went unanswered.
func (v *visit) account(ctx context.Context, wanted protocol.UserRequest) (protocol.Account, error) {
	if wanted.Existing && !wanted.MatchOnly {
		found, err := v.findUser(ctx, wanted.Login, func(u user) bool { return u.hasLogin(wanted.Login) })
		if err == nil && found.ID == 0 {
			return protocol.Account{Warning: fmt.Sprintf("This site shows no user %q.", wanted.Login)}, nil
		}
		return protocol.Account{ID: found.ID}, err
	}
	found, objection, err := v.match(ctx, wanted)
	account := protocol.Account{ID: found.ID}
	switch {
	case err != nil || wanted.MatchOnly:
		return account, err
	case found.ID != 0:
	case wanted.Email == "":
		account.Warning = fmt.Sprintf("The author %q has no email address, without which the REST API creates no account.", wanted.Login)
	case !v.can["create_users"] || !v.can["list_users"]:
		account.Warning = fmt.Sprintf("The author %q was not found on this site, and the sync user may not create accounts.", wanted.Login)
	default:
		if objection != "" {
			wanted.Email = standInEmail(wanted.User)
		}
		if account, err = v.createAccount(ctx, wanted); err != nil {
			return account, err
		}
	}
	account.Warning = strings.TrimSpace(objection + " " + account.Warning)
	return account, v.remember(ctx, account.ID, wanted, found.ID == 0)
}

func (v *visit) createAccount(ctx context.Context, wanted protocol.UserRequest) (protocol.Account, error) {
	// The API does not tell what a role can do, so only WordPress's own are given.
	var roles, withheld, warnings []string
	for _, role := range wanted.Roles {
		if slices.Contains([]string{"editor", "author", "contributor", "subscriber"}, role) || role == "administrator" && wanted.AllowAdministrator {
			roles = append(roles, role)
		} else {
			withheld = append(withheld, role)
		}
	}
	if len(withheld) > 0 {
		warnings = append(warnings, fmt.Sprintf("The account %q was created without the role %s.", wanted.Login, strings.Join(withheld, ", ")))
	}
	switch {
	case len(roles) > 0:
	case slices.Contains(withheld, "administrator"):
		roles = []string{"author"}
	default:
		roles = []string{"subscriber"}
	}
	body := params{"username": wanted.Login, "email": wanted.Email, "password": rand.Text(), "roles": roles}
	for key, name := range profileProperties {
		if value := wanted.Profile[key]; value != "" {
			body[name] = value
		}
	}
	for try := 2; ; try++ {
		a, err := v.do(ctx, request{Method: http.MethodPost, Path: usersPath, Body: body, creates: true})
		switch {
		case err != nil:
			return protocol.Account{}, err
		case a.ok():
			var created user
			err = a.decode(&created)
			if try > 2 {
				warnings = append(warnings, fmt.Sprintf("The login %q is someone else's on this site, so the author's account is %q.", wanted.Login, created.Login))
			}
			return protocol.Account{ID: created.ID, Warning: strings.Join(warnings, " ")}, err
		case a.refusal().Code != "existing_user_login" || try > loginTries:
			return protocol.Account{Warning: v.failure(a, fmt.Sprintf("create an account for the author %q", wanted.Login)).Message}, nil
		}
		body["username"] = fmt.Sprintf("%s%d", wanted.Login, try)
	}
}
