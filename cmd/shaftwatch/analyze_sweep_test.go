package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/trial"
)

// The oscillator of these tests. Order 6 meets it at 53 rpm, where it settles at 90 MPa.
const (
	resonantRPM, resonantMPa, resonantDamping = 53.0, 90.0, 0.03

	sweptVessel = `vessel: {id: aurora, name: Академик Фёдоров}
shafts:
  - id: main
    rated_rpm: 100
    engine: {strokes: 2, cylinders: 6}
    tachometer_tolerance_rpm: 1
    one_node_frequency_hz: 5.4
    barred_ranges: [{from_rpm: 48, to_rpm: 58}]
    speed: {kind: angle, column: angle}
    sections:
      - {id: line, kind: intermediate, feature: integral_flange, outer_diameter_mm: 450, material: {tensile_mpa: 600},
         sensor: {unit: MPa, column: stress}}
`
)

// oscillator is the line of these tests, or one that differs from it.
type oscillator struct {
	damping, peakMPa float64
	// read gives what the gauge and the pick-up show. It may be nil, for a mean of 20 MPa and no error.
	read func(timeS, rpm, revs, vibrationMPa float64) (shownRevs, shownMPa float64)
}

func oscillate(t *testing.T, programme sim.Programme) (path string, peakMPa float64) {
	t.Helper()
	return oscillator{damping: resonantDamping, peakMPa: resonantMPa}.run(t, programme)
}

// run integrates x″ + 2ζωx′ + ω²x = 2ζω²·peak·cos 6θ along a speed programme, sharing no code with
// the product. It returns the recording, and half the greatest range of x within one revolution.
func (o oscillator) run(t *testing.T, programme sim.Programme) (path string, peakMPa float64) {
	t.Helper()
	const rateHz, steps = 400, 10
	omega, r := 2*math.Pi*6*resonantRPM/60, programme[0].RPM/resonantRPM
	steady := complex(2*o.damping*o.peakMPa, 0) / complex(1-r*r, 2*o.damping*r)
	x, v, revs := real(steady), -imag(steady)*omega*r, 0.0
	low, high, turn := x, x, 1.0
	text := []byte("time,angle,stress\n")
	const dt = 1.0 / (rateHz * steps)
	for i := 0; float64(i)*dt < programme.Seconds(); i++ {
		now := float64(i) * dt
		for programme[1].TimeS < now {
			programme = programme[1:]
		}
		a, b := programme[0], programme[1]
		rpm := a.RPM + (b.RPM-a.RPM)*(now-a.TimeS)/(b.TimeS-a.TimeS)
		if shownRevs, shownMPa := revs, 20+x; i%steps == 0 {
			if o.read != nil {
				shownRevs, shownMPa = o.read(now, rpm, revs, x)
			}
			text = fmt.Appendf(text, "%.4f,%.4f,%.4f\n", now, 360*shownRevs, shownMPa)
		}
		step := rpm / 60 * dt
		force := 2 * o.damping * o.peakMPa * math.Cos(12*math.Pi*(revs+step/2))
		x += v * dt / 2
		v = (v*(1-o.damping*omega*dt) + dt*omega*omega*(force-x)) / (1 + o.damping*omega*dt)
		x += v * dt / 2
		low, high = min(low, x), max(high, x)
		if revs += step; revs >= turn {
			peakMPa, low, high, turn = max(peakMPa, (high-low)/2), x, x, turn+1
		}
	}
	return tempFile(t, "run.csv", string(text)), peakMPa
}

// analyticEdge finds by bisection where the steady amplitude meets τ1, which is 65.87 MPa at half speed.
func analyticEdge(outsideRPM float64) float64 {
	inside := resonantRPM
	for range 40 {
		rpm := (inside + outsideRPM) / 2
		r, tau1 := rpm/resonantRPM, 65.87*(3-2*rpm*rpm/1e4)/2.5
		if 2*resonantDamping*resonantMPa/math.Hypot(1-r*r, 2*resonantDamping*r) > tau1 {
			inside = rpm
		} else {
			outsideRPM = rpm
		}
	}
	return inside
}

// swept is analyze's JSON, as far as a sweep goes.
type swept struct {
	Verdict                    string
	Failures, Doubts, Warnings []string
	Quality                    []record.Quality
	Shafts                     []struct {
		Sections []struct {
			ID       string
			Inferred bool
			trial.Sweep
			Highest trial.Cycle
			Events  []record.Event
			Rating  *trial.Rating
			Windows []struct {
				RPM       float64
				Direction string
				Mean      *float64 `json:"mean_stress_mpa"`
				Orders    map[string]float64
			}
		}
		Encoders []trial.Encoder
		Passages []record.Passage
		Declared []trial.DeclaredRange `json:"declared_ranges"`
	}
}

