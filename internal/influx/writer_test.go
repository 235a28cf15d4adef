package influx

import (
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// oneBatch is a queue of a single batch.
type oneBatch struct {
	lines       string
	refusedPath string
	taken       chan struct{}
}

func (q *oneBatch) Next(context.Context, int) ([]byte, func(), error) {
	return []byte(q.lines), func() { q.lines = ""; close(q.taken) }, nil
}
func (q *oneBatch) Added() <-chan struct{} { return nil }

// aside returns the lines that were set aside, without the reasons.
func (q *oneBatch) aside() (lines []string) {
	text, _ := os.ReadFile(q.refusedPath)
	for line := range strings.Lines(string(text)) {
		if !strings.HasPrefix(line, "#") {
			lines = append(lines, line)
		}
	}
	return lines
}

func newTestWriter(t *testing.T, target Target, lines string) (*Writer, *oneBatch) {
	target.RefusedPath = filepath.Join(t.TempDir(), "refused.lp")
	q := &oneBatch{lines: lines, refusedPath: target.RefusedPath, taken: make(chan struct{})}
	return NewWriter(target, q, slog.New(slog.DiscardHandler)), q
}

func deliverAll(t *testing.T, target Target, lines string) *oneBatch {
	t.Helper()
	w, q := newTestWriter(t, target, lines)
	var running sync.WaitGroup
	defer running.Wait()
	ctx, cancel := context.WithTimeout(t.Context(), testenv.Patience)
	defer cancel()
	running.Go(func() { w.Run(ctx) })
	select {
	case <-q.taken:
	case <-ctx.Done():
		t.Fatalf("not delivered: %+v", w.Status())
	}
	return q
}

func TestNoAnswerBut204TakesPointsOffTheQueue(t *testing.T) {
	for status, needsOperator := range map[int]bool{
		200: true, 302: true, 307: true, 400: true, 401: true, 403: true, 404: true, 413: true, 408: false, 429: false, 500: false, 503: false,
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if r.URL.Path == "/portal" {
				w.WriteHeader(http.StatusNoContent)
				return
			}
			w.Header().Set("Location", "/portal")
			w.Header().Set("Retry-After", "7")
			w.WriteHeader(status)
			fmt.Fprintf(w, `{"message": "no, %s"}`, r.Header.Get("Authorization"))
		}))
		w, q := newTestWriter(t, Target{URL: server.URL, Token: "s3cret"}, "m v=1 1\nm v=2 2\n")
		_, err := w.step(t.Context())
		server.Close()
		if err == nil || q.lines == "" || len(q.aside()) > 0 {
			t.Fatalf("%d: error %v, set aside %q", status, err, q.aside())
		}
		if wait, s := w.failed(err), w.Status(); wait != 7*time.Second || s.NeedsOperator != needsOperator || strings.Contains(s.Problem, "s3cret") {
			t.Errorf("%d: waits %v with %+v", status, wait, s)
		}
	}
}

func TestBatchesAreHalvedUntilTheyFit(t *testing.T) {
	var want, got strings.Builder
	for i := range 5000 {
		fmt.Fprintf(&want, "m v=1 %d\n", i)
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		unzipped, _ := gzip.NewReader(r.Body)
		body, _ := io.ReadAll(unzipped)
		if len(body) > 3000 {
			w.WriteHeader(http.StatusRequestEntityTooLarge)
			return
		}
		got.Write(body)
		w.WriteHeader(http.StatusNoContent)
	}))
	deliverAll(t, Target{URL: server.URL}, want.String())
	server.Close()
	if got.String() != want.String() {
		t.Errorf("%d bytes arrived of %d", got.Len(), want.Len())
	}
}

func TestLoginsReachEachAPIInItsForm(t *testing.T) {
	for want, target := range map[string]Target{
		"/api/v2/write?bucket=b&org=o&precision=ns Token t":  {Org: "o", Bucket: "b", Token: "t"},
		"/api/v2/write?bucket=b&org=&precision=ns Token u:p": {Bucket: "b", User: "u", Pass: "p"},
		"/write?db=b&rp=week Basic dTpw":                     {V1: true, Bucket: "b/week", User: "u", Pass: "p"},
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if got := r.URL.String() + " " + r.Header.Get("Authorization"); got != want {
				t.Errorf("got %s, want %s", got, want)
			}
			w.WriteHeader(http.StatusNoContent)
		}))
		target.URL = server.URL + "/"
		deliverAll(t, target, "m v=1 1\n")
		server.Close()
	}
}
