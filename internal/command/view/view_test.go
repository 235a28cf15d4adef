package view

import (
	"fmt"
	"math"
	"net/url"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

const testVessel = `shafts:
  - id: main
    rated_rpm: 100
    engine: {strokes: 2, cylinders: 6}
    speed: {kind: angle, column: angle}
    sections:
      - {id: line, kind: intermediate, feature: integral_flange, outer_diameter_mm: 450,
         material: {steel: carbon, tensile_mpa: 600}, sensor: {unit: MPa, column: volts, scale: 50}}
      - {id: aft, kind: intermediate, feature: integral_flange, outer_diameter_mm: 900, infer_from: line,
         material: {steel: carbon, tensile_mpa: 600}}
    model:
      masses: [{id: engine, inertia_kgm2: 10000}, {id: flange, inertia_kgm2: 1}, {id: propeller, inertia_kgm2: 10000}]
      springs:
        - {from: engine, to: flange, stiffness_nm_rad: 2.0e+7, section: line}
        - {from: flange, to: propeller, stiffness_nm_rad: 2.0e+7, section: aft}
`

const unixS = 1766311200

// steadyRun is a minute at 80 rpm and 200 Hz. Its gauge reads 0.1 V at rest, and then 30 MPa with 12 MPa of order 6.
func steadyRun(startS float64) string {
	var csv strings.Builder
	csv.WriteString("time,volts,angle\n")
	for i := range 60 * 200 {
		s := float64(i) / 200
		fmt.Fprintf(&csv, "%.3f,%.6f,%.3f\n", startS+s, 0.1+(30+12*math.Sin(2*math.Pi*8*s))/50, 480*s)
	}
	return csv.String()
}

// openTrial opens a trial file that can name run.csv, dated.csv and zero.csv.
func openTrial(t *testing.T, text string) (*session, error) {
	t.Helper()
	dir := t.TempDir()
	testenv.WriteFile(t, dir, "run.csv", steadyRun(0))
	testenv.WriteFile(t, dir, "dated.csv", steadyRun(unixS))
	zero := "time,volts\n"
	for i := range 200 {
		zero += fmt.Sprintf("%.1f,%g\n", float64(i)/10, 0.1+0.0001*float64(i%2*2-1))
	}
	testenv.WriteFile(t, dir, "zero.csv", zero)
	v, err := config.Parse(filepath.Join(dir, "vessel.yaml"), []byte(testVessel))
	if err != nil {
		t.Fatal(err)
	}
	s, err := open(t.Context(), v, Options{TrialPath: testenv.WriteFile(t, dir, "trial.yaml", text), ReportPath: filepath.Join(dir, "report.html")})
	if err == nil {
		t.Cleanup(func() { s.close() })
	}
	return s, err
}

func mustOpen(t *testing.T, text string) *session {
	t.Helper()
	s, err := openTrial(t, text)
	must(t, err)
	return s
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantRefusal(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("the error is %v, want %q", err, words)
	}
}

// settled waits for the verdict.
func settled(t *testing.T, s *session) state {
	t.Helper()
	s.judging.Wait()
	st, _ := s.state(nil)
	if st.Judgement.Error != "" {
		t.Fatal(st.Judgement.Error)
	}
	return st
}

func zoomQuery(channel string, fromS, toS float64) url.Values {
	return url.Values{"shaft": {"main"}, "channel": {channel}, "from_s": {fmt.Sprint(fromS)}, "to_s": {fmt.Sprint(toS)}, "columns": {"100"}, "band": {"orders"}}
}

func TestAZoomShowsTheCalibratedSignal(t *testing.T) {
	s := mustOpen(t, "zero: [{file: zero.csv}]\nruns: [{id: a, files: [dated.csv], exclude: [{from_s: 1766311220, to_s: 1766311240, reason: x}]}]")
	if e := settled(t, s).Runs[0].Exclude[0]; e.FromS != 20 || e.ToS != 40 {
		t.Errorf("the exclusion is shown as %+v, want 20 to 40 s", e)
	}
	// Both sections carry the same torque, and twice the diameter has an eighth of the stress.
	for channel, wantMPa := range map[string]float64{"line": 12, "aft": 1.5} {
		z, err := s.zoom(zoomQuery(channel, 22, 38))
		must(t, err)
		for unit, c := range map[string]struct {
			spectrum *spectrum
			at       float64
		}{"Hz": {z.InHz, 8}, "orders": {z.InOrders, 6}} {
			if p := c.spectrum.Peaks; len(p) != 1 || math.Abs(p[0].At/c.at-1) > 0.005 || math.Abs(p[0].Amplitude/wantMPa-1) > 0.015 {
				t.Errorf("%s in %s: %+v, want %g MPa at %g", channel, unit, p, wantMPa, c.at)
			}
		}
		if low, high := slices.Min(z.Speed.Low), slices.Max(z.Speed.High); !(low > 79.9 && high < 80.1) {
			t.Errorf("the speed is %g to %g rpm, want 80", low, high)
		}
	}
	z, err := s.zoom(zoomQuery("line", 30, 30.1))
	must(t, err)
	if !z.Wave.Single || len(z.Wave.TimesS) < 20 {
		t.Fatalf("a tenth of a second has %d points, want its 20 samples", len(z.Wave.TimesS))
	}
	for i, timeS := range z.Wave.TimesS {
		if want := 30 + 12*math.Sin(2*math.Pi*8*timeS); math.Abs(z.Wave.Mean[i]-want) > 0.01 {
			t.Errorf("%g MPa at %g s, want %g", z.Wave.Mean[i], timeS, want)
		}
	}
	charts, err := s.speedCharts(url.Values{"shaft": {"main"}, "section": {"line"}})
	must(t, err)
	for _, c := range charts[0].Cycles {
		if c.FromS < 0 || c.ToS > 60 || c.ToS > 20 && c.FromS < 40 || math.Abs(c.StressMPa-12) > 0.15 {
			t.Errorf("a judged cycle is %+v", c)
		}
	}
	for _, bad := range []url.Values{zoomQuery("line", 5, 5), zoomQuery("line", math.NaN(), 5), zoomQuery("none", 0, 5)} {
		if _, err := s.zoom(bad); err == nil {
			t.Errorf("%v was answered", bad)
		}
	}
	if z, err := s.zoom(zoomQuery("line", 100, 200)); err != nil || z.InHz != nil || z.InOrders != nil || z.Spectrogram != nil {
		t.Errorf("a time past the end has a spectrum (%v)", err)
	}
}

func TestOneRecordingIsCutIntoTwoRuns(t *testing.T) {
	s := mustOpen(t, "# The sea was calm.\nruns: [{id: a, files: [run.csv]}]")
	must(t, s.addExclusion(exclusionChange{change: change{0}, FromS: 25, ToS: 35, Reason: "radio"}))
	wantRefusal(t, s.addExclusion(exclusionChange{change: change{0}, FromS: 1, ToS: 2, Reason: "old"}), "another window")
	wantRefusal(t, s.addExclusion(exclusionChange{change: change{1}, FromS: 1, ToS: 2, Reason: " "}), "write why")
	second := runChange{change: change{1}, ID: "b", Condition: "misfire", FromS: new(30.0)}
	wantRefusal(t, s.setRun(second), "do not overlap")
	must(t, s.setRun(runChange{change: change{1}, Replaces: "a", ID: "a", ToS: new(30.0)}))
	wantRefusal(t, s.addExclusion(exclusionChange{change: change{2}, FromS: 50, ToS: 55, Reason: "late"}), "in no run")
	second.Revision = 2
	must(t, s.setRun(second))
	if runs := settled(t, s).Runs; len(runs) != 2 || len(runs[0].Exclude) != 1 || len(runs[1].Exclude) != 1 || runs[1].Verdict == "" {
		t.Errorf("the runs are %+v, want the exclusion in both", runs)
	}
	if !strings.Contains(string(s.unsaved()), "condition: misfire") {
		t.Errorf("what would be printed at the end is %q", s.unsaved())
	}
	must(t, s.saveReport(change{3}))
	if text, _ := os.ReadFile(s.TrialPath); !strings.Contains(string(text), "# The sea was calm.") || !strings.Contains(string(text), "from_s: 30") || s.unsaved() != nil {
		t.Errorf("the saved trial is\n%s", text)
	}
	must(t, s.remove(removal{change: change{3}, Run: "a"}))
	wantRefusal(t, s.remove(removal{change: change{4}, Run: "b"}), "one run at least")
	must(t, s.undo(change{4}))
	if st := settled(t, s); len(st.Runs) != 2 || !st.Trial.Saved || !st.Report.Saved {
		t.Errorf("after the undo there are %d runs, and the files are %+v and %+v", len(st.Runs), st.Trial, st.Report)
	}
}

func TestSavingLosesNoChangeMadeElsewhere(t *testing.T) {
	s := mustOpen(t, "runs: [{id: a, files: [run.csv]}]")
	must(t, s.addExclusion(exclusionChange{FromS: 25, ToS: 35, Reason: "radio"}))
	const edited = "runs: [{id: renamed, files: [run.csv]}]"
	must(t, os.WriteFile(s.TrialPath, []byte(edited), 0o600))
	wantRefusal(t, s.saveTrial(change{1}), "another program has changed")
	if text, _ := os.ReadFile(s.TrialPath); string(text) != edited {
		t.Errorf("the file is now\n%s", text)
	}
}

func TestLooseRecordingsBecomeOneRunForEachClock(t *testing.T) {
	dir := t.TempDir()
	v, err := config.Parse(filepath.Join(dir, "vessel.yaml"), []byte(testVessel))
	must(t, err)
	s, err := open(t.Context(), v, Options{TrialPath: filepath.Join(dir, "new.yaml"), Recordings: []string{
		testenv.WriteFile(t, dir, "part1.csv", steadyRun(0)), testenv.WriteFile(t, dir, "part2.csv", steadyRun(60)),
		testenv.WriteFile(t, dir, "misfire.csv", steadyRun(0)),
	}})
	must(t, err)
	defer s.close()
	if st := settled(t, s); len(st.Recordings) != 2 || st.Recordings[0].ToS < 119 || st.Trial.Saved {
		t.Errorf("the recordings are %+v, and the trial file is %+v", st.Recordings, st.Trial)
	}
	_, text, _ := s.downloadTrial()
	for _, want := range []string{"files: [part1.csv, part2.csv]", "condition: misfire"} {
		if !strings.Contains(string(text), want) {
			t.Errorf("%q is not in\n%s", want, text)
		}
	}
	if _, pdf, err := s.downloadReport(); !strings.HasPrefix(string(pdf), "%PDF") {
		t.Errorf("the report is no PDF (%v)", err)
	}
	wantRefusal(t, s.saveReport(change{}), "names no report")
}

func TestARunOnTwoClocksIsRefusedWithItsLine(t *testing.T) {
	_, err := openTrial(t, "runs:\n- {id: a, files: [run.csv, dated.csv]}")
	wantRefusal(t, err, "trial.yaml:2: runs[0].files has ")
}

func TestThePagesTypesHaveTheKeysThatAreSent(t *testing.T) {
	text, err := os.ReadFile(filepath.Join(testenv.Root(), "internal", "web", "page", "recordings", "types.js"))
	must(t, err)
	declared := map[string][]string{}
	for _, block := range strings.Split(string(text), "@typedef {object} ")[1:] {
		name := strings.ToLower(strings.Fields(block)[0])
		for _, match := range regexp.MustCompile(`@property \{.*\} \[?(\w+)`).FindAllStringSubmatch(block, -1) {
			declared[name] = append(declared[name], match[1])
		}
	}
	var check func(reflect.Type)
	check = func(sent reflect.Type) {
		for sent.Kind() == reflect.Pointer || sent.Kind() == reflect.Slice {
			sent = sent.Elem()
		}
		if sent.Kind() != reflect.Struct {
			return
		}
		var keys []string
		for _, field := range reflect.VisibleFields(sent) {
			if key, _, _ := strings.Cut(field.Tag.Get("json"), ","); key != "" {
				keys = append(keys, key)
				check(field.Type)
			}
		}
		if got := declared[strings.ToLower(sent.Name())]; !slices.Equal(got, keys) {
			t.Errorf("%s is sent with %v, and types.js gives it %v", sent.Name(), keys, got)
		}
	}
	check(reflect.TypeFor[state]())
	check(reflect.TypeFor[zoom]())
	check(reflect.TypeFor[speedChart]())
}
