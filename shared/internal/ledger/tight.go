package ledger

import (
	"bytes"
	_ "embed"
	"sync"

	"github.com/klauspost/compress/flate"
)

// Packing tightly takes a fifth off a head, in seven times the time. That pays where each kilobyte is billed,
// and for a single edit. So a batch does it for its first few records only, and a resync is no slower.
const (
	tightRecords = 4
	tightUpTo    = 128 << 10
	// ownBlockAbove is the length from which a text makes up for a table of codes of its own.
	ownBlockAbove = 2000
)

// billedBySize is a table that charges for each kilobyte written.
type billedBySize interface{ BillsBySize() }

// dictionary holds what most heads and versions repeat. Stored records refer to its bytes, so it must never change.
//
//go:embed dictionary.txt
var dictionary []byte

var tightDeflaters = sync.Pool{New: func() any {
	w, _ := flate.NewWriterDict(nil, flate.BestCompression, dictionary) // The level is valid.
	return w
}}

func packTightly(data []byte) []byte {
	if len(data) <= compressAbove || len(data) > tightUpTo {
		return pack(data)
	}
	out := bytes.NewBuffer([]byte{format, asDeflateWithDictionary})
	w := tightDeflaters.Get().(*flate.Writer)
	defer tightDeflaters.Put(w)
	w.Reset(out)
	// Prose and bookkeeping use different characters, so each is coded by itself. Writing to a buffer cannot fail.
	if start, end := longestString(data); end-start > ownBlockAbove {
		for _, block := range [][]byte{data[:start], data[start:end]} {
			_, _ = w.Write(block)
			_ = w.Flush()
		}
		data = data[end:]
	}
	_, _ = w.Write(data)
	_ = w.Close()
	return out.Bytes()
}

// longestString finds the longest stretch of JSON that has no unescaped quote.
func longestString(data []byte) (start, end int) {
	for i, from := 0, 0; i < len(data); i++ {
		switch data[i] {
		case '\\':
			i++
		case '"':
			if i-from > end-start {
				start, end = from, i
			}
			from = i + 1
		}
	}
	return start, end
}
