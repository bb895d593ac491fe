package alerts

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	"github.com/wneessen/go-mail"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/netguard"
)

const (
	sendTimeout     = 10 * time.Second
	submissionPort  = 587
	implicitTLSPort = 465
)

// send delivers one message. Its error holds no secret.
func (n *Notifier) send(ctx context.Context, to hubapi.Destination, message hubapi.Notification) error {
	ctx, cancel := context.WithTimeout(ctx, sendTimeout)
	defer cancel()
	to, err := n.unseal(ctx, to)
	switch {
	case err != nil:
		return err
	case to.Slack != "":
		return n.sendSlack(ctx, to.Slack, message.Text)
	case to.Webhook != "":
		return n.sendWebhook(ctx, to, message)
	}
	return sendMail(ctx, to, message.Text)
}

// slackEscapes keeps a title from becoming a link or a mention.
var slackEscapes = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")

func (n *Notifier) sendSlack(ctx context.Context, address, text string) error {
	body, err := json.Marshal(map[string]any{"text": slackEscapes.Replace(text), "mrkdwn": false, "unfurl_links": false})
	if err != nil {
		return err
	}
	return n.post(ctx, address, body, http.Header{})
}

func (n *Notifier) sendWebhook(ctx context.Context, to hubapi.Destination, message hubapi.Notification) error {
	body, err := json.Marshal(message)
	if err != nil {
		return err
	}
	if to.Secret == "" {
		if to.Secret, err = n.Secrets.Get(ctx, signingSecret); err != nil {
			return fmt.Errorf("read the signing secret: %w", err)
		}
	}
	signer, err := signerOf(to.Secret)
	if err != nil {
		return err
	}
	// The same message has the same ID, so that a receiver can drop a repeat.
	id, now := "msg_"+fingerprint(message), n.Now()
	signature, err := signer.Sign(id, now, body)
	if err != nil {
		return err
	}
	header := http.Header{}
	header.Set(standardwebhooks.HeaderWebhookID, id)
	header.Set(standardwebhooks.HeaderWebhookTimestamp, strconv.FormatInt(now.Unix(), 10))
	header.Set(standardwebhooks.HeaderWebhookSignature, signature)
	return n.post(ctx, to.Webhook, body, header)
}

// signerOf takes a secret in the Standard Webhooks form, or any other text as the key itself.
func signerOf(secret string) (*standardwebhooks.Webhook, error) {
	if strings.HasPrefix(secret, "whsec_") {
		return standardwebhooks.NewWebhook(secret)
	}
	return standardwebhooks.NewWebhookRaw([]byte(secret))
}

func (n *Notifier) post(ctx context.Context, address string, body []byte, header http.Header) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, address, bytes.NewReader(body))
	if err != nil {
		return withoutAddress(err)
	}
	request.Header = header
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("User-Agent", "Postferry")
	response, err := n.Client.Do(request)
	if err != nil {
		return withoutAddress(err)
	}
	defer response.Body.Close()
	if response.StatusCode/100 != 2 {
		return fmt.Errorf("it answered %d %s", response.StatusCode, http.StatusText(response.StatusCode))
	}
	return nil
}

// withoutAddress drops the URL from an error, since it may hold a token.
func withoutAddress(err error) error {
	if failure, ok := errors.AsType[*url.Error](err); ok {
		return failure.Err
	}
	return err
}

func sendMail(ctx context.Context, to hubapi.Destination, text string) error {
	subject, body, _ := strings.Cut(text, "\n")
	message := mail.NewMsg()
	if err := errors.Join(message.From(cmp.Or(to.From, to.Email[0])), message.To(to.Email...)); err != nil {
		return err
	}
	message.Subject(subject)
	message.SetGenHeader("Auto-Submitted", "auto-generated")
	message.SetBodyString(mail.TypeTextPlain, strings.TrimSpace(body)+"\n")
	client, err := mail.NewClient(to.SMTP.Host, mailOptions(to.SMTP)...)
	if err != nil {
		return err
	}
	return client.DialAndSendWithContext(ctx, message)
}

func mailOptions(server *hubapi.MailServer) []mail.Option {
	options := []mail.Option{mail.WithPort(cmp.Or(server.Port, submissionPort)), mail.WithTimeout(sendTimeout)}
	secure := !netguard.IsLoopback(server.Host)
	if server.TLS != nil {
		secure = *server.TLS
	}
	login := mail.SMTPAuthAutoDiscover
	switch {
	case !secure:
		options, login = append(options, mail.WithTLSPolicy(mail.NoTLS)), mail.SMTPAuthPlainNoEnc
	case server.Port == implicitTLSPort:
		options = append(options, mail.WithSSL())
	}
	if server.Username != "" {
		options = append(options, mail.WithSMTPAuth(login), mail.WithUsername(server.Username), mail.WithPassword(server.Password))
	}
	return options
}
