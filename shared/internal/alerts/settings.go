package alerts

import (
	"context"
	"encoding/json"
	"fmt"
	"net/mail"
	"net/url"
	"slices"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

const (
	allEvents       = "all"
	maxDestinations = 20
	maxSecret       = 2000
)

func parse(section json.RawMessage) (destinations []hubapi.Destination, err error) {
	if section != nil {
		err = json.Unmarshal(section, &destinations)
	}
	return destinations, err
}

// CheckSettings lists what is wrong with the file's notify key.
func (n *Notifier) CheckSettings(section json.RawMessage, _ route.Network) []route.Mistake {
	destinations, err := parse(section)
	if err != nil || len(destinations) > maxDestinations {
		return []route.Mistake{{Path: hubapi.NotifySection, Message: fmt.Sprintf("notify is a list of at most %d destinations.", maxDestinations)}}
	}
	var mistakes []route.Mistake
	for i, to := range destinations {
		key, problem := n.faultOf(to)
		if problem == nil && slices.ContainsFunc(destinations[:i], func(other hubapi.Destination) bool { return fingerprint(other) == fingerprint(to) }) {
			problem = &hubapi.Problem{Message: "This destination is already listed.", Remedy: "Remove one."}
		}
		if problem != nil {
			mistakes = append(mistakes, route.Mistake{Path: strings.TrimSuffix(fmt.Sprintf("%s/%d/%s", hubapi.NotifySection, i, key), "/"), Message: problem.Message, Remedy: problem.Remedy})
		}
	}
	return mistakes
}

// faultOf returns the first thing that is wrong with a destination, and its key.
func (n *Notifier) faultOf(to hubapi.Destination) (key string, problem *hubapi.Problem) {
	isWebhook, isSlack, isEmail := to.Webhook != "", to.Slack != "", len(to.Email) > 0
	_, badSecret := signerOf(to.Secret)
	switch {
	case !isWebhook && !isSlack && !isEmail, isWebhook && isSlack, isEmail && (isWebhook || isSlack):
		return "", &hubapi.Problem{Message: "A destination has one of webhook, slack and email.", Remedy: "Start each with a dash of its own."}
	case !isWebhook && (to.Secret != "" || to.Events != ""):
		return "", &hubapi.Problem{Message: "Only a webhook takes secret and events."}
	case !isEmail && (to.SMTP != nil || to.From != ""):
		return "", &hubapi.Problem{Message: "Only email takes smtp and from."}
	case to.Events != "" && to.Events != allEvents:
		return "events", &hubapi.Problem{Message: fmt.Sprintf("%.40q is not a choice for events.", to.Events), Remedy: "Write events: all, or leave it out for alerts alone."}
	case to.Secret != "" && badSecret != nil:
		return "secret", &hubapi.Problem{Message: "A secret that starts with whsec_ goes on in base64."}
	case slices.ContainsFunc(secretsOf(&to), func(secret *string) bool { return len(*secret) > maxSecret }):
		return "", &hubapi.Problem{Message: fmt.Sprintf("An address or secret has at most %d characters.", maxSecret)}
	case isWebhook:
		return "webhook", n.addressFault(to.Webhook)
	case isSlack:
		return "slack", n.addressFault(to.Slack)
	}
	return mailFault(to)
}

func (n *Notifier) addressFault(address string) *hubapi.Problem {
	if isSealed(address) {
		return nil
	}
	parsed, err := url.Parse(address)
	if err != nil || parsed.Hostname() == "" || parsed.Scheme != "https" && parsed.Scheme != "http" {
		return &hubapi.Problem{Message: "This is not a web address.", Remedy: "Give all of it, starting with https://"}
	}
	// The rest may hold a token, and the refusal quotes what it is given.
	if denied := n.CheckURL(parsed.Scheme + "://" + parsed.Host); denied != nil {
		return denied.Problem()
	}
	return nil
}

func mailFault(to hubapi.Destination) (key string, problem *hubapi.Problem) {
	for _, address := range to.Email {
		if _, err := mail.ParseAddress(address); err != nil {
			return "email", &hubapi.Problem{Message: fmt.Sprintf("%.80q is not an email address.", address), Remedy: "Write several as [one@example.org, two@example.org]."}
		}
	}
	_, badSender := mail.ParseAddress(to.From)
	switch server := to.SMTP; {
	case to.From != "" && badSender != nil:
		return "from", &hubapi.Problem{Message: fmt.Sprintf("%.80q is not an email address.", to.From)}
	case server == nil || server.Host == "":
		return "email", &hubapi.Problem{Message: "Email needs a mail server.", Remedy: `Add smtp: {host: mail.example.org, username: postferry, password: "${SMTP_PASSWORD}"}.`}
	case strings.ContainsAny(server.Host, "/@ ") || strings.Count(server.Host, ":") == 1:
		return "smtp/host", &hubapi.Problem{Message: "host takes the server's name alone.", Remedy: "Give the port under port."}
	case server.Port < 0 || server.Port > 65535:
		return "smtp/port", &hubapi.Problem{Message: fmt.Sprintf("%d is not a port.", server.Port)}
	case (server.Username == "") != (server.Password == ""):
		return "smtp", &hubapi.Problem{Message: "smtp needs both username and password, or neither."}
	}
	return "", nil
}

// Applied starts each new destination at the present, and forgets those that are gone with their secrets.
func (n *Notifier) Applied(ctx context.Context, section json.RawMessage) error {
	destinations, err := parse(section)
	if err != nil {
		return err
	}
	rows, err := progresses.List(ctx, n.Ledger, store.Query{Limit: pageSize})
	if err != nil {
		return err
	}
	batch, inUse := n.Ledger.Batch(), storedSecrets(destinations...)
	for _, row := range rows {
		row.Delete(batch, ledger.Always)
		for _, name := range row.Value.Secrets {
			if slices.Contains(inUse, name) {
				continue
			}
			if err := n.Secrets.Delete(ctx, name); err != nil {
				return err
			}
		}
	}
	for _, to := range destinations {
		// This replaces the removal of a record that is still wanted, and is then refused.
		progresses.At(fingerprint(to)).Put(batch, n.start(to), store.Absent)
	}
	return batch.Save(ctx)
}
