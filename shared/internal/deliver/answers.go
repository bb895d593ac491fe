package deliver

import (
	"slices"
	"sync"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// answers keeps what sites last said of items and users. It may be wrong, since sites check every guess.
type answers struct {
	mu           sync.Mutex
	items        map[siteKey]protocol.Holding
	users        map[siteKey]protocol.Account
	takesGuesses map[string]bool
}

type siteKey struct{ site, key string }

func (a *answers) remember(site string, question protocol.ResolveRequest, answer *protocol.ResolveReply) {
	a.keep(site, question, answer, false)
}

// rememberAfter keeps what a guess has written, with the memos and the missing parents, since a companion may soon get its own.
func (a *answers) rememberAfter(site string, gids []string, after map[string]protocol.Holding) {
	a.keep(site, protocol.ResolveRequest{GIDs: gids}, &protocol.ResolveReply{Items: after, TakesGuesses: true}, true)
}

// after returns what rememberAfter kept of an item. It has no memo if that is not known.
func (a *answers) after(site, gid string) protocol.Holding {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.items[siteKey{site, gid}]
}

func (a *answers) keep(site string, question protocol.ResolveRequest, answer *protocol.ResolveReply, isAfter bool) {
	const capacity = 10_000
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.items == nil || len(a.items)+len(a.users) > capacity {
		a.items, a.users, a.takesGuesses = map[siteKey]protocol.Holding{}, map[siteKey]protocol.Account{}, map[string]bool{}
	}
	if a.takesGuesses[site] = answer.TakesGuesses; !answer.TakesGuesses {
		return
	}
	for _, gid := range question.GIDs {
		// Anything else needs more than a write.
		if held := answer.Items[gid]; held.Exists() && !held.FileMissing && (held.BlockedBy == "" || isAfter) {
			if held.Warnings = nil; !isAfter {
				held.Memo = ""
			}
			a.items[siteKey{site, gid}] = held
		} else {
			delete(a.items, siteKey{site, gid})
		}
	}
	for key := range question.Users {
		a.users[siteKey{site, key}] = answer.Users[key]
	}
}

// rememberWritten keeps the companions that have just been made. A write's result does not give all their URLs.
func (a *answers) rememberWritten(site string, companions []*task) {
	a.mu.Lock()
	defer a.mu.Unlock()
	for _, t := range companions {
		_, known := a.items[siteKey{site, t.gid}]
		if !known && a.takesGuesses[site] && t.outcome == protocol.Created && t.problem == nil && len(t.waiting) == 0 {
			a.items[siteKey{site, t.gid}] = protocol.Holding{ID: t.holding.ID, Rev: t.holding.Rev}
		}
	}
}

// recall puts into a guess all that tasks refer to, and reports whether it could. It leaves out what the site is known to lack.
func (a *answers) recall(site string, tasks []*task, guess *protocol.Guess, lacks func(gid string) bool) bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	if !a.takesGuesses[site] || len(guess.Question.Uploads) > 0 {
		return false
	}
	items, users, known := map[string]protocol.Holding{}, map[string]protocol.Account{}, true
	for _, t := range tasks {
		for ref := range t.refs() {
			if ref.GID != "" && known && !lacks(ref.GID) {
				var held protocol.Holding
				held, known = a.items[siteKey{site, ref.GID}]
				held.Memo = ""
				items[ref.GID] = held
				// URLs that a guess lacks are not checked.
				known = known && (!ref.IsURL || len(items[ref.GID].URLs) > 0)
			}
		}
	}
	for key := range guess.Question.Users {
		if known {
			users[key], known = a.users[siteKey{site, key}]
		}
	}
	guess.Answer = protocol.ResolveReply{Items: items, Users: users}
	// The write of one task may change what another should refer to.
	return known && !slices.ContainsFunc(tasks, func(t *task) bool { return items[t.gid].Exists() })
}
