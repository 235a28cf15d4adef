package main

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/command/jackup"
)

const bearingsExample = "../../examples/bearings/vessel.yaml"

// jackVessel has one bearing that should carry 70 kN. On its piston a bar is 0.5 kN.
func jackVessel(t *testing.T, jack string) string {
	return tempFile(t, "vessel.yaml", `shafts:
  - id: main
    bearings:
      - id: b
        expected_load_kn: 70
        expected_loads: [{condition: hot, load_kn: 50}]
        jack: {correction_factor: 1.02, piston_area_mm2: 5000, `+jack+"}\n")
}

var jackLiftsMM = []float64{0, 0.03, 0.06, 0.09, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5}

// jackBar is the gauge under a jack load of 70 kN with 5 % friction, lifting (1) or lowering (−1).
func jackBar(liftMM, way float64) float64 { return 2 * min(750*liftMM, 70+50*liftMM) * (1 + 0.05*way) }

// jackRows formats one branch with pressure, lift, and the lowering pressure at that lift.
func jackRows(format string, way float64, fromTop bool) string {
	var rows []string
	for _, lift := range jackLiftsMM {
		rows = append(rows, strings.NewReplacer("P", fmt.Sprintf("%.3f", jackBar(lift, way)), "L", fmt.Sprint(lift), "D", fmt.Sprintf("%.3f", jackBar(lift, -1))).Replace(format)+"\n")
	}
	if fromTop {
		slices.Reverse(rows)
	}
	return strings.Join(rows, "")
}

func jackRun(format string) string { return jackRows(format, 1, false) + jackRows(format, -1, true) }

func weighed(t *testing.T, status int, vessel, log string, flags ...string) jackup.Result {
	t.Helper()
	args := append([]string{"jackup", "-c", vessel, "--bearing", "b", "--json", tempFile(t, "log", log)}, flags...)
	return decoded[jackup.Result](t, shaftwatch(t, args...).wantStatus(t, status))
}

func TestJackupReadsLogsAsTyped(t *testing.T) {
	for name, c := range map[string]struct {
		jack, log string
		runs      int
	}{
		"in order":           {"pressure_column: pressure", "pressure,lift\n" + jackRun("P,L"), 1},
		"by number":          {"pressure_column: 2, lift_column: 1", jackRun("L,P"), 1},
		"by unit":            {"", "Lager 3\n\nDruck [bar];Hub [mm]\n" + strings.ReplaceAll(jackRun("P;L"), ".", ","), 1},
		"up and down":        {"pressure_column: pressure", "lift,pressure_up,pressure_down\n" + jackRows("L,P,D", 1, false) + "0.55,204.75,-\n", 1},
		"bare up and down":   {"", "Dial (mm),Up,Down\n0.55,204.75,\n" + jackRows("L,P,D", 1, true), 1},
		"jack up and down":   {"", "Lift,Jack up (bar),Jack down (bar)\n" + jackRows("L,P,D", 1, false), 1},
		"two pairs":          {"", "Up,,Down,\nPressure,Lift,Pressure,Lift\n" + jackRows("P,L,D,L", 1, false), 1},
		"direction column":   {"", "way,load,lift\n" + jackRows(",P,L", 1, false) + jackRows("down,P,L", -1, false), 1},
		"direction rows":     {"", "pressure,lift\n" + jackRows("P,L", 1, false) + "Down\n" + jackRows("P,L", -1, false), 1},
		"runs in a row":      {"", "pressure,lift\n" + strings.Repeat(jackRun("P,L"), 3), 3},
		"runs by angle":      {"", "angle,pressure,lift\n" + jackRun("0,P,L") + jackRun("180,P,L"), 2},
		"load beside gauges": {"pressure_unit: bar", "Pressure (bar),Load (kN),Lift (mm)\n" + jackRun("P,1,L"), 1},
	} {
		t.Run(name, func(t *testing.T) {
			r := weighed(t, 0, jackVessel(t, c.jack), c.log)
			wantFigure(t, "bearing load", r.BearingLoadKN, 71.4, 0.01)
			wantFigure(t, "hysteresis", r.HysteresisPercent, 10, 0.01)
			if len(r.Runs) != c.runs {
				t.Errorf("%d runs, want %d", len(r.Runs), c.runs)
			}
		})
	}
}

