package failures_test

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/testutil/noticetest"
)

// recorder stands in for a site with no posts and no outbox, so only a notice can make the hub ask for one.
type recorder struct {
	mu     sync.Mutex
	secret string
	asked  map[int]bool
}

func (s *recorder) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var request struct {
		Site, Secret string
		Items        []struct{ ID int }
	}
	_ = json.NewDecoder(r.Body).Decode(&request)
	s.mu.Lock()
	defer s.mu.Unlock()
	if request.Site == "a" && harness.Route(r) == "pair" {
		s.secret = request.Secret
	}
	var failures []string
	for _, item := range request.Items {
		s.asked[item.ID] = true
		failures = append(failures, fmt.Sprintf(`{"kind":"post","id":%d,"error":{"code":"not_found"}}`, item.ID))
	}
	fmt.Fprintf(w, `{"postferry":1,"data":{"protocol":1,"enabled":true,"post_types":["post"],"failures":[%s]}}`, strings.Join(failures, ","))
}

func TestNoNoticeOfABurstIsLost(t *testing.T) {
	if testing.Short() {
		t.Skip("sends 10,000 notices")
	}
	t.Parallel()
	const burst, senders = 10_000, 32
	site := &recorder{asked: map[int]bool{}}
	server := httptest.NewServer(site)
	defer server.Close()
	hub := harness.StartHub(t, "--log-level", "warn")
	hub.Run("apply", "-f", hub.WriteFile("burst.yaml", fmt.Sprintf(`
sites:
  a: {url: "%[1]s/a", username: u, application_password: p}
  b: {url: "%[1]s/b", username: u, application_password: p}
routes: [{from: a, to: b, post_types: [post]}]`, server.URL)))
	site.mu.Lock()
	secret := site.secret
	site.mu.Unlock()

	client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: senders}}
	var group errgroup.Group
	group.SetLimit(senders)
	started := time.Now()
	for id := 1; id <= burst; id++ {
		group.Go(func() error {
			body := fmt.Sprintf(`{"v":1,"items":[{"kind":"post","id":%d}]}`, id)
			request, _ := http.NewRequestWithContext(t.Context(), http.MethodPost, hub.URL+"/v1/notices/a", strings.NewReader(body))
			request.Header = noticetest.Header(t, secret, strconv.Itoa(id), time.Now(), body)
			response, err := client.Do(request)
			if err != nil {
				return err
			}
			defer response.Body.Close()
			if text, _ := io.ReadAll(response.Body); response.StatusCode != http.StatusAccepted {
				return fmt.Errorf("notice %d: %s %s", id, response.Status, text)
			}
			return nil
		})
	}
	harness.Check(t, group.Wait())
	t.Logf("%d notices accepted in %v", burst, time.Since(started))

	hub.Restart()
	for step := burst / 10; step <= burst; step += burst / 10 {
		harness.Eventually(t, fmt.Sprint(step, " posts to be asked for"), func() bool {
			site.mu.Lock()
			defer site.mu.Unlock()
			return len(site.asked) >= step
		})
	}
}
