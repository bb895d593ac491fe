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
func (s *Deliverer) Preview(ctx context.Context, net *network.Network, site string, heads []*merge.Head, account func(protocol.UserRequest) int64) (map[string]protocol.Write, error) {
	_, writes, err := s.rehearse(ctx, net, site, heads, func(client protocol.Site, question protocol.ResolveRequest) (*protocol.ResolveReply, error) {
		users := question.Users
		question.Users = nil
		target, err := client.Resolve(ctx, question)
		if err != nil {
			return nil, err
		}
		target.Users = map[string]protocol.Account{}
		for key, user := range users {
			target.Users[key] = protocol.Account{ID: account(user)}
		}
		return target, nil
	})
	return writes, err
}

// rehearse plans the writes of a repair, by identity. ask must keep the question from creating users.
func (s *Deliverer) rehearse(
	ctx context.Context, net *network.Network, site string, heads []*merge.Head,
	ask func(protocol.Site, protocol.ResolveRequest) (*protocol.ResolveReply, error),
) (_ []*task, _ map[string]protocol.Write, err error) {
	d := s.newDelivery(net, site, ledger.Bulk)
	if d.site, err = s.Sites.Client(ctx, net, site); err != nil || len(heads) == 0 {
		return nil, nil, err
	}
	tasks := make([]*task, len(heads))
	for i, head := range heads {
		tasks[i] = &task{gid: head.GID, work: ledger.Work{Repair: true}}
		tasks[i].head, tasks[i].member = head, head.Members[site]
		tasks[i].route, _ = net.Inbound(head, site)
	}
	question := d.questions(tasks)
	if err := d.findWithdrawn(ctx, question.Linked); err != nil {
		return nil, nil, err
	}
	question.DryRun = true
	for key, term := range question.Terms {
		term.Name = ""
		question.Terms[key] = term
	}
	target, err := ask(d.site, question)
	if err != nil {
		return nil, nil, err
	}
	if err := d.followRetired(ctx, tasks, target); err != nil {
		return nil, nil, err
	}
	writes := map[string]protocol.Write{}
	for _, t := range tasks {
		if d.inspect(t, target.Items[t.gid]); t.ended() {
			continue
		}
		if w := d.planWrite(t, target); w != nil {
			w.restore()
			if err := d.unpublishUnhidden(ctx, w); err != nil {
				return nil, nil, err
			}
			writes[t.gid] = w.Write
		}
	}
	return tasks, writes, nil
}
