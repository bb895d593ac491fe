package simulation

import (
	"fmt"
	"testing"

	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/site/writerules"
)

// The schedules prove something only while their sites behave as real ones do.
func TestTheModelSiteKeepsTheWriteRules(t *testing.T) {
	s := newWorld(1).sites[0]
	writerules.Run(t, writerules.Simulation, connection{s: s}, func(t *testing.T) writerules.Editor { return modelEditor{t, s} })
}

type modelEditor struct {
	t *testing.T
	s *site
}

func (e modelEditor) Create(fields protocol.Fields) int64 {
	it := e.s.add(fmt.Sprintf("00000000-0000-7000-8000-%012d", len(e.s.items)), "post", fields.First(protocol.FieldSlug))
	fields[protocol.FieldType] = rows("post")
	e.s.edit(it, fields)
	return it.ID
}

func (e modelEditor) Set(id int64, field, value string) {
	e.s.edit(e.s.byID(id), protocol.Fields{field: rows(value)})
}

func (e modelEditor) Get(id int64, field string) string {
	if it := e.s.byID(id); !it.deleted {
		return it.fields.First(field)
	}
	return ""
}

func (e modelEditor) Delete(id int64) { e.Set(id, protocol.FieldLife, protocol.Deleted) }

func (e modelEditor) Unlink(int64) { e.t.Fatal("the model has no unlinked copies") }

func (e modelEditor) RevisionTitles(int64) []string { return e.s.revisions }
