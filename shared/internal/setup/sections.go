package setup

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// EditSection changes a top-level key such as the brake, from the value that the operator saw. An empty value is none.
// It is for sections that need nothing done once they are stored.
func (s *Setup) EditSection(ctx context.Context, key string, seen, wanted json.RawMessage) error {
	err := s.config.Ledger.UpdateSettings(ctx, func(settings *ledger.Settings) error {
		if len(wanted) > 0 {
			if mistakes := s.config.Sections[key].Check(wanted, settings.Network); len(mistakes) > 0 {
				return protocol.Invalid("%s", mistakes[0].Message)
			}
		}
		switch current := settings.Extra[key]; {
		case sameSection(current, wanted):
		case !sameSection(current, seen):
			return protocol.Refuse(hubapi.CodeClash, "Nothing was saved.", "Since you opened the page, somebody has changed %s to %s.", key, shownSection(current))
		default:
			editSection(settings, key, wanted, false)
		}
		return nil
	})
	if err != nil {
		return fmt.Errorf("store %s: %w", key, err)
	}
	return nil
}

func editSection(settings *ledger.Settings, key string, value json.RawMessage, isDefault bool) {
	edit, edited := settings.SectionEdits[key]
	if !edited {
		edit.Applied = settings.Extra[key]
	}
	if edit.IsDefault = isDefault; settings.SectionEdits == nil {
		settings.SectionEdits = map[string]ledger.SectionEdit{}
	}
	settings.SectionEdits[key] = edit
	putSection(settings.Extra, key, value)
}

// brakeNewHub gives the usual brake to a hub whose first route is made without a file.
func brakeNewHub(settings *ledger.Settings) {
	if _, chosen := settings.SectionEdits[hubapi.BrakeSection]; !chosen && len(settings.Applied.Sites) == 0 && settings.Extra[hubapi.BrakeSection] == nil {
		editSection(settings, hubapi.BrakeSection, json.RawMessage(plainJSON(hubapi.UsualBrake())), true)
	}
}

// mergeSections returns Extra with a file's sections in it, and the console's edits that outlast the file.
func (s *Setup) mergeSections(m *merger, settings ledger.Settings, request hubapi.ApplyRequest) (map[string]json.RawMessage, map[string]ledger.SectionEdit) {
	extra, kept := map[string]json.RawMessage{}, map[string]ledger.SectionEdit{}
	for key, value := range settings.Extra {
		if _, isSection := s.config.Sections[key]; !isSection {
			extra[key] = value
		}
	}
	maps.Copy(extra, request.Config.Sections)
	for _, key := range keysOf(settings.SectionEdits) {
		switch edit, hub, file := settings.SectionEdits[key], settings.Extra[key], extra[key]; {
		case request.Prune || sameSection(hub, file) || sameSection(hub, edit.Applied):
		case sameSection(file, edit.Applied):
			kept[key] = edit
			putSection(extra, key, hub)
		case !edit.IsDefault:
			m.clash("%s is %s in the file and %s in the console", key, shownSection(file), shownSection(hub))
		}
	}
	return extra, kept
}

// keptSections lists how the console's edits make the hub differ from the file.
func keptSections(settings ledger.Settings) (changes []hubapi.Change) {
	for _, key := range keysOf(settings.SectionEdits) {
		changes = append(changes, diffEntry(key, sectionEntry(settings.SectionEdits[key].Applied), sectionEntry(settings.Extra[key]))...)
	}
	return changes
}

func putSection(extra map[string]json.RawMessage, key string, value json.RawMessage) {
	if extra[key] = value; len(value) == 0 {
		delete(extra, key)
	}
}

func sameSection(a, b json.RawMessage) bool { return maps.Equal(sectionEntry(a), sectionEntry(b)) }

func shownSection(value json.RawMessage) string { return shown(sectionEntry(value)["value"]) }
