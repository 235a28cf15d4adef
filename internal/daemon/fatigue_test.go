package daemon

import (
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

func withInflux(text string, influx *testenv.Influx) string {
	return text + fmt.Sprintf("influxdb: [{url: %q, api: v1, bucket: ship}]\n", influx.URL)
}

// The expected figures are from SciPy. The vessel file describes a laboratory, with no shaft.
func TestALiveSeriesReachesInfluxDB(t *testing.T) {
	influx, dir := testenv.StartInflux(t, "ship"), t.TempDir()
	text := withInflux(fmt.Sprintf("vessel: {id: lab}\nmqtt: {broker: %q}\nstaircase_series: [{id: steel, topic: lab/steel}]\n", testenv.StartMosquitto(t).URL), influx)
	var results []sim.Message
	for i, test := range strings.Fields("300o 320o 340x 320x 300o 320o 340o 360x 340x 320o 340x 320x 300x 280o 300o 320o") {
		results = append(results, sim.Message{Topic: "lab/steel", Payload: fmt.Appendf(nil,
			`{"t": %d, "specimen": "%d", "stress": %s, "failed": %v}`, 1766311200+i, i+1, test[:3], test[3] == 'x')})
	}
	d, stop := start(t, dir, text)
	publish(t, d, d.Broker(), append(results[:9:9], sim.Message{Topic: "lab/steel", Payload: []byte(`{"stress": "high"}`)}))
	stop()
	d, _ = start(t, dir, text)
	publish(t, d, d.Broker(), results[7:]) // two of them for the second time

	var rows []testenv.Row
	testenv.Eventually(t, "the last point", func() bool {
		rows = influx.Query("ship", `SELECT * FROM staircase WHERE "series" = 'steel' AND vessel = 'lab'`)
		return len(rows) > 0 && rows[len(rows)-1]["specimen"] == "16"
	})
	if kept := stored[record.Staircase](t, d, record.KindStaircase); len(rows) != 16 || len(kept) != 16 || rows[0]["mean"] != "" {
		t.Fatalf("%d stored, and in InfluxDB %v", len(kept), rows)
	}
	for field, want := range map[string]float64{"mean": 321.42857, "std_dev": 27.38858, "mean_90": 312.24925, "std_dev_90": 36.28394, "fatigue_strength": 275.96531} {
		if got := rows[15].Float(field); math.Abs(got-want) > 1e-4 {
			t.Errorf("%s = %g, want %g", field, got, want)
		}
	}
}

func TestFatigueTotalsOutliveARestart(t *testing.T) {
	influx, messages := testenv.StartInflux(t, "ship"), steady(t, 53, 40)
	totals := func(d *Daemon) []record.Fatigue {
		var told []record.Fatigue
		testenv.Eventually(t, "the totals after half a minute", func() bool {
			told = stored[record.Fatigue](t, d, record.KindFatigue)
			return len(told) >= 4
		})
		return told[:4]
	}
	steadily, _ := start(t, t.TempDir(), ship(t))
	publish(t, steadily, steadily.Broker(), messages)

	dir, text := t.TempDir(), withInflux(ship(t), influx)
	d, stop := start(t, dir, text)
	publish(t, d, d.Broker(), messages[:170])
	stop()
	d, _ = start(t, dir, text)
	publish(t, d, d.Broker(), messages[150:])

	got, want := totals(d), totals(steadily)
	if want[3].Damage <= want[0].Damage || !reflect.DeepEqual(got, want) {
		t.Fatalf("got  %+v\nwant %+v", got, want)
	}
	var rows []testenv.Row
	testenv.Eventually(t, "the points", func() bool {
		rows = influx.Query("ship", `SELECT * FROM fatigue WHERE section = 'intermediate'`)
		return len(rows) >= 4
	})
	if last := rows[3]; last.Float("damage") != want[3].Damage || last.Float("cycles") != want[3].Cycles || last["note"] != record.DefaultCurveNote {
		t.Errorf("got %v, want %+v", last, want[3])
	}
}
