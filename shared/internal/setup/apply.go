package setup

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// Apply merges a file's configuration into the settings. It does not pair:
// that takes a call of Pair for each site. It can be repeated after any failure.
func (s *Setup) Apply(ctx context.Context, request hubapi.ApplyRequest) (*hubapi.ApplyReply, error) {
	request = tidyRequest(request)
	if mistakes := s.mistakes(request); len(mistakes) > 0 {
		return nil, refuseMistakes(mistakes)
	}
	before, err := s.config.Ledger.Settings(ctx)
	if err != nil {
		return nil, err
	}
	if request.Config.Sections, err = s.sealSections(ctx, request, before.Extra); err != nil {
		return nil, err
	}
	after, err := s.plan(*before, request)
	if err != nil {
		return nil, err
	}
	credentials, err := s.newCredentials(ctx, before.Network, after.Network, request)
	if err != nil {
		return nil, err
	}
	reply := s.describe(*before, after, credentials)
	if request.DryRun {
		return reply, nil
	}
	if err := s.storeSecrets(ctx, before.Network, after.Network, credentials); err != nil {
		return nil, err
	}
	err = s.config.Ledger.UpdateSettings(ctx, func(current *ledger.Settings) error {
		planned, err := s.plan(*current, request)
		if err == nil {
			*current = planned
		}
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("store settings: %w", err)
	}
	gone := maps.Clone(before.Network.Sites)
	maps.DeleteFunc(gone, func(name string, _ route.Site) bool { return slices.Contains(reply.Sites, name) })
	reply.Warnings = append(reply.Warnings, s.release(ctx, gone)...)
	for key, section := range s.config.Sections {
		if section.Applied != nil {
			if err := section.Applied(ctx, after.Extra[key]); err != nil {
				return nil, fmt.Errorf("apply %s: %w", key, err)
			}
		}
	}
	return reply, nil
}

func tidyRequest(request hubapi.ApplyRequest) hubapi.ApplyRequest {
	request.Config.Network = request.Config.Tidy()
	request.Hub = strings.TrimRight(request.Hub, "/")
	passwords := map[string]string{}
	for name, site := range request.Config.Sites {
		site.AddedBy = ""
		request.Config.Sites[name] = site
		if password := route.TidyPassword(request.Passwords[name]); password != "" {
			passwords[name] = password
		}
	}
	request.Passwords = passwords
	return request
}

func (s *Setup) mistakes(request hubapi.ApplyRequest) []route.Mistake {
	file := request.Config.Network
	if len(file.Sites) == 0 {
		return []route.Mistake{{Path: "sites", Message: "There are no sites.", Remedy: "To take the last ones out, use postferry site remove."}}
	}
	mistakes := file.Mistakes()
	if len(mistakes) > 0 {
		return mistakes
	}
	for _, name := range file.Names() {
		if denied := s.checkURL(file.Sites[name].URL); denied != nil {
			mistakes = append(mistakes, route.Mistake{Path: "sites/" + name + "/url", Message: denied.Message, Remedy: denied.Remedy})
		}
		if fault := passwordFault(request.Passwords[name]); fault != "" {
			mistakes = append(mistakes, route.Mistake{Path: passwordPath(name), Message: "Site " + name + ": " + fault})
		}
	}
	for _, key := range keysOf(request.Config.Sections) {
		if section, ok := s.config.Sections[key]; ok {
			mistakes = append(mistakes, section.Check(request.Config.Sections[key], file.Expanded())...)
		} else {
			mistakes = append(mistakes, route.Mistake{Path: key, Message: fmt.Sprintf("The hub does not know %q.", key), Remedy: "Upgrade the hub."})
		}
	}
	return mistakes
}

func refuseMistakes(mistakes []route.Mistake) *hubapi.Error {
	first := mistakes[0]
	return &hubapi.Error{Problem: hubapi.Problem{Code: hubapi.CodeInvalid, Message: first.Message, Remedy: first.Remedy}, Mistakes: mistakes}
}

// plan returns the settings that a request leads to, and leaves those given untouched.
func (s *Setup) plan(settings ledger.Settings, request hubapi.ApplyRequest) (ledger.Settings, error) {
	m := merger{applied: settings.Applied, hub: settings.Network, file: request.Config.Expanded()}
	if request.Prune {
		m.applied = m.hub
	}
	merged := m.merge()
	settings.Extra, settings.SectionEdits = s.mergeSections(&m, settings, request)
	if mistakes := merged.Mistakes(); len(mistakes) > 0 {
		return settings, protocol.Refuse(hubapi.CodeClash, "Run postferry export to see both, or apply with --prune to drop the changes made in wp-admin or the console.",
			"The file does not fit with changes made in wp-admin or the console: %s", mistakes[0].Message)
	}
	if len(m.clashes) > 0 && !request.Force {
		return settings, protocol.Refuse(hubapi.CodeClash, "Copy what you want to keep from postferry export into the file, or apply with --force to let the file win.",
			"Nothing was applied, because the file clashes with changes made in wp-admin or the console: %s.", strings.Join(m.clashes, "; "))
	}
	// A site whose password the operator gives is the operator's from now on.
	for name := range request.Passwords {
		if site, ok := merged.Sites[name]; ok {
			site.AddedBy = ""
			merged.Sites[name] = site
		}
	}
	settings.Network, settings.Applied, settings.Grouped = merged, m.file, groupedRoutes(request.Config.Network)
	if request.Hub != "" {
		settings.Hub = request.Hub
	}
	return settings, checkHubURL(settings.Hub)
}

func (s *Setup) describe(before, after ledger.Settings, credentials map[string]credentialChange) *hubapi.ApplyReply {
	reply := &hubapi.ApplyReply{
		Changes:  diff(before.Network, after.Network),
		Kept:     append(diff(after.Applied, after.Network), keptSections(after)...),
		Warnings: doubts(after.Applied),
		Sites:    after.Network.Names(),
	}
	for _, name := range keysOf(credentials) {
		if _, existed := before.Network.Sites[name]; existed {
			reply.Changes = append(reply.Changes, credentials[name].describe(name)...)
		}
	}
	for _, key := range keysOf(s.config.Sections) {
		reply.Changes = append(reply.Changes, diffEntry(key, sectionEntry(before.Extra[key]), sectionEntry(after.Extra[key]))...)
	}
	if before.Hub != "" {
		reply.Changes = append(reply.Changes, diffEntry("hub", entry{"url": before.Hub}, entry{"url": after.Hub})...)
	}
	var addresses []string
	for _, site := range after.Network.Sites {
		addresses = append(addresses, site.URL)
	}
	reply.Warnings = append(reply.Warnings, loopbackWarnings(after.Hub, addresses...)...)
	return reply
}

func sectionEntry(value json.RawMessage) entry {
	var decoded any
	if json.Unmarshal(value, &decoded) != nil {
		return nil
	}
	return entry{"value": plainJSON(decoded)}
}
