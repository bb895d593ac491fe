package inbox

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/activity"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/parallel"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
	"github.com/postferry/postferry/shared/store"
)

// Rights are what the person who decides may do on the site, by type. The operator's are nil, and have no limit.
type Rights struct {
	// Edit allows declining an offer, or taking it as a draft. Publish allows the rest.
	Edit    []string `json:"edit"`
	Publish []string `json:"publish"`
}

// decision is one request to take or decline.
type decision struct {
	*Desk
	net    *network.Network
	site   string
	take   bool
	as     string
	rights *Rights
}

// DecideInbox takes or declines entries of a site's inbox. What is taken arrives by the site's live lane.
func (d *Desk) DecideInbox(ctx context.Context, site string, take bool, request hubapi.InboxDecision, rights *Rights) (*hubapi.InboxReply, error) {
	net, err := d.Sites.NetworkWith(ctx, site)
	switch {
	case err != nil:
		return nil, err
	case len(request.Posts) == 0 || len(request.Posts) > hubapi.MaxInboxPosts:
		return nil, protocol.Invalid("A decision is about 1 to %d posts.", hubapi.MaxInboxPosts)
	case request.As != "" && (!take || request.As != hubapi.AsDraft && request.As != hubapi.AsPublished):
		return nil, protocol.Invalid("as is draft or publish, and goes only with take.")
	}
	reply := &hubapi.InboxReply{Results: make([]hubapi.InboxResult, len(request.Posts))}
	for i, post := range request.Posts {
		post.GID, err = d.identify(ctx, net, site, post)
		if reply.Results[i].InboxPost = post; err != nil {
			problem, _ := errors.AsType[*protocol.Error](err)
			if problem == nil || problem.Code != protocol.CodeNotFound {
				return nil, err
			}
			reply.Results[i].Outcome, reply.Results[i].Reason = hubapi.InboxGone, problem.Message
		}
	}
	return reply, decision{d, net, site, take, request.As, rights}.carryOut(ctx, reply.Results)
}

// identify returns the identity of a post. The sender is asked only about one that is not listed under its ID there.
func (d *Desk) identify(ctx context.Context, net *network.Network, site string, post hubapi.InboxPost) (string, error) {
	switch _, known := net.Sites[post.From]; {
	case protocol.IsGID(post.GID):
		return post.GID, nil
	case post.GID != "" || post.ID < 1 || post.From == "":
		return "", protocol.Invalid("A post is named by its identifier, or by its sender and its ID there.")
	case !known:
		return "", network.UnknownSite(post.From)
	}
	rows, err := marks(site).List(ctx, d.Ledger, store.Query{Prefix: postFacet(post.From, post.ID) + " ", Limit: 2})
	if err != nil {
		return "", err
	}
	if len(rows) == 1 {
		return gidOf(rows[0]), nil
	}
	item, err := d.Sites.ReadPost(ctx, net, post.From, post.ID)
	if err != nil {
		return "", err
	}
	return item.GID, nil
}

// carryOut fills in the results that have no outcome yet.
func (d decision) carryOut(ctx context.Context, results []hubapi.InboxResult) error {
	work := ledger.Work{Since: d.Now(), Trace: "inbox_" + rand.Text()[:12]}
	for some := range slices.Chunk(results, defaultPageSize) {
		heads := make([]*merge.Head, len(some))
		err := parallel.Each(some, min(d.Parallel, headsAtOnce), func(i int, result hubapi.InboxResult) (err error) {
			if result.Outcome == "" {
				heads[i], err = d.decide(ctx, &some[i])
			}
			return err
		})
		// What has been decided gets its work even if another post failed.
		if err := errors.Join(err, d.followUp(ctx, heads, work)); err != nil {
			return err
		}
	}
	return nil
}

