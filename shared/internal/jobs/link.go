package jobs

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/health"
	"github.com/postferry/postferry/shared/internal/ingest"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
	"github.com/postferry/postferry/shared/route"
)

// Link has a target adopt a post when its original is next sent. It sends nothing itself,
// so that a person can name all the copies of a post, and of its pictures, first.
func (r *Runner) Link(ctx context.Context, request hubapi.LinkRequest) (*hubapi.LinkReply, error) {
	if request.Post < 1 || request.Copy < 1 || request.From == request.To {
		return nil, protocol.Invalid("A link needs the IDs of two posts, on two sites.")
	}
	net, err := r.Sites.NetworkWith(ctx, request.From, request.To)
	if err != nil {
		return nil, err
	}
	original, err := r.readOriginal(ctx, net, request)
	if err != nil {
		return nil, err
	}
	postType, err := typeOnTarget(net, request, original.Fields.First(protocol.FieldType))
	if err != nil {
		return nil, err
	}
	pinned, err := r.pin(ctx, net, request.To, protocol.Pin{GID: original.GID, ID: request.Copy, Type: postType})
	if err != nil {
		return nil, err
	}
	reply := &hubapi.LinkReply{Title: wording.Excerpt(original.Fields.First(protocol.FieldTitle)), CopyTitle: wording.Excerpt(pinned.Title), Already: pinned.Already}
	reply.Warnings = cutLoose(request.To, pinned)
	if !protocol.IsGID(pinned.OwnGID) || postType == protocol.AttachmentType {
		return reply, nil
	}
	// Between peers, the copy may have been sent to the original's site as a post of its own.
	if double, err := ledger.Copies(request.From).At(pinned.OwnGID).Get(ctx, r.Ledger); err != nil || double == nil || double.ID == request.Post {
		return reply, err
	}
	released, err := r.pin(ctx, net, request.From, protocol.Pin{GID: pinned.OwnGID})
	if err == nil {
		reply.Warnings = append(reply.Warnings, cutLoose(request.From, released)...)
	}
	return reply, err
}

func cutLoose(site string, pinned *protocol.PinReply) []string {
	if pinned.Former == 0 {
		return nil
	}
	return []string{fmt.Sprintf("Post %d on %s was a second copy, and is now unlinked. Trash it if you do not need it, which frees its slug.", pinned.Former, site)}
}

func (r *Runner) readOriginal(ctx context.Context, net *network.Network, request hubapi.LinkRequest) (*protocol.Item, error) {
	local := protocol.Local{Kind: protocol.Post, ID: request.Post}
	found, err := r.Ingest.Inspect(ctx, net, request.From, "link", []protocol.Local{local})
	if err != nil {
		return nil, onSite(request.From, err)
	}
	if failure, failed := found.Failures[local]; failed && failure.Code != protocol.CodeNotFound {
		return nil, onSite(request.From, &failure)
	}
	switch reading := found.Reading(local); {
	case reading == nil || reading.Item.Fields.First(protocol.FieldLife) == protocol.Deleted:
		return nil, protocol.Refuse(protocol.CodeNotFound, "", "%s: There is no post %d.", request.From, request.Post)
	case reading.Item.Unlinked:
		return nil, protocol.Invalid("%s: Post %d is unlinked, and so is sent nowhere.", request.From, request.Post)
	default:
		return reading.Item, nil
	}
}

// typeOnTarget returns the type that the route gives a post. Attachments go along any route.
func typeOnTarget(net *network.Network, request hubapi.LinkRequest, postType string) (string, error) {
	routes := net.From(request.From)
	i := slices.IndexFunc(routes, func(r route.Route) bool {
		return r.To == request.To && (r.Carries(postType) || postType == protocol.AttachmentType)
	})
	if i < 0 {
		return "", protocol.Refuse(hubapi.CodeInvalid, "Name the original first, and its copy second.", "No route takes the type %q from %s to %s.", wording.Excerpt(postType), request.From, request.To)
	}
	return routes[i].TypeOnTarget(postType), nil
}

func (r *Runner) pin(ctx context.Context, net *network.Network, name string, pin protocol.Pin) (*protocol.PinReply, error) {
	site, err := r.Sites.Client(ctx, net, name)
	if err != nil {
		return nil, onSite(name, err)
	}
	var reply protocol.PinReply
	info, err := site.Info(ctx)
	if err == nil && !info.TakesPins {
		err = protocol.Refuse(hubapi.CodeInvalid, "Install or update it there.", "Linking needs the present Postferry plugin.")
	} else if err == nil {
		err = site.Call(ctx, "pin", pin, &reply)
	}
	return &reply, onSite(name, err)
}

// onSite says which of two sites a failure is about.
func onSite(name string, err error) error {
	if failure, fromSite := errors.AsType[*protocol.Error](err); fromSite {
		named := *failure
		named.Message = name + ": " + failure.Message
		return &named
	}
	return err
}

// tidyNamedPosts sorts the posts that a resync is limited to, since it goes on from the last one read.
func tidyNamedPosts(request *hubapi.JobRequest) error {
	request.Posts = slices.Compact(slices.Sorted(slices.Values(request.Posts)))
	switch {
	case len(request.Posts) == 0:
	case len(request.Posts) > hubapi.MaxNamedPosts || request.Posts[0] < 1:
		return protocol.Invalid("posts takes up to %d IDs.", hubapi.MaxNamedPosts)
	case request.Authoritative || request.Doubt != "" || len(request.Types) > 0 || !request.Since.IsZero() || !request.Until.IsZero():
		return protocol.Invalid("posts goes with no other choice of posts, and not with authoritative.")
	}
	return nil
}

// readPage takes in a resync's next page: of the site's posts, or of those that the request names.
func readPage(ctx context.Context, net *network.Network, job *ledger.Job, lister *ingest.Lister, listing *protocol.Listing, source *health.Circuit) (*ingest.Page, error) {
	if len(job.Request.Posts) == 0 {
		return lister.ReadPage(ctx, net, job, listing, source)
	}
	return lister.ReadNamed(ctx, net, job, source)
}
