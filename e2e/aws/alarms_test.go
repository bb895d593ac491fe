package aws_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"github.com/postferry/postferry/e2e/internal/awsstack"
	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/e2e/internal/modelsite"
	"github.com/postferry/postferry/infra/aws/function"
	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/hub"
	"github.com/postferry/postferry/shared/notice"
	"github.com/postferry/postferry/shared/store"
)

// watched is a model whose alarms are evaluated each minute. The hub's own metrics are
// those that it printed. AWS's are worked out from the queues and the handlers' errors.
type watched struct {
	*model
	template *awsstack.Template
	fromAWS  []awsstack.Datum
	raised   []string
	// notified lists an alarm each time that it starts.
	notified []string
}

// watch starts with a hub that has been well for ten minutes.
func watch(t *testing.T) *watched {
	w := &watched{model: newModel(t), template: awsstack.LoadTemplate(t, nil)}
	w.pass(10)
	harness.Expect(t, "the alarms of a hub that is well", w.raised, nil)
	w.notified = nil
	return w
}

func (w *watched) pass(minutes int) {
	for range minutes {
		w.minute()
		w.work()
		w.evaluate()
	}
}

func (w *watched) report(namespace, name, dimension, of string, value float64) {
	w.fromAWS = append(w.fromAWS, awsstack.Datum{Namespace: namespace, Name: name, Dimensions: map[string]string{dimension: of}, Value: value, Time: w.now()})
}

func (w *watched) evaluate() {
	for _, queued := range w.memory.Queues.Pending() {
		if queued.Queue == store.Changes {
			w.report("AWS/SQS", "ApproximateAgeOfOldestMessage", "QueueName", "ChangesQueue.QueueName", w.now().Sub(queued.Due).Seconds())
		}
	}
	raised := w.template.Raised(append(awsstack.MetricsIn(w.metrics.String()), w.fromAWS...), w.now())
	for _, alarm := range raised {
		if !slices.Contains(w.raised, alarm) {
			w.notified = append(w.notified, alarm)
		}
	}
	w.raised = raised
}

func (w *watched) expect(when string, alarms ...string) {
	w.t.Helper()
	harness.Expect(w.t, "the notifications "+when, slices.Sorted(slices.Values(w.notified)), alarms)
	w.notified = nil
}

func (w *watched) post(path string, request any) {
	harness.Check(w.t, w.Do(w.t.Context(), http.MethodPost, path, request, &struct{}{}))
}

// answering has a site give one answer on some routes, or with none on all.
func answering(status int, body string, routes ...string) func(string, http.Handler) http.Handler {
	return func(route string, next http.Handler) http.Handler {
		if len(routes) > 0 && !slices.Contains(routes, route) {
			return next
		}
		return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.WriteHeader(status)
			_, _ = io.WriteString(w, body)
		})
	}
}

var outage = answering(http.StatusBadGateway, "Bad Gateway")

func TestAlarms(t *testing.T) {
	for name, cause := range map[string]func(*watched){
		"a second site goes down while a first still is": secondOutage,
		"a site is paused":                 deliberatePause,
		"the changes queue is not read":    unreadChanges,
		"the deliveries queue is not read": unreadDeliveries,
		"notices cannot be queued":         failingAPI,
		"a password is revoked":            revokedPassword,
		"an attachment is refused":         refusedAttachment,
		"a timed action fails":             failedAction,
		"a timed action cannot run":        lateAction,
		"a scheduled verify finds drift":   drift,
		"the schedule is off":              noTicks,
		"a function keeps failing":         failingFunction,
	} {
		t.Run(name, func(t *testing.T) { cause(watch(t)) })
	}
}

func secondOutage(w *watched) {
	w.city.Intercept(outage)
	w.news.Publish("First", "Text")
	w.pass(25)
	w.expect("of the first", "old-change", "paused-site", "site-down")
	w.town.Intercept(outage)
	w.news.Publish("Second", "Text")
	w.pass(15)
	w.expect("of the second", "site-down")
	w.city.Intercept(nil)
	w.town.Intercept(nil)
	w.pass(10)
	harness.Expect(w.t, "the alarms once both are back", w.raised, nil)
}

func deliberatePause(w *watched) {
	w.city.Schedule("expire", w.now().Add(20*time.Minute))
	w.pass(16)
	// One is paused because it is down.
	w.town.Intercept(outage)
	w.news.Publish("First", "Text")
	w.pass(7)
	w.city.Schedule("expire", w.now())
	w.post("/v1/sites/city/pause", nil)
	w.post("/v1/sites/town/pause", nil)
	w.news.Publish("Second", "Text")
	w.pass(40)
	w.town.Intercept(nil)
	w.post("/v1/sites/city/resume", nil)
	w.post("/v1/sites/town/resume", nil)
	w.pass(5)
	w.expect("of a pause and its end")
	harness.Expect(w.t, "the posts after the pause", len(w.town.Posts()), 2)
}

