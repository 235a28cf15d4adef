package forced

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
)

func near(t *testing.T, what string, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got-want) <= share*math.Abs(want)) {
		t.Errorf("%s is %.8g, want %.8g", what, got, want)
	}
}

func solved(t *testing.T, line Line, sources Sources, probes []Probe, loads ...Load) []Point {
	t.Helper()
	s, err := New(line, sources, probes)
	if err != nil {
		t.Fatal(err)
	}
	return s.Solve(loads)
}

// A torque F on the first of two masses puts F·J₂/(J₁ + J₂)·z/(z − ω²μ) in the spring, where μ = J₁J₂/(J₁ + J₂).
// Behind a gear, the spring carries twice that at half the speed.
func TestTwoMassesMatchTheClosedForm(t *testing.T) {
	const j1, j2, k, force = 400.0, 300.0, 2e6, 1000.0
	mu := j1 * j2 / (j1 + j2)
	natural := math.Sqrt(k / mu)
	for name, tc := range map[string]struct{ loss, damping, ratio float64 }{
		"loss factor": {loss: 0.18}, "relative": {damping: 900}, "modal": {ratio: 0.004}, "heavy modal": {ratio: 0.2},
	} {
		line := Line{
			Masses:       []Mass{{InertiaKgM2: j1, SpeedRatio: 1}, {InertiaKgM2: 4 * j2, SpeedRatio: 0.5}},
			Springs:      []Spring{{To: 1, SpeedRatio: 0.5, StiffnessNmRad: 4 * k, LossFactor: tc.loss, DampingNmsRad: 4 * tc.damping}},
			DampingRatio: tc.ratio,
		}
		for _, share := range []float64{0.1, 0.9, 1, 1.02, 3} {
			w := share * natural
			z := complex(k, k*tc.loss+w*tc.damping)
			twist := force * j2 / (j1 + j2) / cmplx.Abs(z+complex(-w*w*mu, 2*tc.ratio*natural*mu*w))
			got := solved(t, line, Sources{Ripples: []Tone{{0, 3}}}, []Probe{{Quantity: Torque, Extremes: true}, {Quantity: Twist, Extremes: true}},
				Load{RPM: w / 3 * 30 / math.Pi, TonesNm: []float64{force}})[0].Firing
			near(t, name+": torque", got[0].Amplitude, 2*cmplx.Abs(z)*twist, 3e-4)
			near(t, name+": twist", got[1].Amplitude, twist/2, 3e-4)
			near(t, name+": heat from the torque", got[0].HeatW, w*imag(z)*twist*twist/2, 1e-9)
			near(t, name+": heat from the twist", got[1].HeatW, w*imag(z)*twist*twist/2, 1e-9)
		}
	}
}

// Whatever the oil, every curve of a Houdaille damper passes through one point: the magnifier 1 + 2/μ
// at ω² = 2/(2 + μ) of the bare system's (Den Hartog's fixed point). A huge mass stands for the ground.
func TestViscousDamperPassesTheFixedPoint(t *testing.T) {
	const inertia, k, mu = 10.0, 1e6, 0.4
	w := math.Sqrt(k / inertia * 2 / (2 + mu))
	for _, damping := range []float64{200, 1200, 9000} {
		line := Line{
			Masses:  []Mass{{InertiaKgM2: inertia, SpeedRatio: 1, RingInertiaKgM2: mu * inertia, RingDampingNmsRad: damping}, {InertiaKgM2: 1e10, SpeedRatio: 1}},
			Springs: []Spring{{To: 1, SpeedRatio: 1, StiffnessNmRad: k}},
		}
		got := solved(t, line, Sources{Ripples: []Tone{{0, 1}}}, []Probe{{Quantity: Swing}, {Quantity: RingTwist, Extremes: true}},
			Load{RPM: w * 30 / math.Pi, TonesNm: []float64{k}})[0].Firing
		near(t, "magnifier", got[0].Amplitude, 1+2/mu, 1e-6)
		slip := (1 + 2/mu) / math.Hypot(1, damping/(w*mu*inertia))
		near(t, "heat", got[1].HeatW, damping*w*w*slip*slip/2, 1e-6)
	}
}

