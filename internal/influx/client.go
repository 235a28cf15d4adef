// Package influx delivers lines of line protocol to an InfluxDB server. It takes them from a queue
// that forgets nothing until the server has confirmed it.
package influx

import (
	"bytes"
	"compress/gzip"
	"context"
	"crypto/tls"
	"encoding/base64"
	"errors"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	influxdb "github.com/influxdata/influxdb-client-go/v2"
)

// Target is one server and bucket.
type Target struct {
	URL     string
	V1      bool // write to /write; Bucket is then database or database/retention-policy
	Org     string
	Bucket  string
	Token   string
	User    string // with Pass, in place of Token
	Pass    string
	TLS     *tls.Config
	Timeout time.Duration // for one request
	// RefusedPath is the file that keeps the points which the server will not take.
	RefusedPath string
}

// client makes single blocking writes. The library's own write APIs drop data when they fail,
// follow redirects and take any 2xx for success, so only its HTTP service is used.
type client struct {
	target  Target
	library influxdb.Client
	http    *http.Client
	url     string
	zip     *gzip.Writer
}

func newClient(t Target) *client {
	transport := &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: t.TLS, IdleConnTimeout: time.Minute}
	c := &client{target: t, http: &http.Client{
		Transport: transport, Timeout: t.Timeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
	base := strings.TrimRight(t.URL, "/")
	c.library = influxdb.NewClientWithOptions(base, t.Token, influxdb.DefaultOptions().SetHTTPClient(c.http).SetApplicationName("shaftwatch"))
	c.url = base + "/api/v2/write?" + url.Values{"org": {t.Org}, "bucket": {t.Bucket}, "precision": {"ns"}}.Encode()
	if t.V1 {
		database, policy, _ := strings.Cut(t.Bucket, "/")
		c.url = base + "/write?" + url.Values{"db": {database}, "rp": {policy}}.Encode() // nanoseconds are the default
	}
	switch {
	case t.User != "" && t.V1:
		c.library.HTTPService().SetAuthorization("Basic " + base64.StdEncoding.EncodeToString([]byte(t.User+":"+t.Pass)))
	case t.User != "":
		c.library.HTTPService().SetAuthorization("Token " + t.User + ":" + t.Pass)
	}
	c.zip, _ = gzip.NewWriterLevel(nil, gzip.BestSpeed) // fails only for an unknown level
	return c
}

func (c *client) close() {
	c.library.Close()
	c.http.CloseIdleConnections()
}

// write sends lines in one request.
func (c *client) write(ctx context.Context, lines []byte) error {
	var body bytes.Buffer
	c.zip.Reset(&body)
	if _, err := c.zip.Write(lines); err != nil {
		return err
	}
	if err := c.zip.Close(); err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, c.url, &body)
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "text/plain; charset=utf-8")
	request.Header.Set("Content-Encoding", "gzip")
	response, err := c.library.HTTPService().DoHTTPRequestWithResponse(request, nil)
	if err != nil {
		if inner := (*url.Error)(nil); errors.As(err, &inner) {
			return inner.Err
		}
		return err
	}
	defer response.Body.Close()
	if response.StatusCode == http.StatusNoContent {
		return nil
	}
	r := &refusal{status: response.StatusCode, retryAfter: retryAfter(response.Header.Get("Retry-After"))}
	if contentType := response.Header.Get("Content-Type"); !strings.Contains(contentType, "html") {
		text, _ := io.ReadAll(io.LimitReader(response.Body, 4096)) // the status alone will do
		r.text = c.scrub(string(text))
		r.readBlame(string(text))
	}
	return r
}

// scrub makes a server's words fit for a log: short, on one line, and with no echoed secret.
func (c *client) scrub(text string) string {
	for _, secret := range []string{c.library.HTTPService().Authorization(), c.target.Token, c.target.Pass} {
		if secret != "" {
			text = strings.ReplaceAll(text, secret, "***")
		}
	}
	text = strings.Join(strings.Fields(text), " ")
	return strings.ToValidUTF8(text[:min(len(text), 300)], "")
}

// retryAfter reads seconds or a date. The cap keeps one odd answer from stopping delivery for days.
func retryAfter(header string) time.Duration {
	if seconds, err := strconv.ParseUint(header, 10, 32); err == nil {
		return min(time.Duration(seconds)*time.Second, time.Hour)
	}
	if date, err := http.ParseTime(header); err == nil {
		return min(time.Until(date), time.Hour)
	}
	return 0
}
