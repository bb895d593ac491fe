package backend

import (
	"context"
	"fmt"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb"

	"github.com/postferry/postferry/internal/storerules"
	"github.com/postferry/postferry/shared/store"
)

func (t *table) Query(ctx context.Context, query store.Query) ([]store.Item, error) {
	if err := storerules.Query(query); err != nil {
		return nil, err
	}
	low, high := storerules.Span(query)
	if low >= high {
		return nil, nil
	}
	input := &dynamodb.QueryInput{TableName: &t.name, ConsistentRead: aws.Bool(true), ScanIndexForward: aws.Bool(!query.Descending)}
	input.KeyConditionExpression, input.ExpressionAttributeValues = keyCondition(query)

	var found []store.Item
	for {
		// The key condition includes its two bounds, which the query may not.
		input.Limit = aws.Int32(int32(min(query.Limit-len(found), math.MaxInt32-2) + 2))
		output, err := t.client.Query(ctx, input)
		if err != nil {
			return nil, fmt.Errorf("query the table: %w", err)
		}
		for _, encoded := range output.Items {
			if item := decodeItem(encoded); item.Key.Sort >= low && item.Key.Sort < high && len(found) < query.Limit {
				found = append(found, item)
			}
		}
		if len(found) == query.Limit || len(output.LastEvaluatedKey) == 0 {
			return found, nil
		}
		input.ExclusiveStartKey = output.LastEvaluatedKey
	}
}

// keyCondition folds the prefix and the bounds into the one comparison that DynamoDB allows.
func keyCondition(query store.Query) (*string, attributes) {
	low, high := max(query.Prefix, query.After), pastPrefix(query.Prefix)
	if high == "" || query.Before != "" && query.Before < high {
		high = query.Before
	}
	condition, values := partitionAttribute+" = :partition", attributes{":partition": text(query.Partition)}
	switch {
	case low != "" && high != "":
		condition += " AND " + sortAttribute + " BETWEEN :low AND :high"
		values[":low"], values[":high"] = text(low), text(high)
	case low != "":
		condition += " AND " + sortAttribute + " >= :low"
		values[":low"] = text(low)
	case high != "":
		condition += " AND " + sortAttribute + " < :high"
		values[":high"] = text(high)
	}
	return &condition, values
}

// pastPrefix returns the first text after all that start with prefix, or "" if there is none.
func pastPrefix(prefix string) string {
	prefix = strings.TrimRight(prefix, string(utf8.MaxRune))
	last, size := utf8.DecodeLastRuneInString(prefix)
	if size == 0 {
		return ""
	}
	next := last + 1
	for !utf8.ValidRune(next) {
		next++
	}
	return prefix[:len(prefix)-size] + string(next)
}