// withoutReading lets 17 minutes pass in which a queue's function is switched off, throttled or behind. To a message these are alike.
func (w *watched) withoutReading(queue store.Queue) {
	handlers := map[store.Queue]store.Handler{store.Changes: w.hub.Fanout, store.Deliveries: w.hub.Deliver, store.Timers: w.scheduler.Timer}
	delete(handlers, queue)
	w.news.Publish("First", "Text")
	for range 17 {
		w.minute()
		harness.Check(w.t, w.memory.Queues.Drain(w.t.Context(), handlers))
		w.evaluate()
	}
}

func unreadChanges(w *watched) {
	w.withoutReading(store.Changes)
	w.expect("of a backlog", "changes-backlog")
}

func unreadDeliveries(w *watched) {
	w.withoutReading(store.Deliveries)
	for range 5 {
		w.minute()
		w.evaluate()
	}
	w.expect("of a backlog", "old-change")
}

type brokenQueues struct{ store.Queues }

func (brokenQueues) Send(context.Context, ...store.Message) error { return errors.New("SQS is down") }

func failingAPI(w *watched) {
	backend := w.memory.Backend()
	backend.Queues = brokenQueues{backend.Queues}
	receiver := function.HTTP(hub.New(hub.Options{Backend: backend, Log: slog.New(slog.DiscardHandler)}).Receiver())
	sendNotices := func(secret string) {
		var event events.APIGatewayV2HTTPRequest
		harness.Check(w.t, json.Unmarshal(sign(w.t, secret, awsstack.Event(w.t, "receiver-notice.json")), &event))
		for range 5 {
			answer, err := receiver(w.t.Context(), event)
			harness.Check(w.t, err)
			w.report("AWS/ApiGateway", fmt.Sprint(answer.StatusCode/100, "xx"), "ApiId", "HttpApi", 1)
		}
		w.evaluate()
	}
	sendNotices(notice.NewSecret())
	w.expect("of notices with a wrong signature")
	sendNotices(w.news.Secret())
	w.expect("of notices that were turned away", "api-errors")
}

func revokedPassword(w *watched) {
	w.city.Intercept(answering(http.StatusUnauthorized, `{"code":"incorrect_password","message":"No.","data":{"status":401}}`))
	w.news.Publish("First", "Text")
	w.pass(1)
	w.expect("of a refusal", "failed-syncs")
	w.city.Intercept(nil)
	w.pass(5)
	harness.Expect(w.t, "the posts once the site is asked again", len(w.city.Posts()), 1)
}

func refusedAttachment(w *watched) {
	w.city.Intercept(answering(http.StatusOK, `{"postferry":1,"data":{"results":[{"outcome":"failed","error":{"code":"file_type","message":"No.","lasting":true}}]}}`, "write"))
	w.news.Upload("plan.svg", []byte("<svg/>"))
	w.pass(1)
	w.expect("of a refusal", "failed-syncs")
}

func failedAction(w *watched) {
	w.city.Schedule(modelsite.FailingHook, w.now())
	w.pass(40)
	if !slices.Contains(w.notified, "failed-actions") {
		w.t.Errorf("the notifications are %q", w.notified)
	}
}

func lateAction(w *watched) {
	w.city.Schedule("expire", w.now().Add(20*time.Minute))
	w.pass(16)
	w.city.Intercept(outage)
	w.pass(21)
	w.expect("of an idle site that is down", "late-action")
}

func drift(w *watched) {
	request := modelsite.Star(w.Hub(), w.news, w.city, w.town)
	request.Config.Sections = map[string]json.RawMessage{hubapi.SchedulesSection: []byte(`[{"run":"verify","every":"10m"}]`)}
	w.apply(request)
	w.news.Publish("First", "Text")
	w.pass(13)
	w.expect("of a verify that finds nothing")
	w.city.Lose()
	w.post("/v1/jobs", hubapi.JobRequest{Kind: hubapi.Verify})
	w.pass(3)
	w.expect("of a verify that a person started")
	w.pass(7)
	w.expect("of a lost copy", "drift")
}

func noTicks(w *watched) {
	w.skipped.Add(int64(11 * time.Minute))
	w.evaluate()
	w.expect("of silence", "silent-scheduler")
}

func failingFunction(w *watched) {
	harness.Check(w.t, w.memory.Queues.Send(w.t.Context(), store.Message{Queue: store.Changes, Group: "news", Body: []byte(`{"v":99}`)}))
	err := w.memory.Queues.Drain(w.t.Context(), map[store.Queue]store.Handler{store.Changes: func(ctx context.Context, body []byte) error {
		err := w.hub.Fanout(ctx, body)
		if err != nil {
			w.report("AWS/Lambda", "Errors", "FunctionName", "FanoutFunction", 1)
		}
		return err
	}})
	dead, countErr := w.memory.Queues.DeadLetters(w.t.Context())
	if err == nil || !strings.Contains(err.Error(), "format 99") || countErr != nil {
		w.t.Fatal(errors.Join(err, countErr))
	}
	w.report("AWS/SQS", "ApproximateNumberOfMessagesVisible", "QueueName", "ChangesDeadLetters.QueueName", float64(dead))
	w.evaluate()
	w.expect("of a message that cannot be handled", "dead-letters", "function-errors")
}
