package ledger_test

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/postferry/postferry/internal/testutil/memstore"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/store"
)

type billedTable struct{ store.Table }

func (billedTable) BillsBySize() {}

func TestTightlyPackedRecordsOpenOnAnyTable(t *testing.T) {
	memory := memstore.New(nil)
	batch := ledger.New(billedTable{memory.Table}, memory.Blobs, time.Now).Batch()
	texts := []string{noise(900), strings.Repeat(`"\`, 3000), noise(80_000), noise(200_000), noise(900)}
	for i, text := range texts {
		raw, err := json.Marshal(text)
		check(t, err)
		rawRecords.At(fmt.Sprint(i)).Put(batch, &rawRecord{raw}, ledger.Always)
	}
	check(t, batch.Save(t.Context()))

	encodings := ""
	for i, want := range texts {
		ref := rawRecords.At(fmt.Sprint(i))
		record, err := ref.Get(t.Context(), ledger.New(memory.Table, memory.Blobs, time.Now))
		check(t, err)
		var got string
		if check(t, json.Unmarshal(record.Raw, &got)); got != want {
			t.Errorf("record %d came back changed", i)
		}
		items, err := memory.Table.Get(t.Context(), ref.Key)
		check(t, err)
		encodings += string(items[ref.Key].Value[1])
	}
	// Two are blobs, and the last comes too late in its batch.
	if encodings != "ddbbz" {
		t.Errorf("the encodings are %s", encodings)
	}
}

func TestTheDictionaryNeverChanges(t *testing.T) {
	dictionary, err := os.ReadFile("dictionary.txt")
	check(t, err)
	if sum := fmt.Sprintf("%.8x", sha256.Sum256(dictionary)); sum != "951e30d000216d37" {
		t.Errorf("its hash is now %s, and stored records would no longer open: add an encoding instead", sum)
	}
}