func (d decision) followUp(ctx context.Context, heads []*merge.Head, work ledger.Work) error {
	var assignments []ledger.Assignment
	var events []hubapi.Event
	for _, head := range heads {
		if head == nil {
			continue
		}
		assignments = append(assignments, affected(d.net, head, d.site, ledger.Live, work)...)
		if entry := head.Inbox[d.site]; !d.take && entry.State == hubapi.CopyDeclined {
			event := activity.With(activity.EventOn(head, entry.From, work.Trace), hubapi.EventSkipped, entry.Reason(d.site))
			event.To = d.site
			events = append(events, event)
		}
	}
	batch := d.Ledger.Batch()
	d.Activity.Add(batch, d.site, events)
	if err := d.Lanes.Assign(ctx, batch, assignments); err != nil {
		return err
	}
	// The lane would do this too, but the person is about to look at the list again.
	return d.Relist(ctx, d.net, d.site, heads)
}

// decide settles one post. It returns its head if the site has ever had an entry for it, so that a repeated request stores any work that the first lost.
func (d decision) decide(ctx context.Context, result *hubapi.InboxResult) (*merge.Head, error) {
	held, err := ledger.Copies(d.site).At(result.GID).Get(ctx, d.Ledger)
	if err != nil {
		return nil, err
	}
	result.Outcome, result.Reason = hubapi.InboxGone, fmt.Sprintf("Nothing of the post waits in the inbox of %s.", d.site)
	unsettled := *result
	revision, err := d.Ledger.ReviseHead(ctx, d.net.Graph, result.GID, func(r *merge.Revision) error {
		*result = unsettled
		if entryOf(r.Head, d.site).IsOpen() {
			d.settle(r, result)
		} else if d.rights == nil {
			d.settleUnlisted(r, held, result)
		}
		if result.Outcome == hubapi.InboxTaken && isDeleted(held) {
			r.Recreate(d.site)
		}
		return nil
	})
	if err != nil || revision == nil || revision.Head.Inbox[d.site].Listed == 0 && !revision.Changed {
		return nil, err
	}
	return revision.Head, nil
}

func (d decision) settle(r *merge.Revision, result *hubapi.InboxResult) {
	entry, summary := r.Head.Inbox[d.site], r.Head.Summary(d.net.Graph, d.site)
	switch {
	case !d.isAllowed(entry, summary.Type):
		result.Outcome, result.Reason = hubapi.InboxForbidden, "You may not do this with posts of its type."
		return
	case entry.State == hubapi.CopySenderPaused || d.take && r.IsPaused(d.site):
		result.Outcome, result.Reason = hubapi.InboxPaused, fmt.Sprintf("An administrator of %s has paused %s.", d.site, entry.From)
		return
	case result.Rev != 0 && result.Rev < entry.Rev && (d.take || entry.IsUpdate()):
		result.Outcome, result.Reason = hubapi.InboxChanged, "The post has changed since it was listed."
	case !d.take:
		r.Decline(d.site)
		result.Outcome, result.Reason = hubapi.InboxDeclined, ""
	case r.Take(d.site, d.as):
		result.Outcome, result.Reason = hubapi.InboxTaken, ""
	default:
		result.Reason = cmp.Or(r.Head.NotSent[d.site], result.Reason)
	}
	result.Title = wording.Excerpt(plainText(summary.Title))
}

// settleUnlisted tells the operator why nothing waits, or takes a post again whose copy the site's editors have deleted.
func (d decision) settleUnlisted(r *merge.Revision, held *ledger.Copy, result *hubapi.InboxResult) {
	head := r.Head
	member := head.Members[d.site]
	switch {
	case head.NotSent[d.site] != "":
		result.Reason += " " + head.NotSent[d.site]
	case member == nil || member.Deleted() || head.MergedInto != "" || !d.net.Follows(head, d.site):
	case d.take && isDeleted(held):
		result.Title, result.Outcome, result.Reason = wording.Excerpt(plainText(member.Title())), hubapi.InboxTaken, ""
	default:
		result.Reason += " It has been taken, or was sent."
	}
}

func isDeleted(held *ledger.Copy) bool { return held != nil && held.State == hubapi.CopyDeleted }

func (d decision) isAllowed(entry merge.InboxEntry, itemType string) bool {
	if d.rights == nil {
		return true
	}
	if entry.IsUpdate() || d.take && d.as != hubapi.AsDraft {
		return slices.Contains(d.rights.Publish, itemType)
	}
	return slices.Contains(d.rights.Edit, itemType)
}
