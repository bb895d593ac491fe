package alerts

import (
	"context"
	"crypto/rand"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/notice"
	"github.com/postferry/postferry/shared/store"
)

// The settings, and so postferry export, hold a label such as "stored-4F7K2QXA" in place of each secret.
const (
	secretFolder  = "notify/"
	signingSecret = secretFolder + "signing"
)

var (
	label = regexp.MustCompile(`^stored-[A-Z2-7]{8}$`)
	// holdsToken matches an address with a login, a query, or a step in its path that is too long for a word.
	holdsToken = regexp.MustCompile(`[@?]|[^/]/[^/]{20,}|/\d{5,}`)
)

func isSealed(value string) bool { return label.MatchString(value) }

// secretsOf points at a destination's secrets. Whoever knows a Slack address can post to it.
func secretsOf(to *hubapi.Destination) []*string {
	secrets := []*string{&to.Secret, &to.Slack}
	if isSealed(to.Webhook) || holdsToken.MatchString(to.Webhook) {
		secrets = append(secrets, &to.Webhook)
	}
	if to.SMTP != nil {
		// A copy, so that the caller's destination keeps its own.
		to.SMTP = new(*to.SMTP)
		secrets = append(secrets, &to.SMTP.Password)
	}
	return secrets
}

// storedSecrets names the secrets of sealed destinations.
func storedSecrets(destinations ...hubapi.Destination) (names []string) {
	for _, to := range destinations {
		for _, secret := range secretsOf(&to) {
			if isSealed(*secret) {
				names = append(names, secretFolder+*secret)
			}
		}
	}
	return names
}

// Seal moves the secrets of a section to the secret store. One that the current section has keeps its label.
func (n *Notifier) Seal(ctx context.Context, section, current json.RawMessage, dryRun bool) (json.RawMessage, error) {
	destinations, err := parse(section)
	if err != nil {
		return nil, err
	}
	labels, err := n.labelsIn(ctx, current)
	if err != nil {
		return nil, err
	}
	for i := range destinations {
		for _, secret := range secretsOf(&destinations[i]) {
			if *secret, err = n.labelFor(ctx, *secret, labels, dryRun); err != nil {
				return nil, err
			}
		}
	}
	if !dryRun {
		if _, err = n.Secrets.Get(ctx, signingSecret); errors.Is(err, store.ErrNotFound) {
			err = n.Secrets.Put(ctx, signingSecret, notice.NewSecret())
		}
		if err != nil {
			return nil, fmt.Errorf("make the signing secret: %w", err)
		}
	}
	return json.Marshal(destinations)
}

// labelsIn maps each secret of a sealed section, and each label too, to its label.
func (n *Notifier) labelsIn(ctx context.Context, section json.RawMessage) (map[string]string, error) {
	destinations, err := parse(section)
	if err != nil {
		return nil, err
	}
	labels := map[string]string{"": ""}
	for _, name := range storedSecrets(destinations...) {
		known := strings.TrimPrefix(name, secretFolder)
		if value, err := n.read(ctx, known); err == nil {
			labels[value], labels[known] = known, known
		} else if !errors.Is(err, store.ErrNotFound) {
			return nil, err
		}
	}
	return labels, nil
}

func (n *Notifier) labelFor(ctx context.Context, secret string, labels map[string]string, dryRun bool) (string, error) {
	if known, found := labels[secret]; found {
		return known, nil
	}
	if isSealed(secret) {
		return "", protocol.Refuse(hubapi.CodeInvalid, "Write the address or password itself in its place.", "notify names %s, a secret that this hub does not have.", secret)
	}
	labels[secret] = "stored-" + rand.Text()[:8]
	if dryRun {
		return labels[secret], nil
	}
	// Parameter Store refuses some characters that a password may have.
	return labels[secret], n.Secrets.Put(ctx, secretFolder+labels[secret], base64.StdEncoding.EncodeToString([]byte(secret)))
}

// unseal returns a destination with its secrets in place of their labels.
func (n *Notifier) unseal(ctx context.Context, to hubapi.Destination) (_ hubapi.Destination, err error) {
	for _, secret := range secretsOf(&to) {
		if isSealed(*secret) && err == nil {
			*secret, err = n.read(ctx, *secret)
		}
	}
	return to, err
}

func (n *Notifier) read(ctx context.Context, label string) (string, error) {
	stored, err := n.Secrets.Get(ctx, secretFolder+label)
	if err != nil {
		return "", fmt.Errorf("read secret %s: %w", label, err)
	}
	value, err := base64.StdEncoding.DecodeString(stored)
	return string(value), err
}
