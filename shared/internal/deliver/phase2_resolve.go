package deliver

import (
	"context"
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
	"github.com/postferry/postferry/shared/route"
)

// resolve asks the site what it holds of the tasks, and of all that they refer to.
// The answer is nil if the tasks were written in the same request: see guess.go.
func (d *delivery) resolve(ctx context.Context, tasks []*task) (*protocol.ResolveReply, error) {
	target, err := d.askOrWrite(ctx, tasks)
	if err != nil || target == nil {
		return nil, err
	}
	d.called = true
	for _, t := range tasks {
		d.inspect(t, target.Items[t.gid])
	}
	return target, nil
}

func fixedAuthorKey(login string) string { return "fixed:" + login }

// questions lists the items, users and uploads that the tasks need the site's IDs and URLs for.
func (d *delivery) questions(tasks []*task) protocol.ResolveRequest {
	request := protocol.ResolveRequest{Users: map[string]protocol.UserRequest{}}
	for _, t := range tasks {
		request.GIDs = append(request.GIDs, t.gid)
		if login := t.route.Author; login != "" {
			request.Users[fixedAuthorKey(login)] = protocol.UserRequest{User: protocol.User{Login: login}, Existing: true}
		}
		t.askForRealAuthor(&request)
		d.askAboutOriginals(t, &request)
		d.askForTerms(t, &request)
		for ref, source := range t.refs() {
			switch {
			case ref.User != nil:
				earlier, asked := request.Users[ref.UserKey()]
				allow := t.route.AllowAdministrators && d.net.AllowsAdministrators(source, d.name) && (!asked || earlier.AllowAdministrator)
				request.Users[ref.UserKey()] = protocol.UserRequest{User: *ref.User, AllowAdministrator: allow}
			case ref.IsPageLink():
				request.GIDs, request.Linked = append(request.GIDs, ref.GID), append(request.Linked, ref.GID)
			case ref.GID != "":
				request.GIDs = append(request.GIDs, ref.GID)
			case ref.Upload != "":
				request.Uploads = append(request.Uploads, ref.Upload)
			}
		}
	}
	slices.Sort(request.GIDs)
	slices.Sort(request.Uploads)
	slices.Sort(request.Linked)
	request.Linked = slices.Compact(request.Linked)
	request.GIDs, request.Uploads = slices.Compact(request.GIDs), slices.Compact(request.Uploads)
	return request
}

// inspect takes in what the site holds of a task, and ends it if the site does not follow.
func (d *delivery) inspect(t *task, holding protocol.Holding) {
	t.holding, t.phase = holding, preparing
	t.overwrite = !d.net.For(t.head).Sends(d.name, t.member.Type()) && (holding.Gone || !d.net.Keeps(t.head, d.name))
	// An edit that the hub has not read yet may be the deletion itself, which has to be weighed first.
	unread := !t.overwrite && holding.Seq > t.member.Seen
	switch {
	case holding.KeptOut != "":
		t.stop(hubapi.CopyNotSent, holding.KeptOut)
	case holding.Unlinked:
		t.stop(hubapi.CopyUnlinked, wording.CopyUnlinked)
	case !holding.Exists() && t.member.Deleted(), holding.Gone && !t.revives() && !unread:
		t.stop(hubapi.CopyDeleted, t.whyDeleted())
	}
}

func (t *task) revives() bool {
	return t.work.Revive && t.route.Arrival != route.Offer || t.holding.Rev < t.member.ReviveAt
}
