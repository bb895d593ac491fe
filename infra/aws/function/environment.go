// Package function connects the hub's handlers to Lambda's events and environment.
package function

import (
	"log/slog"
	"os"
	"runtime/debug"
	"strconv"

	"github.com/aws/aws-sdk-go-v2/aws"

	"github.com/postferry/postferry/infra/aws/backend"
	"github.com/postferry/postferry/shared/hub"
	"github.com/postferry/postferry/shared/store"
)

// Environment builds a function's parts from the variables that template.yaml sets.
// Each part has its own method, so that a binary holds only the clients that it uses.
type Environment struct {
	config aws.Config
}

// Load reads the environment, and has the garbage collector keep within the function's memory.
func Load() Environment {
	if megabytes, err := strconv.ParseInt(os.Getenv("AWS_LAMBDA_FUNCTION_MEMORY_SIZE"), 10, 64); err == nil {
		debug.SetMemoryLimit(megabytes << 20 * 3 / 4)
	}
	return Environment{config: backend.Config(os.Getenv)}
}

// Queues returns the stack's queues.
func (e Environment) Queues() *backend.Queues {
	return backend.NewQueues(e.config, os.Getenv)
}

// Table returns the stack's table.
func (e Environment) Table() store.Table {
	return backend.NewTable(e.config, os.Getenv("TABLE_NAME"))
}

// Blobs returns the stack's bucket.
func (e Environment) Blobs() store.Blobs {
	return backend.NewBlobs(e.config, os.Getenv("BUCKET_NAME"))
}

// Secrets returns the stack's secrets.
func (e Environment) Secrets() store.Secrets {
	return backend.NewSecrets(e.config, os.Getenv("SECRETS_PATH"))
}

// Hub returns a hub that writes its logs and metrics to CloudWatch.
func (Environment) Hub(parts store.Backend) *hub.Hub {
	return hub.New(hub.Options{
		Backend:           parts,
		Log:               slog.New(slog.NewJSONHandler(os.Stdout, nil)),
		Metrics:           os.Stdout,
		Environment:       os.Getenv("ENVIRONMENT"),
		PublicURL:         os.Getenv("PUBLIC_URL"),
		AllowPrivateSites: os.Getenv("ALLOW_PRIVATE_SITES") == "true",
		OnAWS:             true,
		AllowHTTP:         os.Getenv("ALLOW_HTTP") == "true",
	})
}
