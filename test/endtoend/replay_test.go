// Package endtoend_test sends recordings through real brokers and the real program into InfluxDB,
// and compares what arrives with what analyze finds.
package endtoend_test

import (
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
	"github.com/shaftwatch/shaftwatch/internal/testenv/rig"
)

// analysis is what the tests need of analyze's answer.
type analysis struct {
	Shafts []struct {
		Sections []struct{ Windows []window }
		Passages []record.Passage
	}
	Alarms []struct {
		Kind string
		Time record.Time
	}
}

type window struct {
	Time   record.Time
	RPM    float64
	Stress float64 `json:"stress_mpa"`
	Mean   float64 `json:"mean_stress_mpa"`
	Orders map[string]float64
}

func (a analysis) windows() []window { return a.Shafts[0].Sections[0].Windows }

func command[T any](t *testing.T, d *rig.Daemon, name string, args ...string) (result T) {
	t.Helper()
	out, status := d.Command(name, append(args, "--json")...)
	if err := json.Unmarshal(out, &result); err != nil || status == 2 {
		t.Fatalf("%s: exit status %d, %v", name, status, err)
	}
	return result
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Fatalf("%s is %v, want %v ± %v", what, got, want, tolerance)
	}
}

// settled counts the windows that the daemon must have given. It cannot know that the data has ended, so
// it still holds the last window, and the 1.7 s that tell slow vibration from a change of load.
func settled(windows []window) int {
	last := windows[len(windows)-1].Time
	return slices.IndexFunc(windows, func(w window) bool { return last.Sub(w.Time) < 1750*time.Millisecond })
}

// replay publishes recordings and returns what analyze makes of them, and the shift between the two.
func replay(t *testing.T, d *rig.Daemon, recordings ...string) (want analysis, offset record.Time) {
	want = command[analysis](t, d, "analyze", recordings...)
	sent := command[struct {
		Messages int64
		OffsetS  record.Time `json:"offset_s"`
	}](t, d, "replay", append(recordings, "--speed", "0")...)
	d.Await("every message", func(h record.Health) bool { return h.Messages >= sent.Messages })
	windows := want.windows()
	d.AwaitTrend(sent.OffsetS + windows[settled(windows)-1].Time - 1000)
	d.AwaitSent()
	if status := d.Stop(); status != 0 {
		t.Errorf("exit status %d", status)
	}
	return want, sent.OffsetS
}

// sameWindows wants every settled window, with every order, to a millionth of its stress.
func sameWindows(t *testing.T, x *testenv.Influx, database string, want []window, offset record.Time) {
	t.Helper()
	rows, orders := x.Query(database, "SELECT * FROM torsion"), map[int64]map[string]float64{}
	for _, row := range x.Query(database, `SELECT * FROM "order"`) {
		if orders[row.TimeNs()] == nil {
			orders[row.TimeNs()] = map[string]float64{}
		}
		orders[row.TimeNs()][row["order"]] = row.Float("stress_mpa")
	}
	if len(rows) < settled(want) || len(rows) > len(want) {
		t.Fatalf("%s has %d windows, and analyze %d", database, len(rows), len(want))
	}
	for i, row := range rows {
		w, at := want[i], fmt.Sprintf("%s, window %d: ", database, i)
		tolerance := 1e-6 * w.Stress
		near(t, at+"the time", float64(row.TimeNs()-int64(offset)), float64(w.Time), 1000)
		near(t, at+"rpm", row.Float("rpm"), w.RPM, 1e-6*w.RPM)
		near(t, at+"stress_mpa", row.Float("stress_mpa"), w.Stress, tolerance)
		near(t, at+"mean_stress_mpa", row.Float("mean_stress_mpa"), w.Mean, tolerance)
		near(t, at+"the number of orders", float64(len(orders[row.TimeNs()])), float64(len(w.Orders)), 0)
		for order, stress := range w.Orders {
			near(t, at+"order "+order, orders[row.TimeNs()][order], stress, tolerance)
		}
	}
	t.Logf("%s: %d of %d windows", database, len(rows), len(want))
}

