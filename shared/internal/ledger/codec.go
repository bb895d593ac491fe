package ledger

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"sync"

	"github.com/klauspost/compress/flate"

	"github.com/postferry/postferry/internal/headroom"
	"github.com/postferry/postferry/shared/internal/quickjson"
	"github.com/postferry/postferry/shared/store"
)

// A stored value is the format version, one of the encodings, and the payload.
const (
	format = '1'

	asJSON    = 'j'
	asDeflate = 'z'
	// asDeflateWithDictionary is what packTightly writes.
	asDeflateWithDictionary = 'd'
	// asBlob is followed by the key of a blob that holds the value.
	asBlob = 'b'

	// compressAbove is just under one DynamoDB write unit.
	compressAbove = 800
	// Above offloadAbove, a blob costs less than the write units.
	offloadAbove = 32 << 10
)

var (
	deflaters = sync.Pool{New: func() any {
		w, _ := flate.NewWriter(nil, flate.BestSpeed) // The level is valid.
		return w
	}}
	inflaters = sync.Pool{New: func() any { return flate.NewReader(nil) }}
	// scratch takes the guessing of sizes, so that a batch of records holds no more than their bytes.
	scratch = sync.Pool{New: func() any { return new(bytes.Buffer) }}
)

func pack(data []byte) []byte {
	if len(data) <= compressAbove {
		return append([]byte{format, asJSON}, data...)
	}
	out := scratch.Get().(*bytes.Buffer)
	defer scratch.Put(out)
	out.Reset()
	out.Write([]byte{format, asDeflate})
	w := deflaters.Get().(*flate.Writer)
	defer deflaters.Put(w)
	w.Reset(out)
	// Writing to a buffer cannot fail.
	_, _ = w.Write(data)
	_ = w.Close()
	return bytes.Clone(out.Bytes())
}

// packed is a stored value that holds its payload itself.
type packed []byte

// fetch follows an item's pointer to a blob, if it has one.
func (l *Ledger) fetch(ctx context.Context, item store.Item) (packed, error) {
	value := item.Value
	if key, offloaded := bytes.CutPrefix(value, []byte{format, asBlob}); offloaded {
		var err error
		if value, err = l.readBlob(ctx, string(key)); err != nil {
			return nil, recordError(item.Key, err)
		}
	}
	if len(value) < 2 || value[0] != format {
		return nil, recordError(item.Key, fmt.Errorf("its format is not %c, so a newer Postferry wrote it: upgrade this hub", format))
	}
	return value, nil
}

// unpack fetches and decodes an item.
func (l *Ledger) unpack(ctx context.Context, item store.Item, record any) error {
	value, err := l.fetch(ctx, item)
	if err != nil {
		return err
	}
	_, err = value.decode(ctx, record)
	return recordError(item.Key, err)
}

// decode also returns the size of the record's JSON.
func (p packed) decode(ctx context.Context, record any) (size int, err error) {
	switch encoding, payload := p[1], p[2:]; encoding {
	case asJSON:
		return len(payload), unmarshal(payload, record)
	case asDeflate, asDeflateWithDictionary:
		var preset []byte
		if encoding == asDeflateWithDictionary {
			preset = dictionary
		}
		r := inflaters.Get().(io.ReadCloser)
		defer inflaters.Put(r)
		if err := r.(flate.Resetter).Reset(bytes.NewReader(payload), preset); err != nil {
			return 0, err
		}
		data := scratch.Get().(*bytes.Buffer)
		defer scratch.Put(data)
		data.Reset()
		if _, err := data.ReadFrom(headroom.Reader(ctx, r)); err != nil {
			return 0, err
		}
		return data.Len(), unmarshal(data.Bytes(), record)
	default:
		return 0, fmt.Errorf("unknown encoding %q", encoding)
	}
}

// marshal spares a record that encodes itself a second pass over its bytes.
func marshal(record any) ([]byte, error) {
	if m, ok := record.(json.Marshaler); ok {
		return m.MarshalJSON()
	}
	return json.Marshal(record)
}

func unmarshal(data []byte, record any) error {
	if u, ok := record.(json.Unmarshaler); ok {
		return u.UnmarshalJSON(data)
	}
	return quickjson.Unmarshal(data, record)
}

// recordError names the record in an error, unless that is nil.
func recordError(key store.Key, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("ledger record %s %s: %w", key.Partition, key.Sort, err)
}
