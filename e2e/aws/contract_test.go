package aws_test

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"

	"github.com/postferry/postferry/e2e/internal/awsstack"
	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/infra/aws/backend"
	"github.com/postferry/postferry/infra/aws/function"
	"github.com/postferry/postferry/internal/testutil/storetest"
	"github.com/postferry/postferry/shared/store"
)

// adapters connects to endpoint with the api function's environment, which names every resource.
func adapters(emulator *awsstack.Emulator, endpoint string) (store.Backend, *backend.Queues) {
	config, env := awsstack.ClientConfig(endpoint), emulator.Template.Function("ApiFunction").Environment.Variables
	queues := backend.NewQueues(config, func(name string) string { return env[name] })
	return store.Backend{
		Table:   backend.NewTable(config, env["TABLE_NAME"]),
		Blobs:   backend.NewBlobs(config, env["BUCKET_NAME"]),
		Secrets: backend.NewSecrets(config, env["SECRETS_PATH"]),
		Queues:  queues,
	}, queues
}

// impatient retries at once, so that five failures do not take three minutes.
type impatient struct{ *backend.Queues }

func (q impatient) Release(ctx context.Context, queue store.Queue, receipt string, _ time.Duration) error {
	return q.Queues.Release(ctx, queue, receipt, 0)
}

func TestAdapters(t *testing.T) {
	t.Parallel()
	emulator := awsstack.StartEmulator(t, nil)
	t.Run("contract", func(t *testing.T) {
		parts, queues := adapters(emulator, emulator.URL)
		env := emulator.Template.Function("ApiFunction").Environment.Variables
		storetest.Run(t, parts, func(ctx context.Context, handlers map[store.Queue]store.Handler) {
			var pollers sync.WaitGroup
			for queue, handler := range handlers {
				url := env[strings.ToUpper(string(queue))+"_QUEUE_URL"]
				for range 2 {
					pollers.Go(func() { awsstack.Poll(ctx, t, emulator.URL, url, 1, function.Queue(impatient{queues}, queue, handler)) })
				}
			}
			pollers.Wait()
		})
	})
	t.Run("secrets are decrypted only when they change", func(t *testing.T) { testSecretCache(t, emulator) })
	t.Run("the table expires what the adapter marks", func(t *testing.T) { testExpiryAttribute(t, emulator) })
	t.Run("billed units", func(t *testing.T) { testBilledUnits(t, emulator) })
	t.Run("policies", func(t *testing.T) { testPolicies(t, emulator) })
}

func testSecretCache(t *testing.T, emulator *awsstack.Emulator) {
	const name = store.SigningSecrets + "cached"
	writer, _ := adapters(emulator, emulator.URL)
	recorder := emulator.Record(emulator.Template.Policy("ReceiverFunction"))
	reader, _ := adapters(emulator, recorder.URL)
	expect := func(want string, wantDecrypts ...bool) {
		t.Helper()
		before := len(recorder.Calls())
		got, err := reader.Secrets.Get(t.Context(), name)
		harness.Check(t, err)
		var decrypts []bool
		for _, call := range recorder.Calls()[before:] {
			decrypts = append(decrypts, call.Decrypts)
		}
		if got != want || !slices.Equal(decrypts, wantDecrypts) {
			t.Fatalf("got %q by decrypting calls %v, want %q by %v", got, decrypts, want, wantDecrypts)
		}
	}

	harness.Check(t, writer.Secrets.Put(t.Context(), name, "one"))
	expect("one", true)
	expect("one", false)

	harness.Check(t, writer.Secrets.Delete(t.Context(), name))
	harness.Check(t, writer.Secrets.Put(t.Context(), name, "two"))
	expect("two", false, true)

	harness.Check(t, writer.Secrets.Delete(t.Context(), name))
	if _, err := reader.Secrets.Get(t.Context(), name); !errors.Is(err, store.ErrNotFound) {
		t.Fatalf("a deleted secret: %v", err)
	}
}

func testExpiryAttribute(t *testing.T, emulator *awsstack.Emulator) {
	parts, _ := adapters(emulator, emulator.URL)
	item := store.Item{Key: store.Key{Partition: "expiry", Sort: "a"}, Version: "1", Expires: time.Unix(4_000_000_000, 0)}
	harness.Check(t, errorOf(parts.Table.Apply(t.Context(), store.Op{Item: item})))

	var table struct {
		TimeToLiveSpecification types.TimeToLiveSpecification
	}
	emulator.Template.Properties("Table", &table)
	stored, err := dynamodb.NewFromConfig(awsstack.ClientConfig(emulator.URL)).GetItem(t.Context(), &dynamodb.GetItemInput{
		TableName: new(emulator.Template.Value("Table")),
		Key:       map[string]types.AttributeValue{"pk": &types.AttributeValueMemberS{Value: "expiry"}, "sk": &types.AttributeValueMemberS{Value: "a"}},
	})
	harness.Check(t, err)
	expiry, ok := stored.Item[*table.TimeToLiveSpecification.AttributeName].(*types.AttributeValueMemberN)
	if !ok || expiry.Value != "4000000000" || !*table.TimeToLiveSpecification.Enabled {
		t.Errorf("DynamoDB would not expire %v", stored.Item)
	}
}

func testBilledUnits(t *testing.T, emulator *awsstack.Emulator) {
	ctx, recorder := t.Context(), emulator.Record(emulator.Template.Policy("DeliverFunction"))
	parts, _ := adapters(emulator, recorder.URL)
	small := store.Item{Key: store.Key{Partition: "units", Sort: "small"}, Version: "1"}
	large := store.Item{Key: store.Key{Partition: "units", Sort: "large"}, Version: "1", Value: make([]byte, 9<<10)}
	harness.Check(t, errors.Join(
		errorOf(parts.Table.Apply(ctx, store.Op{Item: large, If: store.Absent})),
		errorOf(parts.Table.Apply(ctx, store.Op{Item: large}, store.Op{Item: small})),
		errorOf(parts.Table.Get(ctx, small.Key, large.Key, store.Key{Partition: "units", Sort: "missing"})),
		errorOf(parts.Table.Query(ctx, store.Query{Partition: "units", Limit: 5}))))
	var units []int
	for _, call := range recorder.Calls() {
		units = append(units, call.Units)
	}
	if want := []int{10, 11, 5, 3}; !slices.Equal(units, want) {
		t.Errorf("units %v, want %v", units, want)
	}
}
