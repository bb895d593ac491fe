package deliver

import (
	"context"
	"errors"
	"slices"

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
		return d.ask(ctx, tasks, guess.Question)
	}
	if err := d.awaitBeforeGuess(ctx, tasks, writes, &guess.Answer); err != nil {
		return nil, err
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
		if reply.After != nil {
			d.answers.rememberAfter(d.name, guess.After, reply.After)
		}
		return nil, d.concludeGuess(ctx, writes, reply.Results)
	}
	return d.ask(ctx, tasks, guess.Question)
}

// awaitBeforeGuess stores the waits of a guess's writes. The site then confirms that it still lacks what they wait for.
func (d *delivery) awaitBeforeGuess(ctx context.Context, tasks []*task, writes []*write, expected *protocol.ResolveReply) error {
	waits := d.Ledger.Batch()
	for i, w := range writes {
		d.await(waits, w.task, expected)
		tasks[i].registered = w.task.registered
	}
	return waits.Save(ctx)
}

// concludeGuess is conclude for writes that wait for nothing in their own request, and so need not ask again.
func (d *delivery) concludeGuess(ctx context.Context, writes []*write, results []protocol.Result) error {
	err := d.conclude(ctx, writes, results)
	for i, w := range writes[:min(len(writes), len(results))] {
		if t := w.task; results[i].Outcome == protocol.Created && len(results[i].Blockers) == 0 {
			t.phase = settling
		}
	}
	return err
}

// ask asks the site, and keeps the answer for later guesses. A resync would only crowd out what edits need.
func (d *delivery) ask(ctx context.Context, tasks []*task, question protocol.ResolveRequest) (answer *protocol.ResolveReply, err error) {
	if d.lane != ledger.Live {
		return d.site.Resolve(ctx, question)
	}
	if question.Files, err = d.filesToOffer(ctx, tasks); err != nil {
		return nil, err
	}
	if answer, err = d.site.Resolve(ctx, question); err != nil {
		return nil, err
	}
	d.answers.remember(d.name, question, answer)
	if answer.Offer != nil {
		d.offer = earlyOffer{question.Files, answer.Offer}
	}
	return answer, nil
}

// comesLater reports whether an item is a new post that waits for its companions, as a photo's parent does.
func (d *delivery) comesLater(gid string) bool {
	t := d.tasks[gid]
	return t != nil && t.phase == preparing && t.holding.ID == 0 && !t.isCompanion()
}

// isAwaited reports whether another task is to be written again once an item has arrived.
func (d *delivery) isAwaited(gid string) bool {
	for _, t := range d.tasks {
		if t.waiting[gid] != "" {
			return true
		}
	}
	return false
}

// planOnGuess completes a guess, with a write for a copy of each task. It returns none unless all are plain:
// the site is behind, has what they refer to, and has said which of their files it wants.
func (d *delivery) planOnGuess(tasks []*task, guess *protocol.Guess) []*write {
	if !d.answers.recall(d.name, tasks, guess, d.comesLater) {
		return nil
	}
	var writes []*write
	for _, t := range tasks {
		if t.rounds > 0 || t.full || t.copy.State != "" {
			return nil
		}
		// A copy that is not behind is written only where a reference has changed, which takes its memo to tell.
		var last protocol.Holding
		if t.copy.Held >= t.member.Want {
			if last = d.answers.after(d.name, t.gid); last.Memo == "" {
				return nil
			}
		}
		if t.hasOwnTerms() && d.net.Keeps(t.head, d.name) {
			return nil
		}
		if len(t.head.NeededToHide(t.route)) > 0 {
			// The site must first be asked whether it would hide the post.
			return nil
		}
		if t.copy.ID != 0 {
			guess.Answer.Items[t.gid] = protocol.Holding{ID: t.copy.ID, Rev: t.copy.Held, Seq: t.member.Seen, Memo: last.Memo, BlockedBy: last.BlockedBy}
		}
		trial := *t
		trial.warnings = slices.Clone(t.warnings)
		if d.inspect(&trial, guess.Answer.Items[t.gid]); trial.ended() || trial.needsOwnFields() {
			return nil
		}
		w := d.planWrite(&trial, &guess.Answer)
		if w == nil || !d.attachFiles(guess, w) {
			return nil
		}
		if t.isCompanion() || d.isAwaited(t.gid) {
			guess.After = append(guess.After, t.gid)
		}
		writes, guess.Writes = append(writes, w), append(guess.Writes, w.Write)
	}
	if sizeOf(writes) > maxGuessBytes {
		return nil
	}
	return writes
}
