package main

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
	"github.com/shaftwatch/shaftwatch/internal/trial"
)

// wholeTrial is the JSON of analyze, without its windows.
type wholeTrial struct {
	Verdict                              trial.Verdict
	Failures, Doubts, Warnings, Findings []string
	Runs                                 []trial.RunResult
	Conditions                           []trial.Condition
	Calibration                          []trial.Calibration
	Alarms                               []trial.Alarm
	Shafts                               []struct {
		LoadSteps []trial.LoadStep `json:"load_steps"`
		Sections  []struct {
			Steps   []trial.Step
			Highest trial.Cycle
			Windows []struct {
				Run  string
				Time float64
			}
		}
	}
}

func (r wholeTrial) verdicts() string {
	var all []string
	for _, run := range r.Runs {
		all = append(all, run.ID+" "+string(run.Verdict))
	}
	return strings.Join(all, ", ")
}

func withinShare(t *testing.T, what string, got, want, share float64) {
	t.Helper()
	closeTo(t, what, got, want, share*want)
}

// inExample writes the simulated trial, and makes its folder the working one.
func inExample(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	shaftwatch(t, "simulate", "--whole-trial", "-o", ".").wantStatus(t, 0)
}

func writeText(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func analyzeTrial(t *testing.T, vessel, text string, status int) wholeTrial {
	t.Helper()
	return decoded[wholeTrial](t, shaftwatch(t, "analyze", "-c", vessel, "--json", "--trial", tempFile(t, "trial.yaml", text)).wantStatus(t, status))
}

// TestTheGuideWorksAsWritten runs each command of the guide, and looks for each line of output that it shows.
func TestTheGuideWorksAsWritten(t *testing.T) {
	guide := readText(t, filepath.Join(testenv.Root(), "docs", "trial-guide.md"))
	t.Chdir(t.TempDir())
	squeeze := func(text string) string { return strings.Join(strings.Fields(text), " ") }
	commands, printed := 0, ""
	for _, block := range regexp.MustCompile("(?s)```(sh|text)\n(.*?)```").FindAllStringSubmatch(guide, -1) {
		for line := range strings.Lines(block[2]) {
			if block[1] == "sh" {
				commands, printed = commands+1, squeeze(shaftwatch(t, strings.Fields(line)[1:]...).wantStatus(t, 0).stdout)
			} else if !strings.Contains(printed, squeeze(line)) {
				t.Errorf("the guide shows %q, but the command printed: %s", line, printed)
			}
		}
	}
	if commands < 6 || !strings.HasPrefix(readText(t, "night.pdf"), "%PDF") {
		t.Errorf("%d commands were run", commands)
	}
	for _, block := range regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllStringSubmatch(guide, -1) {
		if !strings.Contains(squeeze(readText(t, "night/trial.yaml")+readText(t, "night/vessel.yaml")), squeeze(block[1])) {
			t.Errorf("the example's files do not have: %s", block[1])
		}
	}
}

// The truth is the simulator's own state for the speed and the torque, and its closed form for the stress.
func TestTheStepsOfTheExampleAreWithinOnePercent(t *testing.T) {
	inExample(t)
	r := decoded[wholeTrial](t, shaftwatch(t, "analyze", "-c", "vessel.yaml", "--trial", "trial.yaml", "--json", "--report", "r.html").wantStatus(t, 0))
	c := r.Calibration[0]
	withinShare(t, "zero", c.Zero, sim.TrialZeroVolts, 0.001)
	withinShare(t, "drift", *c.ZeroDrift, sim.TrialDriftVolts, 0.05)
	withinShare(t, "scale", c.Scale, sim.TrialMVPerVPerVolt, 0.001)
	for file, want := range map[string][]float64{"steps": {35, 41, 47, 59, 70, 80, 90, 100}, "misfire": {64, 72, 80}} {
		run := sim.TrialRuns()[slices.IndexFunc(sim.TrialRuns(), func(run sim.TrialRun) bool { return run.Name == file })]
		var states []sim.State
		run.Options.Physics = &sim.Physics{Watch: func(s sim.State) { states = append(states, s) }}
		run.Options.Seed = 1
		ship, err := sim.TrialShip(run.Options)
		if err != nil {
			t.Fatal(err)
		}
		ship.Next(ship.Duration())
		id := strings.Replace(file, "misfire", "cut_out", 1)
		steps := slices.DeleteFunc(slices.Clone(r.Shafts[0].Sections[0].Steps), func(s trial.Step) bool { return s.Run != id })
		if len(steps) != len(want) {
			t.Fatalf("%s has %d steps, want %v", id, len(steps), want)
		}
		for i, step := range steps {
			var n, fuel, meanMPa float64
			from, to := step.Time.Seconds(), step.Time.Seconds()+step.DurationS
			if want[i] == 70 { // it goes on after the exclusion
				to = 272
			}
			for _, s := range states {
				if s.TimeS >= from && s.TimeS < to {
					n, fuel, meanMPa = n+1, fuel+s.Fuel, meanMPa+s.StressMPa
				}
			}
			name, torqueKNm := fmt.Sprintf("%s at %g rpm: ", id, want[i]), meanMPa/n*math.Pi*math.Pow(0.45, 3)/16*1000
			withinShare(t, name+"speed", step.RPM, want[i], 0.002)
			withinShare(t, name+"torque", *step.TorqueKNm, torqueKNm, 0.01)
			withinShare(t, name+"power", *step.PowerKW, torqueKNm*want[i]*math.Pi/30, 0.01)
			withinShare(t, name+"stress", step.StressMPa, ship.SteadyStressMPa(sim.Running{RPM: want[i], Fuel: fuel / n, CutOut: file == "misfire"}), 0.01)
		}
	}
	for _, w := range r.Shafts[0].Sections[0].Windows {
		if w.Run == "" || w.Run == "steps" && w.Time > 239 && w.Time < 251 || w.Run == "cut_out" && w.Time < 15 {
			t.Fatalf("a window at %g s in run %q", w.Time, w.Run)
		}
	}
	wantInOrder(t, reportText(t, "r.html"), "PASS", "misfire", "is excluded, and was not judged: radio interference", "Calibration", "0.50050 mV/V", "Excluded stretches",
		"Condition: normal", "Condition: misfire", "Condition: astern", "Steps", "Propeller curve", "s in run passage", "The runs against time", "Mass-elastic model", "trial.yaml", "zero-after.csv")
}

func TestRunsOfOneConditionAreJudgedTogether(t *testing.T) {
	inExample(t)
	dir, _ := filepath.Abs(".")
	calibration := fmt.Sprintf("shunt: {file: %s/shunt.csv, resistor_ohm: 174650, gauge_ohm: 350}\nruns:\n", dir)
	run := func(name, keys string) string {
		return fmt.Sprintf("- {id: %[2]s, files: [%[1]s/%[2]s.csv, %[1]s/%[2]s-pulses.csv]%[3]s}\n", dir, name, keys)
	}
	for name, c := range map[string]struct {
		runs, verdicts, doubt string
		status                int
	}{
		"interference left in":  {run("steps", "") + run("passage", ""), "steps inconclusive, passage pass", "clipping", 3},
		"stopping short":        {run("steps", ", to_s: 125"), "steps inconclusive", "stop short of the barred range 48.0 to 58.0 rpm and the calculated critical of order 6", 3},
		"the peak excluded":     {run("sweep", ", exclude: [{from_s: 150, to_s: 270, reason: none}]"), "sweep inconclusive", "skip", 3},
		"the passages excluded": {run("passage", ", exclude: [{from_s: 20, to_s: 38, reason: a}, {from_s: 64, to_s: 83, reason: b}]"), "passage inconclusive", "no run shows the stress in the barred range", 3},
		"one pitch":             {run("sweep", ", condition: full_pitch"), "sweep pass", "zero pitch is missing (KR Part 5 Ch 4 206.1(2))", 3},
		"both pitches":          {run("sweep", ", condition: full_pitch") + run("passage", ", condition: zero_pitch"), "sweep pass, passage pass", "", 0},
		"only misfiring":        {run("misfire", ", condition: misfire"), "misfire pass", "no run ahead", 3},
		"an empty run":          {run("sweep", "") + run("astern", ", from_s: 36, to_s: 42"), "sweep pass, astern inconclusive", "run astern has no working cycle", 3},
	} {
		if r := analyzeTrial(t, "vessel.yaml", calibration+c.runs, c.status); r.verdicts() != c.verdicts || c.doubt != "" && !mentions(r.Doubts, c.doubt) {
			t.Errorf("%s: the runs are %s, with the doubts %q", name, r.verdicts(), r.Doubts)
		}
	}

	// The range is barred in normal running only, so the same passage fails with a cylinder cut out.
	writeText(t, "narrow.yaml", strings.NewReplacer("from_rpm: 48, to_rpm: 58, max_dwell: 30s", "from_rpm: 51.8, to_rpm: 53.9, max_dwell: 5s, conditions: [normal]").Replace(readText(t, "vessel.yaml")))
	twice := calibration + run("sweep", "") + strings.Replace(run("sweep", ", condition: misfire"), "id: sweep", "id: again", 1)
	for _, name := range []string{"sweep.csv", "sweep-pulses.csv"} {
		writeText(t, "again-"+name, readText(t, name))
		at := strings.LastIndex(twice, "/"+name) + 1
		twice = twice[:at] + "again-" + twice[at:]
	}
	r := analyzeTrial(t, "narrow.yaml", twice, 1)
	if r.verdicts() != "sweep pass, again fail" || r.Conditions[0].Verdict != trial.Pass || !mentions(r.Failures, "[misfire]", "in run again") {
		t.Errorf("the runs are %s, with the failures %q", r.verdicts(), r.Failures)
	}
	if !mentions(r.Findings, "covers that with the tachometer's tolerance", "8.3.1") || !mentions(r.Findings, "longer than the 5 s allowed", "8.3.1") {
		t.Errorf("the findings are %q", r.Findings)
	}
}

func TestASlowSweepExplainsAQuickPassageInAnotherRun(t *testing.T) {
	vessel := tempFile(t, "vessel.yaml", strings.Replace(sweptVessel, "from_rpm: 48, to_rpm: 58", "from_rpm: 51, to_rpm: 55", 1))
	// The passage alone does not show the stress at the ends of the range.
	files := oscillator{damping: 0.012, peakMPa: 100}.runs(t, sim.From(45).Hold(12).Ramp(62, 3).Hold(15), sim.From(47).Ramp(59, 400))
	quick, slow := fmt.Sprintf("- {id: quick, files: [%q]}\n", files[0]), fmt.Sprintf("- {id: slow, files: [%q]}\n", files[1])
	if r := analyzeTrial(t, vessel, "runs:\n"+quick, 3); r.verdicts() != "quick inconclusive" {
		t.Errorf("alone: %s", r.verdicts())
	}
	if r := analyzeTrial(t, vessel, "runs:\n"+quick+slow, 0); r.verdicts() != "quick pass, slow pass" {
		t.Errorf("together: %s", r.verdicts())
	}
}

func TestMistakesThatOnlyTheRecordingsShowHaveTheirLine(t *testing.T) {
	inExample(t)
	writeText(t, "millivolts.csv", "time,bridge [mV]\n0,412\n1,412\n")
	const shunt = "shunt: {file: shunt.csv, resistor_ohm: 174650, gauge_ohm: 350}\n"
	const passage = "runs: [{id: a, files: [passage.csv, passage-pulses.csv]}]\n"
	for text, want := range map[string]string{
		passage + strings.Replace(shunt, "shunt.csv", "zero-after.csv", 1):                                           `2: shunt.file cannot calibrate intermediate: the reading has no clear step; record`,
		shunt + passage + "zero: [{file: steps-pulses.csv}]":                                                         `3: zero\[0\].file has the column of no sensor .* lists`,
		shunt + passage + "zero: [{file: zero-after.csv, from_s: 45}]":                                               `3: zero\[0\].from_s leaves nothing of the record, which .* 30.0 s; write`,
		"zero: [{file: millivolts.csv}]\n" + shunt + passage:                                                         `2: shunt.file has intermediate in V, but millivolts.csv has it in mV; export`,
		shunt + "runs: [{id: a, files: [passage.csv]}]":                                                              `2: runs\[0\].files cannot be analysed: .*tacho`,
		shunt + strings.Replace(passage, "]}", "], from_s: 500}", 1):                                                 `2: runs\[0\].from_s leaves nothing .* 105.0 s; write`,
		shunt + strings.Replace(passage, "]}", "], exclude: [{from_s: 200, to_s: 210, reason: x}]}", 1):              `2: runs\[0\].exclude\[0\].from_s is outside the run.*; write`,
		shunt + "runs: [{id: a, to_s: 50, files: [passage.csv, passage-pulses.csv, astern.csv, astern-pulses.csv]}]": `2: runs\[0\].files has astern.csv on a clock of its own.*; give`,
	} {
		writeText(t, "t.yaml", text)
		if o := shaftwatch(t, "analyze", "-c", "vessel.yaml", "--trial", "t.yaml").wantStatus(t, 2); !regexp.MustCompile(`t\.yaml:` + want).MatchString(o.stderr) {
			t.Errorf("got %s, want %s", o.stderr, want)
		}
	}
	for want, args := range map[string][]string{
		"given twice":       {"--condition", "normal", "steps.csv", "--condition", "misfire", "misfire.csv"},
		"write them there":  {"--trial", "trial.yaml", "--from", "5"},
		"not after --from":  {"steps.csv", "--from", "5", "--to", "5"},
		"would be overwrit": {"--trial", "trial.yaml", "--csv", "shunt.csv"},
	} {
		if o := shaftwatch(t, append([]string{"analyze", "-c", "vessel.yaml"}, args...)...).wantStatus(t, 2); !strings.Contains(o.stderr, want) {
			t.Errorf("%v: %s", args, o.stderr)
		}
	}
}

func TestADraftGroupsTheFilesOfEachRun(t *testing.T) {
	inExample(t)
	draft := shaftwatch(t, "init", "--trial", ".").wantStatus(t, 0).stdout
	wantInOrder(t, draft, "{file: zero-before.csv}", "{file: zero-after.csv}", "shunt: {file: shunt.csv", "[astern.csv, astern-pulses.csv]\n    condition: astern",
		"[misfire.csv, misfire-pulses.csv]\n    condition: misfire", "[steps.csv, steps-pulses.csv]", "[sweep.csv, sweep-pulses.csv]")
	writeText(t, "draft.yaml", draft)
	if o := shaftwatch(t, "analyze", "-c", "vessel.yaml", "--trial", "draft.yaml").wantStatus(t, 2); !strings.Contains(o.stderr, "resistor_ohm is 0") {
		t.Errorf("a draft with no resistor: %s", o.stderr)
	}
}

func TestFromAndToCutEachRunAndAlarmsNameTheirRuns(t *testing.T) {
	vessel := gaugedShip(t, "iacs", "")
	high := steadyRecording(t, 40, 500, 90, 6, func(s float64) float64 { return 5 + 45*min(max(s-25, 0)/5, 1) })
	calm := filepath.Join(t.TempDir(), "calm.csv")
	writeText(t, calm, readText(t, steadyRecording(t, 40, 500, 90, 6, func(float64) float64 { return 5 })))
	r := decoded[wholeTrial](t, shaftwatch(t, "analyze", "-c", vessel, high, calm, "--json").wantStatus(t, 1))
	name := filepath.Base(high)
	if a := r.Alarms[0]; r.verdicts() != name+" fail, calm.csv pass" || a.Run != name || a.Cleared == nil || cmp.Or(a.ClearedIn, a.Clock).Run != "calm.csv" {
		t.Errorf("the runs are %s, and the alarm is %+v", r.verdicts(), a)
	}
	r = decoded[wholeTrial](t, shaftwatch(t, "analyze", "-c", vessel, high, calm, "--json", "--from", "5", "--to", "24").wantStatus(t, 0))
	for _, run := range r.Runs {
		withinShare(t, run.ID, run.DurationS, 19, 0.001)
	}
}

const governedSet = `rules: kr
shafts:
- id: dg
  rated_rpm: 900
  rated_power_kw: 1000
  engine: {strokes: 4, cylinders: 6}
  speed: {kind: rpm, column: rpm}
  sections: [{id: rotor, kind: generator, outer_diameter_mm: 160, material: {tensile_mpa: 600}, sensor: {unit: kNm, column: torque}}]
`

// governedRun loads a set to 50 % at 15 s and to 100 % at 35 s. Each time the speed dips, and comes back exponentially.
func governedRun(t *testing.T, dipPercent, backS float64) string {
	t.Helper()
	var text strings.Builder
	text.WriteString("time,rpm,torque\n")
	const rateHz, ratedKNm = 1000, 1000 / (900 * math.Pi / 30)
	turns := 0.0
	for i := range 55 * rateHz {
		s, rpm, load := float64(i)/rateHz, 900.0, 0.0
		for _, at := range []float64{15, 35} {
			if s > at {
				rpm, load = rpm-9*dipPercent*min(1, (s-at)/0.4)*math.Exp(-max(0, s-at-0.7)/backS), load+0.5*min(1, (s-at)/0.3)
			}
		}
		turns += rpm / 60 / rateHz
		fmt.Fprintf(&text, "%.3f,%.3f,%.4f\n", s, rpm, load*ratedKNm+(1+4*load)*math.Sin(2*math.Pi*3*turns))
	}
	return tempFile(t, "loads.csv", text.String())
}

func TestAGeneratingSetHasAResultForEachLoad(t *testing.T) {
	vessel, report := tempFile(t, "vessel.yaml", governedSet), filepath.Join(t.TempDir(), "r.html")
	good := governedRun(t, 6, 1)
	r := decoded[wholeTrial](t, shaftwatch(t, "analyze", "-c", vessel, good, "--json", "--report", report).wantStatus(t, 0))
	steps, changes := r.Shafts[0].Sections[0].Steps, r.Shafts[0].LoadSteps
	if len(steps) != 3 || len(changes) != 2 {
		t.Fatalf("steps %+v, and load steps %+v", steps, changes)
	}
	for i, step := range steps {
		withinShare(t, "load", 100+*step.LoadPercent, 100+50*float64(i), 0.003)
		withinShare(t, "stress", step.StressMPa, (1+2*float64(i))*1e6/(math.Pi*160*160*160/16), 0.01)
	}
	withinShare(t, "transient", -changes[0].TransientPercent, 6, 0.01)
	withinShare(t, "recovery", changes[0].RecoveryS, 0.7+math.Log(6), 0.08) // one working cycle is 0.13 s
	text := reportText(t, report)
	if wantInOrder(t, text, "The steps cover 0 to 100 % load", "Stress against load", "Load steps"); strings.Contains(text, "for part of the") {
		t.Error("the pass is amber")
	}
	for want, run := range map[string]string{"moved by -12.0 %": governedRun(t, 12, 0.5), "to become steady": governedRun(t, 6, 3)} {
		r := analyzeTrial(t, vessel, fmt.Sprintf("runs: [{id: good, files: [%q]}, {id: bad, files: [%q]}]", good, run), 1)
		if !mentions(r.Failures, want, "in run bad", "2.11.3") || r.verdicts() != "good pass, bad fail" {
			t.Errorf("the runs are %s and the failures %q, want %q", r.verdicts(), r.Failures, want)
		}
	}
}

func TestAGearWithNoEntryIsNotWatchedForChatter(t *testing.T) {
	samples, _ := gearedRun(t, 0.8)
	if o := shaftwatch(t, "analyze", "-c", gearedShip(t, "kr", "750", "kind: rpm, column: rpm, speed_ratio: 0.2", "0.2"), samples); !strings.Contains(o.stdout, "not watched for chatter") {
		t.Errorf("got %s%s", o.stdout, o.stderr)
	}
}

func TestTheSharedFerryAndGeneratingSet(t *testing.T) {
	testenv.Slow(t)
	ferry, set := testenv.Shared(t, "cases/twin-engine-ferry"), testenv.Shared(t, "cases/load-steps")
	r := analyzeTrial(t, filepath.Join(ferry, "vessel.yaml"), fmt.Sprintf("runs: [{id: full, files: [%q], condition: full_pitch}, {id: zero, files: [%q], condition: zero_pitch}]",
		filepath.Join(ferry, "full.csv.gz"), filepath.Join(ferry, "zero.csv.gz")), 0)
	if r.verdicts() != "full pass, zero pass" || len(r.Conditions) != 2 {
		t.Errorf("the ferry's runs are %s, in %d conditions", r.verdicts(), len(r.Conditions))
	}
	r = decoded[wholeTrial](t, shaftwatch(t, "analyze", "-c", filepath.Join(set, "vessel.yaml"), filepath.Join(set, "steps.csv.gz"), "--json"))
	var loads []string
	for _, step := range r.Shafts[0].Sections[1].Steps {
		loads = append(loads, fmt.Sprintf("%.0f", *step.LoadPercent))
	}
	if got := strings.Join(loads, " "); got != "0 33 66 100 50 0" || len(r.Shafts[0].LoadSteps) != 5 {
		t.Errorf("the set's loads are %s %%, with %d load steps", got, len(r.Shafts[0].LoadSteps))
	}
}