func TestRigidMeshCarriesWhatAVeryStiffOneDoes(t *testing.T) {
	line := Line{
		Masses: []Mass{{InertiaKgM2: 90, SpeedRatio: 1}, {InertiaKgM2: 4, SpeedRatio: 1, DampingNmsRad: 30},
			{InertiaKgM2: 300, SpeedRatio: 0.2}, {InertiaKgM2: 4000, SpeedRatio: 0.2, DampingNmsRad: 4e4}, {InertiaKgM2: 2, SpeedRatio: 2}},
		Springs: []Spring{{To: 1, SpeedRatio: 1, StiffnessNmRad: 3e5, LossFactor: 0.15}, {From: 1, To: 2, SpeedRatio: 1, Rigid: true},
			{From: 2, To: 3, SpeedRatio: 0.2, StiffnessNmRad: 6e6}, {From: 4, To: 2, SpeedRatio: 2, Rigid: true}},
	}
	stiff := Line{Masses: line.Masses, Springs: slices.Clone(line.Springs)}
	for _, i := range []int{1, 3} {
		stiff.Springs[i].Rigid, stiff.Springs[i].StiffnessNmRad = false, 1e12
	}
	for driven := range line.Masses {
		sources, load := Sources{Ripples: []Tone{{driven, 2}}}, Load{RPM: 400, TonesNm: []float64{500}}
		got, want := solved(t, line, sources, everything(line), load), solved(t, stiff, sources, everything(line), load)
		for i, v := range want[0].Firing {
			near(t, "a torque or swing", got[0].Firing[i].Amplitude, v.Amplitude, 1e-5)
		}
	}
	s, _ := New(line, Sources{}, nil)
	for i, torque := range s.SteadyTorques([]float64{1000, 0, 0, -800, -200}) {
		near(t, "a steady torque", torque, []float64{1000, 1000, 4000, -100}[i], 1e-9)
	}
}

// Two springs side by side with a mass in one of them form a ring, which the elimination must fill in.
func TestARingOfSprings(t *testing.T) {
	line := Line{Masses: []Mass{{InertiaKgM2: 5, SpeedRatio: 1}, {InertiaKgM2: 2, SpeedRatio: 1}, {InertiaKgM2: 7, SpeedRatio: 1, DampingNmsRad: 90}, {InertiaKgM2: 2, SpeedRatio: 1}}}
	for i := range 4 {
		line.Springs = append(line.Springs, Spring{From: i, To: (i + 1) % 4, SpeedRatio: 1, StiffnessNmRad: 1e5})
	}
	chain := Line{
		Masses:  []Mass{line.Masses[0], {InertiaKgM2: 4, SpeedRatio: 1}, line.Masses[2]},
		Springs: []Spring{{To: 1, SpeedRatio: 1, StiffnessNmRad: 2e5}, {From: 1, To: 2, SpeedRatio: 1, StiffnessNmRad: 2e5}},
	}
	sources, probes, load := Sources{Ripples: []Tone{{0, 1}}}, []Probe{{Index: 1}}, Load{RPM: 1500, TonesNm: []float64{100}}
	near(t, "torque", 2*solved(t, line, sources, probes, load)[0].Firing[0].Amplitude, solved(t, chain, sources, probes, load)[0].Firing[0].Amplitude, 1e-12)
}

func TestCorrectedModalDampingMatchesTheFullMatrix(t *testing.T) {
	for _, ratio := range []float64{0.004, 0.02, 0.1} {
		line, sources, loads := largePlant(ratio)
		s, _ := New(line, sources, nil)
		h, full := newWorker(s).harmonic, newSymmetric(fullElimination(50))
		for w := 5.0; w < 1500; w *= 1.07 {
			got, want := vectors(1, 50), vectors(1, 50)
			h.solve(w, &loads[0], []int{3}, got)
			h.assemble(full, w, 0, &loads[0])
			for i, damping := range s.modal {
				full.cells[i] += complex(0, w*damping)
			}
			want[0][3] = 1
			full.factor()
			full.solve(want)
			var largest, off float64
			for _, spring := range s.line.Springs {
				torque := func(x []complex128) complex128 { return scaled(x[spring.From]-x[spring.To], spring.StiffnessNmRad) }
				largest, off = max(largest, size(torque(want[0]))), max(off, size(torque(got[0])-torque(want[0])))
			}
			if off > 1e-3*largest {
				t.Errorf("ζ = %g at %.4g rad/s: a torque is off by %.2g of the largest", ratio, w, off/largest)
			}
		}
	}
}

func randomSeries(rng *rand.Rand, harmonics int) []complex128 {
	series := make([]complex128, harmonics)
	for h := range series {
		series[h] = cmplx.Rect(math.Exp(2*rng.NormFloat64()), 7*rng.Float64())
	}
	return series
}

