package load_test

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/testenv"
	"github.com/shaftwatch/shaftwatch/internal/testenv/rig"
)

// BenchmarkMonth runs one shaft for 30 simulated days, with a start and a stop in every hour, and
// reports what must stay flat. A server that discards the points stands in for InfluxDB.
func BenchmarkMonth(b *testing.B) {
	sink := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		w.WriteHeader(http.StatusNoContent)
	}))
	b.Cleanup(sink.Close)
	d := rig.New(b, rig.BinaryShip+rig.Unhurried(testenv.StartMosquitto(b))+rig.Into(sink.URL, "ship")+"storage: {raw_size_mib: 64}").Start()
	hour, sailed := rig.NewHour(b, d.Vessel), 0
	var resultsMiB []float64
	for _, day := range []int{2, 10, 30} {
		d.Sail(hour, 24*sailed, 24*day)
		d.AwaitSent()
		time.Sleep(2 * time.Second) // for the next trim, which measures the store
		h := d.Health()
		sailed, resultsMiB = day, append(resultsMiB, float64(h.Storage.UsedBytes-h.Storage.RawBytes)/(1<<20))
		b.ReportMetric(d.ResidentMiB(), fmt.Sprintf("day%d-MiB", day))
		b.ReportMetric(float64(h.Goroutines), fmt.Sprintf("day%d-goroutines", day))
		b.ReportMetric(trendQueryMs(d, day-1, day), fmt.Sprintf("day%d-query-day-ms", day))
		b.ReportMetric(trendQueryMs(d, 0, day), fmt.Sprintf("day%d-query-all-ms", day))
	}
	b.ReportMetric((resultsMiB[2]-resultsMiB[0])/28, "results-MiB/day")
	b.ReportMetric(0, "ns/op")
}

// trendQueryMs is the median time of the page's request for a trend.
func trendQueryMs(d *rig.Daemon, fromDay, toDay int) float64 {
	route := fmt.Sprintf("trend?shaft=main&section=intermediate&from=%s&to=%s", rig.At(float64(fromDay)*86400).RFC3339(), rig.At(float64(toDay)*86400).RFC3339())
	var times []time.Duration
	for range 9 {
		began := time.Now()
		rig.Get[json.RawMessage](d, route)
		times = append(times, time.Since(began))
	}
	return percentileMs(times, 50)
}