func analyzeSweep(t *testing.T, vessel string, status int, recordings ...string) swept {
	t.Helper()
	args := append([]string{"analyze", "--json", "-c", tempFile(t, "v.yaml", vessel)}, recordings...)
	return decoded[swept](t, shaftwatch(t, args...).wantStatus(t, status))
}

func (s swept) warns(text string) bool {
	return slices.ContainsFunc(s.Warnings, func(w string) bool { return strings.Contains(w, text) })
}

func closeTo(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	t.Logf("%s = %.4f, true %.4f", what, got, want)
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %g, want %g ± %.3g", what, got, want, tolerance)
	}
}

// wantResonance checks the one critical and the one barred range against the closed form.
func wantResonance(t *testing.T, s swept) trial.Critical {
	t.Helper()
	section := s.Shafts[0].Sections[0]
	if len(section.Criticals) != 1 || section.Criticals[0].Order != 6 || len(section.BarredRanges) != 1 {
		t.Fatalf("criticals %+v and ranges %+v, want one of each", section.Criticals, section.BarredRanges)
	}
	c, b := section.Criticals[0], section.BarredRanges[0]
	closeTo(t, "critical speed", c.RPM, resonantRPM, 0.005*resonantRPM)
	closeTo(t, "its stress", c.StressMPa, resonantMPa, 0.02*resonantMPa)
	closeTo(t, "damping", c.DampingRatio, resonantDamping, 0.1*resonantDamping)
	closeTo(t, "lower edge", b.FromRPM, analyticEdge(40), 0.3)
	closeTo(t, "upper edge", b.ToRPM, analyticEdge(70), 0.3)
	closeTo(t, "lower edge with tolerance", b.WithTolerance.FromRPM, analyticEdge(40)-1, 0.3)
	if c.TooFast || s.warns("too fast") {
		t.Error("a slow run is called too fast")
	}
	return c
}

func TestSweepUpAndDown(t *testing.T) {
	path, _ := oscillate(t, sim.From(43).Ramp(63, 300).Ramp(43, 300))
	s := analyzeSweep(t, sweptVessel, 0, path)
	c, shaft := wantResonance(t, s), s.Shafts[0]
	if len(c.Peaks) != 2 || c.Peaks[0].Direction != "up" || c.Peaks[1].Direction != "down" {
		t.Errorf("runs %+v, want one each way", c.Peaks)
	}
	closeTo(t, "formula's lower edge", c.FormulaRange.FromRPM, 48.54-1, 0.1)
	closeTo(t, "formula's upper edge", c.FormulaRange.ToRPM, 57.87+1, 0.1)
	closeTo(t, "difference from the calculation", *c.DifferencePercent, 100*(5.3/5.4-1), 0.2)
	if windows := shaft.Sections[0].Windows; windows[0].Direction != "up" || windows[len(windows)-1].Direction != "down" || c.Mismatch {
		t.Errorf("first window %s, last %s, mismatch %v", windows[0].Direction, windows[len(windows)-1].Direction, c.Mismatch)
	}
	if len(shaft.Passages) != 2 || len(shaft.Sections[0].Uncovered) != 2 || !s.warns("does not cover 30.0 to 43") {
		t.Fatalf("passages %+v, warnings %q", shaft.Passages, s.Warnings)
	}
	closeTo(t, "passage time", shaft.Passages[0].DurationS, 150, 0.5)
}

func TestSweepInSeveralFiles(t *testing.T) {
	var paths []string
	for _, p := range []sim.Programme{sim.From(52).Ramp(63, 165), sim.From(63).Ramp(43, 300), sim.From(43).Ramp(52.5, 140)} {
		path, _ := oscillate(t, p)
		paths = append(paths, path)
	}
	if c := wantResonance(t, analyzeSweep(t, sweptVessel, 0, paths...)); len(c.Peaks) != 2 {
		t.Errorf("runs %+v, want the two halves of the way up joined", c.Peaks)
	}
}

func TestSteppedRunInOneFileOrMany(t *testing.T) {
	programme, paths := sim.From(45), []string{}
	for _, rpm := range []float64{45, 47, 49, 50, 51, 52, 53, 54, 55, 56, 57, 59, 61} {
		programme = programme.Ramp(rpm, 4).Hold(50)
		path, _ := oscillate(t, sim.From(rpm).Hold(20))
		paths = append(paths, path)
	}
	path, _ := oscillate(t, programme)
	s := analyzeSweep(t, sweptVessel, 0, path)
	wantResonance(t, s)
	for _, e := range s.Shafts[0].Declared[0].Edges {
		if e.Stable == nil || !*e.Stable {
			t.Errorf("edge %+v, want stable", e)
		}
	}
	wantResonance(t, analyzeSweep(t, sweptVessel, 0, paths...))
}

