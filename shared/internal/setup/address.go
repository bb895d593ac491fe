package setup

import (
	"fmt"
	"net/url"
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/netguard"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

func (s *Setup) checkURL(address string) *protocol.Error { return s.config.Guard.CheckURL(address) }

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

func onLoopback(address string) bool { return netguard.IsLoopback(netguard.HostOf(address)) }
