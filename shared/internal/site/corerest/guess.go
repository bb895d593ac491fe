package corerest

import (
	"context"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// WriteOnGuess declines, since only the plugin can check a guess.
func (s *site) WriteOnGuess(context.Context, protocol.Guess) (*protocol.GuessReply, error) {
	return &protocol.GuessReply{}, nil
}
