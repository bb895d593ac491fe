package references_test

import (
	"testing"

	"github.com/postferry/postferry/shared/internal/references"
)

func after(value references.Value, owns bool) map[string]references.Past {
	return map[string]references.Past{"content": {Value: value, Owns: func(int64) bool { return owns }}}
}

// On B, 11 is the attachment that is 110 on A.
func TestANumberThatWasCopiedAsTextIsNotTheCopysOwn(t *testing.T) {
	for _, row := range []string{
		`<!-- wp:kadence/image {"id":11} /-->`, acme(`{"logo":11}`), acme(`{"id":11,"slug":"x"}`),
		`<a type="attachment" id="11" href="?attachment_id=11">`,
	} {
		onB := siteB.bind(itemOf("content", row+" edited"), nil, after(references.Literal(row), false))
		same(t, "back on A", siteA.render(onB.Values["content"]), []string{row + " edited"})
		same(t, "doubts and mends", []any{len(onB.Doubts), onB.Mended["content"]}, []any{0, false})
	}
}

func TestANumberThatAnEditorAddsIsTheSitesOwn(t *testing.T) {
	const old, added = `<!-- wp:kadence/image {"id":11} /-->`, `<!-- wp:safe-svg/svg-icon {"imageID":11} /-->`
	onB := siteB.bind(itemOf("content", old+added), nil, after(references.Literal(old), false))
	same(t, "on A", siteA.render(onB.Values["content"]), []string{old + `<!-- wp:safe-svg/svg-icon {"imageID":110} /-->`})
}

func TestTheSiteThatOwnsANumberMendsIt(t *testing.T) {
	const row = `<!-- wp:kadence/image {"id":11} /-->`
	onA := siteA.bind(itemOf("content", row), nil, after(references.Literal(row), true))
	same(t, "mended", []any{onA.Mended["content"], siteB.render(onA.Values["content"])}, []any{true, []string{`<!-- wp:kadence/image {"id":511} /-->`}})
	same(t, "with other bytes", siteA.bind(itemOf("content", row+" "), nil, after(references.Literal(row), true)).Mended["content"], false)

	// B is edited before the mended value reaches it.
	pending := map[string]references.Past{"content": {Value: onA.Values["content"], Pending: true, Owns: func(int64) bool { return false }}}
	onB := siteB.bind(itemOf("content", row+" edited"), nil, pending)
	same(t, "back on A", siteA.render(onB.Values["content"]), []string{row + " edited"})
}

func TestAnInferredIDOutlastsItsEvidence(t *testing.T) {
	first := siteA.bind(itemOf("content", acme(`{"categoryId":31,"name":"News"}`)), nil, nil).Values["content"]
	onB := siteB.bind(itemOf("content", acme(`{"categoryId":731,"name":"Renamed","width":731,"tagId":731}`)), nil, after(first, false))
	same(t, "on A", siteA.render(onB.Values["content"]), []string{acme(`{"categoryId":31,"name":"Renamed","width":731,"tagId":731}`)})
}
