// Package awsstack runs template.yaml without AWS. DynamoDB, S3, SQS and SSM are
// MiniStack. Lambda, its SQS pollers, the schedule, API Gateway and IAM are small
// stand-ins that take their settings from the template.
package awsstack

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/infra/aws/backend"
	"github.com/postferry/postferry/shared/store"
)

// Options adjusts a stack.
type Options struct {
	// Native builds the functions for this machine, for measuring them. Otherwise
	// they are the arm64 binaries of `sam build`, run under QEMU where needed.
	Native bool
	// TickEvery replaces the schedule's minute.
	TickEvery time.Duration
	// Parameters overrides the template's defaults.
	Parameters map[string]string
	// Release runs a release's functions, built for this machine, until Upgrade.
	Release harness.Release
}

// Stack is a running hub. A call that a policy would refuse fails the test.
type Stack struct {
	*Emulator
	// Hub is the CLI, pointed at the stack's HTTP API.
	Hub *harness.Hub
	// Functions has each function by its folder's name, such as "deliver".
	Functions map[string]*Function

	routes  *http.ServeMux
	running sync.WaitGroup
	// polling is held for reading while a function handles messages; see HoldMessages.
	polling sync.RWMutex
	// today has the command line of each function as the checkout builds it.
	today map[string][]string
}

// Start builds and runs a stack until the test ends.
func Start(t testing.TB, options Options) *Stack {
	parameters := map[string]string{"AllowPrivateSites": "true", "AllowHttp": "true"}
	maps.Copy(parameters, options.Parameters)
	s := &Stack{Emulator: StartEmulator(t, parameters), Functions: map[string]*Function{}, today: map[string][]string{}, routes: http.NewServeMux()}
	logs := t.TempDir()
	for id, command := range build(t, s.Template, options.Native) {
		spec := s.Template.Function(id)
		name := path.Base(spec.CodeURI)
		s.today[name] = command
		if options.Release != "" {
			command = []string{options.Release.Build(t, "functions/"+name)}
		}
		function := &Function{
			Recorder: s.Record(s.Template.Policy(id)), Spec: spec,
			Binary: command[len(command)-1], command: command, logPath: filepath.Join(logs, name),
		}
		s.Functions[name] = function
		t.Cleanup(func() { function.Kill(); s.report(name, function) })
	}
	t.Cleanup(s.running.Wait)

	token := rand.Text() + rand.Text()
	harness.Check(t, s.Secrets().Put(t.Context(), store.AdminTokenSecret, store.HashAdminToken(token)))
	for _, function := range s.Functions {
		s.connect(function, options)
	}
	server := httptest.NewServer(s.routes)
	t.Cleanup(server.Close)
	s.Hub = harness.ConnectHub(t, server.URL, token)
	return s
}

// Secrets gives the test the stack's secrets, with no policy in the way.
func (s *Stack) Secrets() store.Secrets {
	return backend.NewSecrets(ClientConfig(s.URL), s.Functions["api"].Spec.Environment.Variables["SECRETS_PATH"])
}

// IsIdle reports whether no function is running.
func (s *Stack) IsIdle() bool {
	for _, function := range s.Functions {
		function.mu.Lock()
		isBusy := len(function.idle) < len(function.all)
		function.mu.Unlock()
		if isBusy {
			return false
		}
	}
	return true
}

// Event reads a sample from the folder events.
func Event(t testing.TB, name string) []byte {
	event, err := os.ReadFile(filepath.Join(harness.Root(t), "events", name))
	harness.Check(t, err)
	return event
}

func (s *Stack) connect(function *Function, options Options) {
	for name, event := range function.Spec.Events {
		source := event.Properties
		switch {
		case event.Type == "HttpApi":
			s.routes.Handle(routePattern(source.Method, source.Path), gateway(s.t.Context(), source.Method+" "+source.Path, function))
		case event.Type == "SQS":
			pollers, err := source.ScalingConfig.MaximumConcurrency.Int64()
			harness.Check(s.t, err)
			for range pollers {
				s.poll(function, source.Queue, source.BatchSize)
			}
		case event.Type == "ScheduleV2" && source.ScheduleExpression == "rate(1 minute)":
			s.schedule(function, cmp.Or(options.TickEvery, time.Minute))
		default:
			s.t.Fatalf("the tests have no stand-in for the event %s", name)
		}
	}
}

func (s *Stack) poll(function *Function, queueARN string, batchSize int32) {
	queues := s.Template.Resources("AWS::SQS::Queue")
	i := slices.IndexFunc(queues, func(id string) bool { return s.Template.Value(id+".Arn") == queueARN })
	queueURL := s.Template.Value(queues[i])
	s.running.Go(func() {
		Poll(s.t.Context(), s.t, function.URL, queueURL, batchSize, func(ctx context.Context, event events.SQSEvent) error {
			s.polling.RLock()
			defer s.polling.RUnlock()
			encoded, err := json.Marshal(event)
			if err == nil {
				_, err = function.Invoke(ctx, encoded)
			}
			return err
		})
	})
}

func (s *Stack) schedule(function *Function, every time.Duration) {
	event := Event(s.t, "scheduler-tick.json")
	s.running.Go(func() {
		for {
			select {
			case <-s.t.Context().Done():
				return
			case <-time.After(every):
				_, _ = function.Invoke(s.t.Context(), event) // Invocations keeps the error.
			}
		}
	})
}

func (s *Stack) report(name string, function *Function) {
	for _, denied := range function.Denied() {
		s.t.Errorf("the policy of %s does not allow %s on %s", name, denied.Action, denied.Resource)
	}
	if log := function.Log(); s.t.Failed() && log != "" {
		s.t.Logf("log of %s:\n%s", name, log[max(0, len(log)-3000):])
	}
}
