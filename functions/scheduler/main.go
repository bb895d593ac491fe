// Command scheduler is the Lambda function that queues the work that has come due, and sends alerts.
package main

import (
	"context"
	"errors"

	"github.com/aws/aws-lambda-go/lambda"

	"github.com/postferry/postferry/infra/aws/function"
	"github.com/postferry/postferry/shared/store"
)

func main() {
	env := function.Load()
	queues := env.Queues()
	hub := env.Hub(store.Backend{Table: env.Table(), Blobs: env.Blobs(), Queues: queues, Secrets: env.Secrets()})
	tick := func(ctx context.Context) error { return errors.Join(hub.Tick(ctx), hub.Notify(ctx)) }
	lambda.Start(function.Scheduler(queues, hub.Timer, tick))
}
