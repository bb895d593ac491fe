package backend

import (
	"context"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws/ratelimit"
	"github.com/aws/aws-sdk-go-v2/aws/retry"
	"github.com/aws/aws-sdk-go-v2/service/ssm"
	"github.com/aws/aws-sdk-go-v2/service/ssm/types"
)

// namesAtOnce is the most that GetParameters takes.
const namesAtOnce = 10

// withPatientRetries suits Parameter Store, which allows an account 3 writes and 40 reads a second. Being
// throttled is normal there, and the SDK's own pauses grow to 20 seconds, after which it stops retrying at all.
func withPatientRetries(options *ssm.Options) {
	options.RetryMaxAttempts = 20
	options.Retryer = retry.NewStandard(func(standard *retry.StandardOptions) {
		standard.RateLimiter = ratelimit.None
		standard.Backoff = retry.BackoffDelayerFunc(func(int, error) (time.Duration, error) {
			return 150*time.Millisecond + rand.N(300*time.Millisecond), nil
		})
	})
}

// parameterReader has one request under way at a time, which takes the names that were asked for meanwhile.
type parameterReader struct {
	client  *ssm.Client
	decrypt bool
	turn    chan struct{}

	mu      sync.Mutex
	waiting []*lookup
}

// lookup is one caller's name. Its parameter is nil if there is none.
type lookup struct {
	name      string
	parameter chan *types.Parameter
}

func newParameterReader(client *ssm.Client, decrypt bool) *parameterReader {
	return &parameterReader{client: client, decrypt: decrypt, turn: make(chan struct{}, 1)}
}

// read returns nil for a parameter that does not exist.
func (r *parameterReader) read(ctx context.Context, name string) (*types.Parameter, error) {
	own := &lookup{name, make(chan *types.Parameter, 1)}
	r.change(func() { r.waiting = append(r.waiting, own) })
	defer r.change(func() { r.waiting = slices.DeleteFunc(r.waiting, func(l *lookup) bool { return l == own }) })
	for {
		select {
		case parameter := <-own.parameter:
			return parameter, nil
		case <-ctx.Done():
			return nil, ctx.Err()
		case r.turn <- struct{}{}:
			var err error
			if len(own.parameter) == 0 {
				err = r.readFirst(ctx)
			}
			if <-r.turn; err != nil {
				return nil, err
			}
		}
	}
}

// readFirst answers the lookups that have waited longest. After a failure they go on waiting, and each tries in its turn.
func (r *parameterReader) readFirst(ctx context.Context) error {
	var batch []*lookup
	r.change(func() { batch = slices.Clone(r.waiting[:min(len(r.waiting), namesAtOnce)]) })
	var names []string
	for _, l := range batch {
		names = append(names, l.name)
	}
	output, err := r.client.GetParameters(ctx, &ssm.GetParametersInput{Names: slices.Compact(slices.Sorted(slices.Values(names))), WithDecryption: &r.decrypt})
	if err != nil {
		return err
	}
	r.change(func() {
		r.waiting = slices.DeleteFunc(r.waiting, func(l *lookup) bool { return slices.Contains(batch, l) })
	})
	found := map[string]*types.Parameter{}
	for _, parameter := range output.Parameters {
		found[*parameter.Name] = &parameter
	}
	for _, l := range batch {
		l.parameter <- found[l.name]
	}
	return nil
}

func (r *parameterReader) change(change func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	change()
}
