package plugin

import (
	"context"
	"errors"
	"fmt"

	"github.com/postferry/postferry/internal/headroom"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// largestWithGuess bounds an upload that has writes in it. Larger files go by StoreFiles, which resumes.
const largestWithGuess = 8 << 20

func (s *site) WriteOnGuess(ctx context.Context, guess protocol.Guess) (*protocol.GuessReply, error) {
	if len(guess.Upload.Files) == 0 {
		return call[protocol.GuessReply](ctx, s, "write", map[string]any{"guess": guess})
	}
	reply := new(protocol.GuessReply)
	limit, isForm, err := s.uploadLimit(ctx, min(guess.Upload.Limit, largestWithGuess))
	if err != nil {
		return nil, err
	}
	batch := &pack{ctx: ctx, open: guess.Upload.Open, guess: &guess}
	for _, file := range guess.Upload.Files {
		batch.parts = append(batch.parts, uploadPart{SHA256: file.SHA256, Size: file.Size, Length: file.Size})
	}
	body, err := batch.body()
	if err != nil {
		return nil, fmt.Errorf("encode the guess: %w", err)
	}
	if body.length > limit || len(batch.parts) > mostParts {
		return reply, nil
	}
	if isForm {
		if err := headroom.Use(ctx, body.length); err != nil {
			return nil, err
		}
	}
	rest, err := s.post(ctx, "files/store", body, transferTimeout, reply)
	if err == nil {
		return reply, rest.Close()
	}
	// StoreFiles knows what to do about a file that the hub has lost, and about a body that a server turns away.
	failure, fromSite := errors.AsType[*protocol.Error](err)
	if fromSite && failure.Code == protocol.CodeTooLarge {
		s.bodyLimit.Store(max(body.length/2, smallestUpload))
	} else if batch.failure.Load() == nil && (!fromSite || failure.Code != protocol.CodeUnreachable) {
		return nil, err
	}
	return new(protocol.GuessReply), nil
}
