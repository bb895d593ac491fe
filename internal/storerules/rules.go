// Package storerules holds the checks that every back end makes on its input,
// so that none accepts what another would refuse.
package storerules

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/postferry/postferry/shared/store"
)

// MaxAttempts is how often a message is tried before it becomes a dead letter.
const MaxAttempts = 5

// The limits are those of DynamoDB, SQS, S3, SSM and file names.
const (
	maxPartitionSize  = 2048
	maxSortSize       = 1024
	maxBodySize       = 256 << 10
	maxGroupSize      = 128
	maxBlobKeySize    = 1024
	maxSecretNameSize = 200
	maxSecretSize     = 3072
)

var namePattern = regexp.MustCompile(`^[\w.-]+(/[\w.-]+)*$`)

// Keys checks table keys.
func Keys(keys ...store.Key) error {
	for _, key := range keys {
		if key.Partition == "" || key.Sort == "" ||
			!isKeyText(key.Partition, maxPartitionSize) || !isKeyText(key.Sort, maxSortSize) {
			return fmt.Errorf("key %q: each part must be short UTF-8 text without NUL, and not empty", key)
		}
	}
	return nil
}

func isKeyText(text string, limit int) bool {
	return len(text) <= limit && utf8.ValidString(text) && strings.IndexByte(text, 0) < 0
}

// Ops checks the operations of one Table.Apply.
func Ops(ops []store.Op) error {
	seen := make(map[store.Key]struct{}, len(ops))
	for _, op := range ops {
		key := op.Item.Key
		if err := Keys(key); err != nil {
			return err
		}
		if _, repeated := seen[key]; repeated {
			return fmt.Errorf("key %q: written twice in one call", key)
		}
		seen[key] = struct{}{}
		if op.Delete {
			continue
		}
		if version := op.Item.Version; version == "" || version == store.Absent || !utf8.ValidString(version) {
			return fmt.Errorf("key %q: %q is not a version", key, version)
		}
		if size := len(op.Item.Value); size > store.MaxValueSize {
			return fmt.Errorf("key %q: a value of %d bytes is over the limit of %d", key, size, store.MaxValueSize)
		}
	}
	return nil
}

// Query checks a table query.
func Query(query store.Query) error {
	if query.Limit <= 0 {
		return errors.New("query: a limit is required")
	}
	if query.Partition == "" || !isKeyText(query.Partition, maxPartitionSize) {
		return fmt.Errorf("query: %q is not a partition", query.Partition)
	}
	for _, bound := range []string{query.Prefix, query.After, query.Before} {
		if !isKeyText(bound, maxSortSize) {
			return fmt.Errorf("query: bound %q must be short UTF-8 text without NUL", bound)
		}
	}
	return nil
}

// Messages checks the messages of one Queues.Send.
func Messages(messages []store.Message) error {
	for _, message := range messages {
		if err := checkMessage(message); err != nil {
			return fmt.Errorf("message for %q: %w", message.Queue, err)
		}
	}
	return nil
}

func checkMessage(message store.Message) error {
	switch message.Queue {
	case store.Changes, store.Deliveries:
		unprintable := strings.ContainsFunc(message.Group, func(r rune) bool { return r <= ' ' || r > '~' })
		if message.Group == "" || len(message.Group) > maxGroupSize || unprintable {
			return fmt.Errorf("group %q must be 1 to %d printable ASCII characters without spaces", message.Group, maxGroupSize)
		}
		if message.Delay != 0 {
			return errors.New("an ordered queue has no delays")
		}
	case store.Timers:
		if message.Delay > store.MaxDelay {
			return fmt.Errorf("a delay of %s is over the limit of %s", message.Delay, store.MaxDelay)
		}
	default:
		return errors.New("no such queue")
	}
	if len(message.Body) > maxBodySize {
		return fmt.Errorf("a body of %d bytes is over the limit of %d", len(message.Body), maxBodySize)
	}
	if !utf8.Valid(message.Body) || !json.Valid(message.Body) {
		return errors.New("the body is not JSON text")
	}
	return nil
}

// BlobKey checks the key of a blob.
func BlobKey(key string) error {
	if key == "" || !isKeyText(key, maxBlobKeySize) || hasDotSegment(key) {
		return fmt.Errorf("%q is not a blob key", key)
	}
	return nil
}

// IsSecretName reports whether a secret can have this name.
func IsSecretName(name string) bool {
	return len(name) <= maxSecretNameSize && namePattern.MatchString(name) && !hasDotSegment(name)
}

// Secret checks a secret that is about to be stored.
func Secret(name, value string) error {
	if !IsSecretName(name) {
		return fmt.Errorf("%q is not the name of a secret", name)
	}
	if value == "" || len(value) > maxSecretSize || !utf8.ValidString(value) {
		return fmt.Errorf("secret %q: the value must be 1 to %d bytes of text", name, maxSecretSize)
	}
	if strings.Contains(value, "{{") { // SSM reads it as a reference to another parameter.
		return fmt.Errorf("secret %q: the value cannot hold two opening braces in a row", name)
	}
	return nil
}

func hasDotSegment(name string) bool {
	for segment := range strings.SplitSeq(name, "/") {
		if segment == "" || segment == "." || segment == ".." {
			return true
		}
	}
	return false
}
