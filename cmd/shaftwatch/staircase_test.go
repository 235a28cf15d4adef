package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// staircaseResult has the keys that users' scripts rely on.
type staircaseResult struct {
	Mean            *float64 `json:"mean"`
	StdDev          *float64 `json:"std_dev"`
	Mean90          *float64 `json:"mean_90"`
	StdDev90        *float64 `json:"std_dev_90"`
	FatigueStrength *float64 `json:"fatigue_strength"`
	StdDevValid     bool     `json:"std_dev_valid"`
	Warnings        []string `json:"warnings"`
	Spread          *float64 `json:"spread"`
	NextLevel       *float64 `json:"next_level"`
}

func fatigueExample(name string) string {
	return filepath.Join(testenv.Root(), "examples", "fatigue", name)
}

func wantFigure(t *testing.T, name string, got *float64, want, tolerance float64) {
	t.Helper()
	if got == nil {
		t.Errorf("%s is null, want %g", name, want)
	} else if !(math.Abs(*got-want) <= tolerance) {
		t.Errorf("%s = %.8g, want %.8g ± %g", name, *got, want, tolerance)
	}
}

func wantPhrases(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("%q is not in:\n%s", phrase, text)
		}
	}
}

func runStaircase(t *testing.T, status int, args ...string) staircaseResult {
	t.Helper()
	return decoded[staircaseResult](t, shaftwatch(t, append([]string{"staircase", "--json"}, args...)...).wantStatus(t, status))
}

// Ekaputra et al. 2020 publish the first mean; the figures for Gorla et al. 2017 are from NumPy.
func TestStaircaseOnPublishedSeries(t *testing.T) {
	steel := runStaircase(t, 0, testenv.Shared(t, "data/staircase/s34mnv.csv"))
	wantFigure(t, "mean", steel.Mean, 282, 1e-9)
	wantFigure(t, "spread", steel.Spread, 0.24, 1e-9)
	if steel.StdDevValid {
		t.Error("a spread of 0.24 was taken as valid")
	}
	wantPhrases(t, steel.Warnings[0], "not above 0.3", "one step, 20, is used")

	gears := runStaircase(t, 0, testenv.Shared(t, "data/staircase/gorla_751.csv"))
	wantFigure(t, "mean", gears.Mean, 40.833, 5e-4)
	wantFigure(t, "s", gears.StdDev, 0.947, 5e-4)
	if !gears.StdDevValid {
		t.Errorf("not valid: %q", gears.Warnings)
	}
}

func TestStaircaseModified(t *testing.T) {
	r := runStaircase(t, 0, "--modified", fatigueExample("modified.csv"))
	wantFigure(t, "mean", r.Mean, 377.5, 1e-9)
	wantFigure(t, "s", r.StdDev, 27.09, 0.005)
	wantFigure(t, "mean_90", r.Mean90, 365.65, 0.005)
	wantFigure(t, "std_dev_90", r.StdDev90, 39.81, 0.005)
	wantFigure(t, "fatigue_strength", r.FatigueStrength, 365.65-39.81, 0.01)
	wantPhrases(t, strings.Join(runStaircase(t, 3, fatigueExample("modified.csv")).Warnings, "\n"), "only the modified method")
}

func TestStaircaseReadsEveryFormOfOutcome(t *testing.T) {
	for _, form := range []struct{ head, row, failed, ranOut, flag string }{
		{"specimen,stress,failed", "%d,%d,%s", "1", "0", ""},
		{"", "%d,%d,%s", "1", "0", ""},
		{"", "S%d,%d,%s", "x", "o", ""},
		{"specimen,stress,failed", "%d,%d,%s", "Fail", "Run-out", ""},
		{"specimen,stress,failed", "%d,%d,%s", "TRUE", "false", ""},
		{"Probe;Spannung [MPa];Bruch", "%d;%d,0;%s", "X", "O", ""},
		{"result,load,no", "%[3]s,%[2]d,%[1]d", "x", "o", ""},
		{"specimen,max stress (MPa),stress amplitude,failed", "%d,700,%d,%s", "1", "0", ""},
		{"specimen,stress ratio,mean stress,stress,failed", "%d,-1,0,%d,%s", "1", "0", ""},
		{"specimen,level,Sa (MPa),failed", "%d,1,%d,%s", "1", "0", ""},
		{"stress,failed", "%[2]d,%[3]s", "1", "0", ""},
		{"specimen,stress,runout", "%d,%d,%s", "0", "1", ""},
		{"specimen,stress,survived", "%d,%d,%s", "no", "yes", ""},
		{"specimen,stress,cycles", "%d,%d,%s", "9999999", "1e7", ""},
		{"specimen,stress,failed", "%d,%d,%s", "350000", "runout", ""},
		{"specimen,stress,cycles", "%d,%d,%s", "350000", ">1e7", ""},
		{"specimen,stress,cycles", "%d,%d,%s", "350000", "2000000", "--runout=2e6"},
		{"specimen,stress,million cycles", "%d,%d,%s", "0.35", "10", "--runout=10"},
		{"specimen,stress,cycles,failed", "%d,%d,5000000,%s", "1", "0", ""},
	} {
		text := form.head + "\n"
		for i, level := range []int{300, 320, 340, 320, 300, 320} {
			outcome := map[bool]string{true: form.failed, false: form.ranOut}[i == 2 || i == 3 || i == 5]
			text += fmt.Sprintf(form.row+"\n", i+1, level, outcome)
		}
		t.Run(form.head+" "+form.ranOut, func(t *testing.T) {
			r := runStaircase(t, 0, append(strings.Fields(form.flag), tempFile(t, "s.csv", text))...)
			wantFigure(t, "mean", r.Mean, (340+320+320)/3.0-10, 1e-9)
			wantFigure(t, "next", r.NextLevel, 300, 0)
		})
	}
}

