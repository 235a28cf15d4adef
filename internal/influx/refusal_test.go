package influx

import (
	"bytes"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// Only a proxy gives these answers, so the server is a mock.
func TestAnAnswerThatDoesNotBlameThePointsCostsNone(t *testing.T) {
	for body, status := range map[string]int{
		`{"error": "unknown endpoint"}`:                  400,
		`{"error": "the backend is offline"}`:            400,
		`{"message": "unable to parse the tenant's id"}`: 400,
		`{"error": "missing field: org"}`:                400,
		`{"detail": "request blocked by policy"}`:        422,
		``: 422,
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", "application/json")
			w.WriteHeader(status)
			fmt.Fprint(w, body)
		}))
		w, q := newTestWriter(t, Target{URL: server.URL}, "m v=1 1\nm v=2 2\n")
		_, err := w.step(t.Context())
		server.Close()
		if err == nil || q.lines == "" || len(q.aside()) > 0 {
			t.Fatalf("%d %s: error %v, set aside %q", status, body, err, q.aside())
		}
		if w.failed(err); !w.Status().NeedsOperator {
			t.Errorf("%d %s: the operator is not told at once", status, body)
		}
	}
}

func oldPoints(count int) string {
	var lines strings.Builder
	for i := range count {
		fmt.Fprintf(&lines, "old,section=aft v=%d,note=\"a b\" %d\n", i, 1e18+i)
	}
	return lines.String()
}

func TestPointsThatARealServerRefuses(t *testing.T) {
	x := testenv.StartInflux(t, "typed", "spare")
	x.Query("", `CREATE DATABASE brief WITH DURATION 1h`)
	deliverAll(t, Target{URL: x.URL, Bucket: "typed"}, "old v=\"text\" 1000000000000000000\n")
	brief, typed := Target{URL: x.URL, Bucket: "brief"}, Target{URL: x.URL, Bucket: "typed"}

	t.Run("can be sent again from the file", func(t *testing.T) {
		for name, target := range map[string]Target{"retention": brief, "type conflict": typed} {
			q := deliverAll(t, target, oldPoints(5))
			file, _ := os.ReadFile(q.refusedPath)
			if reasons := bytes.Count(file, []byte("# 400")); reasons != 1 {
				t.Errorf("%s: a batch that was refused whole is set aside in %d parts:\n%s", name, reasons, file)
			}
			response, err := http.Post(x.URL+"/write?db=spare", "text/plain", bytes.NewReader(file))
			if err != nil {
				t.Fatal(err)
			}
			response.Body.Close()
			if rows := x.Query("spare", "SELECT * FROM old"); len(rows) != 5 {
				t.Errorf("%s: %s stored %v from\n%s", name, response.Status, rows, file)
			}
			x.Query("spare", "DROP MEASUREMENT old")
		}
	})

	full := func(target Target, lines string) (*Writer, *oneBatch) {
		w, q := newTestWriter(t, target, lines)
		w.refused.maxBytes = 4
		if err := os.WriteFile(q.refusedPath, []byte("m v=1 1\n"), 0o600); err != nil {
			t.Fatal(err)
		}
		return w, q
	}
	t.Run("wait in the queue while the file is full", func(t *testing.T) {
		w, q := full(typed, oldPoints(5))
		if _, err := w.step(t.Context()); !errors.Is(err, errRefusedFull) || q.lines == "" || len(q.aside()) != 1 {
			t.Fatalf("error %v, and the file holds %q", err, q.aside())
		}
		os.Remove(q.refusedPath)
		if _, err := w.step(t.Context()); err != nil || len(q.aside()) != 5 {
			t.Errorf("error %v, and the new file holds %q", err, q.aside())
		}
	})
	t.Run("are counted if they are too old to wait", func(t *testing.T) {
		w, _ := full(brief, oldPoints(5)+"new v=1\n")
		_, err := w.step(t.Context())
		if s := w.Status(); err != nil || s.Expired != 5 || s.Written != 1 || !s.HasRefused {
			t.Errorf("error %v with %+v", err, s)
		}
	})
}

func TestPointsPastTheSeriesLimitAreSetAside(t *testing.T) {
	t.Setenv("INFLUXDB_DATA_MAX_SERIES_PER_DATABASE", "1")
	target := Target{URL: testenv.StartInflux(t, "small").URL, Bucket: "small"}
	deliverAll(t, target, "m,section=aft v=1 1\n")
	q := deliverAll(t, target, "m,section=aft v=2 2\nm,section=fore v=3 3\n")
	if aside := q.aside(); len(aside) != 1 || aside[0] != "m,section=fore v=3 3\n" {
		t.Errorf("set aside %q", aside)
	}
}
