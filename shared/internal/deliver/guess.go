package deliver

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// maxGuessBytes bounds what a wrong guess sends in vain.
const maxGuessBytes = 256 << 10

// askOrWrite asks the site about tasks. If the answer can be foreseen, their writes go in the
// same request, and the site checks the guess. No answer comes back once they have been written.
func (d *delivery) askOrWrite(ctx context.Context, tasks []*task) (*protocol.ResolveReply, error) {
	guess := protocol.Guess{Question: d.questions(tasks)}
	if err := d.findWithdrawn(ctx, guess.Question.Linked); err != nil {
		return nil, err
	}
	var writes []*write
	// With rules for terms, a write depends on the memo of the last, which a guess lacks.
	if d.lane == ledger.Live && !d.hasTermRules {
		writes = d.planOnGuess(tasks, &guess)
	}
	if len(writes) == 0 {
		return d.ask(ctx, guess.Question)
	}
	reply, err := d.site.WriteOnGuess(ctx, guess)
	switch problem, _ := errors.AsType[*protocol.Error](err); {
	case problem != nil && problem.Code == protocol.CodeTooLarge:
	case err != nil:
		return nil, err
	case reply.Answer != nil:
		d.answers.remember(d.name, guess.Question, reply.Answer)
		return reply.Answer, nil
	case len(reply.Results) > 0:
		for i, w := range writes {
			*tasks[i], w.task = *w.task, tasks[i]
		}
		d.called = true
		return nil, d.conclude(ctx, writes, reply.Results)
	}
	return d.ask(ctx, guess.Question)
}

// ask asks the site, and keeps the answer for later guesses. A resync would only crowd out what edits need.
func (d *delivery) ask(ctx context.Context, question protocol.ResolveRequest) (*protocol.ResolveReply, error) {
	answer, err := d.site.Resolve(ctx, question)
	if err == nil && d.lane == ledger.Live {
		d.answers.remember(d.name, question, answer)
	}
	return answer, err
}

// planOnGuess completes a guess, with a write for a copy of each task. It returns none unless all are plain:
// the site is behind, has what they refer to, and needs no file.
func (d *delivery) planOnGuess(tasks []*task, guess *protocol.Guess) []*write {
	if !d.answers.recall(d.name, tasks, guess) {
		return nil
	}
	var writes []*write
	for _, t := range tasks {
		_, hasFile := t.member.View[protocol.FieldFile]
		if hasFile || t.rounds > 0 || t.full || t.copy.State != "" || t.copy.Held >= t.member.Want {
			return nil
		}
		if t.hasOwnTerms() && d.net.Keeps(t.head, d.name) {
			return nil
		}
		if len(t.head.NeededToHide(t.route)) > 0 {
			// The site must first be asked whether it would hide the post.
			return nil
		}
		if t.copy.ID != 0 {
			guess.Answer.Items[t.gid] = protocol.Holding{ID: t.copy.ID, Rev: t.copy.Held, Seq: t.member.Seen}
		}
		trial := *t
		trial.warnings = slices.Clone(t.warnings)
		if d.inspect(&trial, guess.Answer.Items[t.gid]); trial.ended() || trial.needsOwnFields() {
			return nil
		}
		w := d.planWrite(&trial, &guess.Answer)
		if w == nil {
			return nil
		}
		writes, guess.Writes = append(writes, w), append(guess.Writes, w.Write)
	}
	if sizeOf(writes) > maxGuessBytes {
		return nil
	}
	return writes
}

// answers keeps what sites last said of items and users. It may be wrong, since sites check every guess.
type answers struct {
	mu           sync.Mutex
	items        map[siteKey]protocol.Holding
	users        map[siteKey]protocol.Account
	takesGuesses map[string]bool
}

type siteKey struct{ site, key string }

func (a *answers) remember(site string, question protocol.ResolveRequest, answer *protocol.ResolveReply) {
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
		if held := answer.Items[gid]; held.Exists() && !held.FileMissing && held.BlockedBy == "" {
			held.Memo, held.Warnings = "", nil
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
		if a.takesGuesses[site] && t.outcome == protocol.Created && t.problem == nil && len(t.waiting) == 0 {
			a.items[siteKey{site, t.gid}] = protocol.Holding{ID: t.holding.ID, Rev: t.holding.Rev}
		}
	}
}

// recall puts into a guess all that tasks refer to, and reports whether it could.
func (a *answers) recall(site string, tasks []*task, guess *protocol.Guess) bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	if !a.takesGuesses[site] || len(guess.Question.Uploads) > 0 {
		return false
	}
	items, users, known := map[string]protocol.Holding{}, map[string]protocol.Account{}, true
	for _, t := range tasks {
		for ref := range t.refs() {
			if ref.GID != "" && known {
				items[ref.GID], known = a.items[siteKey{site, ref.GID}]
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
