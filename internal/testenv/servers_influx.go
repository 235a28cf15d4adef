package testenv

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
)

// Influx is a real InfluxDB 1.8 on a loopback port. It serves /write and /api/v2/write.
type Influx struct {
	*Process
	Addr string // host:port
	URL  string // http://host:port

	t   testing.TB
	dir string
}

// StartInflux starts a server that holds the named databases.
func StartInflux(t testing.TB, databases ...string) *Influx {
	t.Helper()
	x := &Influx{t: t, dir: t.TempDir(), Addr: FreeAddr(t)}
	x.URL = "http://" + x.Addr
	WriteFile(t, x.dir, "influxdb.conf", fmt.Sprintf(`reporting-disabled = true
bind-address = %q
[meta]
dir = "%[2]s/meta"
[data]
dir = "%[2]s/data"
wal-dir = "%[2]s/wal"
query-log-enabled = false
[monitor]
store-enabled = false
[logging]
level = "warn"
[http]
bind-address = %[3]q
flux-enabled = true
log-enabled = false
`, FreeAddr(t), x.dir, x.Addr))
	x.Start()
	for _, db := range databases {
		x.Query("", fmt.Sprintf("CREATE DATABASE %q", db))
	}
	return x
}

// Start starts the server again, on the same port and with the same data.
func (x *Influx) Start() {
	x.t.Helper()
	x.Process = StartProcess(x.t, exec.Command(Tool(x.t, "influxd"), "run", "-config", filepath.Join(x.dir, "influxdb.conf")))
	x.WaitListening(x.t, x.Addr)
}

// Row is one row of a query's result: its tags and its columns that are not null, as text.
type Row map[string]string

// Float returns a numeric column. It panics when there is none, so that absence never reads as 0.
func (r Row) Float(column string) float64 {
	v, err := strconv.ParseFloat(r[column], 64)
	if err != nil {
		panic(fmt.Sprintf("column %q of %v: %v", column, r, err))
	}
	return v
}

// TimeNs returns the row's time in Unix nanoseconds.
func (r Row) TimeNs() int64 {
	v, err := strconv.ParseInt(r["time"], 10, 64)
	if err != nil {
		panic(fmt.Sprintf("time of %v: %v", r, err))
	}
	return v
}

// Query runs InfluxQL and returns the rows of every series.
func (x *Influx) Query(database, query string) []Row {
	x.t.Helper()
	resp, err := http.PostForm(x.URL+"/query", url.Values{"db": {database}, "q": {query}, "epoch": {"ns"}})
	if err != nil {
		x.t.Fatal(err)
	}
	defer resp.Body.Close()
	var answer struct {
		Error   string
		Results []struct {
			Error  string
			Series []struct {
				Tags    map[string]string
				Columns []string
				Values  [][]any
			}
		}
	}
	dec := json.NewDecoder(resp.Body)
	dec.UseNumber()
	if err := dec.Decode(&answer); err != nil || answer.Error != "" {
		x.t.Fatalf("%s: %v %s", query, err, answer.Error)
	}
	var rows []Row
	for _, result := range answer.Results {
		if result.Error != "" {
			x.t.Fatalf("%s: %s", query, result.Error)
		}
		for _, series := range result.Series {
			for _, values := range series.Values {
				row := Row{}
				for name, value := range series.Tags {
					row[name] = value
				}
				for i, value := range values {
					if value != nil {
						row[series.Columns[i]] = fmt.Sprint(value)
					}
				}
				rows = append(rows, row)
			}
		}
	}
	return rows
}