func TestJackupUnits(t *testing.T) {
	for _, c := range []struct {
		jack, head    string
		perBar, perMM float64
	}{
		{"pressure_unit: MPa, lift_unit: 0.01mm", "pressure,lift", 0.1, 100},
		{"pressure_unit: psi, lift_unit: in", "pressure,lift", 14.50377, 1 / 25.4},
		{"pressure_unit: kgf/cm², lift_unit: µm", "pressure,lift", 1.019716, 1000},
		{"pressure_unit: kN", "load,lift", 0.5, 1},
		{"", "Load (t),Dial (x0.01 mm)", 0.5 / 9.80665, 100},
		{"", "load_t,lift_in", 0.5 / 9.80665, 1 / 25.4},
		{"", "Pressure [MPa] read,Lift in mm", 0.1, 1},
		{"", "Pressure MPa read,Lift", 0.1, 1},
		{"pressure_unit: t", "Load (ton),Lift", 0.5 / 9.80665, 1},
		{"pressure_unit: kN, pressure: {scale: -1}", "load,lift", -0.5, 1},
		{"pressure: {scale: 4}", "pressure,lift", 0.25, 1},
	} {
		log := c.head + "\n"
		for i, lift := range jackLiftsMM {
			log += fmt.Sprintf("%.5f,%.6f\n", jackBar(lift, 1)*c.perBar, lift*c.perMM)
			if i == len(jackLiftsMM)-1 {
				for _, lift := range slices.Backward(jackLiftsMM) {
					log += fmt.Sprintf("%.5f,%.6f\n", jackBar(lift, -1)*c.perBar, lift*c.perMM)
				}
			}
		}
		r := weighed(t, 0, jackVessel(t, c.jack), log)
		wantFigure(t, c.jack+": jack load", r.JackLoadKN, 70, 0.01)
		wantFigure(t, c.jack+": slope", r.SlopeKNMM, 50, 0.01)
	}
}

func TestJackupSaysWhichUnitItTook(t *testing.T) {
	vessel := jackVessel(t, "")
	wantPhrases(t, strings.Join(weighed(t, 0, vessel, "force,lift\n"+jackRun("P,L")).Warnings, "\n"), "taken to be bar")
	r := weighed(t, 1, vessel, "lift,Pressure (MPa) up,Pressure down\n"+jackRows("L,P,D", 1, false))
	wantFigure(t, "one unit over both columns", r.JackLoadKN, 700, 0.1)
}

func TestJackupReadsAnInstrumentsFile(t *testing.T) {
	var frames []float32
	for i := range 601 {
		lift, way := 0.5-math.Abs(float64(i-300))/600, math.Copysign(1, float64(300-i))
		frames = append(frames, float32(jackBar(lift, way)), float32(lift))
	}
	size := uint32(4 * len(frames))
	wav := binary.LittleEndian.AppendUint32([]byte("RIFF"), 36+size)
	wav = append(wav, "WAVEfmt \x10\x00\x00\x00\x03\x00\x02\x00\x0a\x00\x00\x00\x50\x00\x00\x00\x08\x00\x20\x00data"...)
	wav, err := binary.Append(binary.LittleEndian.AppendUint32(wav, size), binary.LittleEndian, frames)
	if err != nil {
		t.Fatal(err)
	}
	r := weighed(t, 0, jackVessel(t, "pressure_column: 1, lift_column: 2"), string(wav))
	wantFigure(t, "jack load", r.JackLoadKN, 70, 0.05)
}

func TestJackupVerdictsAndFlags(t *testing.T) {
	vessel, log := jackVessel(t, ""), "pressure,lift\n"+jackRun("P,L")
	hot := weighed(t, 1, vessel, log, "--condition", "hot")
	wantFigure(t, "deviation", hot.DeviationPercent, 42.8, 0.01)
	if r := weighed(t, 3, vessel, "pressure,lift\n"+jackRows("P,L", 1, false)); r.BearingLoadKN != nil || r.Findings[0].Code != "missing_branch" {
		t.Errorf("one branch: %+v", r)
	}
	offset := jackVessel(t, "pressure: {offset: 65}")
	wantPhrases(t, weighed(t, 3, offset, log).Advice, "--zero-pressure")
	wantFigure(t, "with the zero given", weighed(t, 0, offset, log, "--zero-pressure", "0").JackLoadKN, 70, 0.01)
	r := weighed(t, 0, vessel, log, "--lowering-range", "0.2:0.3", "--range", "0.25:0.45", "--zero-pressure", "-4")
	wantFigure(t, "jack load", r.JackLoadKN, 72, 0.01)
	if run := r.Runs[0]; run.Lifting.Points != 5 || run.Lowering.Points != 3 {
		t.Errorf("fitted %+v and %+v", run.Lifting, run.Lowering)
	}
}

