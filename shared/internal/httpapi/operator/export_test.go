package operator

import "slices"

// Patterns lists the routes.
func (s *Server) Patterns() []string { return slices.Clone(s.patterns) }
