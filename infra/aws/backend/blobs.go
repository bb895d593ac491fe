package backend

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	awshttp "github.com/aws/aws-sdk-go-v2/aws/transport/http"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/aws-sdk-go-v2/service/s3/types"

	"github.com/postferry/postferry/internal/storerules"
	"github.com/postferry/postferry/shared/store"
)

const (
	// partSize is the smallest that S3 takes, and all that an upload holds in memory.
	partSize = 5 << 20
	maxParts = 10_000
)

type blobs struct {
	client *s3.Client
	bucket string
}

// NewBlobs returns an S3 bucket.
func NewBlobs(config aws.Config, bucket string) store.Blobs {
	config.RequestChecksumCalculation = aws.RequestChecksumCalculationWhenRequired
	config.ResponseChecksumValidation = aws.ResponseChecksumValidationWhenRequired
	client := s3.NewFromConfig(config, func(options *s3.Options) {
		options.ContinueHeaderThresholdBytes = -1 // Asking first costs a round trip for each part.
	})
	return &blobs{client: client, bucket: bucket}
}

func (b *blobs) Put(ctx context.Context, key string, size int64, body io.Reader) error {
	if err := storerules.BlobKey(key); err != nil {
		return err
	}
	put := b.putWhole
	if size > partSize {
		put = b.putInParts
	}
	if err := put(ctx, key, size, body); err != nil {
		return fmt.Errorf("store %s: %w", key, err)
	}
	return nil
}

func (b *blobs) putWhole(ctx context.Context, key string, size int64, body io.Reader) error {
	content, err := storerules.ReadAll(body, size)
	if err != nil {
		return err
	}
	_, err = b.client.PutObject(ctx, &s3.PutObjectInput{Bucket: &b.bucket, Key: &key, Body: bytes.NewReader(content)})
	return err
}

// putInParts completes the upload only once the body has ended well, which is when its checksum is known.
func (b *blobs) putInParts(ctx context.Context, key string, size int64, body io.Reader) (err error) {
	if size > partSize*maxParts {
		return fmt.Errorf("%d bytes are over the limit of %d", size, int64(partSize*maxParts))
	}
	upload, err := b.client.CreateMultipartUpload(ctx, &s3.CreateMultipartUploadInput{Bucket: &b.bucket, Key: &key})
	if err != nil {
		return err
	}
	defer func() {
		if err != nil {
			b.abort(ctx, key, upload.UploadId)
		}
	}()
	var parts []types.CompletedPart
	buffer := make([]byte, partSize)
	for left := size; left > 0; left -= partSize {
		part, number := buffer[:min(left, partSize)], aws.Int32(int32(len(parts)+1))
		if err := storerules.Fill(body, part); err != nil {
			return err
		}
		stored, err := b.client.UploadPart(ctx, &s3.UploadPartInput{
			Bucket: &b.bucket, Key: &key, UploadId: upload.UploadId, PartNumber: number, Body: bytes.NewReader(part),
		})
		if err != nil {
			return err
		}
		parts = append(parts, types.CompletedPart{PartNumber: number, ETag: stored.ETag})
	}
	if err := storerules.End(body); err != nil {
		return err
	}
	_, err = b.client.CompleteMultipartUpload(ctx, &s3.CompleteMultipartUploadInput{
		Bucket: &b.bucket, Key: &key, UploadId: upload.UploadId, MultipartUpload: &types.CompletedMultipartUpload{Parts: parts},
	})
	return err
}

// abort may fail quietly: the bucket's lifecycle rule drops unfinished uploads too.
func (b *blobs) abort(ctx context.Context, key string, upload *string) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 3*time.Second)
	defer cancel()
	_, _ = b.client.AbortMultipartUpload(ctx, &s3.AbortMultipartUploadInput{Bucket: &b.bucket, Key: &key, UploadId: upload})
}

func (b *blobs) Open(ctx context.Context, key string, offset int64) (io.ReadCloser, error) {
	input := &s3.GetObjectInput{Bucket: &b.bucket, Key: &key}
	if offset > 0 {
		input.Range = aws.String(fmt.Sprintf("bytes=%d-", offset))
	}
	output, err := b.client.GetObject(ctx, input)
	if _, missing := errors.AsType[*types.NoSuchKey](err); missing {
		return nil, store.ErrNotFound
	}
	if hasStatus(err, http.StatusRequestedRangeNotSatisfiable) {
		return http.NoBody, nil
	}
	if err != nil {
		return nil, fmt.Errorf("open %s: %w", key, err)
	}
	return output.Body, nil
}

func (b *blobs) Has(ctx context.Context, key string) (bool, error) {
	_, err := b.client.HeadObject(ctx, &s3.HeadObjectInput{Bucket: &b.bucket, Key: &key})
	if err != nil && !hasStatus(err, http.StatusNotFound) {
		return false, fmt.Errorf("look for %s: %w", key, err)
	}
	return err == nil, nil
}

func (b *blobs) Delete(ctx context.Context, key string) error {
	if _, err := b.client.DeleteObject(ctx, &s3.DeleteObjectInput{Bucket: &b.bucket, Key: &key}); err != nil {
		return fmt.Errorf("delete %s: %w", key, err)
	}
	return nil
}

func hasStatus(err error, status int) bool {
	response, ok := errors.AsType[*awshttp.ResponseError](err)
	return ok && response.HTTPStatusCode() == status
}
