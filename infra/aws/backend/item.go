package backend

import (
	"strconv"

	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"

	"github.com/postferry/postferry/internal/storerules"
	"github.com/postferry/postferry/shared/store"
)

// The names are short because each counts towards the billed size of every item.
const (
	partitionAttribute = "pk"
	sortAttribute      = "sk"
	valueAttribute     = "val"
	versionAttribute   = "ver"
	expiryAttribute    = "exp"
)

type attributes = map[string]types.AttributeValue

func text(value string) types.AttributeValue {
	return &types.AttributeValueMemberS{Value: value}
}

func textOf(attribute types.AttributeValue) string {
	if member, ok := attribute.(*types.AttributeValueMemberS); ok {
		return member.Value
	}
	return ""
}

func encodeKey(key store.Key) attributes {
	return attributes{partitionAttribute: text(key.Partition), sortAttribute: text(key.Sort)}
}

func encodeItem(item store.Item) attributes {
	encoded := encodeKey(item.Key)
	encoded[versionAttribute] = text(item.Version)
	if len(item.Value) > 0 {
		encoded[valueAttribute] = &types.AttributeValueMemberB{Value: item.Value}
	}
	if seconds := storerules.ExpirySeconds(item.Expires); seconds != 0 {
		encoded[expiryAttribute] = &types.AttributeValueMemberN{Value: strconv.FormatInt(seconds, 10)}
	}
	return encoded
}

func decodeItem(encoded attributes) store.Item {
	item := store.Item{
		Key:     store.Key{Partition: textOf(encoded[partitionAttribute]), Sort: textOf(encoded[sortAttribute])},
		Version: textOf(encoded[versionAttribute]),
	}
	if value, ok := encoded[valueAttribute].(*types.AttributeValueMemberB); ok {
		item.Value = value.Value
	}
	if expiry, ok := encoded[expiryAttribute].(*types.AttributeValueMemberN); ok {
		if seconds, err := strconv.ParseInt(expiry.Value, 10, 64); err == nil {
			item.Expires = storerules.ExpiryTime(seconds)
		}
	}
	return item
}
