package netguard

import (
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"slices"
	"strings"
	"testing"
)

var errDialled = errors.New("dialled")

// fakeNetwork resolves every name to fixed addresses, and connects only to the test's own server.
type fakeNetwork struct {
	answers []string
	routes  map[string]*httptest.Server
	dialled []string
}

func (n *fakeNetwork) client(options Options) *http.Client {
	lookup := func(context.Context, string, string) (found []netip.Addr, _ error) {
		for _, answer := range n.answers {
			found = append(found, netip.MustParseAddr(answer))
		}
		return found, nil
	}
	dial := func(_ context.Context, _, address string) (net.Conn, error) {
		n.dialled = append(n.dialled, address)
		if server := n.routes[address]; server != nil {
			return net.Dial("tcp", server.Listener.Addr().String())
		}
		return nil, errDialled
	}
	return newClient(options, lookup, dial)
}

func get(client *http.Client, url string) (int, error) {
	response, err := client.Get(url)
	if err != nil {
		return 0, err
	}
	defer response.Body.Close()
	_, err = io.Copy(io.Discard, response.Body)
	return response.StatusCode, err
}

func TestWhatIsDialled(t *testing.T) {
	type outcomes struct{ https, http, privateAllowed, httpAllowed error }
	for addresses, want := range map[string]outcomes{
		"11.0.0.1 172.32.0.1 2a00::1 64:ff9b::b00:1 ::ffff:11.0.0.1": {errDialled, ErrPlainHTTP, ErrPlainHTTP, errDialled},
		"127.0.0.1 127.9.9.9 10.0.0.1 172.31.0.1 192.168.1.1 100.64.0.1 ::1 fd12::1 ::ffff:10.0.0.1 64:ff9b::a00:1": {
			ErrPrivate, ErrPrivate, errDialled, ErrPrivate,
		},
		"0.0.0.0 169.254.7.7 ::ffff:169.254.7.7 192.0.2.1 224.0.0.1 255.255.255.255 :: fe80::1 fe80::1%eth0 ff02::1 ::a00:1 2002:a00:1:: 2001::1": {
			ErrReserved, ErrReserved, ErrReserved, ErrReserved,
		},
	} {
		for address := range strings.FieldsSeq(addresses) {
			literal := net.JoinHostPort(strings.ReplaceAll(address, "%", "%25"), "81")
			for _, host := range []string{"site.test", literal} {
				check := func(options Options, scheme string, want error) {
					network := &fakeNetwork{answers: []string{address}}
					if _, err := get(network.client(options), scheme+"://"+host); !errors.Is(err, want) {
						t.Errorf("%s://%s at %s with %+v: got %v, want %v", scheme, host, address, options, err, want)
					}
					if !errors.Is(want, errDialled) && len(network.dialled) > 0 {
						t.Errorf("%s was dialled", address)
					}
				}
				check(Options{}, "https", want.https)
				check(Options{}, "http", want.http)
				check(Options{AllowPrivate: true}, "http", want.privateAllowed)
				check(Options{AllowHTTP: true}, "http", want.httpAllowed)
			}
		}
	}
}

func TestOnlyAllowedAnswersAreTriedAndTheConnectionIsKept(t *testing.T) {
	server := httptest.NewServer(http.RedirectHandler("http://other.test/", http.StatusFound))
	defer server.Close()
	t.Setenv("HTTP_PROXY", "http://proxy.test:3128")
	network := &fakeNetwork{
		answers: []string{"10.0.0.1", "11.0.0.1", "11.0.0.2"},
		routes:  map[string]*httptest.Server{"11.0.0.2:80": server},
	}
	client := network.client(Options{AllowHTTP: true})
	for range 3 {
		if status, err := get(client, "http://site.test/"); status != http.StatusFound {
			t.Fatalf("got %d, %v; want the redirect itself", status, err)
		}
	}
	if want := []string{"11.0.0.1:80", "11.0.0.2:80"}; !slices.Equal(network.dialled, want) {
		t.Errorf("dialled %v, want %v", network.dialled, want)
	}

	client.CloseIdleConnections()
	network.answers = []string{"10.0.0.1"}
	if _, err := get(client, "http://site.test/"); !errors.Is(err, ErrPrivate) {
		t.Errorf("after the name turned private: %v", err)
	}
}

func TestTheRealDialerReachesLoopbackOnlyIfAllowed(t *testing.T) {
	server := httptest.NewServer(http.NotFoundHandler())
	defer server.Close()
	if _, err := get(NewClient(Options{AllowHTTP: true}), server.URL); !errors.Is(err, ErrPrivate) {
		t.Errorf("got %v, want a refusal", err)
	}
	if status, err := get(NewClient(Options{AllowPrivate: true}), server.URL); status != http.StatusNotFound {
		t.Errorf("got %d, %v", status, err)
	}
}
