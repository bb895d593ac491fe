package local

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"net/url"
	"os"

	"github.com/postferry/postferry/internal/storerules"
	"github.com/postferry/postferry/shared/store"
)

// secrets keeps each value in a file, since a database keeps deleted values in its free pages.
type secrets struct {
	files folder
}

func (s secrets) path(name string) string {
	return s.files.path(secretsDir, url.PathEscape(name))
}

func (s secrets) Get(_ context.Context, name string) (string, error) {
	if !storerules.IsSecretName(name) {
		return "", store.ErrNotFound
	}
	value, err := os.ReadFile(s.path(name))
	if errors.Is(err, fs.ErrNotExist) {
		return "", store.ErrNotFound
	}
	return string(value), err
}

func (s secrets) Put(_ context.Context, name, value string) error {
	if err := storerules.Secret(name, value); err != nil {
		return err
	}
	return s.files.write(s.path(name), func(file io.Writer) error {
		_, err := io.WriteString(file, value)
		return err
	})
}

func (s secrets) Delete(_ context.Context, name string) error {
	if !storerules.IsSecretName(name) {
		return nil
	}
	return removeFile(s.path(name))
}
