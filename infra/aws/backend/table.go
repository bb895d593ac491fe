package backend

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"
	"golang.org/x/sync/errgroup"

	"github.com/postferry/postferry/internal/storerules"
	"github.com/postferry/postferry/shared/store"
)

const (
	readBatch  = 100
	writeBatch = 25
	// maxBatchRounds bounds the requests for a batch that DynamoDB keeps leaving unfinished.
	maxBatchRounds = 10
)

type table struct {
	client *dynamodb.Client
	name   string
}

// NewTable returns a DynamoDB table. It needs no index and never scans.
func NewTable(config aws.Config, name string) store.Table {
	return &table{client: dynamodb.NewFromConfig(config), name: name}
}

// BillsBySize has the ledger spend time on making records smaller.
func (t *table) BillsBySize() {}

func (t *table) Get(ctx context.Context, keys ...store.Key) (map[store.Key]store.Item, error) {
	if err := storerules.Keys(keys...); err != nil {
		return nil, err
	}
	var distinct []attributes
	seen := make(map[store.Key]bool, len(keys))
	for _, key := range keys {
		if !seen[key] {
			seen[key] = true
			distinct = append(distinct, encodeKey(key))
		}
	}

	var mu sync.Mutex
	found := make(map[store.Key]store.Item, len(distinct))
	var group errgroup.Group
	group.SetLimit(parallelRequests)
	for batch := range slices.Chunk(distinct, readBatch) {
		group.Go(func() error {
			return finishBatch(ctx, batch, func(rest []attributes) ([]attributes, error) {
				output, err := t.client.BatchGetItem(ctx, &dynamodb.BatchGetItemInput{
					RequestItems: map[string]types.KeysAndAttributes{t.name: {Keys: rest, ConsistentRead: aws.Bool(true)}},
				})
				if err != nil {
					return nil, err
				}
				mu.Lock()
				defer mu.Unlock()
				for _, encoded := range output.Responses[t.name] {
					item := decodeItem(encoded)
					found[item.Key] = item
				}
				return output.UnprocessedKeys[t.name].Keys, nil
			})
		})
	}
	if err := group.Wait(); err != nil {
		return nil, fmt.Errorf("read from the table: %w", err)
	}
	return found, nil
}

// finishBatch repeats a request for the part of a batch that it left, which the SDK does not do.
func finishBatch[T any](ctx context.Context, batch []T, request func([]T) (rest []T, err error)) error {
	for round := range maxBatchRounds {
		rest, err := request(batch)
		if err != nil || len(rest) == 0 {
			return err
		}
		batch = rest
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(rand.N(10 * time.Millisecond << round)):
		}
	}
	return fmt.Errorf("DynamoDB is throttling: %d items were left unprocessed", len(batch))
}

func (t *table) Apply(ctx context.Context, ops ...store.Op) ([]bool, error) {
	if err := storerules.Ops(ops); err != nil {
		return nil, err
	}
	refused := make([]bool, len(ops))
	var unconditional []types.WriteRequest
	var group errgroup.Group
	group.SetLimit(parallelRequests)
	for i, op := range ops {
		switch {
		case op.If != "":
			group.Go(func() (err error) {
				refused[i], err = t.writeIf(ctx, op)
				return err
			})
		case op.Delete:
			unconditional = append(unconditional, types.WriteRequest{DeleteRequest: &types.DeleteRequest{Key: encodeKey(op.Item.Key)}})
		default:
			unconditional = append(unconditional, types.WriteRequest{PutRequest: &types.PutRequest{Item: encodeItem(op.Item)}})
		}
	}
	for batch := range slices.Chunk(unconditional, writeBatch) {
		group.Go(func() error { return t.writeAll(ctx, batch) })
	}
	if err := group.Wait(); err != nil {
		return nil, fmt.Errorf("write to the table: %w", err)
	}
	return refused, nil
}

func (t *table) writeAll(ctx context.Context, batch []types.WriteRequest) error {
	return finishBatch(ctx, batch, func(rest []types.WriteRequest) ([]types.WriteRequest, error) {
		output, err := t.client.BatchWriteItem(ctx, &dynamodb.BatchWriteItemInput{
			RequestItems: map[string][]types.WriteRequest{t.name: rest},
		})
		if err != nil {
			return nil, err
		}
		return output.UnprocessedItems[t.name], nil
	})
}

func (t *table) writeIf(ctx context.Context, op store.Op) (refused bool, err error) {
	condition, values := versionAttribute+" = :held", attributes{":held": text(op.If)}
	if op.If == store.Absent {
		condition, values = "attribute_not_exists("+partitionAttribute+")", nil
	}
	if op.Delete {
		_, err = t.client.DeleteItem(ctx, &dynamodb.DeleteItemInput{
			TableName: &t.name, Key: encodeKey(op.Item.Key),
			ConditionExpression: &condition, ExpressionAttributeValues: values,
		})
	} else {
		_, err = t.client.PutItem(ctx, &dynamodb.PutItemInput{
			TableName: &t.name, Item: encodeItem(op.Item),
			ConditionExpression: &condition, ExpressionAttributeValues: values,
			ReturnValuesOnConditionCheckFailure: types.ReturnValuesOnConditionCheckFailureAllOld,
		})
	}
	failed, ok := errors.AsType[*types.ConditionalCheckFailedException](err)
	if !ok {
		return false, err
	}
	// When an answer is lost the SDK writes again, and is refused by its own first write.
	own := !op.Delete && textOf(failed.Item[versionAttribute]) == op.Item.Version
	return !own, nil
}
