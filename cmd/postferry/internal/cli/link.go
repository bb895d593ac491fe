package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/postferry/postferry/cmd/postferry/internal/linkfile"
	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/plural"
)

// linker runs "link".
type linker struct {
	*app
	reader       linkfile.Reader
	path         string
	dryRun, wait bool
	timeout      time.Duration
}

type linkResult struct {
	linkfile.Pair
	*hubapi.LinkReply
	Problem *hubapi.Problem `json:"problem,omitempty"`
}

func (a *app) linkCommand() *cobra.Command {
	l := &linker{app: a}
	command := &cobra.Command{
		Use:   "link SITE POST SITE POST",
		Short: "Say that a post is the copy of another, or many from a CSV file",
		Long: `Say that the second post is the copy of the first, and bring it up to date.

What that overwrites is kept in a revision. A file has one such pair to a line.`,
		Example: "  postferry link news 12 city 5012\n  postferry link -f pairs.csv\n  postferry link -f ids.csv --from news --to city",
		Args: func(command *cobra.Command, args []string) error {
			if l.path != "" {
				return cobra.NoArgs(command, args)
			}
			return asInUse(command, args)
		},
		ValidArgsFunction: a.completeSiteArgument,
		RunE:              a.withHub(l.run),
	}
	flags := command.Flags()
	flags.StringVarP(&l.path, "file", "f", "", "a CSV `file` of pairs, or - for standard input")
	flags.StringVar(&l.reader.From, "from", "", "the originals' `site`, for a file of IDs alone")
	flags.StringVar(&l.reader.To, "to", "", "the copies' `site`, for a file of IDs alone")
	flags.BoolVar(&l.dryRun, "dry-run", false, "list the pairs as they were read, and call no site")
	flags.BoolVar(&l.wait, "wait", true, "wait until the copies are written")
	flags.Var(newDuration(&l.timeout, 0), "timeout", "wait only this long")
	flags.SetNormalizeFunc(func(_ *pflag.FlagSet, name string) pflag.NormalizedName {
		return pflag.NormalizedName(cmp.Or(map[string]string{"csv": "file"}[name], name))
	})
	a.siteFlags(command, "from", "to")
	return command
}

func (l *linker) run(ctx context.Context, hub *hubapi.Client, args []string) error {
	pairs, err := l.pairs(ctx, hub, args)
	if err != nil {
		return err
	}
	var results []linkResult
	var linked []hubapi.LinkRequest
	for _, pair := range pairs {
		result, err := l.link(ctx, hub, pair)
		if err != nil {
			return err
		}
		if results = append(results, result); result.LinkReply != nil {
			linked = append(linked, pair.LinkRequest)
		}
	}
	l.printJSON(map[string]any{"dry_run": l.dryRun, "links": results})
	if l.dryRun {
		l.say("Dry run: read %s, and linked none.", plural.Count(len(pairs), "pair", "pairs"))
		return nil
	}
	// Only now, or a post could be sent before the copies of its pictures are named.
	if err := l.send(ctx, hub, linked); err != nil {
		return err
	}
	if refused := len(pairs) - len(linked); refused > 0 {
		return failed("%d of %s could not be linked. Mend those, and run this again.", refused, plural.Count(len(pairs), "pair", "pairs"))
	}
	return nil
}

func (l *linker) pairs(ctx context.Context, hub *hubapi.Client, args []string) ([]linkfile.Pair, error) {
	if l.path == "" {
		post, postErr := postID(args[1])
		itsCopy, copyErr := postID(args[3])
		return []linkfile.Pair{{LinkRequest: hubapi.LinkRequest{From: args[0], Post: post, To: args[2], Copy: itsCopy}}}, cmp.Or(postErr, copyErr)
	}
	source := l.Stdin
	if l.path != "-" {
		file, err := os.Open(l.path)
		if err != nil {
			return nil, usage("%v", err)
		}
		defer func() { _ = file.Close() }()
		source = file
	}
	data, err := io.ReadAll(io.LimitReader(source, linkfile.MaxSize+1))
	if err != nil {
		return nil, usage("%v", err)
	}
	config, err := hub.Config(ctx)
	if err != nil {
		return nil, err
	}
	l.reader.Network = config.Network
	pairs, err := l.reader.Parse(data)
	if err != nil {
		return nil, usage("%s: %v\nNothing was linked.", l.path, err)
	}
	return pairs, nil
}

// link names one copy. In a file, a pair that is refused does not stop the others.
func (l *linker) link(ctx context.Context, hub *hubapi.Client, pair linkfile.Pair) (linkResult, error) {
	result, name := linkResult{Pair: pair}, fmt.Sprintf("%s %d -> %s %d", pair.From, pair.Post, pair.To, pair.Copy)
	if l.dryRun {
		l.say("%s", name)
		return result, nil
	}
	reply, err := insist(ctx, func() (*hubapi.LinkReply, error) { return hub.Link(ctx, pair.LinkRequest) })
	refusal, isRefusal := errors.AsType[*hubapi.Error](err)
	switch {
	case isRefusal && l.path != "" && slices.Contains([]string{hubapi.CodeInvalid, hubapi.CodeNotFound, hubapi.CodeClash, "forbidden"}, refusal.Code):
		result.Problem = &refusal.Problem
		l.say("%s: FAILED (line %d): %s", name, pair.Line, result.Problem.Text())
		return result, nil
	case err != nil:
		return result, err
	case reply.Already:
		l.say("%s: linked already", name)
	default:
		l.say("%s: %q replaces %q", name, reply.Title, reply.CopyTitle)
	}
	l.sayWarnings(reply.Warnings)
	result.LinkReply = reply
	return result, nil
}

// send resyncs the linked posts, each to the site of its copy alone.
func (l *linker) send(ctx context.Context, hub *hubapi.Client, links []hubapi.LinkRequest) error {
	var requests []hubapi.JobRequest
	for _, link := range links {
		i := slices.IndexFunc(requests, func(r hubapi.JobRequest) bool {
			return r.From == link.From && r.To[0] == link.To && len(r.Posts) < hubapi.MaxNamedPosts
		})
		if i < 0 {
			i, requests = len(requests), append(requests, hubapi.JobRequest{Kind: hubapi.Resync, From: link.From, To: []string{link.To}})
		}
		requests[i].Posts = append(requests[i].Posts, link.Post)
	}
	// With --json the links are the one result.
	jobs := *l.app
	if l.json {
		jobs.Stdout = io.Discard
	}
	var failure error
	for _, request := range requests {
		failure = cmp.Or(failure, jobs.startJob(ctx, hub, request, l.wait, l.timeout))
	}
	return failure
}
