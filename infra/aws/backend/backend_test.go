package backend_test

// The contract suite runs in e2e/aws. These tests script the answers that an emulator never gives.

import (
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/aws/aws-sdk-go-v2/aws"

	"github.com/postferry/postferry/infra/aws/backend"
	"github.com/postferry/postferry/shared/store"
)

func serve(t *testing.T, handler http.HandlerFunc) aws.Config {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	env := map[string]string{"AWS_ENDPOINT_URL": server.URL, "AWS_REGION": "us-east-1", "AWS_ACCESS_KEY_ID": "test", "AWS_SECRET_ACCESS_KEY": "test"}
	return backend.Config(func(name string) string { return env[name] })
}

type exchange struct {
	requestHas, requestLacks string
	status                   int
	answer                   string
}

func script(t *testing.T, exchanges ...exchange) aws.Config {
	var served atomic.Int32
	t.Cleanup(func() {
		if int(served.Load()) != len(exchanges) {
			t.Errorf("%d requests, want %d", served.Load(), len(exchanges))
		}
	})
	return serve(t, func(w http.ResponseWriter, r *http.Request) {
		next := exchanges[min(int(served.Add(1)), len(exchanges))-1]
		body, _ := io.ReadAll(r.Body)
		if !strings.Contains(string(body), next.requestHas) || next.requestLacks != "" && strings.Contains(string(body), next.requestLacks) {
			t.Errorf("the request %s does not fit %+v", body, next)
		}
		w.WriteHeader(max(next.status, http.StatusOK))
		_, _ = io.WriteString(w, next.answer)
	})
}

func op(sort, condition string) store.Op {
	return store.Op{Item: store.Item{Key: store.Key{Partition: "p", Sort: sort}, Version: "mine"}, If: condition}
}

const (
	first  = `{"pk":{"S":"p"},"sk":{"S":"first"},"ver":{"S":"mine"}}`
	second = `{"pk":{"S":"p"},"sk":{"S":"second"}}`
)

func TestUnprocessedItemsAreAskedForAgain(t *testing.T) {
	table := backend.NewTable(script(t,
		exchange{answer: `{"UnprocessedItems":{"t":[{"PutRequest":{"Item":` + second + `}}]}}`},
		exchange{requestHas: "second", requestLacks: "first", answer: `{}`},
		exchange{answer: `{"Responses":{"t":[` + first + `]},"UnprocessedKeys":{"t":{"Keys":[` + second + `]}}}`},
		exchange{requestHas: `"ConsistentRead":true`, requestLacks: "first", answer: `{"Responses":{"t":[` + second + `]}}`},
	), "t")
	a, b := op("first", ""), op("second", "")
	if _, err := table.Apply(t.Context(), a, b); err != nil {
		t.Fatal(err)
	}
	if found, err := table.Get(t.Context(), a.Item.Key, b.Item.Key); err != nil || len(found) != 2 {
		t.Fatalf("found %v, %v", found, err)
	}
}

func TestAWriteIsNotRefusedByItsOwnFirstAttempt(t *testing.T) {
	table := backend.NewTable(script(t,
		exchange{status: http.StatusInternalServerError, answer: `{}`},
		exchange{status: http.StatusBadRequest, answer: `{"__type":"ConditionalCheckFailedException","Item":` + first + `}`},
	), "t")
	if refused, err := table.Apply(t.Context(), op("first", store.Absent)); err != nil || refused[0] {
		t.Fatalf("refused %v, %v", refused, err)
	}
}

func TestAFailedEntryFailsTheSend(t *testing.T) {
	config := script(t, exchange{requestHas: `\\uffff`, answer: `{"Failed":[{"Id":"0","Code":"InternalError"}]}`})
	queues := backend.NewQueues(config, func(string) string { return "queue" })
	err := queues.Send(t.Context(), store.Message{Queue: store.Timers, Body: []byte("\"\uffff\"")})
	if err == nil || !strings.Contains(err.Error(), "InternalError") {
		t.Fatalf("got %v", err)
	}
}

func TestALargeUploadAllocatesLittle(t *testing.T) {
	const size, budget = 500 << 20, 48 << 20
	var received atomic.Int64
	blobs := backend.NewBlobs(serve(t, func(w http.ResponseWriter, r *http.Request) {
		n, _ := io.Copy(io.Discard, r.Body)
		if r.Method == http.MethodPut {
			received.Add(n)
			return
		}
		fmt.Fprint(w, `<Result><UploadId>1</UploadId></Result>`)
	}), "bucket")

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	err := blobs.Put(t.Context(), "media/video", size, io.LimitReader(rand.NewChaCha8([32]byte{}), size))
	runtime.ReadMemStats(&after)
	allocated := after.TotalAlloc - before.TotalAlloc
	t.Logf("allocated %d MB in all", allocated>>20)
	if err != nil || received.Load() != size || allocated > budget {
		t.Fatalf("sent %d bytes and allocated %d: %v", received.Load(), allocated, err)
	}
}
