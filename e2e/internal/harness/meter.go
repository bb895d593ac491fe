package harness

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"
)

// Collect is the route under which a Meter lists readings of the outbox. They come by the clock, whatever is being measured.
const Collect = "collect"

// Exchange is one request of the hub's to a site, with both bodies as they travelled.
type Exchange struct {
	Site, Route    string
	Request, Reply []byte
}

// Traffic lists exchanges in the order in which they began.
type Traffic []Exchange

// Meter records the hub's requests to some sites.
type Meter struct {
	mu      sync.Mutex
	traffic []*Exchange
}

// NewMeter interposes on the sites, and holds up each of the hub's requests by delay, as a network would.
func NewMeter(delay time.Duration, sites ...*Site) *Meter {
	m := &Meter{}
	for _, site := range sites {
		site.Interpose(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
			if Route(r) != "" {
				w = m.begin(site.Name, w, r)
				time.Sleep(delay)
			}
			next.ServeHTTP(w, r)
		})
	}
	return m
}

func (m *Meter) begin(site string, w http.ResponseWriter, r *http.Request) http.ResponseWriter {
	body, _ := io.ReadAll(r.Body) // The site refuses one that was cut short.
	r.Body = io.NopCloser(bytes.NewReader(body))
	exchange := &Exchange{Site: site, Route: Route(r), Request: body}
	if exchange.Route == "read" && bytes.Contains(body, []byte(`"outbox"`)) {
		exchange.Route = Collect
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.traffic = append(m.traffic, exchange)
	return meteredReply{w, m, exchange}
}

// Take returns the traffic since the last Take.
func (m *Meter) Take() (traffic Traffic) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, exchange := range m.traffic {
		traffic = append(traffic, *exchange)
	}
	m.traffic = nil
	return traffic
}

type meteredReply struct {
	http.ResponseWriter
	meter    *Meter
	exchange *Exchange
}

func (w meteredReply) Write(data []byte) (int, error) {
	w.meter.mu.Lock()
	w.exchange.Reply = append(w.exchange.Reply, data...)
	w.meter.mu.Unlock()
	return w.ResponseWriter.Write(data)
}

// Unwrap lets the proxy flush, so that a reply does not wait for the site's shutdown hooks.
func (w meteredReply) Unwrap() http.ResponseWriter { return w.ResponseWriter }

func (t Traffic) where(keep func(Exchange) bool) Traffic {
	return slices.DeleteFunc(slices.Clone(t), func(e Exchange) bool { return !keep(e) })
}

// To keeps the requests to one site.
func (t Traffic) To(site *Site) Traffic {
	return t.where(func(e Exchange) bool { return e.Site == site.Name })
}

// Of keeps the requests to some routes.
func (t Traffic) Of(routes ...string) Traffic {
	return t.where(func(e Exchange) bool { return slices.Contains(routes, e.Route) })
}

// Without drops the requests to some routes.
func (t Traffic) Without(routes ...string) Traffic {
	return t.where(func(e Exchange) bool { return !slices.Contains(routes, e.Route) })
}

// RequestBytes is the size of the bodies that the hub sent.
func (t Traffic) RequestBytes() (total int64) {
	for _, e := range t {
		total += int64(len(e.Request))
	}
	return total
}

// ReplyBytes is the size of the bodies that the sites sent.
func (t Traffic) ReplyBytes() (total int64) {
	for _, e := range t {
		total += int64(len(e.Reply))
	}
	return total
}

// Bytes is the size of the bodies in both directions.
func (t Traffic) Bytes() int64 { return t.RequestBytes() + t.ReplyBytes() }

func (t Traffic) String() string {
	var text strings.Builder
	for _, e := range t {
		fmt.Fprintf(&text, "%s %s: %d bytes to the site, %d back\n", e.Site, e.Route, len(e.Request), len(e.Reply))
	}
	return text.String()
}
