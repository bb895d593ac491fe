package ledger_test

import (
	"bytes"
	"compress/flate"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/store"
)

// Raw text would be the first to point into a buffer that is used again.
type rawRecord struct{ Raw json.RawMessage }

var rawRecords = ledger.Shelf[rawRecord]{Partition: "test"}

func TestRecordsThatAreReadTogetherKeepTheirOwnValues(t *testing.T) {
	l, _, _ := newLedger()
	batch, want := l.Batch(), map[string]string{}
	names := []string{"missing"}
	for i := range 101 {
		name, size := fmt.Sprint(i), []int{10, 5000, 80_000}[i%3]
		names, want[name] = append(names, name), `"`+noise(size)+`"`
		rawRecords.At(name).Put(batch, &rawRecord{json.RawMessage(want[name])}, ledger.Always)
	}
	check(t, batch.Save(t.Context()))

	got, err := ledger.GetAll(t.Context(), l, names, rawRecords.At)
	if check(t, err); len(got) != len(want) {
		t.Fatalf("got %d records, want %d", len(got), len(want))
	}
	for name, record := range got {
		if string(record.Raw) != want[name] {
			t.Errorf("record %s came back changed", name)
		}
	}
}

func TestStandardDeflateOpensAndADamagedRecordIsNamed(t *testing.T) {
	l, memory, _ := newLedger()
	want, whole := `"`+strings.Repeat(noise(100), 50)+`"`, bytes.NewBufferString("1z")
	w, err := flate.NewWriter(whole, flate.BestSpeed)
	check(t, err)
	_, err = w.Write([]byte(`{"Raw":` + want + `}`))
	check(t, err)
	check(t, w.Close())
	put := func(name string, value []byte) {
		_, err := memory.Table.Apply(t.Context(), store.Op{Item: store.Item{Key: rawRecords.At(name).Key, Value: value, Version: "v"}})
		check(t, err)
	}
	var names []string
	for i := range 50 {
		names = append(names, fmt.Sprint(i))
		put(names[i], whole.Bytes())
	}
	got, err := ledger.GetAll(t.Context(), l, names, rawRecords.At)
	if check(t, err); string(got["49"].Raw) != want {
		t.Errorf("got %s", got["49"].Raw)
	}

	for damage, value := range map[string][]byte{
		"cut short": whole.Bytes()[:whole.Len()/2], "not JSON": []byte("1j{"), "unknown encoding": []byte("1?"),
		"missing blob": []byte("1bdocuments/gone"), "empty": {},
	} {
		put("31", value)
		if _, err := ledger.GetAll(t.Context(), l, names, rawRecords.At); err == nil || !strings.Contains(err.Error(), "record test 31") {
			t.Errorf("%s: got %v", damage, err)
		}
	}
}
