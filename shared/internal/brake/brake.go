// Package brake holds back a burst of deletions, unpublishings and blankings from one site, until a person decides.
// The hub takes such a change into the site's own view, and does not spread it.
package brake

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/activity"
	"github.com/postferry/postferry/shared/internal/history"
	"github.com/postferry/postferry/shared/internal/lanes"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// maxPosts bounds the record that counts a site's recent removals.
const maxPosts = 10_000

// Config holds what a Brake works with.
type Config struct {
	Ledger   *ledger.Ledger
	Sites    *network.Directory
	Lanes    *lanes.Dispatcher
	History  *history.Archive
	Activity *activity.Log
	Log      *slog.Logger
	Now      func() time.Time
}

// Brake decides what is held, and releases or discards it.
type Brake struct {
	Config
}

// New returns a Brake.
func New(config Config) *Brake { return &Brake{Config: config} }

// limit allows so many removals in any stretch of time.
type limit struct {
	posts  int
	within time.Duration
}

func parse(section json.RawMessage) (limit, bool) {
	var settings hubapi.BrakeSettings
	if json.Unmarshal(section, &settings) != nil {
		return limit{}, false
	}
	within, err := time.ParseDuration(settings.Within)
	return limit{settings.Posts, within}, err == nil && within > 0 && settings.Posts > 0 && settings.Posts <= maxPosts
}

// CheckSettings lists what is wrong with the file's brake key.
func CheckSettings(section json.RawMessage, _ route.Network) []route.Mistake {
	if _, valid := parse(section); !valid {
		return []route.Mistake{{
			Path: hubapi.BrakeSection, Remedy: "Write brake: {posts: 50, within: 10m}.",
			Message: fmt.Sprintf("brake needs posts, from 1 to %d, and within, a length of time.", maxPosts),
		}}
	}
	return nil
}

// IsSet reports whether the network has a brake.
func IsSet(net *network.Network) bool { return net.Section(hubapi.BrakeSection) != nil }

// counter holds a site's recent removals. Since is set while the brake is on.
type counter struct {
	Recent map[string]time.Time `json:"recent,omitempty"`
	Since  time.Time            `json:"since,omitzero"`
}

var counters = ledger.Shelf[counter]{Partition: "brake"}

// Weigh counts the items that a site has just removed, and reports whether they must be held.
// It counts by identity, so a second try adds nothing. Once on, the brake stays on.
func (b *Brake) Weigh(ctx context.Context, net *network.Network, site, trace string, gids []string) (hold bool, err error) {
	allowed, valid := parse(net.Section(hubapi.BrakeSection))
	if !valid || len(gids) == 0 {
		return false, nil
	}
	now, justOn := b.Now().UTC(), false
	err = counters.At(site).Update(ctx, b.Ledger, func(c *counter) (*counter, error) {
		if hold, justOn = c != nil && !c.Since.IsZero(), false; hold {
			return nil, nil
		}
		recent := map[string]time.Time{}
		if c != nil {
			maps.Copy(recent, c.Recent)
		}
		maps.DeleteFunc(recent, func(_ string, at time.Time) bool { return now.Sub(at) > allowed.within })
		for _, gid := range gids {
			recent[gid] = now
		}
		if hold = len(recent) > allowed.posts; hold {
			justOn = true
			return &counter{Since: now}, nil
		}
		return &counter{Recent: recent}, nil
	})
	if err != nil || !justOn {
		return hold, err
	}
	b.tell(ctx, net, site, true)
	return true, b.Activity.Announce(ctx, site, []hubapi.Event{{
		Kind: hubapi.EventWarning, From: site, Trace: trace,
		Message: fmt.Sprintf("The brake is on: %s deleted, unpublished or blanked more than %d posts within %s. Further such changes wait.", site, allowed.posts, allowed.within),
		Remedy:  "Run postferry brake to see them. Then release or discard them.",
	}})
}

// tell has a site show or hide its notice of the brake. The operator has other ways to see it, so a failure is only logged.
func (b *Brake) tell(ctx context.Context, net *network.Network, name string, on bool) {
	site, err := b.Sites.Client(ctx, net, name)
	if err == nil {
		err = site.Call(ctx, "brake", protocol.BrakeNotice{On: on}, &struct{}{})
	}
	if err != nil {
		b.Log.WarnContext(ctx, "site not told of its brake", "site", name, "error", err)
	}
}

// Braked returns the sites whose brake is on, and since when.
func Braked(ctx context.Context, l *ledger.Ledger) (map[string]time.Time, error) {
	since := map[string]time.Time{}
	return since, counters.Each(ctx, l, "", func(rows []ledger.Row[counter]) error {
		for _, row := range slices.DeleteFunc(rows, func(row ledger.Row[counter]) bool { return row.Value.Since.IsZero() }) {
			since[row.Key.Sort] = row.Value.Since
		}
		return nil
	})
}
