package actions_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
)

const risky = `<script>if (a < b) alert("C:\tmp")</script>`

// describe sums up all that an expiry can change.
func describe(site *harness.Site, id int) string {
	return harness.Eval[string](site, `
		$post = get_post( $args[0] );
		if ( ! $post ) {
			return 'gone';
		}
		$tags = wp_get_post_terms( $post->ID, 'post_tag', array( 'fields' => 'slugs' ) );
		return trim( "$post->post_status " . implode( ',', $tags ) . ( is_sticky( $post->ID ) ? ' sticky' : '' ) . ( $post->post_content === $args[1] ? '' : ' altered' ) );`, []any{id, risky})
}

func TestExpiry(t *testing.T) {
	t.Parallel()
	bench := harness.NewBench(t, `[{from: a, to: [b], post_types: [post]}]`, harness.Options{}, harness.Options{})
	bench.A.PHP(`wp_insert_term( 'Archive', 'post_tag' );`, nil, nil)
	later := in(3600)
	create := func(a *harness.Site, slug string) int {
		return a.CreatePost(harness.Fields{"post_title": slug, "post_content": risky, "tags_input": []string{"hot", "sale"}})
	}

	bench.Run(t, "each action, on the copy alone and then on both", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		cases := []struct{ action, term, want string }{
			{"draft", "", "draft hot,sale"}, {"private", "", "private hot,sale"}, {"expired", "", "expired hot,sale"},
			{"trash", "", "trash hot,sale"}, {"delete", "", "gone"}, {"stick", "", "publish hot,sale sticky"}, {"unstick", "", "publish hot,sale"},
			{"replace_terms", "Archive", "publish archive"}, {"add_terms", "archive", "publish archive,hot,sale"}, {"remove_terms", "hot", "publish sale"},
		}
		originals, copies := map[string]int{}, map[string]int{}
		for _, c := range cases {
			originals[c.action] = create(a, c.action)
			setExpiry(a, originals[c.action], later, c.action, "post_tag", strings.Fields(c.term))
		}
		a.PHP(`stick_post( $args );`, originals["unstick"], nil)
		hub.Wait()
		for _, c := range cases {
			copies[c.action] = b.PostBySlug(c.action).ID
			runTimer(t, hub, b, "expire", copies[c.action])
			a.UpdatePost(originals[c.action], harness.Fields{"post_excerpt": "An edit that knows nothing of it"})
		}
		hub.Wait()
		for _, c := range cases {
			harness.Expect(t, c.action+" on the copy", describe(b, copies[c.action]), c.want)
			runTimer(t, hub, a, "expire", originals[c.action])
		}
		expectCalm(t, hub)
		for _, c := range cases {
			harness.Expect(t, c.action+" on both", []string{describe(a, originals[c.action]), describe(b, copies[c.action])}, []string{c.want, c.want})
		}
	})

	bench.Run(t, "a copy's own expiry outlasts the source's edits", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		id := create(a, "own")
		hub.Wait()
		copied := b.PostBySlug("own").ID
		setExpiry(b, copied, later, "draft")
		hub.Wait()
		runTimer(t, hub, b, "expire", copied)
		a.UpdatePost(id, harness.Fields{"post_excerpt": "Edited"})
		hub.Wait()
		harness.Expect(t, "the posts", []string{a.Post(id).Status, b.Post(copied).Status, b.Post(copied).Excerpt}, []string{"publish", "draft", "Edited"})
	})

	bench.Run(t, "changing and clearing replace the action", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		id := create(a, "moved")
		timers := func() (states []string) {
			hub.Wait()
			for site, post := range map[string]int{"a": id, "b": b.PostBySlug("moved").ID} {
				for _, action := range search(hub, "--site", site, "--hook", "postferry_expire_post", "--args", fmt.Sprintf("[%d]", post)).Actions {
					states = append(states, action.Status+" "+action.At.Format(time.DateOnly))
				}
			}
			return states
		}
		hub.Run("expiry", "set", "a", fmt.Sprint(id), "--at", "2090-01-01")
		hub.Wait()
		var shown hubapi.Expiry
		hub.JSON(&shown, "expiry", "set", "a", fmt.Sprint(id), "--at", "2091-02-03", "--action", "add-terms", "--taxonomy", "post_tag", "--terms", "archive")
		harness.Expect(t, "the expiry", shown, hubapi.Expiry{At: time.Date(2091, 2, 3, 0, 0, 0, 0, time.UTC), Action: "add_terms", Taxonomy: "post_tag", Terms: []string{"archive"}})
		harness.Expect(t, "the timers", timers(), []string{"pending 2091-02-03", "pending 2091-02-03"})
		hub.Run("expiry", "clear", "a", fmt.Sprint(id))
		harness.Expect(t, "the timers", timers(), []string{"cancelled 2091-02-03", "cancelled 2091-02-03"})
	})

	bench.Run(t, "terms end one by one", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		id := create(a, "breaking")
		a.PHP(`return postferry_set_term_expiry( $args[0], 'hot', 'post_tag', $args[1] + 60 );`, []any{id, later.Unix()}, nil)
		hub.Run("expiry", "set", "a", fmt.Sprint(id), "--at", later.Format(time.RFC3339), "--term", "archive", "--taxonomy", "post_tag")
		hub.Wait()
		copied := b.PostBySlug("breaking").ID
		harness.Expect(t, "the copy", describe(b, copied), "publish archive,hot,sale")
		for _, want := range []string{"publish hot,sale", "publish sale"} {
			runTimer(t, hub, b, "terms", copied)
			harness.Expect(t, "the copy", describe(b, copied), want)
			runTimer(t, hub, a, "terms", id)
			hub.Wait()
			harness.Expect(t, "both", []string{describe(a, id), describe(b, copied)}, []string{want, want})
		}
	})

	bench.Run(t, "another plugin's expiry travels as a change", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		id := a.CreatePost(harness.Fields{"post_title": "Listing"})
		hub.Wait()
		a.PHP(`wp_set_current_user( 0 ); wp_update_post( array( 'ID' => $args, 'post_status' => 'expired' ) );`, id, nil)
		hub.Wait()
		harness.Expect(t, "the copy's status", b.PostBySlug("listing").Status, "expired")
	})

	bench.Run(t, "mistakes are refused with their reason", func(t *testing.T, hub *harness.Hub, a, _ *harness.Site) {
		id := fmt.Sprint(create(a, "refused"))
		for reason, args := range map[string][]string{
			"has passed":           {id, "--at", "2020-01-01"},
			"use a date":           {id, "--at", "2090-02-30"},
			"not an expiry action": {id, "--at", "+1h", "--action", "burn"},
			"need at least one":    {id, "--at", "+1h", "--action", "add_terms"},
			`no term "nope"`:       {id, "--at", "+1h", "--term", "nope"},
			"no taxonomy":          {id, "--at", "+1h", "--term", "hot", "--taxonomy", "colour"},
			"no post":              {"999999999", "--at", "+1h"},
		} {
			if result := hub.Try(slices.Concat([]string{"expiry", "set", "a"}, args)...); result.ExitCode == 0 || !strings.Contains(result.Stderr, reason) {
				t.Errorf("%v should be refused with %q: %v", args, reason, result)
			}
		}
		harness.Expect(t, "the expiry", hub.Run("expiry", "show", "a", id).Stdout, "The post does not expire.\n")
	})

	bench.Run(t, "an expiry cleared while the copy was down does not fire", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		id := create(a, "spared")
		setExpiry(a, id, later, "delete")
		hub.Wait()
		copied := b.PostBySlug("spared").ID
		timer := fmt.Sprint("expire-", copied)
		b.Down()
		a.PHP(`postferry_clear_expiry( $args );`, id, nil)
		harness.Eventually(t, "the change to wait", func() bool { return hub.CopyOf(a, id, b).State != hubapi.CopySynced })
		hub.Run("actions", "run", timer, "--site", "b")
		harness.Check(t, b.Up())
		hub.Wait()
		harness.Expect(t, "the copy", describe(b, copied), "publish hot,sale")
	})
}
