package ingest

import (
	"context"
	"time"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// lookahead asks a site for the next page of a listing while the hub takes in the last.
// A page that has aged meanwhile is like any late reading, and one that is never taken is listed again.
type lookahead struct {
	after int64
	reply chan answer
}

// drop waits for a page that is not taken, so that no request outlives its handler.
func (l *lookahead) drop() {
	if l.reply != nil {
		<-l.reply
	}
	*l = lookahead{}
}

// answer is a site's reply, with the time before the request.
type answer struct {
	*protocol.ReadReply
	asked time.Time
	err   error
	// stored is set if the items' heads have been loaded since.
	stored *storedHeads
}

// ask reads from the site, or takes the page that was asked for ahead.
func (in *intake) ask(ctx context.Context, request protocol.ReadRequest) answer {
	read := func(request protocol.ReadRequest) answer {
		asked := in.Now()
		reply, err := in.site.Read(ctx, request)
		return answer{ReadReply: reply, asked: asked, err: err}
	}
	if early, ok := in.takeEarly(request.Items); ok {
		return early
	}
	if request.List == nil || in.resync.ahead == nil {
		return read(request)
	}
	var page answer
	if ahead := in.resync.ahead; ahead.reply != nil && ahead.after == request.List.After {
		page, *ahead = <-ahead.reply, lookahead{}
	} else {
		ahead.drop()
		page = read(request)
	}
	if page.err == nil && page.More && page.Last > request.List.After {
		next, reply := *request.List, make(chan answer, 1)
		next.After, next.Limit, next.Count = page.Last, protocol.BulkSize, false
		*in.resync.ahead = lookahead{next.After, reply}
		go func() {
			reply <- read(protocol.ReadRequest{List: &next, Digests: request.Digests, Whole: request.Whole})
		}()
	}
	return page
}
