package setup

import (
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/netguard"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// checkURL refuses what the address alone shows that the hub would not call,
// so that it is never stored. The guard that counts is at dial time.
func (s *Setup) checkURL(address string) *protocol.Error {
	guard, ip, plain := s.config.Guard, literalIP(address), strings.HasPrefix(address, "http://")
	var denial error
	switch {
	case ip.IsValid():
		denial = guard.Check(ip, plain)
	case onLoopback(address):
		denial = guard.Check(netip.IPv6Loopback(), plain)
	case plain && !guard.AllowHTTP && !guard.AllowPrivate:
		denial = netguard.ErrPlainHTTP
	}
	switch {
	case errors.Is(denial, netguard.ErrReserved):
		return protocol.Refuse(protocol.CodeAddressDenied, "Give the address at which a browser finds the site.", "%s is a link-local or reserved address.", address)
	case errors.Is(denial, netguard.ErrPrivate):
		return protocol.Refuse(protocol.CodeAddressDenied, "To allow that, "+guard.HowToAllow(denial)+".", "%s is a private address.", address)
	case errors.Is(denial, netguard.ErrPlainHTTP):
		return protocol.Refuse(protocol.CodeAddressDenied, "Use https://, or "+guard.HowToAllow(denial)+".", "%s is plain HTTP, which would expose the password.", address)
	}
	return nil
}

func checkHubURL(hub string) error {
	if address, err := url.Parse(hub); err != nil || address.Host == "" || address.Scheme != "http" && address.Scheme != "https" {
		return protocol.Refuse(hubapi.CodeInvalid, "Give the URL at which the sites reach it.", "The hub does not know its own address.")
	}
	return nil
}

// loopbackWarnings says so if one of these sites cannot reach the hub.
func loopbackWarnings(hub string, sites ...string) []string {
	if !onLoopback(hub) || !slices.ContainsFunc(sites, func(site string) bool { return !onLoopback(site) }) {
		return nil
	}
	return []string{fmt.Sprintf("Sites on other machines cannot reach the hub at %s, so their changes wait "+
		"until it collects them, and their wp-admin screens cannot call it. Start it with --public-url.", hub)}
}

func hostOf(address string) string {
	parsed, err := url.Parse(address)
	if err != nil {
		return ""
	}
	return parsed.Hostname()
}

// literalIP returns the zero Addr for a host that is a name.
func literalIP(address string) netip.Addr {
	ip, _ := netip.ParseAddr(hostOf(address))
	return ip.Unmap()
}

func onLoopback(address string) bool {
	return literalIP(address).IsLoopback() || strings.HasSuffix("."+hostOf(address), ".localhost")
}
