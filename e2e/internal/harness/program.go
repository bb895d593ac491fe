package harness

// Use makes the hub and its commands run another build of the CLI, such as one from an archive.
func (h *Hub) Use(program string) { h.program = program }
