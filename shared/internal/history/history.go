// Package history keeps the earlier versions of items, and works out how to take changes back.
//
// A version lists the fields that one change set, each with its value before and after. A small value stands
// in the version itself. A large one is named by its hash, and is stored once it leaves the item's head, as its
// difference from the value that replaced it. So each version needs only later ones, and the oldest can expire.
package history

import (
	"context"
	"encoding/json"
	"maps"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

const (
	defaultDays = 30
	maxDays     = 3650
)

// Config holds what an Archive works with.
type Config struct {
	Ledger *ledger.Ledger
	Sites  *network.Directory
	Now    func() time.Time
}

// Archive stores, shows and reverts versions.
type Archive struct {
	Config
}

// New returns an Archive.
func New(config Config) *Archive { return &Archive{Config: config} }

// Retention returns how long versions are kept. It is 0 when history is switched off.
func Retention(net *network.Network) time.Duration {
	settings := hubapi.HistorySettings{Days: defaultDays}
	if section := net.Section(hubapi.HistorySection); section != nil {
		// CheckSettings has seen it.
		_ = json.Unmarshal(section, &settings)
	}
	return time.Duration(settings.Days) * 24 * time.Hour
}

// CheckSettings lists what is wrong with the file's history key.
func CheckSettings(section json.RawMessage, _ route.Network) []route.Mistake {
	var settings struct{ Days *int }
	if json.Unmarshal(section, &settings) != nil || settings.Days == nil || *settings.Days < 0 || *settings.Days > maxDays {
		return []route.Mistake{{Path: hubapi.HistorySection, Message: "history needs days, from 0 to 3650.", Remedy: "Write history: {days: 30}. With 0, no versions are kept."}}
	}
	return nil
}

// Views is what each site of an item should hold, at one moment.
type Views map[string]merge.View

// ViewsOf copies a head's views, before a revision changes them. The head may be nil.
func ViewsOf(head *merge.Head) Views {
	if head == nil {
		return nil
	}
	views := make(Views, len(head.Members))
	for site, member := range head.Members {
		views[site] = maps.Clone(member.View)
	}
	return views
}

// Author says who made a change.
type Author struct {
	Site, User string
	// Kind is one of hubapi's kinds of version.
	Kind string
}

// Recording collects the versions that one site's changes make. Save it before the heads, which let go of the old values.
type Recording struct {
	archive   *Archive
	site      string
	retention time.Duration
	batch     *ledger.Batch
	index     []Entry
	err       error
}

// Record starts a recording.
func (a *Archive) Record(net *network.Network, site string) *Recording {
	return &Recording{archive: a, site: site, retention: Retention(net), batch: a.Ledger.Batch()}
}

// Add notes how a revised head differs from its views before, and points the head at that version.
func (r *Recording) Add(head *merge.Head, before Views, user, kind string) {
	if r.retention == 0 || r.err != nil {
		return
	}
	stored := &version{Site: r.site, User: user, Kind: kind, Rev: head.Rev, Previous: head.LastVersion}
	if r.err = stored.compare(before, head); r.err != nil || kind != hubapi.VersionCreated && kind != hubapi.VersionFirstSeen && stored.isEmpty() {
		return
	}
	if head.LastVersion, r.err = stored.key(); r.err != nil {
		return
	}
	shelf := versionsOf(head.GID)
	shelf.TTL = r.retention
	shelf.At(head.LastVersion).Put(r.batch, stored, ledger.Always)
	if stored.isShown() {
		r.index = append(r.index, Entry{GID: head.GID, Rev: head.Rev, Companion: protocol.IsCompanion(head.Members[r.site].Type())})
	}
}

// Save stores the versions, and lists them under the site.
func (r *Recording) Save(ctx context.Context) error {
	if r.err != nil {
		return r.err
	}
	if len(r.index) > 0 {
		shelf := changesOf(r.site)
		shelf.TTL = r.retention
		shelf.At(ledger.TimeKey(r.archive.Now())+"#"+r.index[0].GID).Put(r.batch, &r.index, ledger.Always)
	}
	return r.batch.Save(ctx)
}

// Revise changes one head atomically in a site's name, and keeps the version. It returns nil if there is no such head.
func (a *Archive) Revise(ctx context.Context, net *network.Network, gid string, author Author, change func(*merge.Revision) error) (*merge.Revision, error) {
	return a.Ledger.ReviseHead(ctx, net.Graph, gid, func(revision *merge.Revision) error {
		before := ViewsOf(revision.Head)
		if err := change(revision); err != nil || !revision.Changed {
			return err
		}
		recording := a.Record(net, author.Site)
		recording.Add(revision.Head, before, author.User, author.Kind)
		return recording.Save(ctx)
	})
}
