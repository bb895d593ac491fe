package awsstack

import (
	"encoding/json"
	"maps"
	"net/http"
	"path"
	"slices"
	"strings"
)

// Call is one request to AWS.
type Call struct {
	// Operation is the API's name, such as "sqs:SendMessageBatch".
	Operation string
	// Needs lists what IAM would check.
	Needs []Permission
	// Denied lists those of Needs that the policy does not allow.
	Denied []Permission
	// Units is what AWS bills: read or write units for DynamoDB, else requests.
	// A delete from the table counts as one, whatever the item's size.
	Units int
	// Decrypts is true if KMS bills a request too.
	Decrypts bool
	// Poller is true if Lambda's event source mapping made the call, in the function's name.
	Poller bool
}

// Permission is an IAM action on an ARN.
type Permission struct {
	Action, Resource string
}

type dynamoItem map[string]struct {
	S, N string
	B    []byte
}

func (item dynamoItem) size() (size int) {
	for name, value := range item {
		size += len(name) + len(value.S) + len(value.N) + len(value.B)
	}
	return size
}

// jsonRequest has the fields of DynamoDB, SQS and SSM requests that name a resource or set a price.
type jsonRequest struct {
	TableName, QueueURL, Name string
	Names                     []string
	WithDecryption            bool
	Item                      dynamoItem
	RequestItems              map[string]json.RawMessage
}

func units(size, unit int) int {
	return max(1, (size+unit-1)/unit)
}

// describe names a request as IAM would. One that it does not know needs a permission that no policy has.
func describe(r *http.Request, body []byte) Call {
	target, operation, isJSON := strings.Cut(r.Header.Get("X-Amz-Target"), ".")
	if !isJSON {
		return describeS3(r)
	}
	var request jsonRequest
	_ = json.Unmarshal(body, &request)
	call := Call{Units: 1}
	need := func(service, action, resource string) {
		call.Operation = service + ":" + operation
		call.Needs = append(call.Needs, Permission{service + ":" + action, arn(service, resource)})
	}
	switch {
	case target == "AmazonSQS":
		need("sqs", strings.TrimSuffix(operation, "Batch"), path.Base(request.QueueURL))
		call.Units = units(len(body), 64<<10)
	case target == "AmazonSSM" && len(request.Names) > 0:
		for _, name := range request.Names {
			need("ssm", operation, "parameter"+name)
		}
		call.Units, call.Decrypts = len(request.Names), request.WithDecryption
	case target == "AmazonSSM":
		need("ssm", operation, "parameter"+request.Name)
		call.Decrypts = request.WithDecryption
	case strings.HasPrefix(target, "DynamoDB") && len(request.RequestItems) > 0:
		for _, table := range slices.Sorted(maps.Keys(request.RequestItems)) {
			need("dynamodb", operation, "table/"+table)
			call.Units = batchUnits(request.RequestItems[table])
		}
	case strings.HasPrefix(target, "DynamoDB"):
		need("dynamodb", operation, "table/"+request.TableName)
		call.Units = units(request.Item.size(), 1<<10)
	default:
		need(target, operation, "unknown")
	}
	return call
}

// batchUnits counts a write in full, and one unit for each key of a read.
func batchUnits(batch json.RawMessage) (total int) {
	var writes []struct{ PutRequest struct{ Item dynamoItem } }
	if json.Unmarshal(batch, &writes) != nil {
		var read struct{ Keys []dynamoItem }
		_ = json.Unmarshal(batch, &read)
		return len(read.Keys)
	}
	for _, write := range writes {
		total += units(write.PutRequest.Item.size(), 1<<10)
	}
	return total
}

// addReadUnits completes the price of a read from the table, which depends on its answer.
func (c *Call) addReadUnits(answer []byte) {
	var read struct {
		Items     []dynamoItem
		Responses map[string][]dynamoItem
	}
	_ = json.Unmarshal(answer, &read)
	size := 0
	for _, item := range read.Items {
		size += item.size()
	}
	c.Units += units(size, 4<<10) - 1
	for _, items := range read.Responses {
		for _, item := range items {
			c.Units += units(item.size(), 4<<10) - 1
		}
	}
}

var s3Actions = map[string]string{
	"GetObject": "GetObject", "HeadObject": "GetObject", "DeleteObject": "DeleteObject", "AbortMultipartUpload": "AbortMultipartUpload",
	"PutObject": "PutObject", "CreateMultipartUpload": "PutObject", "UploadPart": "PutObject", "CompleteMultipartUpload": "PutObject",
}

func describeS3(r *http.Request) Call {
	query := r.URL.Query()
	operation := query.Get("x-id")
	switch {
	case r.Method == http.MethodHead:
		operation = "HeadObject"
	case r.Method == http.MethodPost && query.Has("uploads"):
		operation = "CreateMultipartUpload"
	case r.Method == http.MethodPost && query.Has("uploadId"):
		operation = "CompleteMultipartUpload"
	}
	return Call{
		Operation: "s3:" + operation, Units: 1,
		Needs: []Permission{{"s3:" + s3Actions[operation], "arn:aws:s3:::" + strings.TrimPrefix(r.URL.Path, "/")}},
	}
}
