package deliver

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// Outlook is what a site expects of some posts.
type Outlook struct {
	// Posts is by identity. It lacks those that the site holds, and all if its plugin cannot tell.
	Posts map[string]protocol.Forecast
	// Held gives the IDs of the copies that the site has already, by identity.
	Held map[string]int64
	// Withheld gives the state of the posts that would not be written, by identity.
	Withheld map[string]string
	// NewAccounts names the authors who have no account there.
	NewAccounts []string
}

// Forecast asks a site what writing some heads would do. It changes nothing, and the heads need not be stored.
func (s *Deliverer) Forecast(ctx context.Context, net *network.Network, site string, heads []*merge.Head) (*Outlook, error) {
	client, err := s.Sites.Client(ctx, net, site)
	if err != nil {
		return nil, err
	}
	if info, err := client.Info(ctx); err != nil {
		return nil, err
	} else if !info.TakesPins {
		return nil, protocol.Invalid("Only the present Postferry plugin can tell.")
	}
	outlook := &Outlook{Posts: map[string]protocol.Forecast{}, Held: map[string]int64{}, Withheld: map[string]string{}}
	var users map[string]protocol.UserRequest
	tasks, planned, err := s.rehearse(ctx, net, site, heads, func(_ protocol.Site, question protocol.ResolveRequest) (*protocol.ResolveReply, error) {
		users = maps.Clone(question.Users)
		for key, user := range users {
			// A route's fixed author is looked up by login, which creates nothing either.
			user.MatchOnly = user.MatchOnly || !user.Existing
			question.Users[key] = user
		}
		answer, err := client.Resolve(ctx, question)
		for key, user := range users {
			if err == nil && (user.Existing || answer.Users[key].ID != 0) {
				delete(users, key)
			}
		}
		return answer, err
	})
	if err != nil {
		return nil, err
	}
	var unknown []*write
	for _, t := range tasks {
		if t.ended() && t.state != hubapi.CopyDeleted {
			outlook.Withheld[t.gid] = t.state
			continue
		}
		outlook.NewAccounts = append(outlook.NewAccounts, t.authorsAmong(users)...)
		if t.holding.Exists() {
			outlook.Held[t.gid] = t.holding.ID
		} else if w, isPlanned := planned[t.gid]; isPlanned {
			unknown = append(unknown, &write{Write: w, task: t})
		}
	}
	return outlook, askForecast(ctx, client, unknown, outlook.Posts)
}

// authorsAmong names those of some users whom a task refers to.
func (t *task) authorsAmong(users map[string]protocol.UserRequest) (names []string) {
	for ref := range t.refs() {
		if ref.User == nil {
			continue
		}
		if _, among := users[ref.UserKey()]; among {
			names = append(names, fmt.Sprintf("%s (%s)", ref.User.Login, cmp.Or(ref.User.Email, "no email address")))
		}
	}
	return slices.Compact(names)
}

func askForecast(ctx context.Context, site protocol.Site, writes []*write, into map[string]protocol.Forecast) error {
	// Less than a write may take, since a web server's limit is not worth finding out here.
	const maxBytes = 512 << 10
	if half := len(writes) / 2; half > 0 && sizeOf(writes) > maxBytes {
		if err := askForecast(ctx, site, writes[:half], into); err != nil {
			return err
		}
		return askForecast(ctx, site, writes[half:], into)
	}
	if len(writes) == 0 {
		return nil
	}
	var request struct {
		Writes []protocol.Write `json:"writes"`
	}
	for _, w := range writes {
		request.Writes = append(request.Writes, w.Write)
	}
	var reply struct {
		Forecasts []protocol.Forecast `json:"forecasts"`
	}
	if err := site.Call(ctx, "forecast", request, &reply); err != nil {
		return err
	}
	if len(reply.Forecasts) != len(writes) {
		return &protocol.Error{Code: protocol.CodeBadReply, Message: "The site did not answer for every post."}
	}
	for i, w := range writes {
		into[w.GID] = reply.Forecasts[i]
	}
	return nil
}
