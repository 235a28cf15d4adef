package web

import (
	"bytes"
	"embed"
	"net/http"
	"path"
	"time"
)

//go:embed page
var pageFiles embed.FS

// The host's own table is not asked: on Windows it can call a script plain text.
var mediaTypes = map[string]string{
	".html":  "text/html; charset=utf-8",
	".css":   "text/css; charset=utf-8",
	".js":    "text/javascript; charset=utf-8",
	".svg":   "image/svg+xml",
	".woff2": "font/woff2",
	"":       "text/plain; charset=utf-8", // licences
}

func mountPage(mux *http.ServeMux) { mountFiles(mux, "page/index.html") }

func mountFiles(mux *http.ServeMux, index string) {
	mux.HandleFunc("GET /{$}", func(w http.ResponseWriter, r *http.Request) { servePageFile(w, r, index) })
	mux.HandleFunc("GET /page/", func(w http.ResponseWriter, r *http.Request) { servePageFile(w, r, r.URL.Path[1:]) })
}

func servePageFile(w http.ResponseWriter, r *http.Request, name string) {
	content, err := pageFiles.ReadFile(name)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Content-Type", mediaTypes[path.Ext(name)])
	// Checked on every load, so that a page never mixes the files of two releases.
	w.Header().Set("Cache-Control", "no-cache")
	w.Header().Set("ETag", `"`+digest(content)+`"`)
	http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
}
