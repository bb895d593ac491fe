package netguard

import (
	"net/netip"
	"slices"
)

type scope int

const (
	public scope = iota
	private
	reserved
)

// The ranges are those of IANA's special-purpose address registries.
var (
	reservedRanges = prefixes(
		"0.0.0.0/8", "169.254.0.0/16", "192.0.0.0/24", "192.0.2.0/24", "192.88.99.0/24",
		"198.51.100.0/24", "203.0.113.0/24", "224.0.0.0/3",
		"2001::/23", "2001:db8::/32", "2002::/16", "3fff::/20",
		// Metadata services that lie inside private ranges.
		"100.100.100.200/32", "fd00:ec2::/32",
	)
	privateRanges = prefixes(
		"10.0.0.0/8", "100.64.0.0/10", "127.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "198.18.0.0/15",
		"::1/128", "fc00::/7",
	)
	globalIPv6 = netip.MustParsePrefix("2000::/3")
	nat64      = netip.MustParsePrefix("64:ff9b::/96")
)

func scopeOf(addr netip.Addr) scope {
	// No prefix contains an address that has a zone.
	addr = addr.Unmap().WithZone("")
	if nat64.Contains(addr) {
		addr = netip.AddrFrom4([4]byte(addr.AsSlice()[12:]))
	}
	holds := func(prefix netip.Prefix) bool { return prefix.Contains(addr) }
	switch {
	case slices.ContainsFunc(reservedRanges, holds):
		return reserved
	case slices.ContainsFunc(privateRanges, holds):
		return private
	case addr.Is4() || globalIPv6.Contains(addr):
		return public
	}
	return reserved
}

func prefixes(ranges ...string) []netip.Prefix {
	parsed := make([]netip.Prefix, len(ranges))
	for i, text := range ranges {
		parsed[i] = netip.MustParsePrefix(text)
	}
	return parsed
}