func TestStaircaseNamesTheRowAndTheCause(t *testing.T) {
	for _, c := range []struct {
		rows   string
		status int
		want   string
	}{
		{"1,300,0 2,320,1 3,300,0 4,325,1 5,300,0 6,320,1", 3, "row 4 (specimen 4): uneven step"},
		{"1,300,0 2,320,1 3,300,0 4,320,1 5,340,1", 3, "row 5 (specimen 5): broken sequence"},
		{"1,300,0 2,320,0 3,340,0", 3, "rows 1 to 3: a single outcome"},
		{"1,300,0 2,320,1", 3, "rows 1 to 2: too few specimens"},
		{"1,300,0 2,320,maybe 3,300,0", 2, `row 2: the outcome is "maybe"`},
		{"1,300,0 2,320,2 3,300,0", 2, `row 2: the outcome is "2"`},
		{"1,300,0 2,320,-1 3,300,0", 2, `row 2: the outcome is "-1"`},
		{"1,300,0 2,320,450000 3,300,0", 2, "row 1: the outcome is 0, where other rows give cycles"},
		{"1,300,0 2,320,1 3,300,", 2, "row 3 has no outcome"},
		{"1,300,0 2,,1 3,300,0", 2, "row 2: the level is missing"},
		{"1,300,0 2,-320,1 3,300,0", 2, "row 2: the level is -320"},
	} {
		file := tempFile(t, "s.csv", "specimen,stress,failed\n"+strings.ReplaceAll(c.rows, " ", "\n")+"\n")
		o := shaftwatch(t, "staircase", "--json", file).wantStatus(t, c.status)
		wantPhrases(t, o.stderr, c.want)
		if c.status == 3 && decoded[staircaseResult](t, o).FatigueStrength != nil {
			t.Errorf("%s gave a strength", c.rows)
		}
		shaftwatch(t, "staircase", file, "--report", filepath.Join(t.TempDir(), "s.html")).wantStatus(t, c.status)
	}
}

func TestStaircaseLeavesOutATotalRow(t *testing.T) {
	r := runStaircase(t, 0, tempFile(t, "s.csv", "specimen,stress,failed\n1,300,0\n2,320,1\n3,300,0\nTotal,920,1\n"))
	wantFigure(t, "mean", r.Mean, 310, 0)
	wantPhrases(t, strings.Join(r.Warnings, "\n"), `row 4, "Total", is left out`)
}

func TestARangeIsNoAmplitude(t *testing.T) {
	file := tempFile(t, "s.csv", "specimen,stress range (MPa),failed\n1,600,0\n2,640,1\n3,600,0\n")
	wantPhrases(t, strings.Join(runStaircase(t, 0, file).Warnings, "\n"), "may not be amplitudes")
	wantPhrases(t, shaftwatch(t, "check", "-c", editedExample(t, "shaft.yaml", "specimens.csv", file)).wantStatus(t, 2).stderr, "a strength needs amplitudes")
}

func TestAnExportedSeriesServesAsAFile(t *testing.T) {
	vessel := tempFile(t, "vessel.yaml", "{data_dir: ., staircase_series: [{id: plain, topic: lab}]}")
	s, err := store.Open(filepath.Dir(vessel), store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	whole := decoded[record.Staircase](t, shaftwatch(t, "staircase", "--json", fatigueExample("specimens.csv")))
	whole.Series, whole.Time = "plain", 3e18
	early, other := whole, whole
	early.Tests, early.Time, other.Series = whole.Tests[:5], 2e18, "other"
	if err := s.Commit(store.Batch{Records: []record.Record{early, whole, other}}); err != nil {
		t.Fatal(err)
	}
	export := func(flags ...string) string {
		return tempFile(t, "s.csv", shaftwatch(t, append([]string{"export", "-c", vessel, "--kind", "staircase"}, flags...)...).wantStatus(t, 0).stdout)
	}
	o := shaftwatch(t, "check", "-c", editedExample(t, "shaft.yaml", "specimens.csv", export("--subject", "plain"))).wantStatus(t, 0)
	wantPhrases(t, o.stdout, "276 MPa")
	wantPhrases(t, shaftwatch(t, "staircase", export()).wantStatus(t, 2).stderr, "several series")
}

func TestStaircaseDrawsItsChart(t *testing.T) {
	page := filepath.Join(t.TempDir(), "series.html")
	o := shaftwatch(t, "staircase", fatigueExample("specimens.csv"), "--report", page).wantStatus(t, 0)
	wantPhrases(t, o.stdout, "340 |        x           o     x     x                 ?\n", "a new specimen at 340 MPa", "275.97 MPa", "285.14 MPa", "90 % confidence does not hold")
	html, err := os.ReadFile(page)
	if err != nil {
		t.Fatal(err)
	}
	wantPhrases(t, string(html), "<svg", "Fatigue strength 275.97 MPa", "about 56 %")
}
