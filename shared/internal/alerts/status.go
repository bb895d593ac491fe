package alerts

import (
	"context"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/parallel"
)

// Destinations says how each destination stands. With test, it first sends each a message.
func (n *Notifier) Destinations(ctx context.Context, test bool) (*hubapi.DestinationList, error) {
	hub, destinations, err := n.destinations(ctx)
	if err != nil {
		return nil, err
	}
	list := &hubapi.DestinationList{Destinations: make([]hubapi.DestinationStatus, len(destinations))}
	return list, parallel.Each(destinations, maxDestinations, func(i int, to hubapi.Destination) error {
		p, err := n.load(ctx, to)
		if err != nil {
			return err
		}
		if now := n.Now().UTC(); test {
			n.try(ctx, to, p, notificationOf(hub, []hubapi.Alert{{Kind: hubapi.AlertTest, Count: 1, First: now, Last: now, Message: "This is a test of the alerts."}}))
		}
		open, err := n.unseal(ctx, to)
		if err != nil {
			return err
		}
		status := hubapi.DestinationStatus{Name: nameOf(open), LastSent: p.LastSent, Problem: p.Problem}
		if to.Webhook != "" && to.Secret == "" {
			status.Secret, err = n.Secrets.Get(ctx, signingSecret)
		}
		list.Destinations[i] = status
		return err
	})
}
