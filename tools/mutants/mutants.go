package main

// mutant is a deliberate bug: wrong in place of right, in a file under shared/internal.
type mutant struct {
	name, file   string
	right, wrong string
	// test is the test of the simulation that must fail.
	test string
}

const (
	promises = "TestSchedulesKeepThePromises"
	rules    = "TestSchedulesKeepTheRoutesRules"
	parts    = "TestSchedulesKeepEveryPart"
	say      = "TestSchedulesKeepTheReceiversSay"
	reviewed = "TestSchedulesLoseNoPartToAReview"
	editions = "TestSchedulesKeepLocalEdits"
	terms    = "TestSchedulesKeepTheRulesForTerms"
)

var mutants = []mutant{
	{"release-newer-work", "deliver/phase6_settle.go", "t.row.Delete(release, t.row.Version)", "t.row.Delete(release, ledger.Always)", promises},
	{"overwrite-newer-head", "ledger/heads.go", "ref.Put(batch, head, snapshot.Version(ref.Key))", "ref.Put(batch, head, Always)", promises},
	{"lose-work-in-a-crash", "ingest/assign.go", "append(assignments, behind...)", "append(assignments, behind[:0]...)", promises},
	{"earlier-edit-wins", "merge/head.go", "return e.At > other.At", "return e.At < other.At", promises},
	{"forget-the-loser", "ingest/record.go", "in.Conflicts.Keep(ctx, lost)", "in.Conflicts.Keep(ctx, lost[:0])", promises},
	{"send-own-fields-back", "deliver/task.go", "(!slot.Own || t.full)", "(true)", promises},
	{"overwrite-unread-edits", "deliver/phase4_plan.go", "Overwrite: t.overwrite", "Overwrite: true", promises},
	{"wake-no-waiting-reference", "deliver/waits.go", "if at < 0 {", "if at < 0 || true {", promises},
	{"tick-wakes-no-lane", "recovery/tick.go", "len(rows) > 0 && write.Ready", "false", promises},

	{"ignore-the-switch", "merge/filter.go", `rt.Switch != "" &&`, "false &&", rules},
	{"left-fields-flow-back", "merge/arrival.go", "leaves(back, field)", "false", rules},
	{"ignore-arrival-status", "merge/arrival.go", `field == protocol.FieldStatus && rt.ArrivalStatus != ""`, "false", rules},
	{"withdraw-nothing", "merge/withdraw.go", "!decided && fate != route.Keep", "!decided && false", rules},

	{"equal-sales-count-once", "merge/decide.go", " && !e.areSeparateSales()", "", parts},
	{"merge-an-edit-twice", "merge/combine.go", "r.remember(e.site, e.field, Version{Slot{Edit: e.edit, Rev: r.rev, Own: true}, r.rev})", "", parts},
	{"drop-their-new-blocks", "threeway/sequence.go", "theirs.insertedAt(start))", "nil)", parts},

	{"send-what-is-offered", "merge/gate.go", "return g.offers || g.paused", "return g.paused", say},
	{"offer-drafts", "merge/gate.go", "case rt.Arrival != route.Offer:", "case true:", say},
	{"retraction-waits", "merge/gate.go", "rt.To), fate)", "rt.To), route.Keep)", say},
	{"approve-unseen-text", "inbox/decide.go", "result.Rev != 0 &&", "false &&", say},
	{"publish-a-taken-draft", "merge/gate.go", "if h.Inbox[rt.To].TakenAsDraft {", "if false {", say},
	{"keep-old-marks", "inbox/index.go", "true, slices.Concat(former, current)", "true, former", say},
	{"overwrite-a-held-change", "merge/take.go", "!slices.Contains(entry.Fields, field),", "!slices.Contains(entry.Fields, field) || true,", reviewed},

	{"overwrite-unread-kept-edits", "deliver/phase2_resolve.go", "holding.Gone || !d.net.Keeps(t.head, d.name)", "true", editions},
	{"forget-overrides", "merge/encoding.go", "storedMember{member, at, past, overrides}", "storedMember{member, at, past, overrides[:0]}", editions},
	{"republish-hidden-copies", "merge/exposure.go", "return s.Imposed && exposes", "return false && exposes", editions},
	{"ignore-the-type-map", "merge/arrival.go", "mapped != itemType {", "false {", editions},
	{"lose-unshown-terms", "merge/terms.go", "append(terms, standsFor[0]...)", "terms", terms},
	{"send-stand-ins-back", "merge/terms.go", "&& len(found) > 0 {", "&& false {", terms},
}
