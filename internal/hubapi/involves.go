package hubapi

import (
	"slices"

	"github.com/postferry/postferry/shared/route"
)

// Involves reports whether a job reads or writes a site. The network's routes must name no groups.
func (request JobRequest) Involves(network route.Network, site string) bool {
	if len(request.To) > 0 {
		return site == request.From || slices.Contains(request.To, site)
	}
	reached := []string{request.From}
	for i := 0; i < len(reached); i++ {
		for _, r := range network.From(reached[i]) {
			if !slices.Contains(reached, r.To) {
				reached = append(reached, r.To)
			}
		}
	}
	return request.From == "" || slices.Contains(reached, site)
}
