package deliver

import (
	"cmp"
	"iter"
	"slices"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// phase is what a task does next. It moves down this list, and goes back only to start another round:
// to resolving when the site must be asked again, or to loading when the ledger has changed.
type phase int

const (
	// loading reads the item's head, and what the site is known to hold.
	loading phase = iota
	// resolving asks the site for its own IDs.
	resolving
	// preparing delivers the terms, attachments and patterns that the item uses.
	preparing
	// planning works out the write, if one is needed.
	planning
	// writing sends the files and the write.
	writing
	// settling records the result, whatever it is, and releases the work.
	settling
)

// task is the delivery of one item.
type task struct {
	gid  string
	work ledger.Work
	// row is the queued work. It is nil for a companion, such as a term, which is copied from source.
	row    *ledger.Row[ledger.Work]
	source string
	// via is the site that sends the item which uses the companion.
	via string

	phase phase
	// claimed is set once a call of deliver has taken the task on, so that a cycle of companions ends.
	claimed bool
	rounds  int

	stored
	nextWrite
	result
}

// stored is the ledger's side of a task, which loading fills in.
type stored struct {
	snapshot ledger.Snapshot
	head     *merge.Head
	member   *merge.Member
	route    route.Route
	copy     ledger.Copy
	retry    *ledger.Retry
}

// nextWrite is what earlier answers of the site have taught the task's next write.
type nextWrite struct {
	// overwrite is set for a site whose own edits go nowhere and are not kept.
	overwrite bool
	// standIns holds, by identity, the terms for which the site is asked for one of its own.
	standIns map[string]standIn
	// full also sends the fields that the site made itself, because it has lost them.
	full bool
	// takeOver and distinct answer the twins that the site has reported.
	takeOver string
	distinct []string
	// reloadedFor is a revision that the site held before the head was last loaded.
	reloadedFor int64
}

// result is what has become of a task so far, which settling records.
type result struct {
	// holding is what the site last said that it holds.
	holding protocol.Holding
	outcome protocol.Outcome
	// waiting names, by identity, what the item refers to and the site lacks.
	// registered holds those for which the ledger has a wait.
	waiting    map[string]string
	registered map[string]bool
	// blockers kept the last write from giving the item its slug or its parent.
	blockers []protocol.Blocker
	// displaces names the item that links to the copy's address led to until now.
	displaces string
	// digests is as in ledger.Copy, and nil until a write has been applied.
	digests map[string]string
	// rewritten is set when the write replaced the copy's warnings.
	rewritten bool
	warnings  []string
	// state and reason say why the site does not follow the item, if it does not.
	state, reason string
	problem       *protocol.Error
	// blameless is set when the problem may not be the item's own, so that retries are not limited.
	blameless bool
}

func taskFor(row ledger.Row[ledger.Work]) *task {
	return &task{gid: row.Key.Sort, work: row.Value, row: &row}
}

func (t *task) ended() bool { return t.phase == settling }

func (t *task) fail(problem *protocol.Error) { t.problem, t.phase = problem, settling }

// failBlameless ends a task that is to be retried for as long as its problem is transient.
func (t *task) failBlameless(problem *protocol.Error) {
	t.fail(problem)
	t.blameless = true
}

// stop ends a task whose site does not follow, with the state to show.
func (t *task) stop(state, reason string) {
	t.state, t.reason, t.waiting, t.phase = state, reason, nil, settling
}

// endIf ends a task, or else has it ask the site again.
func (t *task) endIf(complete bool) {
	if t.phase = resolving; complete {
		t.phase = settling
	}
}

func (t *task) warn(warnings ...string) {
	for _, warning := range warnings {
		if warning != "" && !slices.Contains(t.warnings, warning) {
			t.warnings = append(t.warnings, warning)
		}
	}
}

func (t *task) local() protocol.Local {
	return protocol.Local{Kind: protocol.KindOf(t.member.Type()), ID: t.holding.ID}
}

// slots yields the fields that a task sends. What a site made is not sent back to it, unless it has lost it.
func (t *task) slots() iter.Seq2[string, merge.Slot] {
	return func(yield func(string, merge.Slot) bool) {
		for _, field := range t.member.View.Fields() {
			if slot := t.member.View[field]; (!slot.Own || t.full) && !yield(field, slot) {
				return
			}
		}
	}
}

// refs yields the references that a task's fields need, with the site where each was made.
func (t *task) refs() iter.Seq2[references.Ref, string] {
	return func(yield func(references.Ref, string) bool) {
		if t.member.Deleted() {
			return
		}
		for field, slot := range t.slots() {
			if field == protocol.FieldAuthor && t.route.Author != "" {
				continue
			}
			for _, ref := range slot.Value.Refs() {
				if !yield(ref, cmp.Or(ref.Site, slot.Site)) {
					return
				}
			}
		}
	}
}

func (t *task) hasOwnFields() bool {
	for _, slot := range t.member.View {
		if slot.Own {
			return true
		}
	}
	return false
}

func inPhase(tasks []*task, p phase) []*task {
	return slices.DeleteFunc(slices.Clone(tasks), func(t *task) bool { return t.phase != p })
}

func unended(tasks []*task) []*task { return slices.DeleteFunc(slices.Clone(tasks), (*task).ended) }
