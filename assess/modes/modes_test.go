package modes_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/assess/modes"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

func near(t *testing.T, what string, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got-want) <= share*math.Abs(want)) {
		t.Errorf("%s = %g, want %g within %g %%", what, got, want, 100*share)
	}
}

func solve(t *testing.T, masses []modes.Mass, springs []modes.Spring) *modes.Model {
	t.Helper()
	m, err := modes.New(masses, springs)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func chain(t *testing.T, inertias, stiffnesses []float64) *modes.Model {
	t.Helper()
	var masses []modes.Mass
	var springs []modes.Spring
	for i, j := range inertias {
		masses = append(masses, modes.Mass{ID: strconv.Itoa(i), InertiaKgM2: j})
	}
	for i, k := range stiffnesses {
		springs = append(springs, modes.Spring{From: strconv.Itoa(i), To: strconv.Itoa(i + 1), StiffnessNmRad: k})
	}
	return solve(t, masses, springs)
}

// A free chain of n equal masses has ω = 2·√(k/J)·sin(rπ/2n), and r nodes in mode r.
func TestUniformChain(t *testing.T) {
	all := chain(t, []float64{3, 3, 3, 3}, []float64{1e5, 1e5, 1e5}).Modes()
	if len(all) != 3 {
		t.Fatalf("%d modes, want 3", len(all))
	}
	for i, mode := range all {
		r := float64(i + 1)
		near(t, "frequency", mode.FrequencyHz, math.Sqrt(1e5/3)*math.Sin(r*math.Pi/8)/math.Pi, 1e-9)
		near(t, "shape", mode.Shape[1]/mode.Shape[0], math.Cos(3*r*math.Pi/8)/math.Cos(r*math.Pi/8), 1e-9)
		if len(mode.Nodes) != i+1 {
			t.Errorf("mode %d has nodes in %v", i+1, mode.Nodes)
		}
	}
}

// Gunter and Chen, Example 8.1: two turbines drive one propeller through double reduction gears.
func TestTurbineShip(t *testing.T) {
	f, err := os.Open(testenv.Shared(t, "data/turbine-ship/mass_elastic.csv"))
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	rows, err := csv.NewReader(f).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	number := func(s string) float64 {
		x, err := strconv.ParseFloat(s, 64)
		if err != nil {
			t.Fatal(err)
		}
		return x
	}
	const toSI = 0.11298
	for _, reversed := range []bool{false, true} {
		var masses []modes.Mass
		var springs []modes.Spring
		for _, row := range rows[1:] {
			masses = append(masses, modes.Mass{ID: row[0], InertiaKgM2: toSI * number(row[2]), SpeedRatio: number(row[3])})
			if row[4] == "" {
				continue
			}
			s := modes.Spring{From: row[0], To: row[4], StiffnessNmRad: toSI * number(row[5])}
			if reversed {
				s.From, s.To = s.To, s.From
			}
			springs = append(springs, s)
		}
		all := solve(t, masses, springs).Modes()
		for i, perMinute := range []float64{177.7, 220.2, 1282.6} {
			if got := 60 * all[i].FrequencyHz; math.Abs(got-perMinute) > 0.05 {
				t.Errorf("mode %d at %.2f cycles/min, published %.1f", i+1, got, perMinute)
			}
		}
	}
}

// Aft of the engine, Holzer's recurrence from the propeller gives the ratios at any frequency.
func TestResponseFollowsHolzer(t *testing.T) {
	const j2, j3, k1, k2 = 2000.0, 30000.0, 3e7, 5e7
	m := chain(t, []float64{40000, j2, j3}, []float64{k1, k2})
	for _, hz := range []float64{1, 3, m.Modes()[0].FrequencyHz, 9, 15} {
		w2 := math.Pow(2*math.Pi*hz, 2)
		aft := -w2 * j3
		flange := 1 + aft/k2
		forward := aft - w2*j2*flange
		engine := flange + forward/k1
		r := m.Respond(hz, []modes.Excitation{{Mass: 0, Torque: 1}})
		byGauge, byAngle := r.TorquePerTorque(1, 0), r.TorquePerAngle(1, 0)
		if byGauge.NearNode || byAngle.NearNode || byGauge.Doubt > 1e-6 {
			t.Errorf("%.1f Hz is withheld", hz)
		}
		near(t, fmt.Sprintf("torque ratio at %.1f Hz", hz), real(byGauge.Ratio), aft/forward, 0.005)
		near(t, fmt.Sprintf("torque per angle at %.1f Hz", hz), real(byAngle.Ratio), aft/engine, 0.005)
	}
}

// A gear multiplies torque and divides angle.
func TestResponseThroughGear(t *testing.T) {
	m := solve(t,
		[]modes.Mass{{ID: "engine", InertiaKgM2: 100}, {ID: "gear", InertiaKgM2: 1e-3}, {ID: "propeller", InertiaKgM2: 800, SpeedRatio: 0.25}},
		[]modes.Spring{{From: "engine", To: "gear", StiffnessNmRad: 2e5}, {From: "gear", To: "propeller", StiffnessNmRad: 4e6, SpeedRatio: 0.25}})
	k := 1 / (1/2e5 + 16/4e6)
	hz := math.Sqrt(k*(1.0/100+16.0/800)) / (2 * math.Pi)
	near(t, "frequency", m.Modes()[0].FrequencyHz, hz, 1e-4)
	r := m.Respond(hz, []modes.Excitation{{Mass: 0, Torque: 1}})
	near(t, "torque ratio", cmplx.Abs(r.TorquePerTorque(1, 0).Ratio), 4, 1e-3)
	near(t, "torque per propeller angle", cmplx.Abs(r.TorquePerAngle(1, 2).Ratio), 800*math.Pow(2*math.Pi*hz, 2), 1e-3)
}

// In the first mode of a symmetric line its middle stands still; in the second its middle spring is idle.
func TestNodesAreUnreliable(t *testing.T) {
	drive := []modes.Excitation{{Mass: 0, Torque: 1}}
	three := chain(t, []float64{5, 5, 5}, []float64{1e5, 1e5})
	if !three.Respond(three.Modes()[0].FrequencyHz, drive).TorquePerAngle(0, 1).NearNode {
		t.Error("an angle measured at the node is trusted")
	}
	four := chain(t, []float64{5, 5, 5, 5}, []float64{1e5, 1e5, 1e5})
	if !four.Respond(four.Modes()[1].FrequencyHz, drive).TorquePerTorque(0, 1).NearNode {
		t.Error("a gauge on the idle spring is trusted")
	}
}

func TestBadModels(t *testing.T) {
	a, b, c := modes.Mass{ID: "a", InertiaKgM2: 1}, modes.Mass{ID: "b", InertiaKgM2: 1}, modes.Mass{ID: "c", InertiaKgM2: 1}
	ab := modes.Spring{From: "a", To: "b", StiffnessNmRad: 1}
	for want, tc := range map[string]struct {
		masses  []modes.Mass
		springs []modes.Spring
	}{
		"two masses":        {[]modes.Mass{a}, nil},
		"twice":             {[]modes.Mass{a, a}, nil},
		`mass "b": inertia`: {[]modes.Mass{a, {ID: "b", InertiaKgM2: math.NaN()}}, []modes.Spring{ab}},
		`no mass "b"`:       {[]modes.Mass{a, c}, []modes.Spring{ab}},
		`join mass "c"`:     {[]modes.Mass{a, b, c}, []modes.Spring{ab}},
		"different masses":  {[]modes.Mass{a, b}, []modes.Spring{{From: "a", To: "a", StiffnessNmRad: 1}}},
		"stiffness and":     {[]modes.Mass{a, b}, []modes.Spring{{From: "a", To: "b"}}},
		"decades":           {[]modes.Mass{a, b, c}, []modes.Spring{ab, {From: "b", To: "c", StiffnessNmRad: 1e20}}},
	} {
		if _, err := modes.New(tc.masses, tc.springs); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
}

func ExampleModel_Criticals() {
	model, err := modes.New(
		[]modes.Mass{{ID: "engine", InertiaKgM2: 40000}, {ID: "propeller", InertiaKgM2: 30000}},
		[]modes.Spring{{From: "engine", To: "propeller", StiffnessNmRad: 1.9e7}})
	if err != nil {
		panic(err)
	}
	for _, c := range model.Criticals([]float64{2, 4, 6}, 120) {
		fmt.Printf("order %g meets %.2f Hz at %.1f rpm\n", c.Order, c.FrequencyHz, c.RPM)
	}
	// Output:
	// order 4 meets 5.30 Hz at 79.5 rpm
	// order 6 meets 5.30 Hz at 53.0 rpm
}
