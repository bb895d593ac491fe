package ingest

import (
	"context"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// listedSite has the posts 1 to 600, and notes after which each listing starts.
type listedSite struct {
	protocol.Site
	starts []int64
}

func (s *listedSite) Read(_ context.Context, request protocol.ReadRequest) (*protocol.ReadReply, error) {
	s.starts = append(s.starts, request.List.After)
	last := min(request.List.After+int64(request.List.Limit), 600)
	return &protocol.ReadReply{Last: last, More: last < 600}, nil
}

func TestAResyncReadsOnePageAhead(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		site := &listedSite{}
		in := &intake{Ingester: New(Config{Now: time.Now}), site: site, resync: &Page{ahead: &lookahead{}}}
		for _, step := range []struct {
			what        string
			after, last int64
			requests    []int64
		}{
			{"the first page", 0, 20, []int64{0, 20}},
			{"the page that was read ahead", 20, 270, []int64{270}},
			{"a page that another handler has moved on to", 400, 420, []int64{400, 420}},
			{"the last page", 420, 600, nil},
		} {
			site.starts = nil
			page := in.ask(t.Context(), protocol.ReadRequest{List: &protocol.Listing{After: step.after, Limit: 20}})
			synctest.Wait()
			if page.Last != step.last || !slices.Equal(site.starts, step.requests) {
				t.Errorf("%s ends at %d after the requests %v, want %d after %v", step.what, page.Last, site.starts, step.last, step.requests)
			}
		}
	})
}
