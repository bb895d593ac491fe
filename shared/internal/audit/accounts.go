package audit

import (
	"maps"
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// accounts holds the users whom a site's copies name, by their IDs there.
type accounts map[int64]protocol.User

func (a accounts) learn(reading *merge.Reading) {
	for _, value := range reading.Values {
		for _, ref := range value.Refs() {
			if ref.User != nil {
				a[ref.Source.ID] = *ref.User
			}
		}
	}
}

// showsEmails is false of a site whose sync user may not list users, so that they cannot be told apart.
func (a accounts) showsEmails() bool {
	return len(a) == 0 || slices.ContainsFunc(slices.Collect(maps.Values(a)), func(user protocol.User) bool { return user.Email != "" })
}

// find returns the account that is most like a user, or 0 if none is like them at all.
func (a accounts) find(wanted protocol.UserRequest) (found int64) {
	best := 0
	for _, id := range slices.Sorted(maps.Keys(a)) {
		if score := likeness(wanted, a[id]); score > best {
			found, best = id, score
		}
	}
	return found
}

// likeness scores the signs that an account stands for a user, each stronger than all that follow it.
func likeness(wanted protocol.UserRequest, account protocol.User) (score int) {
	identities := func(user protocol.User) []string {
		return slices.Concat([]string{user.Identity}, user.CreatedFor, user.Matched)
	}
	for _, sign := range []bool{
		overlap(identities(wanted.User), identities(account)),
		overlap([]string{wanted.Email}, []string{account.Email}),
		overlap(append([]string{wanted.Email}, wanted.FormerEmails...), append([]string{account.Email}, account.FormerEmails...)),
		overlap([]string{wanted.Login}, []string{account.Login}),
	} {
		if score *= 2; sign {
			score++
		}
	}
	return score
}

func overlap(some, others []string) bool {
	return slices.ContainsFunc(some, func(one string) bool {
		return one != "" && slices.ContainsFunc(others, func(other string) bool { return strings.EqualFold(one, other) })
	})
}
