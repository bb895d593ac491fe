package deliver

import (
	"context"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// Preview returns, by identity, what a repair would write to a site, with the site's IDs and URLs as they are now.
// It changes nothing. Asking the site for a user could create one, so account finds users instead, and gives 0 for none.
func (s *Deliverer) Preview(ctx context.Context, net *network.Network, site string, heads []*merge.Head, account func(protocol.UserRequest) int64) (_ map[string]protocol.Write, err error) {
	d := s.newDelivery(net, site, ledger.Bulk)
	if d.site, err = s.Sites.Client(ctx, net, site); err != nil || len(heads) == 0 {
		return nil, err
	}
	tasks := make([]*task, len(heads))
	for i, head := range heads {
		tasks[i] = &task{gid: head.GID, work: ledger.Work{Repair: true}}
		tasks[i].head, tasks[i].member = head, head.Members[site]
		tasks[i].route, _ = net.Inbound(head, site)
	}
	question := d.questions(tasks)
	if err := d.findWithdrawn(ctx, question.Linked); err != nil {
		return nil, err
	}
	users := question.Users
	question.Users = nil
	for key, term := range question.Terms {
		term.Name = ""
		question.Terms[key] = term
	}
	target, err := d.site.Resolve(ctx, question)
	if err != nil {
		return nil, err
	}
	target.Users = map[string]protocol.Account{}
	for key, user := range users {
		target.Users[key] = protocol.Account{ID: account(user)}
	}
	if err := d.followRetired(ctx, tasks, target); err != nil {
		return nil, err
	}
	writes := map[string]protocol.Write{}
	for _, t := range tasks {
		if d.inspect(t, target.Items[t.gid]); t.ended() {
			continue
		}
		if w := d.planWrite(t, target); w != nil {
			if err := d.unpublishUnhidden(ctx, w); err != nil {
				return nil, err
			}
			writes[t.gid] = w.Write
		}
	}
	return writes, nil
}
