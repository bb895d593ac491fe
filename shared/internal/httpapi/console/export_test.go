package console

// Patterns lists the routes that need a session.
func (s *Server) Patterns() []string { return s.patterns }
