// Package inbox_test covers the receiving site's say: offers, held updates, and its owner's choices.
package inbox_test

import (
	"net/http"
	"strconv"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/route"
)

func TestMain(m *testing.M) { harness.Main(m) }

type (
	hub    = harness.Hub
	site   = harness.Site
	fields = harness.Fields
)

// titles lists an inbox, with any further flags.
func titles(h *hub, on *site, flags ...string) (listed []string) {
	var page hubapi.InboxPage
	h.JSON(&page, append([]string{"inbox", on.Name}, flags...)...)
	for _, entry := range page.Entries {
		listed = append(listed, entry.Title)
	}
	return listed
}

// decide runs take or decline, and waits for what follows.
func decide(h *hub, verb string, on, from *site, id int, flags ...string) {
	h.Run(append([]string{"inbox", verb, on.Name, from.Name, strconv.Itoa(id)}, flags...)...)
	h.Wait()
}

func publish(h *hub, s *site, title string) int {
	id := s.CreatePost(fields{"post_title": title, "post_name": title, "post_content": "One two three."})
	h.Wait()
	return id
}

func update(h *hub, s *site, id int, changes fields) {
	s.UpdatePost(id, changes)
	h.Wait()
}

func has(s *site, slug string) bool { return len(s.Posts("post_name = ?", slug)) > 0 }

// choose saves choices as the Senders tab does.
func choose(h *hub, on, sender *site, choices route.Choices) {
	on.Call(http.MethodPost, "/postferry-admin/v1/senders/save", fields{"site": sender.Name, "choices": choices}, nil)
	h.Wait()
}
