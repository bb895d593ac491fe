package media_test

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func routesOf(traffic harness.Traffic) (routes []string) {
	for _, exchange := range traffic {
		routes = append(routes, exchange.Route)
	}
	return routes
}

func expectStory(t *testing.T, site *harness.Site, slug string, photo []byte) {
	t.Helper()
	harness.Expect(t, "the story, with its photo and tag", site.HasStory(slug) && site.HasAttachedPhoto(slug), true)
	url := harness.Eval[string](site, `return get_the_post_thumbnail_url( $args, 'full' );`, site.PostBySlug(slug).ID)
	_, served := harness.Get(t, url)
	harness.Expect(t, "the photo is the same", bytes.Equal(served, photo), true)
}

func TestAPostWithANewPhotoAndTagTakesFewRequests(t *testing.T) {
	t.Parallel()
	bench := harness.NewBench(t, harness.OneWay, harness.Options{}, harness.Options{})
	// Otherwise the clock could start a second reading while a notice is on its way.
	bench.Hub.CollectEvery = "1h"
	bench.Hub.Restart()
	bench.Hub.Wait()

	// publish leaves out what the clock and the wait for the end have asked.
	publish := func(t *testing.T, hub *harness.Hub, a, b *harness.Site, slug string, photo []byte) harness.Traffic {
		id, fields := a.DraftStory(slug, photo)
		meter := harness.NewMeter(0, a, b)
		a.UpdatePost(id, fields)
		harness.Eventually(t, "the story and its ack", func() bool {
			return b.HasAttachedPhoto(slug) && len(a.Query("SELECT * FROM {prefix}postferry_outbox")) == 0
		})
		hub.Wait()
		expectStory(t, b, slug, photo)
		return meter.Take().Without("info", "actions/exchange")
	}
	photo := harness.Image(t, "story.jpg", 600, 400)

	bench.Run(t, "seven in all", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		traffic := publish(t, hub, a, b, "first", photo).Without(harness.Collect)
		harness.Expect(t, "to the source", routesOf(traffic.To(a)), []string{"read", "files/fetch", "ack"})
		harness.Expect(t, "to the target", routesOf(traffic.To(b)), []string{"resolve", "files/store", "write", "write"})
	})

	bench.Run(t, "bytes that the target has stay home", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		traffic := publish(t, hub, a, b, "again", photo)
		harness.Expect(t, "to the target", routesOf(traffic.To(b)), []string{"resolve", "write", "write", "write"})
	})

	for slug, spoil := range map[string]func(w http.ResponseWriter, r *http.Request, next http.Handler){
		"refused": func(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
			w.WriteHeader(http.StatusRequestEntityTooLarge)
		},
		"garbled": func(w http.ResponseWriter, r *http.Request, next http.Handler) {
			body, _ := io.ReadAll(r.Body)
			body[len(body)-1]++
			r.Body = io.NopCloser(bytes.NewReader(body))
			next.ServeHTTP(w, r)
		},
		"unanswered": func(w http.ResponseWriter, r *http.Request, next http.Handler) {
			next.ServeHTTP(httptest.NewRecorder(), r)
			w.WriteHeader(http.StatusBadGateway)
		},
	} {
		bench.Run(t, "an upload with writes is "+slug, func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
			bench.Hub.Restart() // It would remember a refusal, and try no other.
			var spoiled atomic.Bool
			b.Interpose(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
				if harness.Route(r) == "files/store" && spoiled.CompareAndSwap(false, true) {
					spoil(w, r, next)
				} else {
					next.ServeHTTP(w, r)
				}
			})
			photo := harness.Image(t, slug+".jpg", 600, 400)
			a.UpdatePost(a.DraftStory(slug, photo))
			hub.Wait()
			harness.Expect(t, "an upload was spoiled", spoiled.Load(), true)
			expectStory(t, b, slug, photo)
		})
	}
}
