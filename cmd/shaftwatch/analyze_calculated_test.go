package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/design/response"
	"github.com/shaftwatch/shaftwatch/internal/trial"
)

// bulkCarrier writes the example's vessel file, after replacing each of the edits by the next.
func bulkCarrier(t *testing.T, edits ...string) string {
	t.Helper()
	text := readText(t, "../../examples/trial/bulk-carrier.yaml")
	for edit := range slices.Chunk(edits, 2) {
		if !strings.Contains(text, edit[0]) {
			t.Fatalf("the example has no %q", edit[0])
		}
		text = strings.Replace(text, edit[0], edit[1], 1)
	}
	const table = "bulk-carrier-harmonics.csv"
	path := tempFile(t, "v.yaml", text)
	if err := os.WriteFile(filepath.Join(filepath.Dir(path), table), []byte(readText(t, "../../examples/trial/"+table)), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// sail simulates a ship, and returns the arguments that analyse its recordings with a vessel file.
func sail(t *testing.T, ship, flags string) func(vessel string, more ...string) []string {
	t.Helper()
	dir := t.TempDir()
	shaftwatch(t, append([]string{"simulate", "-c", ship, "-o", dir, "--rate-hz", "200"}, strings.Fields(flags)...)...).wantStatus(t, 0)
	files, _ := filepath.Glob(filepath.Join(dir, "*.csv"))
	return func(vessel string, more ...string) []string {
		return slices.Concat([]string{"analyze", "-c", vessel}, files, more)
	}
}

type calculatedTrial struct {
	Verdict          string
	Doubts, Warnings []string
	Shafts           []struct{ Calculation trial.Calculation }
}

func calculationOf(t *testing.T, args []string) (calculatedTrial, trial.Calculation) {
	t.Helper()
	r := decoded[calculatedTrial](t, shaftwatch(t, append(args, "--json")...))
	return r, r.Shafts[0].Calculation
}

func wantAbout(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s is %.5g, want %.5g ± %g", what, got, want, within)
	}
}

const noExcitation = "harmonics: bulk-carrier-harmonics.csv"

// The ship's propeller is 15 % heavier than its file says. The simulator integrates in time, and shares no code with the calculation.
func TestTuningFindsWhatTheShipReallyHas(t *testing.T) {
	t.Parallel()
	args := sail(t, bulkCarrier(t, "inertia_kgm2: 30000", "inertia_kgm2: 34500"), "--programme 0:42,150:62 --damping 0.05 --peak-mpa 75")
	written := bulkCarrier(t)
	r, c := calculationOf(t, args(written))
	if r.Verdict != "pass" || c.Tuning == nil || len(c.NotReached) > 0 || len(c.Curves) != 4 {
		t.Fatalf("verdict %s, tuning %v, not reached %v, %d curves", r.Verdict, c.Tuning, c.NotReached, len(c.Curves))
	}
	// As two masses, with 40300 kg·m² for the engine, the frequency goes with √(1/J₁ + 1/J₂).
	peak := c.Peaks[0]
	wantAbout(t, "the difference in frequency", peak.Calculated[0].FrequencyPercent, 100*math.Sqrt((1/40300.0+1/34500.0)/(1/40300.0+1/30000.0))-100, 0.2)
	wantAbout(t, "the difference in peak", peak.Calculated[0].StressPercent, 100*75/76.9-100, 2) // `response` gives 76.9 MPa

	lines := map[string]string{"inertia_kgm2": "30000", "damping_ratio": "0.008", "archer_factor": "25"}
	var edits []string
	for _, change := range c.Tuning.Changes {
		key := fmt.Sprintf("%s: %g", change.Key, change.To)
		if !strings.Contains(c.Tuning.Keys, key) {
			t.Errorf("the keys lack %q", key)
		}
		if change.Key == "excitation_factor" {
			edits = append(edits, "    model:\n", "    model:\n      "+key+"\n")
			continue
		}
		edits = append(edits, change.Key+": "+lines[change.Key], key)
	}
	wantAbout(t, "the propeller's inertia", c.Tuning.Changes[0].To, 34500, 200)
	_, again := calculationOf(t, args(bulkCarrier(t, edits...)))
	wantAbout(t, "with the tuned keys, the difference in frequency", again.Peaks[0].Calculated[0].FrequencyPercent, 0, 0.01)
	wantAbout(t, "with the tuned keys, the difference in peak", again.Peaks[0].Calculated[0].StressPercent, 0, 1.5)

	path := filepath.Join(t.TempDir(), "trial.pdf")
	table := shaftwatch(t, args(written, "--report", path)...).wantStatus(t, 0).stdout
	wantInOrder(t, table, "Measured against calculated", c.Tuning.Keys, "Calculated: the conditions that were not run", "misfire")
	hz, mpa := fmt.Sprintf("%.3f", peak.Calculated[0].FrequencyHz), fmt.Sprintf("%.1f", peak.StressMPa)
	wantInOrder(t, reportText(t, path), "Critical speeds", mpa, hz, "Measured against calculated", "Calculated, model as written", "Calculated, tuned model",
		hz, mpa, "The tuned model", "{id: propeller, inertia_kgm2: 34", "worst cylinder misfiring", "was not measured", "rests on the measurement alone")
}

func TestTheCalculatedSteadyPeakOfAQuickPassage(t *testing.T) {
	t.Parallel()
	const quickly = "--programme 0:38,10:38,30:70,40:70 --damping 0.02 "
	written := bulkCarrier(t)
	_, c := calculationOf(t, sail(t, written, quickly+"--peak-mpa 190")(written))
	if len(c.NotReached) != 2 || !c.Peaks[0].Fitted {
		t.Fatalf("not reached %+v, peaks %+v", c.NotReached, c.Peaks)
	}
	wantAbout(t, "the steady peak of a ship that is driven harder than its table says", c.NotReached[0].StressMPa, 190, 10)

	// Half the damping doubles the model's 76.9 MPa, however little the gauge reads.
	r, c := calculationOf(t, sail(t, written, quickly+"--peak-mpa 90")(written))
	wantAbout(t, "the steady peak of a ship that reads low", c.NotReached[0].StressMPa, 2*76.9, 10)
	wantInOrder(t, strings.Join(r.Warnings, "\n"), "main/intermediate: calculated, not measured: the tuned model gives a steady peak", "above τ2")
}

// In a passage of six seconds, the two sections' windows catch different parts of the ringing.
func TestAnInferredSectionKeepsItsShareOfAFittedPeak(t *testing.T) {
	t.Parallel()
	written := bulkCarrier(t)
	_, c := calculationOf(t, sail(t, written, "--programme 0:38,10:38,16:70,30:70 --damping 0.02 --peak-mpa 190")(written))
	// Both shafts carry nearly the same torque, so the stress goes with the inverse cube of the diameter.
	wantAbout(t, "the propeller shaft's share", c.Peaks[1].StressMPa/c.Peaks[0].StressMPa, math.Pow(450.0/520, 3), 0.02)
}

func TestATrialFileTunesOnceForAllItsConditions(t *testing.T) {
	t.Parallel()
	written, runs := bulkCarrier(t), "runs:\n"
	for condition, flags := range map[string]string{"normal": "--programme 0:42,100:62", "misfire": "--programme 0:64,20:64 --misfire 0-"} {
		runs += fmt.Sprintf("  - {id: %s, condition: %[1]s, files: ['%s']}\n", condition, strings.Join(sail(t, written, flags)(written)[3:], "', '"))
	}
	r := decoded[struct{ Conditions []calculatedTrial }](t, shaftwatch(t, "analyze", "-c", written, "--trial", tempFile(t, "trial.yaml", runs), "--json"))
	normal, misfire := r.Conditions[0].Shafts[0].Calculation, r.Conditions[1].Shafts[0].Calculation
	if normal.Tuning == nil || misfire.Tuning != nil || len(normal.NotRun)+len(misfire.NotRun) > 0 || misfire.Condition != "misfire" || misfire.Curves[1].Source != "tuned" {
		t.Errorf("tuning %v and %v, not run %v and %v", normal.Tuning, misfire.Tuning, normal.NotRun, misfire.NotRun)
	}
}

func TestACalculationRemovesNoDoubt(t *testing.T) {
	t.Parallel()
	// The model of this weak engine is within every limit, and the passage is too quick to tune it.
	weak := bulkCarrier(t, "    model:\n", "    model:\n      excitation_factor: 0.5\n")
	args := sail(t, weak, "--programme 0:38,10:38,13:70,30:70 --peak-mpa 115")
	with, c := calculationOf(t, args(weak))
	without, none := calculationOf(t, args(bulkCarrier(t, noExcitation, "")))
	if with.Verdict != "inconclusive" || !slices.Equal(with.Doubts, without.Doubts) || c.Tuning != nil || c.NotReached[0].StressMPa > c.NotReached[0].LimitMPa {
		t.Errorf("verdict %s with doubts %q, tuning %v and peaks %+v; without a calculation the doubts are %q", with.Verdict, with.Doubts, c.Tuning, c.NotReached, without.Doubts)
	}
	wantInOrder(t, strings.Join(with.Warnings, "\n"), "the model as written gives a steady peak of only", "do not rely on its figures")
	wantInOrder(t, strings.Join(none.Missing, "\n"), "engine.harmonics")
	path := filepath.Join(t.TempDir(), "trial.html")
	shaftwatch(t, args(bulkCarrier(t, noExcitation, "", "excitation_percent: [3, 1], ", ""), "--report", path)...)
	wantInOrder(t, reportText(t, path), "Measured against calculated", "The model has no excitation")
}

func TestAModelThatIsFarOffIsNotTuned(t *testing.T) {
	t.Parallel()
	written := bulkCarrier(t)
	r, c := calculationOf(t, sail(t, written, "--programme 0:26,100:46 --critical-rpm 36 --peak-mpa 40")(written))
	if c.Tuning != nil || len(c.Peaks[0].Calculated) > 0 {
		t.Errorf("tuning %+v, and peaks %+v", c.Tuning, c.Peaks)
	}
	wantInOrder(t, strings.Join(r.Warnings, "\n"), "the calculation was not tuned", "too far from mode 1")
}

func TestAResonanceBelowTheCalculatedSpeedsIsNoDisagreement(t *testing.T) {
	t.Parallel()
	written := bulkCarrier(t, "    rated_rpm: 100\n", "    rated_rpm: 100\n    idle_rpm: 60\n")
	table := shaftwatch(t, sail(t, written, "--programme 0:42,100:62")(written)...).stdout
	wantInOrder(t, table, "below the calculated speeds", "The model was tuned to order 6 at 53.1 rpm")
}

func TestMisfiringIsCalculatedUnlessItWasRun(t *testing.T) {
	t.Parallel()
	unlimited := bulkCarrier(t, "- {from_rpm: 75, to_rpm: 120, conditions: [misfire]}", "")
	args := sail(t, unlimited, "--programme 0:64,20:64")
	r, c := calculationOf(t, args(unlimited))
	if r.Verdict != "pass" || !slices.ContainsFunc(c.NotRun, func(m response.Margin) bool { return m.Condition == "misfire" && m.Share() > 1 && m.RPM > 75 }) {
		t.Errorf("verdict %s, and not run: %+v", r.Verdict, c.NotRun)
	}
	wantInOrder(t, strings.Join(r.Warnings, "\n"), "calculated, not measured: the model as written", "misfire, which was not run")
	if _, c = calculationOf(t, args(unlimited, "--condition", "misfire")); c.Condition != "misfire" || len(c.NotRun) != 2 || c.NotRun[0].Condition != "normal" {
		t.Errorf("a misfiring trial is compared in the condition %s, and did not run %+v", c.Condition, c.NotRun)
	}
}

func TestTheMakersCurveNeedsNoExcitation(t *testing.T) {
	t.Parallel()
	withMaker := func(table string) string {
		return bulkCarrier(t, noExcitation, "", "    rated_rpm: 100\n", "    rated_rpm: 100\n    maker_curves: '"+tempFile(t, "maker.csv", table)+"'\n")
	}
	args := sail(t, bulkCarrier(t), "--programme 0:42,150:62 --critical-rpm 52 --peak-mpa 72")
	_, c := calculationOf(t, args(withMaker("rpm,intermediate\n40,10\n50,80\n60,20\n")))
	if len(c.Curves) != 1 || len(c.Peaks) != 1 || len(c.Peaks[0].Calculated) != 1 || c.Peaks[0].Calculated[0].Source != response.Maker {
		t.Fatalf("%d curves, and peaks %+v", len(c.Curves), c.Peaks)
	}
	wantAbout(t, "the difference in frequency", c.Peaks[0].Calculated[0].FrequencyPercent, 4, 0.2)
	wantAbout(t, "the difference in peak", c.Peaks[0].Calculated[0].StressPercent, -10, 2)

	r, _ := calculationOf(t, args(withMaker("rpm,shaft\n40,10\n")))
	wantInOrder(t, r.Verdict+strings.Join(r.Warnings, "\n"), "pass", "a calculated curve is missing", "maker_curves", "unknown column shaft")
}
