package modelsite

import (
	"bytes"
	"io"
	"net/http"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/route"
)

// Star returns the request that has every target follow a source.
func Star(hub string, source *Site, targets ...*Site) hubapi.ApplyRequest {
	request := hubapi.ApplyRequest{Hub: hub, Passwords: map[string]string{}}
	request.Config.Sites = map[string]route.Site{}
	for _, site := range append([]*Site{source}, targets...) {
		request.Config.Sites[site.Name], request.Passwords[site.Name] = route.Site{URL: site.URL, Username: "sync"}, "password"
		if site != source {
			request.Config.Routes = append(request.Config.Routes, route.Route{From: source.Name, To: site.Name, PostTypes: []string{"post", "attachment"}})
		}
	}
	return request
}

// Delay is middleware for a site that takes a time over every request, or until the hub hangs up.
func Delay(delay time.Duration) func(string, http.Handler) http.Handler {
	return func(_ string, next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			// A server notices a closed connection only once the body has been read.
			body, _ := io.ReadAll(r.Body)
			r.Body = io.NopCloser(bytes.NewReader(body))
			select {
			case <-time.After(delay):
				next.ServeHTTP(w, r)
			case <-r.Context().Done():
			}
		})
	}
}
