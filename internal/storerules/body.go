package storerules

import (
	"errors"
	"fmt"
	"io"
)

// Fill reads len(part) bytes of a blob.
func Fill(body io.Reader, part []byte) error {
	// io.ReadFull would drop an error that comes with the last bytes, such as a wrong checksum.
	for len(part) > 0 {
		n, err := body.Read(part)
		part = part[n:]
		switch {
		case errors.Is(err, io.EOF) && len(part) > 0:
			return errors.New("the body is shorter than announced")
		case err != nil && !errors.Is(err, io.EOF):
			return fmt.Errorf("read the body: %w", err)
		}
	}
	return nil
}

// End checks that a blob's body has nothing more to give, and ends without an error.
func End(body io.Reader) error {
	extra, err := io.Copy(io.Discard, io.LimitReader(body, 1))
	if err != nil {
		return fmt.Errorf("read the body: %w", err)
	}
	if extra > 0 {
		return errors.New("the body is longer than announced")
	}
	return nil
}

// ReadAll reads a small blob of exactly size bytes.
func ReadAll(body io.Reader, size int64) ([]byte, error) {
	if size < 0 {
		return nil, errors.New("the size is unknown")
	}
	content := make([]byte, size)
	if err := Fill(body, content); err != nil {
		return nil, err
	}
	return content, End(body)
}
