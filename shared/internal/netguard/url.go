package netguard

import (
	"errors"
	"net/netip"
	"net/url"
	"strings"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// CheckURL refuses what the address alone shows that the hub would not call,
// so that it is never stored. The guard that counts is at dial time.
func (o Options) CheckURL(address string) *protocol.Error {
	host, plain := HostOf(address), strings.HasPrefix(address, "http://")
	var denial error
	switch ip := literalIP(host); {
	case ip.IsValid():
		denial = o.Check(ip, plain)
	case IsLoopback(host):
		denial = o.Check(netip.IPv6Loopback(), plain)
	case plain && !o.AllowHTTP && !o.AllowPrivate:
		denial = ErrPlainHTTP
	}
	switch {
	case errors.Is(denial, ErrReserved):
		return protocol.Refuse(protocol.CodeAddressDenied, "Give the address at which a browser finds the site.", "%s is a link-local or reserved address.", address)
	case errors.Is(denial, ErrPrivate):
		return protocol.Refuse(protocol.CodeAddressDenied, "To allow that, "+o.HowToAllow(denial)+".", "%s is a private address.", address)
	case errors.Is(denial, ErrPlainHTTP):
		return protocol.Refuse(protocol.CodeAddressDenied, "Use https://, or "+o.HowToAllow(denial)+".", "%s is plain HTTP, which would expose the password.", address)
	}
	return nil
}

// HostOf returns the host of a URL, without its port, or "".
func HostOf(address string) string {
	parsed, err := url.Parse(address)
	if err != nil {
		return ""
	}
	return parsed.Hostname()
}

// IsLoopback reports whether a host's name or number stands for this machine.
func IsLoopback(host string) bool {
	return literalIP(host).IsLoopback() || strings.HasSuffix("."+host, ".localhost")
}

// literalIP returns the zero Addr for a host that is a name.
func literalIP(host string) netip.Addr {
	ip, _ := netip.ParseAddr(host)
	return ip.Unmap()
}
