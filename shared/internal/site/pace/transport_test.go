package pace_test

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/postferry/postferry/shared/internal/site/pace"
)

// site answers with status while admits says no. The tests run on a fake clock.
type site struct {
	admits     func() bool
	status     int
	retryAfter string

	mutex   sync.Mutex
	refused int
}

func (s *site) RoundTrip(request *http.Request) (*http.Response, error) {
	time.Sleep(20 * time.Millisecond)
	s.mutex.Lock()
	defer s.mutex.Unlock()
	reply := httptest.NewRecorder()
	if !s.admits() {
		s.refused++
		reply.Header().Set("Retry-After", s.retryAfter)
		reply.WriteHeader(s.status)
	}
	_, _ = io.Copy(reply, request.Body)
	return reply.Result(), nil
}

func bucket(every time.Duration, burst float64) func() bool {
	tokens, last := burst, time.Now()
	return func() bool {
		tokens, last = min(burst, tokens+float64(time.Since(last))/float64(every)), time.Now()
		if tokens < 1 {
			return false
		}
		tokens--
		return true
	}
}

func window(length time.Duration, most int) func() bool {
	var start time.Time
	count := 0
	return func() bool {
		if time.Since(start) >= length {
			start, count = time.Now(), 0
		}
		count++
		return count <= most
	}
}

func post(t *testing.T, transport http.RoundTripper) int {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 90*time.Second)
	defer cancel()
	request, _ := http.NewRequestWithContext(ctx, http.MethodPost, "https://city.test", strings.NewReader("the post"))
	response, err := transport.RoundTrip(request)
	if err != nil {
		t.Error(err)
		return 0
	}
	defer response.Body.Close()
	if body, _ := io.ReadAll(response.Body); string(body) != "the post" {
		t.Errorf("the site got %q", body)
	}
	return response.StatusCode
}

func TestALimitIsLearnedAndKeptTo(t *testing.T) {
	for name, c := range map[string]struct {
		admits     func() func() bool
		status     int
		retryAfter string
		callers    int
		interval   time.Duration
	}{
		"one a second in bursts of three": {func() func() bool { return bucket(time.Second, 3) }, 429, "", 1, time.Second},
		"the same, with Retry-After":      {func() func() bool { return bucket(time.Second, 3) }, 429, "1", 1, time.Second},
		"the same, as nginx refuses":      {func() func() bool { return bucket(time.Second, 3) }, 503, "", 1, time.Second},
		"the same, for three callers":     {func() func() bool { return bucket(time.Second, 3) }, 429, "", 3, time.Second},
		"ten a second":                    {func() func() bool { return bucket(100*time.Millisecond, 20) }, 429, "1", 1, 100 * time.Millisecond},
		"thirty a minute":                 {func() func() bool { return window(time.Minute, 30) }, 429, "60", 1, 2 * time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				const requests = 600
				target := &site{admits: c.admits(), status: c.status, retryAfter: c.retryAfter}
				transport, start := pace.NewTransport(target), time.Now()
				var callers sync.WaitGroup
				for range c.callers {
					callers.Go(func() {
						for range requests / c.callers {
							if status := post(t, transport); status != http.StatusOK {
								t.Errorf("a caller got %d", status)
							}
						}
					})
				}
				callers.Wait()
				took, least := time.Since(start), requests*c.interval
				t.Logf("%d refusals; %v, where the limit allows %v", target.refused, took, least)
				if target.refused > requests/15 || took > least*3/2 {
					t.Error("that is more than one refusal in fifteen, or half as long again")
				}
			})
		})
	}
}

func TestOneRefusalTeachesNoPace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		calls := 0
		transport := pace.NewTransport(&site{admits: func() bool { calls++; return calls != 2 }, status: 429, retryAfter: "4"})
		start := time.Now()
		for range 10 {
			post(t, transport)
		}
		if took := time.Since(start); took != 4*time.Second+11*20*time.Millisecond {
			t.Errorf("ten requests took %v", took)
		}
	})
}

func TestALiftedLimitIsUnlearned(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		target := &site{admits: bucket(time.Second, 3), status: 429}
		transport := pace.NewTransport(target)
		for range 10 {
			post(t, transport)
		}
		target.admits = func() bool { return true }
		start := time.Now()
		for range 1000 {
			post(t, transport)
		}
		if took := time.Since(start); took > 3*time.Minute {
			t.Errorf("a thousand requests took %v", took)
		}
	})
}

func TestASiteThatRefusesEverythingIsHandedBack(t *testing.T) {
	for name, c := range map[string]struct {
		site    *site
		longest time.Duration
	}{
		"with no word": {&site{status: 429}, 6 * time.Second},
		"for a minute": {&site{status: 429, retryAfter: "60"}, time.Second},
		"as down":      {&site{status: 503}, 20 * time.Millisecond},
	} {
		synctest.Test(t, func(t *testing.T) {
			c.site.admits = func() bool { return false }
			start := time.Now()
			if status := post(t, pace.NewTransport(c.site)); status != c.site.status || time.Since(start) > c.longest {
				t.Errorf("%s: got %d after %v", name, status, time.Since(start))
			}
		})
	}
}
