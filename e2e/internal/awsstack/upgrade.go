package awsstack

import (
	"sync"
	"time"
)

// HoldMessages lets the functions finish the messages that they have, and gives them
// no others until resume is called, or the test ends.
func (s *Stack) HoldMessages() (resume func()) {
	s.polling.Lock()
	resume = sync.OnceFunc(s.polling.Unlock)
	s.t.Cleanup(resume)
	return resume
}

// Upgrade deploys the checkout's functions over those of Options.Release. The data stays.
func (s *Stack) Upgrade() {
	for name, function := range s.Functions {
		command := s.today[name]
		function.mu.Lock()
		function.command, function.Binary = command, command[len(command)-1]
		function.mu.Unlock()
		function.Kill()
	}
}

// TickEvery starts a further schedule, for a test that began with a slow one.
func (s *Stack) TickEvery(pause time.Duration) { s.schedule(s.Functions["scheduler"], pause) }
