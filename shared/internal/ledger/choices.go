package ledger

import (
	"slices"

	"github.com/postferry/postferry/shared/route"
)

// Effective returns the network with each route as it holds after the choices of its target's owner.
func (s *Settings) Effective() route.Network {
	if len(s.Choices) == 0 {
		return s.Network
	}
	network := s.Network
	network.Routes = slices.Clone(network.Routes)
	for i, r := range network.Routes {
		network.Routes[i] = r.Narrowed(s.Choices[r.To][r.From])
	}
	return network
}

// IsPaused reports whether a target's owner has paused a sender.
func (s *Settings) IsPaused(sender, target string) bool { return s.Choices[target][sender].Paused }

// Choose stores what a target's owner has decided about a sender.
func (s *Settings) Choose(target, sender string, choices route.Choices) {
	if choices == (route.Choices{}) {
		if delete(s.Choices[target], sender); len(s.Choices[target]) == 0 {
			delete(s.Choices, target)
		}
		return
	}
	if s.Choices == nil {
		s.Choices = map[string]map[string]route.Choices{}
	}
	if s.Choices[target] == nil {
		s.Choices[target] = map[string]route.Choices{}
	}
	s.Choices[target][sender] = choices
}
