// Package demo runs the daemon, its broker and its page on a simulated ship, and tells what happens.
package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/broker"
	"github.com/shaftwatch/shaftwatch/internal/broker/playback"
	"github.com/shaftwatch/shaftwatch/internal/daemon"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
	"github.com/shaftwatch/shaftwatch/internal/web"
)

const (
	vesselFile  = "demo.yaml"
	defaultMQTT = "127.0.0.1:1883"
)

// Options says where the demo runs.
type Options struct {
	// HTTP and MQTT are addresses to listen on. Left empty, each is the usual one, or a free port if that is taken.
	HTTP, MQTT string
	DataDir    string // empty: a temporary folder, removed at the end
	Out        io.Writer
	// Terminal: Out can redraw a line. Colour: and show colours.
	Terminal, Colour bool
}

// Run runs the demo until ctx ends.
func Run(ctx context.Context, o Options) (err error) {
	if o.HTTP, err = claim("--http", o.HTTP, config.DefaultHTTPListen); err != nil {
		return err
	}
	if o.MQTT, err = claim("--mqtt", o.MQTT, defaultMQTT); err != nil {
		return err
	}
	kept := o.DataDir != ""
	if !kept {
		if o.DataDir, err = os.MkdirTemp("", "shaftwatch-demo-"); err != nil {
			return err
		}
		defer os.RemoveAll(o.DataDir)
	}
	s := &session{console: &console{out: o.Out, terminal: o.Terminal, colour: o.Colour}}
	if err := s.open(ctx, o); err != nil {
		return err
	}
	s.greet(o, kept)
	return s.run(ctx)
}

// claim returns an address that is free now.
func claim(flag, wanted, usual string) (string, error) {
	candidates := []string{wanted}
	if wanted == "" {
		candidates = []string{usual, "127.0.0.1:0"}
	}
	var err error
	for _, address := range candidates {
		var listener net.Listener
		if listener, err = net.Listen("tcp", address); err == nil {
			return listener.Addr().String(), listener.Close()
		}
	}
	return "", fmt.Errorf("%s cannot be used: %w; give a free address and port such as %s, or leave the flag out", flag, err, usual)
}

// session is one run of the demo.
type session struct {
	console *console
	daemon  *daemon.Daemon
	page    *web.Server
	resumed bool // the data folder holds an earlier run
}

func (s *session) open(ctx context.Context, o Options) error {
	path, text := filepath.Join(o.DataDir, vesselFile), []byte(vesselYAML(o))
	s.resumed = exists(filepath.Join(o.DataDir, store.FileName))
	if s.resumed && !exists(path) {
		return fmt.Errorf("%s holds a real ship's data, which the demo must not add to; give another --data-dir", o.DataDir)
	}
	if !s.resumed {
		s.console.since = record.Time(time.Now().UnixNano())
	}
	v, err := config.Parse(path, text)
	if err != nil {
		return err
	}
	log := slog.New(slog.NewTextHandler(s.console, &slog.HandlerOptions{Level: slog.LevelError}))
	if s.daemon, err = daemon.Open(ctx, v, daemon.Options{Log: log, OnRecords: s.console.records}); err != nil {
		return err
	}
	if err = os.WriteFile(path, text, 0o644); err == nil {
		s.page, err = web.Listen(v, s.daemon, log)
	}
	if err != nil {
		s.daemon.Close()
	}
	return err
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func (s *session) greet(o Options, kept bool) {
	data := "temporary; --data-dir keeps it"
	if s.resumed {
		data = "carried on from the last run"
	} else if kept {
		data = "kept"
	}
	fmt.Fprintf(s.console, `shaftwatch demo: a simulated bulk carrier, with a six-cylinder two-stroke engine.

  Page     %s
  Broker   tcp://%s, topics demo/#
  Data     %s (%s)

Ctrl-C stops it.

`, s.page.URL(), o.MQTT, o.DataDir, data)
}

// run ends when ctx does, or when any part fails.
func (s *session) run(ctx context.Context) error {
	group, parts := errgroup.WithContext(ctx)
	for _, part := range []func(context.Context) error{s.daemon.Run, s.page.Serve, s.sail, s.watch} {
		group.Go(func() error { return part(parts) })
	}
	if err := group.Wait(); !errors.Is(err, context.Canceled) {
		return err
	}
	return nil
}

// sail publishes the voyage through the broker, as a ship's gateways would.
func (s *session) sail(ctx context.Context) error {
	select {
	case <-s.daemon.Ready():
	case <-ctx.Done():
		return nil
	}
	publisher, err := broker.Dial(ctx, s.daemon.Broker())
	if err != nil {
		return err
	}
	defer publisher.Close()
	pace := playback.Pace{Start: time.Now().Add(-history), Speed: 1}
	v, err := newVoyage(s.daemon.Vessel(), pace.Start, s.console.note)
	if err != nil {
		return err
	}
	if s.resumed { // the past is in the store already
		v.skip(history)
		pace.Start = pace.Start.Add(history)
	}
	_, err = playback.Publish(ctx, publisher, v, pace)
	return err
}

func (s *session) watch(ctx context.Context) error {
	every := printEvery
	if s.console.terminal {
		every = redrawEvery
	}
	ticker := time.NewTicker(every)
	defer ticker.Stop()
	defer s.console.redraw("")
	for {
		select {
		case <-ctx.Done():
			return nil
		case now := <-ticker.C:
			s.console.show(s.daemon.Live(), record.Time(now.UnixNano()))
		}
	}
}
