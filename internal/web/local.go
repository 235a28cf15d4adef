package web

import (
	"errors"
	"fmt"
	"log/slog"
	"mime"
	"net"
	"net/http"
	"net/url"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/credential"
)

// Local is the page of a command other than the daemon, for one user at this machine. It has the live page's files
// and guards. Its routes lie under /local/, and are no public API: they change together with the page.
type Local struct{ mux *http.ServeMux }

const localRoot = "/local/"

// NewLocal returns a page that opens with the index.html in a folder of page/.
func NewLocal(folder string) Local {
	mux := http.NewServeMux()
	mountFiles(mux, "page/"+folder+"/index.html")
	return Local{mux}
}

// LocalGet adds a route that answers with JSON.
func LocalGet[T any](l Local, path string, find func(url.Values) (T, error)) {
	l.handle(http.MethodGet, path, func(w http.ResponseWriter, r *request) error {
		answer, err := find(r.URL.Query())
		if err != nil {
			return err
		}
		return writeJSON(w, http.StatusOK, answer)
	})
}

// LocalPost adds a route that takes JSON and answers 204.
func LocalPost[T any](l Local, path string, act func(T) error) {
	l.handle(http.MethodPost, path, post(path, "", func(_ *request, body T) error { return act(body) }).serve)
}

// Download adds a route that offers a file to the browser.
func (l Local) Download(path string, find func() (name string, content []byte, err error)) {
	l.handle(http.MethodGet, path, func(w http.ResponseWriter, _ *request) error {
		name, content, err := find()
		if err != nil {
			return err
		}
		w.Header().Set("Content-Type", "application/octet-stream")
		w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
		_, _ = w.Write(content) // a client that has gone is no error
		return nil
	})
}

// handle passes every error on to the page, where the user is looking.
func (l Local) handle(method, path string, serve func(http.ResponseWriter, *request) error) {
	l.mux.HandleFunc(method+" "+localRoot+path, func(w http.ResponseWriter, r *http.Request) {
		err := serve(w, &request{Request: r})
		if p, refused := errors.AsType[*problem](err); refused {
			writeProblem(w, p)
		} else if err != nil {
			writeProblem(w, refuse(http.StatusBadRequest, "%v", err))
		}
	})
}

// Listen binds an address, which must be on loopback because the page asks for no login.
func (l Local) Listen(address string) (*Server, error) {
	if !credential.Loopback(address) {
		return nil, fmt.Errorf("%s is not an address and port on loopback, and anyone who reaches this page can change its files", address)
	}
	log := slog.New(slog.DiscardHandler)
	gate, err := newGate(nil, &config.HTTP{Listen: address}, log)
	if err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, err
	}
	return newServer(listener, "http", gate.wrap(l.mux), log), nil
}
