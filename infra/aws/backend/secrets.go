package backend

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/ssm"
	"github.com/aws/aws-sdk-go-v2/service/ssm/types"

	"github.com/postferry/postferry/internal/storerules"
	"github.com/postferry/postferry/shared/store"
)

type secrets struct {
	client *ssm.Client
	path   string
	// checker tells whether a secret has changed, and decrypter what it is.
	checker, decrypter *parameterReader

	mu    sync.Mutex
	known map[string]knownSecret
}

type knownSecret struct {
	value    string
	revision revision
}

// revision needs the time because a parameter that is deleted and made again starts at version 1.
type revision struct {
	version, modified int64
}

// NewSecrets returns the SecureString parameters under path.
func NewSecrets(config aws.Config, path string) store.Secrets {
	client := ssm.NewFromConfig(config, withPatientRetries)
	return &secrets{
		client: client, path: path + "/", known: map[string]knownSecret{},
		checker: newParameterReader(client, false), decrypter: newParameterReader(client, true),
	}
}

func (s *secrets) Get(ctx context.Context, name string) (string, error) {
	if !storerules.IsSecretName(name) {
		return "", store.ErrNotFound
	}
	s.mu.Lock()
	secret, isKnown := s.known[name]
	s.mu.Unlock()

	// KMS bills each decryption, so a known secret is first only checked for a change.
	latest, err := s.read(ctx, name, !isKnown)
	if err == nil && isKnown {
		if latest.revision == secret.revision {
			latest.value = secret.value
		} else {
			latest, err = s.read(ctx, name, true)
		}
	}
	if err != nil {
		return "", err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.known[name] = latest
	return latest.value, nil
}

func (s *secrets) read(ctx context.Context, name string, decrypt bool) (knownSecret, error) {
	reader := s.checker
	if decrypt {
		reader = s.decrypter
	}
	parameter, err := reader.read(ctx, s.path+name)
	if err == nil && parameter == nil {
		s.forget(name)
		return knownSecret{}, store.ErrNotFound
	}
	if err != nil {
		return knownSecret{}, fmt.Errorf("read secret %s: %w", name, err)
	}
	return knownSecret{
		value:    aws.ToString(parameter.Value),
		revision: revision{parameter.Version, aws.ToTime(parameter.LastModifiedDate).UnixNano()},
	}, nil
}

func (s *secrets) forget(name string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.known, name)
}

func (s *secrets) Put(ctx context.Context, name, value string) error {
	if err := storerules.Secret(name, value); err != nil {
		return err
	}
	defer s.forget(name)
	_, err := s.client.PutParameter(ctx, &ssm.PutParameterInput{
		Name: aws.String(s.path + name), Value: &value, Type: types.ParameterTypeSecureString, Overwrite: aws.Bool(true),
	})
	if err != nil {
		return fmt.Errorf("store secret %s: %w", name, err)
	}
	return nil
}

func (s *secrets) Delete(ctx context.Context, name string) error {
	if !storerules.IsSecretName(name) {
		return nil
	}
	defer s.forget(name)
	_, err := s.client.DeleteParameter(ctx, &ssm.DeleteParameterInput{Name: aws.String(s.path + name)})
	if err != nil && !isMissing(err) {
		return fmt.Errorf("delete secret %s: %w", name, err)
	}
	return nil
}

func isMissing(err error) bool {
	_, missing := errors.AsType[*types.ParameterNotFound](err)
	return missing
}
