// Package modelsite is a site that speaks the plugin's protocol and does next to no work. It is for tests
// of the hub at sizes that WordPress cannot reach here. It knows no references, terms, users or local edits.
package modelsite

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"
)

// Site is one model site, on a loopback port of its own.
type Site struct {
	Name, URL string

	mu         sync.Mutex
	middleware func(route string, next http.Handler) http.Handler
	pairedAs   string
	secret     string
	posts      []*post
	byGID      map[string]*post
	// files holds contents by hash.
	files   map[string][]byte
	actions map[string]map[string]any
}

type post struct {
	id, rev, seq int64
	gid          string
	fields       map[string][]string
	inOutbox     bool
	written      time.Time
}

// New runs a site until the test ends.
func New(t testing.TB, name string) *Site {
	s := &Site{Name: name, byGID: map[string]*post{}, files: map[string][]byte{}, actions: map[string]map[string]any{}}
	server := httptest.NewServer(s)
	t.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
	})
	s.URL = server.URL
	return s
}

// Intercept puts middleware in front of the routes, such as "write". Nil removes it.
func (s *Site) Intercept(middleware func(route string, next http.Handler) http.Handler) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.middleware = middleware
}

// Publish makes a post, and returns its ID. It stays in the outbox until the hub collects it: no notice is sent.
func (s *Site) Publish(title, content string) int64 {
	return s.add(map[string][]string{"type": {"post"}, "status": {"publish"}, "title": {title}, "content": {content}})
}

// Upload is Publish for an attachment.
func (s *Site) Upload(name string, content []byte) int64 {
	hash := fmt.Sprintf("%x", sha256.Sum256(content))
	s.mu.Lock()
	s.files[hash] = content
	s.mu.Unlock()
	set := fmt.Sprintf(`{"files":[{"variant":"","name":%q,"sha256":%q,"size":%d}]}`, name, hash, len(content))
	return s.add(map[string][]string{"type": {"attachment"}, "status": {"inherit"}, "title": {name}, "file": {set}})
}

func (s *Site) add(fields map[string][]string) int64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	p := s.postFor(uuid.Must(uuid.NewV7()).String())
	maps.Copy(p.fields, fields)
	p.seq, p.inOutbox = time.Now().UnixMicro(), true
	return p.id
}

func (s *Site) postFor(gid string) *post {
	if s.byGID[gid] == nil {
		s.byGID[gid] = &post{id: int64(len(s.posts) + 1), gid: gid, fields: map[string][]string{"life": {"live"}}}
		s.posts = append(s.posts, s.byGID[gid])
	}
	return s.byGID[gid]
}

// Post is what a site holds under a title.
type Post struct {
	Content string
	// Written is when the hub last wrote it.
	Written time.Time
}

// Posts returns the posts and attachments, by title.
func (s *Site) Posts() map[string]Post {
	s.mu.Lock()
	defer s.mu.Unlock()
	posts := map[string]Post{}
	for _, p := range s.posts {
		posts[p.first("title")] = Post{p.first("content"), p.written}
	}
	return posts
}

func (p *post) first(field string) string {
	if rows := p.fields[field]; len(rows) > 0 {
		return rows[0]
	}
	return ""
}

// Lose forgets every post, as a site does that is restored from an old backup.
func (s *Site) Lose() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.posts, s.byGID = nil, map[string]*post{}
}

// File returns the bytes that the site has of the file with the same hash as content.
func (s *Site) File(content []byte) []byte {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.files[fmt.Sprintf("%x", sha256.Sum256(content))]
}

// Secret returns the key for signing the site's notices.
func (s *Site) Secret() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.secret
}

// Schedule gives the site a timed action, which the hub finds when it next asks.
func (s *Site) Schedule(hook string, at time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	id := uuid.NewString()
	s.actions[id] = map[string]any{"id": id, "hook": hook, "args": json.RawMessage("[]"), "at": at.Unix(), "status": "pending", "version": 1}
}
