package awsstack

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"strconv"
	"time"

	"github.com/postferry/postferry/internal/testutil/process"
)

// maxPayload is Lambda's limit on an event and on its answer.
const maxPayload = 6 << 20

// instance is one process of a function, and Lambda's runtime API for it.
type instance struct {
	server  *httptest.Server
	process *process.Process
	started time.Time
	work    chan job
	results chan result
}

type job struct {
	event   []byte
	timeout time.Duration
}

type result struct {
	body   []byte
	failed bool
}

func startInstance(command []string, variables map[string]string, logPath string) (*instance, error) {
	in := &instance{work: make(chan job), results: make(chan result, 1), started: time.Now()}
	routes := http.NewServeMux()
	routes.HandleFunc("GET /2018-06-01/runtime/invocation/next", in.next)
	routes.HandleFunc("POST /2018-06-01/runtime/invocation/{id}/{outcome}", in.finish)
	in.server = httptest.NewServer(routes)

	cmd := exec.Command(command[0], command[1:]...)
	cmd.Env = []string{"AWS_LAMBDA_RUNTIME_API=" + in.server.Listener.Addr().String(), "PATH=" + os.Getenv("PATH")}
	for name, value := range variables {
		cmd.Env = append(cmd.Env, name+"="+value)
	}
	var err error
	if in.process, err = process.Start(cmd, logPath); err != nil {
		in.server.Close()
	}
	return in, err
}

func (in *instance) next(w http.ResponseWriter, r *http.Request) {
	select {
	case next := <-in.work:
		w.Header().Set("Lambda-Runtime-Aws-Request-Id", rand.Text())
		w.Header().Set("Lambda-Runtime-Deadline-Ms", strconv.FormatInt(time.Now().Add(next.timeout).UnixMilli(), 10))
		_, _ = w.Write(next.event)
	case <-r.Context().Done():
	}
}

func (in *instance) finish(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(r.Body)
	in.results <- result{body: body, failed: err != nil || r.PathValue("outcome") != "response" || len(body) > maxPayload}
	w.WriteHeader(http.StatusAccepted)
}

var errInstanceLost = errors.New("the function crashed, timed out or was killed")

func (in *instance) invoke(ctx context.Context, next job, record *Invocation) ([]byte, error) {
	select {
	case in.work <- next:
	case <-in.process.Done():
		return nil, errInstanceLost
	case <-ctx.Done():
		return nil, errInstanceLost
	}
	began := time.Now()
	if !in.started.IsZero() {
		record.Init, in.started = began.Sub(in.started), time.Time{}
	}
	defer func() { record.Duration = time.Since(began) }()
	select {
	case outcome := <-in.results:
		if outcome.failed {
			return nil, fmt.Errorf("the function failed: %.2000s", outcome.body)
		}
		return outcome.body, nil
	case <-in.process.Done():
	case <-ctx.Done():
	case <-time.After(next.timeout):
	}
	return nil, errInstanceLost
}

func (in *instance) stop() {
	in.process.Kill()
	in.server.Close()
}
