package web

import (
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"os"
	"slices"
	"strings"
	"time"

	"golang.org/x/time/rate"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/credential"
)

// gate decides who may reach the routes.
type gate struct {
	login   *[sha256.Size]byte // nil: none is asked for
	hosts   []string           // the names that this server goes by
	anyHost bool
	origins *http.CrossOriginProtection
	log     *slog.Logger
	noting  rate.Sometimes
}

func newGate(v *config.Vessel, h *config.HTTP, log *slog.Logger) (*gate, error) {
	clientCerts := h.TLS != nil && h.TLS.CAFile != ""
	if !credential.Loopback(h.Listen) {
		if h.Username == "" && !clientCerts && !h.AllowAnonymous {
			return nil, h.Errorf("listen", "is %s, beyond loopback, where anyone could acknowledge alarms; "+
				"write username with password_env or password_file, or allow_anonymous: true", h.Listen)
		}
		if h.Username != "" && h.TLS == nil {
			log.Warn("the page's password crosses the network unencrypted; consider http.tls")
		}
	}
	listenHost, _, _ := net.SplitHostPort(h.Listen)
	machine, _ := os.Hostname()
	g := &gate{
		// Under TLS the browser has checked the name against the certificate.
		anyHost: h.TLS != nil,
		origins: http.NewCrossOriginProtection(), log: log, noting: rate.Sometimes{Interval: time.Minute},
	}
	for _, name := range append([]string{"localhost", listenHost, machine, machine + ".local"}, h.Hosts...) {
		g.hosts = append(g.hosts, bareHost(name))
	}
	if h.Username != "" {
		password, err := credential.Secret(v, h.PasswordEnv, h.PasswordFile)
		if err != nil {
			return nil, fmt.Errorf("the page's password: %w", err)
		}
		g.login = new(loginDigest(h.Username, password))
	}
	return g, nil
}

// loginDigest has one length for all logins, so that comparing it takes one time.
func loginDigest(username, password string) [sha256.Size]byte {
	return sha256.Sum256([]byte(username + ":" + password))
}

func bareHost(hostport string) string {
	if host, _, err := net.SplitHostPort(hostport); err == nil {
		hostport = host
	}
	return strings.ToLower(strings.TrimSuffix(strings.Trim(hostport, "[]"), "."))
}

// The page loads nothing from elsewhere, runs no inline code, and cannot be framed under a decoy.
const contentPolicy = "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; object-src 'none'"

func (g *gate) wrap(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", contentPolicy)
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("Referrer-Policy", "same-origin")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Cache-Control", "no-store")
		switch {
		case !g.knownHost(r.Host):
			writeProblem(w, refuse(http.StatusForbidden, "this server does not go by the name %q; use its IP address, or add the name to http.hosts", bareHost(r.Host)))
		case g.origins.Check(r) != nil:
			writeProblem(w, refuse(http.StatusForbidden, "a page of another site may not do this"))
		case r.URL.Path != "/healthz" && !g.loggedIn(r):
			header.Set("WWW-Authenticate", `Basic realm="shaftwatch", charset="UTF-8"`)
			writeProblem(w, refuse(http.StatusUnauthorized, "the user name or password is missing or wrong"))
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// knownHost stops DNS rebinding, in which another site points its own name at this server and so
// becomes its origin. An IP address cannot be rebound.
func (g *gate) knownHost(hostport string) bool {
	host := bareHost(hostport)
	_, err := netip.ParseAddr(host)
	return g.anyHost || err == nil || slices.Contains(g.hosts, host)
}

func (g *gate) loggedIn(r *http.Request) bool {
	if g.login == nil {
		return true
	}
	username, password, given := r.BasicAuth()
	if !given {
		return false
	}
	digest := loginDigest(username, password)
	if subtle.ConstantTimeCompare(digest[:], g.login[:]) == 1 {
		return true
	}
	// The name is left out: people type their password into that box.
	g.noting.Do(func() { g.log.Warn("a login to the page was refused", "from", r.RemoteAddr) })
	return false
}
