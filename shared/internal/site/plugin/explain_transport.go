package plugin

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"strings"

	"github.com/postferry/postferry/shared/internal/netguard"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// ExplainTransport turns a failure to connect, send or read into a *protocol.Error.
// A cancelled request also matches context.Canceled.
func (e *Endpoint) ExplainTransport(err error) error {
	if errors.Is(err, context.Canceled) {
		stopped := &protocol.Error{Code: protocol.CodeTimeout, Message: "The hub stopped waiting for the site."}
		return fmt.Errorf("%w (%w)", stopped, context.Canceled)
	}
	if wrapper, ok := errors.AsType[*url.Error](err); ok {
		err = wrapper.Err
	}
	if denied := e.explainDenial(err); denied != nil {
		return denied
	}
	if insecure := e.explainTLS(err); insecure != nil {
		return insecure
	}
	if lookup, ok := errors.AsType[*net.DNSError](err); ok {
		return &protocol.Error{
			Code:    protocol.CodeUnreachable,
			Message: fmt.Sprintf("The name %s could not be looked up (%s).", lookup.Name, lookup.Err),
			Remedy:  "Check the spelling of the site's URL, and its DNS records.",
		}
	}
	if slow, ok := errors.AsType[net.Error](err); ok && slow.Timeout() {
		return &protocol.Error{
			Code:    protocol.CodeTimeout,
			Message: fmt.Sprintf("%s did not answer in time.", e.url),
			Remedy:  "If this goes on, check the site's load, and that no firewall drops the hub's requests.",
		}
	}
	return &protocol.Error{
		Code:    protocol.CodeUnreachable,
		Message: fmt.Sprintf("The connection to %s failed (%s).", e.url, e.plainText(err.Error(), excerptLength)),
		Remedy:  "Check the site's URL, and that the site is up.",
	}
}

func (e *Endpoint) explainDenial(err error) *protocol.Error {
	denied := &protocol.Error{Code: protocol.CodeAddressDenied, Lasting: true}
	switch {
	case errors.Is(err, netguard.ErrPlainHTTP):
		denied.Message = fmt.Sprintf("%s uses plain HTTP, which would send the password unencrypted.", e.url)
		denied.Remedy = "Use the site's https address."
	case errors.Is(err, netguard.ErrPrivate):
		denied.Message = fmt.Sprintf("%s leads to a private or loopback address, which this hub does not call.", e.url)
		refusal, _ := errors.AsType[*netguard.DialError](err)
		denied.Remedy = "Use the site's public address, or " + cmp.Or(refusal, &netguard.DialError{}).HowToAllow(err) + "."
	case errors.Is(err, netguard.ErrReserved):
		denied.Message = fmt.Sprintf("%s leads to a link-local or reserved address, which the hub never calls.", e.url)
		denied.Remedy = "Use the site's public address."
	default:
		return nil
	}
	return denied
}

func (e *Endpoint) explainTLS(err error) *protocol.Error {
	problem := &protocol.Error{
		Code:    protocol.CodeTLS,
		Message: fmt.Sprintf("No secure connection to %s could be made (%s).", e.url, e.plainText(err.Error(), excerptLength)),
		Lasting: true,
	}
	invalid, isInvalid := errors.AsType[x509.CertificateInvalidError](err)
	switch {
	case isInvalid && invalid.Reason == x509.Expired:
		// A late renewal often comes by itself.
		problem.Remedy, problem.Lasting = "Renew the site's certificate.", false
	case isA[x509.HostnameError](err):
		problem.Remedy = "Use the name that the certificate was issued for, or have it issued for this one."
	case isA[*tls.CertificateVerificationError](err):
		problem.Remedy = "If it is from a private authority, start the hub with SSL_CERT_FILE naming that authority's PEM file. " +
			"Otherwise install a certificate from a public authority, with its intermediate certificates."
	case errors.Is(err, http.ErrSchemeMismatch) || isA[tls.RecordHeaderError](err):
		problem.Remedy = "The server does not speak HTTPS on this port. Turn HTTPS on, or correct the URL."
	case strings.Contains(err.Error(), "tls: "):
		// crypto/tls exports no type for a failed handshake.
		problem.Remedy, problem.Lasting = "Check that the server has a certificate for this name and offers TLS 1.2 or later.", false
	default:
		return nil
	}
	return problem
}

func isA[E error](err error) bool {
	_, ok := errors.AsType[E](err)
	return ok
}

func invalidAddress() *protocol.Error {
	return &protocol.Error{
		Code:    protocol.CodeNotWordPress,
		Message: "The site's URL is not a web address.",
		Remedy:  "Give the address of its home page, such as https://news.example.org.",
		Lasting: true,
	}
}
