package operator_test

import (
	"context"
	"net/http"
	"testing"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/inbox"
	"github.com/postferry/postferry/shared/route"
)

func (e *quietEngine) Inbox(_ context.Context, site string, query hubapi.InboxQuery) (*hubapi.InboxPage, error) {
	return &hubapi.InboxPage{Entries: []hubapi.InboxEntry{}, Senders: []string{}}, e.tell("inbox", site, query)
}

func (e *quietEngine) InboxPreview(_ context.Context, site string, post hubapi.InboxPost, _ []string) (*hubapi.InboxPreview, error) {
	return &hubapi.InboxPreview{Entry: hubapi.InboxEntry{State: hubapi.CopyOffered}, Changes: []hubapi.FieldChange{}}, e.tell("preview", site, post.From, post.ID)
}

func (e *quietEngine) DecideInbox(_ context.Context, site string, take bool, decision hubapi.InboxDecision, _ *inbox.Rights) (*hubapi.InboxReply, error) {
	return &hubapi.InboxReply{Results: []hubapi.InboxResult{}}, e.tell("decide", site, take, decision.Posts[0].ID)
}

func useInbox(t *testing.T, client *hubapi.Client, told func(string, error)) {
	t.Helper()
	ctx, posts := t.Context(), []hubapi.InboxPost{{From: "a", ID: 7}}
	query := hubapi.InboxQuery{State: hubapi.CopyDeclined, From: "a", Types: []string{"post", "page"}, Search: "x", After: "y", Limit: 3}
	told("inbox b {declined a [post page] x y 3}", errorOf(client.Inbox(ctx, "b", query)))
	told("preview b a 7", errorOf(client.InboxPreview(ctx, "b", posts[0])))
	told("decide b true 7", errorOf(client.DecideInbox(ctx, "b", "take", hubapi.InboxDecision{Posts: posts, As: hubapi.AsDraft})))
	told("decide b false 7", errorOf(client.DecideInbox(ctx, "b", "decline", hubapi.InboxDecision{Posts: posts})))

	var list hubapi.SenderList
	choices := route.Choices{Paused: true, Credit: true}
	told("reconnect b", client.Do(ctx, http.MethodPut, "/v1/sites/b/senders/a", choices, &struct{}{}))
	told("", client.Do(ctx, http.MethodGet, "/v1/sites/b/senders", nil, &list))
	if len(list.Senders) != 1 || list.Senders[0].Choices != choices {
		t.Errorf("the senders are %+v", list.Senders)
	}
	if err := client.Do(ctx, http.MethodPut, "/v1/sites/a/senders/a", choices, &list); err == nil {
		t.Error("choices were stored for a site that sends nothing here")
	}
}