func TestJackupTakesFactorAndExpectedLoadFromTheAlignment(t *testing.T) {
	args := []string{"jackup", "-c", bearingsExample, "--bearing", "intermediate", "../../examples/bearings/typed.csv"}
	r := decoded[jackup.Result](t, shaftwatch(t, append(args, "--json")...).wantStatus(t, 0))
	wantFigure(t, "factor", r.CorrectionFactor, 0.9892, 1e-4) // from a separate finite-element model
	wantFigure(t, "jack load", r.JackLoadKN, 60.5, 0.3)       // as simulated
	for _, name := range []string{"jackup.html", "jackup.pdf"} {
		path := filepath.Join(t.TempDir(), name)
		shaftwatch(t, append(args, "--report", path)...).wantStatus(t, 0)
		if data, err := os.ReadFile(path); err != nil || !strings.HasPrefix(string(data), "%PDF") && !strings.Contains(string(data), "0.10 to 0.45") {
			t.Errorf("%s lacks the fitted range: %v", name, err)
		}
	}
}

func TestJackupDoesWithoutAnIncompleteAlignment(t *testing.T) {
	const vessel = `shafts:
  - id: main
    alignment: {segments: [{length_mm: 15000, outer_diameter_mm: 450}]}
    bearings: [{id: b, x_mm: 10500, expected_load_kn: 72, jack: {x_mm: 11000, piston_area_mm2: 5000, %s}}]`
	log := "pressure,lift\n" + jackRun("P,L")
	wantFigure(t, "load", weighed(t, 0, tempFile(t, "v.yaml", fmt.Sprintf(vessel, "correction_factor: 1")), log).BearingLoadKN, 70, 0.01)
	if o := shaftwatch(t, "jackup", "-c", tempFile(t, "v.yaml", fmt.Sprintf(vessel, "")), tempFile(t, "log", log)).wantStatus(t, 2); !strings.Contains(o.stderr, "two supports") {
		t.Error(o.stderr)
	}
	shaftwatch(t, "check", "-c", tempFile(t, "v.yaml", fmt.Sprintf(vessel, "topic: jack"))).wantStatus(t, 2)
}

func TestJackupNamesBadInput(t *testing.T) {
	good := "pressure,lift\n" + jackRun("P,L")
	for want, c := range map[string]struct{ jack, log, flag string }{
		"line 3":                 {"", "pressure,lift\n0,0\n5O,0.03\n" + jackRun("P,L"), "--json"},
		"is in MPa":              {"pressure_unit: bar", "Pressure [MPa],lift\n" + jackRun("P,L"), "--json"},
		`marked "pood"`:          {"", "Load (pood),lift\n" + jackRun("P,L"), "--json"},
		"a scale that turns it":  {"pressure_unit: bar", "Pressure (mA),lift\n" + jackRun("P,L"), "--json"},
		"reads negative":         {"", "Load (kN),lift\n" + jackRun("-P,L"), "--json"},
		`no column "oil"`:        {"pressure_column: oil", good, "--json"},
		"several columns":        {"", "pressure,lift a,lift b\n" + jackRun("P,L,L"), "--json"},
		"it has cold, hot":       {"", good, "--condition=warm"},
		"those with one are b":   {"", good, "--bearing=c"},
		"the lower first":        {"", good, "--range=0.4:0.1"},
		"write bar, MPa":         {"pressure_unit: mm", good, "--json"},
		"say the same":           {"piston_diameter_mm: 80", good, "--json"},
		"one of the two gauges":  {"lift: {topic: dial}", good, "--json"},
		"write one of cold, hot": {"condition: warm", good, "--json"},
	} {
		if o := shaftwatch(t, "jackup", "-c", jackVessel(t, c.jack), c.flag, tempFile(t, "log", c.log)).wantStatus(t, 2); !strings.Contains(o.stderr, want) || o.stdout != "" {
			t.Errorf("want only %q on stderr, got %q and %q", want, o.stderr, o.stdout)
		}
	}
}
