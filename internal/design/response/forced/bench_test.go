package forced

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

// largePlant has 50 masses: a twelve-cylinder four-stroke with a damper, a coupling, a gear with a
// power take-off, and a long shaft line. It has 30 engine orders and two blade orders.
func largePlant(dampingRatio float64) (Line, Sources, []Load) {
	line, sources := Line{DampingRatio: dampingRatio}, Sources{Engines: make([][]Cylinder, 1), CycleRevs: 2, Harmonics: 30}
	add := func(to int, inertia, ratio, stiffness, loss float64) {
		line.Springs = append(line.Springs, Spring{From: to, To: len(line.Masses), SpeedRatio: ratio, StiffnessNmRad: stiffness, LossFactor: loss})
		line.Masses = append(line.Masses, Mass{InertiaKgM2: inertia, SpeedRatio: ratio})
	}
	line.Masses = []Mass{{InertiaKgM2: 8, SpeedRatio: 1, RingInertiaKgM2: 20, RingDampingNmsRad: 4000}}
	for i, turn := range []float64{0, 8, 4, 10, 2, 6, 7, 3, 11, 5, 9, 1} {
		add(i, 6, 1, 6e7, 0.01)
		line.Masses[i+1].DampingNmsRad = 40
		sources.Engines[0] = append(sources.Engines[0], Cylinder{i + 1, turn * math.Pi / 3})
	}
	add(12, 120, 1, 8e7, 0.01)
	add(13, 15, 1, 5e5, 0.18)
	for from := 14; len(line.Masses) < 22; from = len(line.Masses) - 1 {
		add(from, 4, 2, 4e6, 0.01)
	}
	for from := 14; len(line.Masses) < 50; from = len(line.Masses) - 1 {
		add(from, 30, 0.21, 2e8, 0.005)
	}
	line.Masses[49].InertiaKgM2 = 9000
	sources.Blades = []Tone{{49, 0.84}, {49, 1.68}}

	rng := rand.New(rand.NewPCG(1, 2))
	firing, misfiring := make([]complex128, 30), make([]complex128, 30)
	for h := range firing {
		firing[h] = cmplx.Rect(2e4*math.Exp(-0.15*float64(h)), -1.5+0.3*rng.NormFloat64())
		misfiring[h] = complex(0, 0.4*imag(firing[h]))
	}
	loads := make([]Load, 500)
	for i := range loads {
		rpm := 150 + 1.5*float64(i)
		loads[i] = Load{RPM: rpm, Firing: firing, Misfiring: misfiring, TonesNm: []float64{0.03 * rpm * rpm, 0.01 * rpm * rpm}, DampingNmsRad: make([]float64, 50)}
		loads[i].DampingNmsRad[49] = 80 * rpm
	}
	return line, sources, loads
}

// BenchmarkLargePlant solves 50 masses × 30 orders × 500 speeds, firing and with each of 12 cylinders
// misfiring. It synthesises the torque of every spring and the swing of every mass.
func BenchmarkLargePlant(b *testing.B) {
	for name, ratio := range map[string]float64{"dampers": 0, "dampers_and_modal": 0.004} {
		b.Run(name, func(b *testing.B) {
			line, sources, loads := largePlant(ratio)
			for b.Loop() {
				s, err := New(line, sources, everything(line))
				if err != nil {
					b.Fatal(err)
				}
				s.Solve(loads)
			}
		})
	}
}

// everything probes the torque of each spring, and then the swing of each mass.
func everything(line Line) (probes []Probe) {
	for i := range line.Springs {
		probes = append(probes, Probe{Quantity: Torque, Index: i})
	}
	for i := range line.Masses {
		probes = append(probes, Probe{Quantity: Swing, Index: i})
	}
	return probes
}
