package operator

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

const maxBody = 1 << 20

// readJSON decodes a request's body, and takes an empty one for {}. It refuses
// unknown members, because a misspelt limit would widen what the request does.
func readJSON(r *http.Request, into any) error {
	decoder := json.NewDecoder(r.Body)
	decoder.DisallowUnknownFields()
	err := decoder.Decode(into)
	if err == nil {
		if _, err = decoder.Token(); err == nil {
			err = errors.New("there is more after the first value")
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	if tooLarge, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return &protocol.Error{Code: codeBodyTooLarge, Message: fmt.Sprintf("The body is larger than %d KiB.", tooLarge.Limit>>10)}
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return protocol.Invalid("The body has a JSON %s where %q takes another type.", mismatch.Value, mismatch.Field)
	}
	return protocol.Invalid("The body cannot be read: %s.", strings.TrimPrefix(err.Error(), "json: "))
}

// withBody makes an endpoint of a function that takes the request's body.
func withBody[Request, Reply any](act func(context.Context, Request) (Reply, error)) endpoint {
	return func(r *http.Request) (any, error) {
		var request Request
		if err := readJSON(r, &request); err != nil {
			return nil, err
		}
		return act(r.Context(), request)
	}
}

func postID(r *http.Request) (int64, error) {
	id, err := strconv.ParseInt(r.PathValue("id"), 10, 64)
	if err != nil || id < 1 {
		return 0, protocol.Invalid("A post is named by its ID, a number.")
	}
	return id, nil
}
