package protocol

import (
	"crypto/sha256"
	"encoding/hex"
	"strconv"
)

// largeField is the size from which a field is worth replacing with its digest. The plugin has the same number.
const largeField = 256

// Digests stands for fields that are left out because the other side is thought to hold them. The receiver
// puts in its own rows if they have the same digest, and otherwise has the field sent.
type Digests map[string]string

// IsLarge reports whether a field may travel as its digest.
func IsLarge(rows []Text) bool { return Size(rows) >= largeField }

// Size counts the bytes of a field.
func Size(rows []Text) (size int) {
	for _, row := range rows {
		size += len(row)
	}
	return size
}

// Digest returns the first half of the SHA-256 of a field's rows, each behind its length and a colon.
func Digest(rows []Text) string {
	hash := sha256.New()
	for _, row := range rows {
		hash.Write([]byte(strconv.Itoa(len(row)) + ":"))
		hash.Write([]byte(row))
	}
	return hex.EncodeToString(hash.Sum(nil)[:sha256.Size/2])
}
