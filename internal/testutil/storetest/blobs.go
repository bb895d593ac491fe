package storetest

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"testing"
	"testing/iotest"

	"github.com/postferry/postferry/shared/store"
)

func testBlobs(t *testing.T, blobs store.Blobs) {
	// The largest needs a multipart upload on S3.
	noise := make([]byte, 9<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)

	for _, key := range []string{store.MediaPrefix + "0a1b", "documents/news/é 1"} {
		t.Run("replace and delete "+key, func(t *testing.T) {
			expectNoBlob(t, blobs, key)
			for _, size := range []int{10, 1 << 20, 0, 20} {
				check(t, blobs.Put(t.Context(), key, int64(size), io.MultiReader(bytes.NewReader(noise[:size]))))
				expectBlob(t, blobs, key, noise[:size])
			}
			for range 2 {
				check(t, blobs.Delete(t.Context(), key))
				expectNoBlob(t, blobs, key)
			}
		})
	}
	for _, content := range [][]byte{noise[:100], noise} {
		t.Run(fmt.Sprint("whole or not at all ", len(content)), func(t *testing.T) { testWhole(t, blobs, content) })
	}
	if blobs.Put(t.Context(), "../outside", 0, bytes.NewReader(nil)) == nil {
		t.Error("a key that leaves its folder was accepted")
	}
}

func testWhole(t *testing.T, blobs store.Blobs, content []byte) {
	key, size := fmt.Sprint("documents/whole-", len(content)), int64(len(content))
	errChecksum := errors.New("wrong checksum")
	failing := func() io.Reader { return io.MultiReader(bytes.NewReader(content), iotest.ErrReader(errChecksum)) }
	for _, body := range []io.Reader{failing(), iotest.DataErrReader(failing())} {
		if err := blobs.Put(t.Context(), key, size, body); !errors.Is(err, errChecksum) {
			t.Fatalf("a body that fails at its end: %v", err)
		}
	}
	for _, wrong := range []int64{size - 1, size + 1, -1} {
		if blobs.Put(t.Context(), key, wrong, bytes.NewReader(content)) == nil {
			t.Fatalf("%d bytes were accepted as %d", size, wrong)
		}
	}
	expectNoBlob(t, blobs, key)
	check(t, blobs.Put(t.Context(), key, size, bytes.NewReader(content)))
	if blobs.Put(t.Context(), key, 5, bytes.NewReader(nil)) == nil {
		t.Fatal("a short body was accepted")
	}
	expectBlob(t, blobs, key, content)
	check(t, blobs.Delete(t.Context(), key))
}

func expectBlob(t *testing.T, blobs store.Blobs, key string, want []byte) {
	t.Helper()
	found, err := blobs.Has(t.Context(), key)
	check(t, err)
	equal(t, "Has", found, true)
	for _, offset := range []int{0, len(want) / 2, len(want)} {
		reader, err := blobs.Open(t.Context(), key, int64(offset))
		check(t, err)
		got, err := io.ReadAll(reader)
		check(t, errors.Join(err, reader.Close()))
		if !bytes.Equal(got, want[offset:]) {
			t.Fatalf("from offset %d: got %d bytes that differ from the %d stored", offset, len(got), len(want)-offset)
		}
	}
}

func expectNoBlob(t *testing.T, blobs store.Blobs, key string) {
	t.Helper()
	found, err := blobs.Has(t.Context(), key)
	check(t, err)
	equal(t, "Has", found, false)
	if _, err := blobs.Open(t.Context(), key, 0); !errors.Is(err, store.ErrNotFound) {
		t.Fatalf("Open = %v, want ErrNotFound", err)
	}
}
