package simulation

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// addressed is a site whose posts have addresses, all of which can change at once.
type addressed struct {
	protocol.Site
	model *site
	base  string
	// canonical holds the original's address for each copy.
	canonical map[string]string
	// afterRead and beforeWrite happen once, while a request is on its way.
	afterRead, beforeWrite func()
}

func (s *addressed) home() string { return "https://" + s.model.name + ".test" }

func (s *addressed) url(id int64) string { return fmt.Sprint(s.home(), s.base, id) }

func happenOnce(event *func()) {
	if happen := *event; happen != nil {
		*event = nil
		happen()
	}
}

func (s *addressed) Read(ctx context.Context, request protocol.ReadRequest) (*protocol.ReadReply, error) {
	reply, err := s.Site.Read(ctx, request)
	must(err)
	reply.Site.Home, reply.Known.URLs = s.home(), map[string]protocol.Description{}
	for id, post := range reply.Known.Posts {
		post.Variant = protocol.VariantPage
		reply.Known.URLs[s.url(id)] = post
	}
	for i, read := range reply.Items {
		reply.Items[i].URL = s.url(read.ID)
	}
	happenOnce(&s.afterRead)
	return reply, nil
}

func (s *addressed) Resolve(ctx context.Context, request protocol.ResolveRequest) (*protocol.ResolveReply, error) {
	reply, err := s.Site.Resolve(ctx, request)
	must(err)
	reply.TakesGuesses = false
	for _, held := range reply.Items {
		held.URLs[protocol.VariantPage] = s.url(held.ID)
	}
	return reply, nil
}

func (s *addressed) Write(ctx context.Context, writes []protocol.Write) ([]protocol.Result, error) {
	happenOnce(&s.beforeWrite)
	results, err := s.Site.Write(ctx, writes)
	for i, result := range results {
		if results[i].URL = s.url(result.ID); result.Outcome != protocol.Unchanged {
			s.canonical[result.GID] = writes[i].Origin.URL
		}
	}
	return results, err
}

// withAddresses returns a world in which a sends to b, with canonical URLs.
func withAddresses(t *testing.T) (w *world, a, b *addressed) {
	w = scripted("ab")
	must(w.engine.Sites.Ledger.UpdateSettings(t.Context(), func(s *ledger.Settings) error {
		s.Network.Routes[0].Canonical = true
		return nil
	}))
	sites := map[string]*addressed{}
	for _, s := range w.sites {
		sites[s.name] = &addressed{Site: connection{s: s}, model: s, base: "/old/", canonical: map[string]string{}}
	}
	w.engine.Sites.Open = func(name string, _ route.Site, _ string) protocol.Site { return sites[name] }
	return w, sites["a"], sites["b"]
}

// moveAll changes every address of a site, and runs its catch-up to the end.
func (s *addressed) moveAll(ctx context.Context) {
	w := s.model.world
	s.base = "/new/"
	must(w.engine.Recovery.CatchUp(ctx, s.model.name, ""))
	must(w.engine.Handle(ctx, message.ToDrain(s.model.name, ledger.Bulk).Message))
}

func expectCanonical(t *testing.T, a, b *addressed, post *item) {
	t.Helper()
	if got, want := b.canonical[post.gid], a.url(post.ID); got != want || a.base != "/new/" {
		t.Errorf("the canonical URL is %q, and the original is at %q", got, want)
	}
}

func TestACatchUpCoversAFirstReadingThatIsUnderWay(t *testing.T) {
	w, a, b := withAddresses(t)
	post := w.create(a.model, "post")
	a.afterRead = func() { a.moveAll(t.Context()) }
	w.settle()
	expectCanonical(t, a, b, post)
}

func TestALateReadingDoesNotBringAnOldAddressBack(t *testing.T) {
	w, a, b := withAddresses(t)
	post := w.create(a.model, "post")
	w.settle()
	w.set(a.model, post, protocol.Fields{protocol.FieldTitle: rows("Later")})
	a.afterRead = func() { a.moveAll(t.Context()) }
	w.settle()
	expectCanonical(t, a, b, post)
}

func TestALateWriteDoesNotBringAnOldCanonicalURLBack(t *testing.T) {
	w, a, b := withAddresses(t)
	post := w.create(a.model, "post")
	b.beforeWrite = func() {
		a.moveAll(t.Context())
		must(w.engine.Handle(t.Context(), message.ToDrain("b", ledger.Bulk).Message))
	}
	must(w.engine.Handle(t.Context(), message.ToCollect("a", w.now()).Message))
	w.settle()
	expectCanonical(t, a, b, post)
}

func TestACatchUpCoversLinksThatAreOnTheirWay(t *testing.T) {
	w, a, b := withAddresses(t)
	linked := w.create(a.model, "post")
	w.settle()
	post := w.create(a.model, "post")
	w.set(a.model, post, protocol.Fields{protocol.FieldContent: rows(`<a href="` + a.url(linked.ID) + `">Tides</a>`)})
	b.beforeWrite = func() { b.moveAll(t.Context()) }
	w.settle()
	got, want := b.model.byGID(post.gid).fields.First(protocol.FieldContent), b.url(b.model.byGID(linked.gid).ID)
	if !strings.Contains(got, want) || b.base != "/new/" {
		t.Errorf("the copy has %s, and what it links to is at %s", got, want)
	}
}

func TestADeletionThatFoundNoRouteArrivesOnceThatIsBack(t *testing.T) {
	for _, fate := range []route.Fate{route.Trash, route.Delete} {
		w := scripted("ab")
		setRoutes := func(routes ...route.Route) {
			must(w.engine.Recovery.UpdateSettings(t.Context(), func(s *ledger.Settings) error {
				s.Network.Routes = routes
				return nil
			}))
		}
		a, b, there := w.sites[0], w.sites[1], route.Route{From: "a", To: "b", PostTypes: []string{"post"}, OnDelete: fate}
		setRoutes(there)
		post := w.create(a, "post")
		w.settle()
		w.set(a, post, protocol.Fields{protocol.FieldLife: rows(protocol.Deleted)})
		must(w.engine.Handle(t.Context(), message.ToCollect("a", w.now()).Message))
		setRoutes()
		w.settle()
		life := func() string { return b.value(b.byGID(post.gid), protocol.FieldLife) }
		if life() != protocol.Live {
			t.Fatalf("with no route, the copy became %s", life())
		}
		setRoutes(there)
		if w.settle(); life() == protocol.Live {
			t.Errorf("with on_delete: %s, the copy is still there", fate)
		}
	}
}
