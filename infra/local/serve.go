package local

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/postferry/postferry/shared/hub"
	"github.com/postferry/postferry/shared/store"
)

const (
	tickEvery     = 2 * time.Second
	collectEvery  = 10 * time.Second
	quietFor      = 75 * time.Second
	notifyEvery   = 3 * time.Second
	sweepEvery    = 10 * time.Minute
	shutdownGrace = 5 * time.Second
)

// Config says where and how Serve runs.
type Config struct {
	// DataDir holds all state. It is created if it is missing.
	DataDir string
	// Listen is a host and a port. Port 0 picks a free one.
	Listen string
	// PublicURL is the address that sites are given. If empty, it is the one that the API was called at.
	PublicURL string
	// Token replaces the admin token. If empty, an earlier one is kept, or one is made.
	Token string

	AllowPrivateSites bool
	AllowHTTP         bool

	// CollectEvery is how often every site is asked for changes. If zero, it is ten seconds, and sites whose notices arrive are spared.
	CollectEvery time.Duration

	// Log defaults to slog.Default.
	Log *slog.Logger
	// TokenCreated receives a token that Serve made. Only its hash is kept.
	TokenCreated func(token string)
	// Ready receives the hub's address once it is listening.
	Ready func(url string)
	// FirstLogin receives a one-time link to the console before that, if the hub has no sites.
	FirstLogin func(link string)
}

// Serve runs the hub until ctx ends, then gives running work a few seconds to finish.
func Serve(ctx context.Context, config Config) (err error) {
	if config.DataDir == "" || config.Listen == "" {
		return errors.New("a data folder and an address to listen on are required")
	}
	if config.CollectEvery < 0 {
		return errors.New("the time between collections cannot be negative")
	}
	log := cmp.Or(config.Log, slog.Default())
	data, err := openStore(config.DataDir, log)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, data.close()) }()
	listener, err := net.Listen("tcp", config.Listen)
	if err != nil {
		return err
	}
	defer listener.Close()
	if err := setToken(ctx, data.secrets, config); err != nil {
		return fmt.Errorf("set the admin token: %w", err)
	}
	options := hub.Options{
		Backend: data.backend(), Log: log, Environment: "local", PublicURL: config.PublicURL,
		AllowPrivateSites: config.AllowPrivateSites, AllowHTTP: config.AllowHTTP, CollectEvery: config.CollectEvery,
	}
	if config.CollectEvery == 0 {
		options.CollectEvery, options.QuietFor = collectEvery, quietFor
	}
	handlers := hub.New(options)

	if err := offerLogin(ctx, handlers, config, listener.Addr()); err != nil {
		// A hub whose disk is full must still start, to say so.
		log.Warn("no link to the console was made", "error", err)
	}

	ctx, stop := context.WithCancel(ctx)
	var background sync.WaitGroup
	defer background.Wait()
	defer stop()
	background.Go(func() {
		data.queues.run(ctx, map[store.Queue]store.Handler{
			store.Changes: handlers.Fanout, store.Deliveries: handlers.Deliver, store.Timers: handlers.Timer,
		})
	})
	background.Go(func() { repeat(ctx, log, "backup", answerEvery, data.answerBackups) })
	background.Go(func() { repeat(ctx, log, "tick", tickEvery, handlers.Tick) })
	background.Go(func() { repeat(ctx, log, "notify", notifyEvery, handlers.Notify) })
	background.Go(func() {
		repeat(ctx, log, "sweep", sweepEvery, func(context.Context) error { return data.sweep(time.Now()) })
	})
	if config.Ready != nil {
		config.Ready("http://" + listener.Addr().String())
	}
	return serveHTTP(ctx, listener, handlers, log)
}

func offerLogin(ctx context.Context, handlers *hub.Hub, config Config, address net.Addr) error {
	if config.FirstLogin == nil {
		return nil
	}
	// A browser cannot open the address that stands for all of the machine's.
	if tcp, ok := address.(*net.TCPAddr); ok && tcp.IP.IsUnspecified() {
		address = &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: tcp.Port}
	}
	path, err := handlers.FirstLogin(ctx)
	if path != "" {
		config.FirstLogin(cmp.Or(config.PublicURL, "http://"+address.String()) + path)
	}
	return err
}

func setToken(ctx context.Context, secrets store.Secrets, config Config) error {
	token := config.Token
	if token == "" {
		if _, err := secrets.Get(ctx, store.AdminTokenSecret); !errors.Is(err, store.ErrNotFound) {
			return err
		}
		if config.TokenCreated == nil {
			return errors.New("none was given, and the data folder has none")
		}
		token = rand.Text() + rand.Text()
		// Shown before it is stored, so that a crash cannot leave a token that nobody has seen.
		config.TokenCreated(token)
	}
	return secrets.Put(ctx, store.AdminTokenSecret, store.HashAdminToken(token))
}

func repeat(ctx context.Context, log *slog.Logger, job string, pause time.Duration, work func(context.Context) error) {
	for running := true; running; running = sleep(ctx, pause) {
		if err := guarded(ctx, work); err != nil && ctx.Err() == nil {
			log.Error("background job failed", "job", job, "error", err)
		}
	}
}

func serveHTTP(ctx context.Context, listener net.Listener, handlers *hub.Hub, log *slog.Logger) error {
	routes := http.NewServeMux()
	routes.Handle("POST /v1/notices/{site}", handlers.Receiver())
	routes.Handle("/", handlers.API())
	server := &http.Server{
		Handler:           routes,
		ErrorLog:          slog.NewLogLogger(log.Handler(), slog.LevelWarn),
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       time.Minute,
		WriteTimeout:      2 * time.Minute,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    64 << 10,
	}
	failure := make(chan error, 1)
	go func() { failure <- server.Serve(listener) }()
	select {
	case err := <-failure:
		return err
	case <-ctx.Done():
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownGrace)
	defer cancel()
	if server.Shutdown(ctx) != nil {
		return server.Close()
	}
	return nil
}
