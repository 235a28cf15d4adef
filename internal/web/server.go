// Package web serves the live page, /api/v1, /healthz and /metrics.
package web

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"strconv"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/credential"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

// Daemon is what the server shows and acts on. Its methods are called from many goroutines, and
// only Command and Signals may wait for the pipeline.
type Daemon interface {
	// Vessel returns the file in force: a new pointer after each reload.
	Vessel() *config.Vessel
	Live() record.Live
	Health() record.Health
	// Command returns once the command is stored and Live shows its effect.
	Command(context.Context, record.Command) error
	// Signals describes what arrives. The signal with the id traced gets its trace.
	Signals(ctx context.Context, traced string) (record.Signals, error)
	// SearchTopics starts a look at every topic of the broker, which ends by itself.
	SearchTopics()
	// Store may return another one later, after a damaged one was set aside.
	Store() *store.Store
}

// Server is a bound listener for the page and the API.
type Server struct {
	listener net.Listener
	server   *http.Server
	url      string
}

// Listen binds the address under the vessel file's http key. Beyond loopback it refuses to do so
// without credentials, unless the file allows that.
func Listen(v *config.Vessel, d Daemon, log *slog.Logger) (*Server, error) {
	settings := cmp.Or(v.HTTP, &config.HTTP{Listen: config.DefaultHTTPListen})
	gate, err := newGate(v, settings, log)
	if err != nil {
		return nil, err
	}
	secure, err := credential.ServerTLS(v, settings.TLS)
	if err != nil {
		return nil, fmt.Errorf("http.tls: %w", err)
	}
	listener, err := net.Listen("tcp", settings.Listen)
	if err != nil {
		return nil, fmt.Errorf("cannot serve the page: %w; free the port, or choose another with http.listen", err)
	}
	scheme := "http"
	if secure != nil {
		scheme, listener = "https", tls.NewListener(listener, secure)
	}
	return newServer(listener, scheme, gate.wrap(newAPI(d, log).handler()), log), nil
}

func newServer(listener net.Listener, scheme string, handler http.Handler, log *slog.Logger) *Server {
	return &Server{
		listener: listener,
		url:      scheme + "://" + reachable(listener.Addr().(*net.TCPAddr)),
		server: &http.Server{
			Handler:           handler,
			ReadHeaderTimeout: 10 * time.Second,
			ReadTimeout:       30 * time.Second,
			WriteTimeout:      10 * time.Minute, // a report over a satellite link
			IdleTimeout:       2 * time.Minute,
			MaxHeaderBytes:    32 << 10,
			ErrorLog:          slog.NewLogLogger(log.Handler(), slog.LevelDebug),
		},
	}
}

// reachable turns "every interface" into an address that a browser on this machine can open.
func reachable(address *net.TCPAddr) string {
	if address.IP.IsUnspecified() {
		return net.JoinHostPort("127.0.0.1", strconv.Itoa(address.Port))
	}
	return address.String()
}

// URL is the page's address, with no trailing slash.
func (s *Server) URL() string { return s.url }

// Serve answers requests until ctx ends.
func (s *Server) Serve(ctx context.Context) error {
	s.server.BaseContext = func(net.Listener) context.Context { return ctx }
	failed := make(chan error, 1)
	go func() { failed <- s.server.Serve(s.listener) }()
	select {
	case err := <-failed:
		if errors.Is(err, http.ErrServerClosed) {
			return nil
		}
		return fmt.Errorf("serving the page: %w", err)
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	_ = s.server.Shutdown(grace) // Close ends whatever is still open
	s.Close()
	return nil
}

// Close frees the address and drops every connection.
func (s *Server) Close() {
	_ = s.server.Close()
	_ = s.listener.Close()
}