func TestARealRecordingArrivesAsAnalyzeFindsIt(t *testing.T) {
	t.Parallel()
	recording, x := testenv.Shared(t, "data/thruster-bench/Ice_excitation1.csv"), testenv.StartInflux(t, "bench")
	d := rig.New(t, `vessel: {id: bench}
shafts:
  - id: motor
    rated_rpm: 3300
    trend_interval: 0s
    window_cycles: 2
    speed: {kind: angle, topic: bench/speed, column: first encoder}
    sections:
      - id: lower
        kind: intermediate
        feature: integral_flange
        outer_diameter_mm: 20
        material: {steel: carbon, tensile_mpa: 600}
        sensor: {unit: Nm, topic: bench/torque, column: lower torque sensor}
`+rig.Patient+rig.Through(testenv.StartMosquitto(t))+rig.Into(x.URL, "bench")).Start()
	want, offset := replay(t, d, recording)
	sameWindows(t, x, "bench", want.windows(), offset)

	// A NumPy script finds 3,228 rpm in the file, and 1.8 N·m in order 1 over windows of two turns.
	// The load is far from steady, so longer windows give less: 1.73 N·m over four turns.
	const mpaPerNm = 16e3 / (math.Pi * 20 * 20 * 20)
	// That is over the whole file, whose last windows only analyze has.
	var rpm, order1MPa float64
	for _, w := range want.windows() {
		share := 1 / float64(len(want.windows()))
		rpm, order1MPa = rpm+share*w.RPM, order1MPa+share*w.Orders["1"]
	}
	near(t, "the mean speed", rpm, 3228, 3)
	near(t, "order 1 in N·m", order1MPa/mpaPerNm, 1.8, 0.05)
	if above := x.Query("bench", `SELECT * FROM "order" WHERE "order" = '10'`); len(above) > 0 {
		t.Errorf("order 10 is past Nyquist, and has %d points", len(above))
	}
}

func TestASimulatedTrialArrivesAsAnalyzeFindsIt(t *testing.T) {
	for name, broker := range rig.Brokers() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			x := testenv.StartInflux(t, "v1", "v2")
			d := rig.New(t, sim.VesselYAML+rig.Patient+broker(t)+
				fmt.Sprintf("influxdb: [{url: %q, bucket: v2, org: ship}, {url: %[1]q, bucket: v1, api: v1}]", x.URL)).Start()
			programme := sim.From(40).Hold(5).Ramp(50, 5).Ramp(56, 35).Ramp(90, 15).Hold(30)
			ship, err := sim.New(d.Vessel, sim.Options{Programme: programme, NoiseMPa: 0.1})
			if err != nil {
				t.Fatal(err)
			}
			recordings, err := ship.WriteRecording(t.TempDir())
			if err != nil {
				t.Fatal(err)
			}
			want, offset := replay(t, d, recordings...)
			for _, database := range []string{"v1", "v2"} {
				sameWindows(t, x, database, want.windows(), offset)
				samePassage(t, x, database, want, offset)
			}
			last := x.Query("v2", `SELECT last(stress_mpa) FROM "order" WHERE "order" = '6'`)[0].Float("last")
			near(t, "order 6 at 90 rpm, over its closed form,", last/ship.SteadyMPa(0, 6, 90), 1, 0.02)
			if len(x.Query("v2", "SELECT messages, backlog FROM health")) == 0 {
				t.Error("no health point")
			}
			exportsWhatWasSent(t, d, want.windows(), offset)
		})
	}
}

func samePassage(t *testing.T, x *testenv.Influx, database string, want analysis, offset record.Time) {
	passages, alarms := x.Query(database, "SELECT * FROM passage"), x.Query(database, "SELECT * FROM alarm")
	if len(passages) != 1 || len(want.Alarms) != 1 || len(alarms) != 2 || alarms[0]["kind"] != "barred_range_dwell" {
		t.Fatalf("passages %v, alarms %v; analyze has the alarms %v", passages, alarms, want.Alarms)
	}
	// The programme passes 48 rpm at 9 s and 58 rpm at 45.9 s. max_dwell is 30 s, and a turn 1.1 s.
	raisedS := record.Time(alarms[0].TimeNs()).Sub(offset).Seconds()
	near(t, "the passage", passages[0].Float("duration_s"), 36.9, 0.3)
	near(t, "the passage in analyze", want.Shafts[0].Passages[0].DurationS, passages[0].Float("duration_s"), 1e-5)
	near(t, "the alarm's time", raisedS, 39.55, 0.6)
	near(t, "the alarm's time in analyze", want.Alarms[0].Time.Seconds(), raisedS, 1e-5)
}

// exportsWhatWasSent analyses the exported raw samples, which must give the same windows again.
func exportsWhatWasSent(t *testing.T, d *rig.Daemon, want []window, offset record.Time) {
	dir := t.TempDir()
	if _, status := d.Command("export", "--raw", dir); status != 0 {
		t.Fatalf("exit status %d", status)
	}
	got := command[analysis](t, d, "analyze", filepath.Join(dir, "main.speed.csv"), filepath.Join(dir, "main.intermediate.csv")).windows()
	for i, w := range want[:len(want)-2] {
		near(t, "the time of an exported window", got[i].Time.Sub(offset).Seconds(), w.Time.Seconds(), 1e-5)
		near(t, "the stress of an exported window", got[i].Stress, w.Stress, 1e-4*w.Stress)
	}
	table, _ := d.Command("export", "--from", (offset + want[2].Time - 1e6).RFC3339(), "--to", (offset + want[5].Time - 1e6).RFC3339())
	if lines := strings.Split(strings.TrimSpace(string(table)), "\n"); len(lines) != 4 || !strings.Contains(lines[0], ",order_6_mpa,") {
		t.Errorf("windows 2 to 4 as CSV:\n%s", table)
	}
}
