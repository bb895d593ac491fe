package awsstack

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"time"

	"github.com/postferry/postferry/infra/aws/backend"
	"github.com/postferry/postferry/shared/store"
)

// ParameterStore stands in for SSM with its limits on requests, which the emulator lacks.
type ParameterStore struct {
	latency time.Duration

	mu            sync.Mutex
	reads, writes allowance
	values        map[string]string
	versions      map[string]int
}

// allowance is a token bucket that holds a second's worth.
type allowance struct {
	perSecond, left float64
	filled          time.Time
}

func (a *allowance) take() bool {
	a.left, a.filled = min(a.perSecond, a.left+time.Since(a.filled).Seconds()*a.perSecond), time.Now()
	if a.left < 1 {
		return false
	}
	a.left--
	return true
}

// NewParameterStore returns an empty one. AWS allows 40 reads and 3 writes a second.
func NewParameterStore(readsPerSecond, writesPerSecond float64, latency time.Duration) *ParameterStore {
	return &ParameterStore{
		latency: latency, reads: allowance{perSecond: readsPerSecond}, writes: allowance{perSecond: writesPerSecond},
		values: map[string]string{}, versions: map[string]int{},
	}
}

// Connect returns the real adapter, as a new process would have it. It opens no socket, so it works on a simulated clock.
func (p *ParameterStore) Connect() store.Secrets {
	config := ClientConfig("http://127.0.0.1")
	config.HTTPClient = p
	return backend.NewSecrets(config, "")
}

// Do answers a request of the SDK.
func (p *ParameterStore) Do(r *http.Request) (*http.Response, error) {
	answer := httptest.NewRecorder()
	p.serve(answer, r)
	return answer.Result(), nil
}

// Writes counts those that were accepted.
func (p *ParameterStore) Writes() (total int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, version := range p.versions {
		total += version
	}
	return total
}

func (p *ParameterStore) serve(w http.ResponseWriter, r *http.Request) {
	type object = map[string]any
	var request struct {
		Name, Value string
		Names       []string
	}
	err := json.NewDecoder(r.Body).Decode(&request)
	time.Sleep(p.latency)
	p.mu.Lock()
	defer p.mu.Unlock()
	status, answer := http.StatusOK, object{}
	switch _, operation, _ := strings.Cut(r.Header.Get("X-Amz-Target"), "."); {
	case err != nil || len(request.Names) > 10 || operation != "PutParameter" && operation != "GetParameters":
		status, answer = http.StatusBadRequest, object{"__type": "ValidationException"}
	case operation == "PutParameter" && p.writes.take():
		p.values[request.Name] = request.Value
		p.versions[request.Name]++
	case operation == "GetParameters" && p.reads.take():
		found := []object{}
		for _, name := range request.Names {
			if value, exists := p.values[name]; exists {
				found = append(found, object{"Name": name, "Value": value, "Version": p.versions[name]})
			}
		}
		answer["Parameters"] = found
	default:
		status, answer = http.StatusBadRequest, object{"__type": "ThrottlingException", "message": "Rate exceeded"}
	}
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(answer)
}