// plainWave samples a series term by term.
func plainWave(series []complex128, samples int) []float64 {
	wave := make([]float64, samples)
	for i := range wave {
		turn, phase := cmplx.Rect(1, 2*math.Pi*float64(i)/float64(samples)), complex(1, 0)
		for _, c := range series {
			phase *= turn
			wave[i] += real(c * phase)
		}
	}
	return wave
}

func TestExtremesMatchAFineSampling(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for i := range 150 {
		series := randomSeries(rng, []int{16, 24, 32}[i%3])
		high, low := newSampler(len(series), peakSteps).extremes(series, 0)
		wave := plainWave(series, 6000)
		near(t, "range", high-low, slices.Max(wave)-slices.Min(wave), 1e-3)
	}
}

func TestWorstPhaseMatchesASearch(t *testing.T) {
	const samples = 720
	rng := rand.New(rand.NewPCG(5, 6))
	for i := range 20 {
		engines, blades := [][]complex128{randomSeries(rng, 16), randomSeries(rng, 16)}, []float64{20 * rng.Float64()}
		first, second := plainWave(engines[0], samples), plainWave(engines[1], samples)
		if i%2 == 0 {
			engines, second = engines[:1], plainWave([]complex128{0, 0, 0, complex(blades[0], 0)}, samples)
		}
		worst, sum := 0.0, make([]float64, samples)
		for shift := range samples {
			for j := range sum {
				sum[j] = first[j] + second[(j+shift)%samples]
			}
			worst = max(worst, (slices.Max(sum)-slices.Min(sum))/2)
		}
		p := newPhaser(len(engines), 16)
		p.setBlades(4, blades)
		got := p.gain(engines, len(engines) == 1)
		for _, series := range engines {
			high, low := newSampler(16, peakSteps).extremes(series, 0)
			got += (high - low) / 2
		}
		near(t, "the worst half range", got, worst, 0.01)
	}
}

// A probe that asks for extremes tries every cylinder in full.
func TestSkippingCylindersChangesNoResult(t *testing.T) {
	line, sources, loads := largePlant(0)
	cylinders := sources.Engines[0]
	sources.Engines, sources.Blades = [][]Cylinder{cylinders[:6], cylinders[6:]}, []Tone{{49, 1}, {49, 2}}
	probes := everything(line)[8:20]
	for _, p := range everything(line)[8:20] {
		p.Extremes = true
		probes = append(probes, p)
	}
	for _, p := range solved(t, line, sources, probes, loads[0], loads[200], loads[499]) {
		for i := range 12 {
			near(t, "the worst misfiring", p.Misfiring[i].Amplitude, p.Misfiring[12+i].Amplitude, 2e-3)
		}
	}
}

// With λ = r/l, the inertia torque over r² is (λ/4 + λ³/16)·sin φ − (½ + λ⁴/32)·sin 2φ − (3λ/4 + 9λ³/32)·sin 3φ ….
func TestInertiaTorqueMatchesItsSeries(t *testing.T) {
	const r, lambda = 0.2, 0.2
	series := Crank{RadiusM: r, RodM: r / lambda, CycleRevs: 2}.InertiaSeries(8)
	for order, sine := range []float64{lambda/4 + math.Pow(lambda, 3)/16, -0.5 - math.Pow(lambda, 4)/32, -0.75*lambda - 9*math.Pow(lambda, 3)/32} {
		near(t, "a sine", -imag(series[2*order+1]), r*r*sine, 1e-3)
		if size(series[2*order]) > 1e-12 {
			t.Errorf("order %d.5 has an inertia torque", order)
		}
	}
}

// A pressure that acts through the working stroke alone is its own mean indicated pressure. With an endless
// rod the tangential pressure is a half sine, whose first order is ½ of it for each turn that has one.
func TestTangentialPressureOfASquareDiagram(t *testing.T) {
	for _, revs := range []int{1, 2} {
		level := Crank{RadiusM: 0.2, RodM: 1e6, CycleRevs: revs}.Tangential(8, func(angle float64) float64 {
			if angle < math.Pi {
				return 3
			}
			return 0
		})
		near(t, "mean indicated pressure", level.MIPMPa, 3, 1e-5)
		near(t, "first order", -imag(level.SeriesMPa[revs-1]), 1.5/float64(revs), 1e-5)
	}
}
