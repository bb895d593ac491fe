package modelsite

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"
)

// longestReply is the plugin's limit on the items in one answer.
const longestReply = 8 << 20

type object = map[string]any

// request has what the model uses of any route's body.
type request struct {
	Site, Secret string
	Items, Acks  []struct{ ID int64 }
	Outbox       int
	List         *struct{ After, Limit int }
	GIDs         []string
	Writes       []struct {
		GID    string
		Rev    int64
		Fields map[string][]string
	}
	Files, Parts []struct {
		SHA256               string
		Size, Offset, Length int
	}
	States, Deliveries []struct{ ID, Hook string }
}

// ServeHTTP answers the hub.
func (s *Site) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	_, route, _ := strings.Cut(r.URL.Path+r.URL.Query().Get("rest_route"), "/postferry/v1/")
	var handler http.Handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { s.serve(route, w, r) })
	s.mu.Lock()
	if s.middleware != nil {
		handler = s.middleware(route, handler)
	}
	s.mu.Unlock()
	handler.ServeHTTP(w, r)
}

func (s *Site) serve(route string, w http.ResponseWriter, r *http.Request) {
	var asked request
	decoder := json.NewDecoder(r.Body)
	err := decoder.Decode(&asked)
	rest, readErr := io.ReadAll(io.MultiReader(decoder.Buffered(), r.Body))
	if err != nil || readErr != nil {
		http.Error(w, "bad request", http.StatusBadRequest)
		return
	}
	s.mu.Lock()
	data, files := s.answer(route, asked, rest)
	encoded, err := json.Marshal(data)
	s.mu.Unlock()
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_, _ = fmt.Fprintf(w, `{"postferry":1,"data":%s}`, encoded)
	for _, file := range files {
		_, _ = w.Write(file)
	}
}

// answer returns a route's data, and any bytes that follow it.
func (s *Site) answer(route string, asked request, uploaded []byte) (data object, files [][]byte) {
	switch route {
	case "pair":
		s.pairedAs, s.secret = asked.Site, asked.Secret
		return s.info(), nil
	case "info":
		return s.info(), nil
	case "read":
		return s.read(asked), nil
	case "ack":
		for _, ack := range asked.Acks {
			s.posts[ack.ID-1].inOutbox = false
		}
	case "resolve":
		return s.resolve(asked), nil
	case "write":
		return s.write(asked), nil
	case "files/fetch":
		return s.fetch(asked)
	case "files/offer", "files/store":
		return s.store(asked, uploaded), nil
	case "actions/exchange":
		for _, acknowledged := range asked.States {
			delete(s.actions, acknowledged.ID)
		}
		return object{"states": slices.Collect(maps.Values(s.actions)), "announces": true}, nil
	case "actions/run":
		return run(asked), nil
	}
	return object{}, nil
}

func (s *Site) addresses() object {
	return object{"home": s.URL, "uploads": []string{s.URL + "/uploads"}}
}

func (s *Site) outbox() []*post {
	return slices.DeleteFunc(slices.Clone(s.posts), func(p *post) bool { return !p.inOutbox })
}

func (s *Site) info() object {
	return object{
		"protocol": 1, "plugin": "model", "name": s.Name, "addresses": s.addresses(), "paired_as": s.pairedAs, "enabled": true,
		"outbox": len(s.outbox()), "post_types": []string{"post", "attachment"}, "unfiltered_html": true,
	}
}

func (s *Site) read(asked request) object {
	found, limit := s.outbox(), asked.Outbox
	if asked.List != nil {
		found, limit = s.posts[asked.List.After:], asked.List.Limit
	} else if len(asked.Items) > 0 {
		found, limit = nil, len(asked.Items)
		for _, item := range asked.Items {
			found = append(found, s.posts[item.ID-1])
		}
	}
	items, size, last := []object{}, 0, int64(0)
	for _, p := range found[:min(len(found), limit)] {
		if size += len(p.first("content")); size > longestReply && len(items) > 0 {
			break
		}
		item, edits := object{"kind": "post", "id": p.id, "gid": p.gid, "rev": p.rev, "seq": p.seq, "fields": p.fields}, object{}
		for field := range p.fields {
			if p.seq > 0 {
				edits[field] = object{"seq": p.seq, "at": p.seq}
			}
		}
		if item["edits"] = edits; p.inOutbox {
			item["token"] = "1"
		}
		items, last = append(items, item), p.id
	}
	return object{"site": s.addresses(), "now": time.Now().UnixMicro(), "items": items, "more": len(items) < len(found), "last": last, "total": len(s.posts)}
}

func (s *Site) resolve(asked request) object {
	items := object{}
	for _, gid := range asked.GIDs {
		if p := s.byGID[gid]; p != nil {
			items[gid] = object{"id": p.id, "rev": p.rev, "seq": p.seq}
		}
	}
	return object{"items": items}
}

func (s *Site) write(asked request) object {
	results := []object{}
	for _, write := range asked.Writes {
		outcome := "updated"
		if s.byGID[write.GID] == nil {
			outcome = "created"
		}
		p := s.postFor(write.GID)
		maps.Copy(p.fields, write.Fields)
		p.rev, p.written = write.Rev, time.Now()
		results = append(results, object{"gid": p.gid, "outcome": outcome, "id": p.id, "rev": p.rev})
	}
	return object{"results": results}
}

func (s *Site) fetch(asked request) (data object, files [][]byte) {
	var found []bool
	for _, part := range asked.Parts {
		content, held := s.files[part.SHA256]
		if found = append(found, held); held {
			files = append(files, content[part.Offset:part.Offset+part.Length])
		}
	}
	return object{"found": found}, files
}

func (s *Site) store(asked request, uploaded []byte) object {
	for _, part := range asked.Parts {
		// The line break that ends the list of parts comes first.
		s.files[part.SHA256] = append(s.files[part.SHA256][:part.Offset], uploaded[1:1+part.Length]...)
		uploaded = uploaded[part.Length:]
	}
	wanted := object{}
	for _, file := range slices.Concat(asked.Files, asked.Parts) {
		if held := len(s.files[file.SHA256]); held < file.Size {
			wanted[file.SHA256] = held
		}
	}
	return object{"limit": 8 << 20, "wanted": wanted}
}

// FailingHook is the one hook whose actions fail.
const FailingHook = "model_fails"

func run(asked request) object {
	results := []object{}
	for _, delivery := range asked.Deliveries {
		outcome := "done"
		if delivery.Hook == FailingHook {
			outcome = "failed"
		}
		results = append(results, object{"id": delivery.ID, "outcome": outcome})
	}
	return object{"results": results}
}
