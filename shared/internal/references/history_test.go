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
}

// Post 23 is not on B.
func TestAnEditOfTheCopyKeepsTheIDsOfPostsThatItLacks(t *testing.T) {
	picked := func(ids string) string {
		return `<!-- wp:woocommerce/handpicked-products {"products":[` + ids + `]} /-->`
	}
	related := func(id string) string { return acme(`{"id":` + id + `,"slug":"local"}`) }
	first := siteA.bind(itemOf("content", picked("21,23,22")+related("23")), nil, nil).Values["content"]
	same(t, "on B", siteB.render(first), []string{expand(picked("621,{NONE},622") + related("{NONE}"))})
	for onB, onA := range map[string]string{
		picked("621,{NONE},622") + related("{NONE}"): picked("21,23,22") + related("23"),
		picked("{NONE},622,621,626") + related("0"):  picked("23,22,21,26") + related("0"),
		picked("626,{NONE},622"):                     picked("26,23,22"),
		picked("621,622"):                            picked("21,22"),
	} {
		same(t, onB, siteA.render(siteB.bind(itemOf("content", onB), nil, after(first, false)).Values["content"]), []string{onA})
	}
}

func TestAnInferredIDOutlastsItsEvidence(t *testing.T) {
	first := siteA.bind(itemOf("content", acme(`{"categoryId":31,"name":"News"}`)), nil, nil).Values["content"]
	onB := siteB.bind(itemOf("content", acme(`{"categoryId":731,"name":"Renamed","width":731,"tagId":731}`)), nil, after(first, false))
	same(t, "on A", siteA.render(onB.Values["content"]), []string{acme(`{"categoryId":31,"name":"Renamed","width":731,"tagId":731}`)})
}
