package corerest

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// The site cannot store which users of other sites its accounts stand for, so the ledger does.

// standsFor lists the identities of other sites' users that one account stands for.
type standsFor struct {
	CreatedFor []string `json:"created_for,omitempty"`
	Matched    []string `json:"matched,omitempty"`
}

func (v *visit) accountOf(identity string) ledger.Ref[int64] {
	return ledger.Shelf[int64]{Partition: fmt.Sprintf("rest-accounts#%s#%d", v.name, v.pairing.Generation)}.At(identity)
}

func (v *visit) identitiesOf(userID int64) ledger.Ref[standsFor] {
	return ledger.Shelf[standsFor]{Partition: fmt.Sprintf("rest-users#%s#%d", v.name, v.pairing.Generation)}.At(strconv.FormatInt(userID, 10))
}

// rank is 0 unless the sync user may list users.
func (u user) rank() protocol.Rank {
	switch can := func(name string) bool { return u.Capabilities[name] == true }; {
	case len(u.Capabilities) == 0:
		return 0
	case can("manage_options"):
		return protocol.RankAdministrator
	case can("edit_others_posts"):
		return protocol.RankEditor
	case can("publish_posts"):
		return protocol.RankAuthor
	case can("edit_posts"):
		return protocol.RankContributor
	}
	return protocol.RankSubscriber
}

func (v *visit) credentials(u user, known *standsFor) protocol.Credentials {
	known = cmp.Or(known, &standsFor{})
	return protocol.Credentials{Identity: fmt.Sprintf("%s:%d-%d", v.name, v.pairing.Generation, u.ID), Rank: u.rank(), CreatedFor: known.CreatedFor, Matched: known.Matched}
}

// remembered returns the account that stands for the first of some identities. Its ID is 0 if there is none.
func (v *visit) remembered(ctx context.Context, identities []string) (user, error) {
	identities = slices.DeleteFunc(slices.Clone(identities), func(identity string) bool { return !protocol.IsUserIdentity(identity) })
	ids, err := ledger.GetAll(ctx, v.Ledger, identities, v.accountOf)
	if err != nil {
		return user{}, err
	}
	for _, identity := range identities {
		if id := ids[identity]; id != nil {
			if found, err := v.users(ctx, params{"include": []int64{*id}}); err != nil || len(found) > 0 {
				return firstOf(found), err
			}
		}
	}
	return user{}, nil
}

func firstOf(users []user) user {
	if len(users) == 0 {
		return user{}
	}
	return users[0]
}

// remember records that an account stands for a user.
func (v *visit) remember(ctx context.Context, userID int64, wanted protocol.UserRequest, created bool) error {
	if wanted.MatchOnly || userID == 0 || !protocol.IsUserIdentity(wanted.Identity) {
		return nil
	}
	known, err := v.identitiesOf(userID).Get(ctx, v.Ledger)
	if known = cmp.Or(known, &standsFor{}); err != nil || slices.Contains(slices.Concat(known.CreatedFor, known.Matched), wanted.Identity) {
		return err
	}
	if created {
		known.CreatedFor = append(known.CreatedFor, wanted.Identity)
	} else {
		known.Matched = append(known.Matched, wanted.Identity)
	}
	batch := v.Ledger.Batch()
	v.accountOf(wanted.Identity).Put(batch, &userID, ledger.Always)
	v.identitiesOf(userID).Put(batch, known, ledger.Always)
	return batch.Save(ctx)
}

// match finds a user's account, or gives 0. objection says why the account that has their address is not theirs.
func (v *visit) match(ctx context.Context, wanted protocol.UserRequest) (account user, objection string, err error) {
	account, err = v.remembered(ctx, append([]string{wanted.Identity}, wanted.CreatedFor...))
	if err != nil || account.ID != 0 && strings.EqualFold(account.Email, wanted.Email) {
		return account, "", err
	}
	holder, err := v.findUser(ctx, cmp.Or(wanted.Email, wanted.Login), func(u user) bool {
		return strings.EqualFold(u.Email, wanted.Email) && (wanted.Email != "" || u.hasLogin(wanted.Login))
	})
	if holder.ID != 0 {
		objection = objectionTo(holder, wanted)
	}
	switch {
	case err != nil || account.ID != 0:
		return account, objection, err
	case holder.ID != 0 && objection == "":
		return holder, "", nil
	}
	if account, err = v.remembered(ctx, wanted.Matched); err != nil || account.ID != 0 && !outranks(account, wanted) {
		return account, objection, err
	}
	if objection == "" && len(wanted.FormerEmails) == 0 {
		return user{}, "", nil
	}
	account, err = v.findUser(ctx, wanted.Login, func(u user) bool {
		hadAddress := u.hasLogin(wanted.Login) && slices.Contains(wanted.FormerEmails, strings.ToLower(u.Email))
		return u.Email == standInEmail(wanted.User) || hadAddress && !outranks(u, wanted)
	})
	return account, objection, err
}

func (v *visit) findUser(ctx context.Context, search string, fits func(user) bool) (user, error) {
	found, err := v.users(ctx, params{"search": search})
	return firstOf(slices.DeleteFunc(found, func(u user) bool { return !fits(u) })), err
}

func (u user) hasLogin(login string) bool { return strings.EqualFold(cmp.Or(u.Login, u.Slug), login) }

// outranks makes an exception for an account from which the user's own was made, with a lower role.
func outranks(account user, wanted protocol.UserRequest) bool {
	return account.rank() > cmp.Or(wanted.Rank, protocol.RankOfRoles(wanted.Roles)) && (!wanted.Created || !account.hasLogin(wanted.Login))
}

func objectionTo(holder user, wanted protocol.UserRequest) string {
	const refusal = "The author %q was not matched to the account that has the same email address on this site, because %s."
	switch {
	case outranks(holder, wanted):
		return fmt.Sprintf(refusal, wanted.Login, "that account has more rights than they have on their own site")
	case wanted.EmailUnconfirmed:
		return fmt.Sprintf(refusal, wanted.Login, "they gave themselves the address without confirming it")
	}
	return ""
}

// standInEmail is for a user whose own address is taken, since the REST API creates no account without one. No mail reaches it.
func standInEmail(u protocol.User) string {
	return fmt.Sprintf("%.8x@postferry.invalid", sha256.Sum256([]byte(u.Login+"\n"+cmp.Or(u.Identity, u.Email))))
}
