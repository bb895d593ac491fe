package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/plural"
)

func (a *app) retryCommand() *cobra.Command {
	var request hubapi.RetryRequest
	var post string
	command := &cobra.Command{
		Use:               "retry [SITE [POST]]",
		Short:             "Send failed work again: everything, one site's, or one post",
		Example:           "  postferry retry\n  postferry retry city\n  postferry retry news 42",
		Args:              asInUse,
		ValidArgsFunction: a.completeSiteArgument,
	}
	flags := command.Flags()
	flags.Bool("all", false, "everything, dead letters included (the default)")
	flags.StringVar(&request.Site, "site", "", "the same as SITE")
	flags.StringVar(&post, "post", "", "the same as POST")
	flags.StringVar(&request.GID, "gid", "", "the post with this `identifier`, which log --json and explain show")
	command.MarkFlagsMutuallyExclusive("all", "site", "gid")
	command.MarkFlagsMutuallyExclusive("all", "post", "gid")
	a.siteFlags(command, "site")
	command.RunE = a.withHub(func(ctx context.Context, hub *hubapi.Client, args []string) (err error) {
		if len(args) > 0 && (flags.Changed("all") || request.Site+post+request.GID != "") {
			return usage("Name what to retry by arguments or by flags, not both.")
		}
		if len(args) > 0 {
			request.Site = args[0]
		}
		if len(args) > 1 {
			post = args[1]
		}
		if post != "" {
			if request.Post, err = postID(post); err != nil {
				return err
			}
		}
		reply, err := hub.Retry(ctx, request)
		if err != nil {
			return err
		}
		a.printJSON(reply)
		switch copies := plural.Count(reply.Retried, "copy", "copies"); {
		case reply.DeadLetters > 0:
			a.say("Queued %s and %s again. To follow that: postferry wait", copies, plural.Count(reply.DeadLetters, "dead letter", "dead letters"))
		case reply.Retried > 0:
			a.say("Queued %s again. To follow that: postferry wait", copies)
		default:
			a.say("No failed copies to retry.")
		}
		return nil
	})
	return command
}
