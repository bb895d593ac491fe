package storerules

import (
	"time"

	"github.com/postferry/postferry/shared/store"
)

// Span returns the sort keys that a query selects, as the bytes from low up to
// but without high. It relies on keys being UTF-8, which has no byte 0xff.
func Span(query store.Query) (low, high string) {
	low, high = query.Prefix, query.Prefix+"\xff"
	if query.After != "" {
		low = max(low, query.After+"\x00")
	}
	if query.Before != "" {
		high = min(high, query.Before)
	}
	return low, high
}

// ExpirySeconds rounds an expiry up to Unix seconds. Zero means never.
func ExpirySeconds(expires time.Time) int64 {
	if expires.IsZero() {
		return 0
	}
	return max(1, expires.Add(time.Second-1).Unix())
}

// ExpiryTime undoes ExpirySeconds.
func ExpiryTime(seconds int64) time.Time {
	if seconds == 0 {
		return time.Time{}
	}
	return time.Unix(seconds, 0).UTC()
}