func TestPassageOfAFewSeconds(t *testing.T) {
	for _, p := range []sim.Programme{
		sim.From(38).Hold(12).Ramp(68, 9).Hold(12), sim.From(38).Hold(12).Ramp(68, 18).Hold(12), sim.From(68).Hold(12).Ramp(38, 12).Hold(12),
	} {
		path, peakMPa := oscillate(t, p)
		s := analyzeSweep(t, strings.Replace(sweptVessel, "from_rpm: 48, to_rpm: 58", "from_rpm: 46, to_rpm: 60", 1), 0, path)
		if len(s.Shafts[0].Passages) != 1 || !s.warns("too fast") {
			t.Fatalf("passages %+v and warnings %q, want one that was too fast", s.Shafts[0].Passages, s.Warnings)
		}
		closeTo(t, "peak of the passage", *s.Shafts[0].Passages[0].PeakStressMPa, peakMPa, 0.03*peakMPa)
		if found := s.Shafts[0].Sections[0].Criticals; len(found) != 1 || found[0].Order != 6 || found[0].Mismatch {
			t.Errorf("criticals %+v, want order 6 alone", found)
		} else {
			closeTo(t, "critical speed", found[0].RPM, resonantRPM, 0.005*resonantRPM)
		}
	}
}

func TestWrongCalculationAndNarrowRangeAreFlagged(t *testing.T) {
	path, _ := oscillate(t, sim.From(45).Ramp(61, 240))
	vessel := strings.NewReplacer("hz: 5.4", "hz: 5.6", "from_rpm: 48", "from_rpm: 51").Replace(sweptVessel)
	s := analyzeSweep(t, vessel, 0, path)
	if !s.Shafts[0].Sections[0].Criticals[0].Mismatch || !s.warns("-5.4 %") || !s.warns("no declared barred range covers that") {
		t.Errorf("warnings %q", s.Warnings)
	}
}

// simulated writes a recording of the ship of a vessel file.
func simulated(t *testing.T, vessel string, o sim.Options) []string {
	t.Helper()
	v, err := config.Parse("v.yaml", []byte(vessel))
	if err != nil {
		t.Fatal(err)
	}
	ship, err := sim.New(v, o)
	if err != nil {
		t.Fatal(err)
	}
	paths, err := ship.WriteRecording(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	return paths
}

func TestLostAndDoubledPulsesLeaveOrder12(t *testing.T) {
	all := sim.Span{FromS: 8, ToS: 60}
	clean := simulated(t, sim.VesselYAML, sim.Options{Programme: sim.From(27).Hold(60)})
	paths := simulated(t, sim.VesselYAML, sim.Options{Programme: sim.From(27).Hold(60),
		Faults: []sim.Fault{{Kind: sim.LostPulses, Span: all}, {Kind: sim.DoubledPulses, Span: all}}})
	s, repaired := analyzeSweep(t, sim.VesselYAML, 0, paths...), map[string]int64{}
	for _, q := range s.Quality {
		repaired[q.Cause] += q.Count
	}
	windows, want := s.Shafts[0].Sections[0].Windows, analyzeSweep(t, sim.VesselYAML, 0, clean...).Shafts[0].Sections[0].Windows[0].Orders["12"]
	if repaired["lost_pulse"] < 5 || repaired["doubled_pulse"] < 5 || len(windows) < 5 || want < 5 {
		t.Fatalf("repaired %v in %d windows", repaired, len(windows))
	}
	for _, w := range windows {
		closeTo(t, "order 12", w.Orders["12"], want, 0.01*want)
	}
}

// At resonance the two masses swing against each other, so the shaft's twist is 1 + J₁/J₂ times the engine's angle.
func TestFreeEndEncoderGivesAngleAndStress(t *testing.T) {
	vessel := strings.NewReplacer("to_rpm: 60", "to_rpm: 58", "120, column: tacho", "60, column: tacho").Replace(encoderVessel)
	s := analyzeSweep(t, vessel, 0, simulated(t, vessel, sim.Options{Programme: sim.From(47).Ramp(61, 240), PeakMPa: 80, Damping: 0.02, Orders: []float64{6}})...)
	section, encoder := s.Shafts[0].Sections[0], s.Shafts[0].Encoders[0]
	if len(section.Criticals) != 1 || !section.Inferred || section.Windows[0].Mean != nil || len(encoder.Points) < 20 {
		t.Fatalf("section %+v, encoder %+v", section.Sweep, encoder.Peaks)
	}
	deg := 80 * math.Pi * 450 * 450 * 450 / 16 / 1000 / 1.9e7 / (1 + 40000.0/30000) * 180 / math.Pi
	closeTo(t, "inferred stress", section.Criticals[0].StressMPa, 80, 0.02*80)
	closeTo(t, "critical speed", section.Criticals[0].RPM, 52.99, 0.005*53)
	closeTo(t, "angle", encoder.Peaks[0].AmplitudeDeg, deg, 0.02*deg)
}
