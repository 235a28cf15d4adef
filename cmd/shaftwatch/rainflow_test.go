package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// runRainflow returns each cycle's range, mean and count, sorted.
func runRainflow(t *testing.T, args ...string) (cycles [][]float64) {
	t.Helper()
	result := decoded[struct {
		Cycles []struct{ Range, Mean, Count float64 }
	}](t, shaftwatch(t, append([]string{"rainflow", "--json"}, args...)...).wantStatus(t, 0))
	if result.Cycles == nil {
		t.Error("cycles is not a list")
	}
	for _, c := range result.Cycles {
		cycles = append(cycles, []float64{c.Range, c.Mean, c.Count})
	}
	slices.SortFunc(cycles, slices.Compare)
	return cycles
}

func TestRainflowMatchesTheReferenceCycleForCycle(t *testing.T) {
	var cases map[string]struct {
		Series []float64
		Cycles [][]float64 `json:"cycles_range_mean_count_istart_iend"`
	}
	data, err := os.ReadFile(testenv.Shared(t, "data/rainflow/cases.json"))
	if err = cmp.Or(err, json.Unmarshal(data, &cases)); err != nil || len(cases) != 3 {
		t.Fatal(len(cases), err)
	}
	for name, c := range cases {
		text := "load\n"
		for _, v := range c.Series {
			text += fmt.Sprintln(v)
		}
		got := runRainflow(t, tempFile(t, "history.csv", text))
		for _, want := range c.Cycles {
			// The reference's ranges differ from those of its own series in the 15th digit.
			i := slices.IndexFunc(got, func(cycle []float64) bool { return floats.EqualApprox(cycle, want[:3], 1e-13) })
			if i < 0 {
				t.Fatalf("%s: %v is not among %v", name, want, got)
			}
			got = slices.Delete(got, i, i+1)
		}
		if len(got) > 0 {
			t.Errorf("%s: surplus cycles %v", name, got)
		}
	}
}

// The expected values are from the Python package rainflow.
func TestRainflowOnTheThrusterBench(t *testing.T) {
	path := testenv.Shared(t, "data/thruster-bench/Ice_excitation1.csv")
	counts, sum := map[float64]int{}, 0.0
	for _, c := range runRainflow(t, path, "--column", "lower torque sensor") {
		counts[c[2]]++
		sum += c[2] * c[0] * c[0] * c[0]
	}
	if counts[1] != 2036 || counts[0.5] != 29 {
		t.Errorf("counts %v, want 2036 full and 29 half", counts)
	}
	wantFigure(t, "Σn·range³", &sum, 238208.38, 0.005)
	wantPhrases(t, shaftwatch(t, "rainflow", path, "--column", "lower torque sensor").stdout, "2036 full and 29 half", "20 to 21")
	wantPhrases(t, shaftwatch(t, "rainflow", path).wantStatus(t, 2).stderr, "--column", `"upper torque sensor"`)
}

func TestRainflowPlainAndFaultyFiles(t *testing.T) {
	for text, want := range map[string]string{
		"5\n5\n5\n":                            "[]",
		"7\n":                                  "[]",
		"1\n2\n2\n3\n":                         "[[2 2 0.5]]",
		"time,load\n0,0\n1,4\n2,\n3,1\n":       "[[3 2.5 0.5] [4 2 0.5]]",
		"time;load\n0;0,5\n0,1;2,5\n0,2;0,5\n": "[[2 1.5 0.5] [2 1.5 0.5]]",
	} {
		if got := fmt.Sprint(runRainflow(t, tempFile(t, "h.csv", text))); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
	o := shaftwatch(t, "rainflow", tempFile(t, "h.csv", "time,load\n0,0\n1,NaN\n2,4\n")).wantStatus(t, 0)
	wantPhrases(t, o.stderr, "1 of 3 samples are missing")
	for _, text := range []string{"", "load\n", "load\n1\n2\nbroken\n3\n", "load\n1e308\n-1e308\n"} {
		if o := shaftwatch(t, "rainflow", "--json", tempFile(t, "h.csv", text)).wantStatus(t, 2); o.stdout != "" {
			t.Errorf("%q printed %q", text, o.stdout)
		}
	}
}
