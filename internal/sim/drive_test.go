package sim

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
)

// generatorYAML is two masses of 30 and 60 kg·m² on a spring, at 900 rpm. Its mode is at √(50000/20) = 50 rad/s.
const generatorYAML = `
vessel: {id: set}
rules: rina
shafts:
  - id: set
    rated_rpm: 900
    rated_power_kw: 500
    drive: electric
    speed: {kind: rpm, column: rpm}
    model:
      masses: [{id: motor, inertia_kgm2: 30}, {id: rotor, inertia_kgm2: 60}]
      springs: [{from: motor, to: rotor, stiffness_nm_rad: 50000, section: s}]
    sections:
      - {id: s, kind: auxiliary, outer_diameter_mm: 100, material: {tensile_mpa: 600}, sensor: {unit: MPa}}
`

// twinYAML is two six-cylinder engines on one gear. The second fires at the angles that a test fills in.
const twinYAML = `
vessel: {id: twin}
shafts:
  - id: main
    rated_rpm: 750
    rated_power_kw: 6000
    engine: {strokes: 4, cylinders: 6}
    propeller: {blades: 4, speed_ratio: 0.2137}
    speed: {kind: rpm, column: rpm}
    model:
      masses:
        - {id: port, inertia_kgm2: 130, firing_angles_deg: [0, 120, 240, 360, 480, 600]}
        - {id: starboard, inertia_kgm2: 130, firing_angles_deg: %s}
        - {id: gear, inertia_kgm2: 40}
        - {id: propeller, inertia_kgm2: 6000, speed_ratio: 0.2137, propeller: true}
      springs:
        - {from: port, to: gear, stiffness_nm_rad: 900000}
        - {from: starboard, to: gear, stiffness_nm_rad: 900000}
        - {from: gear, to: propeller, stiffness_nm_rad: 9000000, section: s}
    sections:
      - {id: s, kind: intermediate, feature: integral_flange, speed_ratio: 0.2137, outer_diameter_mm: 300, material: {tensile_mpa: 600}, sensor: {unit: MPa}}
`

func parsed(t *testing.T, text string) *config.Vessel {
	t.Helper()
	v, err := config.Parse("vessel.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return v
}

// states runs a plant with Physics, and returns what it truly did.
func states(t *testing.T, v *config.Vessel, o Options, p Physics) (*Ship, []State) {
	t.Helper()
	var all []State
	p.Watch = func(s State) { all = append(all, s) }
	o.Physics = &p
	ship, err := New(v, o)
	if err != nil {
		t.Fatal(err)
	}
	for !ship.Done() {
		ship.Next(10 * time.Second)
	}
	return ship, all
}

// extent is the lowest, mean and highest value from one time to another.
func extent(all []State, fromS, toS float64, of func(State) float64) (low, mean, high float64) {
	var values []float64
	for _, s := range all {
		if s.TimeS > fromS && s.TimeS <= toS {
			values, mean = append(values, of(s)), mean+of(s)
		}
	}
	return slices.Min(values), mean / float64(len(values)), slices.Max(values)
}

func stressOf(s State) float64 { return s.StressMPa }
func speedOf(s State) float64  { return s.RPM }

// demoRatedMPa is 9000 kW at 100 rpm in a shaft of 450 mm: T/Wp.
const demoRatedMPa = 9e9 / (100 * math.Pi / 30) / (math.Pi * 450 * 450 * 450 / 16)

func TestCylinderTorqueAgreesWithTheTextbook(t *testing.T) {
	for revs, one := range map[int]cylinderSpectra{1: twoStroke(), 2: fourStroke()} {
		meanBar := ratedMIPBar / (math.Pi * float64(revs))
		// The series for the inertia torque, with λ the crank over the rod: λ/4·sin φ − ½·sin 2φ − 3λ/4·sin 3φ.
		// It leaves out λ³, which is 2 to 4 % of the odd terms.
		for order, sine := range map[int]float64{1: crankOverRod / 4, 2: -0.5, 3: -3 * crankOverRod / 4} {
			near(t, fmt.Sprint("inertia torque at order ", order), -imag(one.reciprocating[order*revs])*meanBar/reciprocatingBar, sine, 0.04)
		}
		// Compression gives back what it takes, and is odd about top dead centre.
		for n, c := range one.compression[:12] {
			if math.Abs(real(c)) > 1e-9 {
				t.Errorf("compression has a cosine term of %g at harmonic %d", real(c), n)
			}
		}
	}
	// A separate calculation: SciPy's solve_ivp on dp/dφ = −n·p/V·dV/dφ + (n − 1)/V·dQ/dφ, with the charge and the fuel at 1.
	for order, want := range map[int]float64{1: 2.974, 3: 2.0634, 6: 0.52894, 12: 0.024742} {
		got := (idleChargeBar+boostBar)*twoStroke().compression[order] + twoStroke().combustion[order]
		near(t, fmt.Sprint("gas torque at order ", order), math.Hypot(real(got), imag(got)), want, 0.001)
	}
}

func TestTheIntegrationSettlesAtTheClosedForm(t *testing.T) {
	twin := parsed(t, fmt.Sprintf(twinYAML, "[37, 157, 277, 397, 517, 637]"))
	for _, c := range []struct {
		name         string
		vessel       *config.Vessel
		fromRPM, rpm float64
		cutOut       bool
	}{
		{"at the critical", Vessel(), 48, 53, false},
		{"at order 12", Vessel(), 30, 26.4, false},
		{"at rated speed", Vessel(), 90, 100, false},
		{"with a cylinder cut out", Vessel(), 70, 79, true},
		{"astern", Vessel(), -40, -53, true},
		{"twin engines behind a gear", twin, 500, 560, false},
	} {
		o := Options{Programme: From(c.fromRPM).Ramp(c.rpm, 2).Hold(58)}
		if c.cutOut {
			o.Misfire = Span{5, 100}
		}
		ship, all := states(t, c.vessel, o, Physics{HullS: 3})
		var worst float64
		all = all[len(all)*11/12:]
		cycleS := 60 * cycleRevs(&c.vessel.Shafts[0]) / math.Abs(c.rpm)
		for fromS := 55.0; fromS+cycleS < 60; fromS += cycleS {
			low, _, high := extent(all, fromS, fromS+cycleS, stressOf)
			worst = max(worst, (high-low)/2)
		}
		near(t, "stress "+c.name, worst, ship.SteadyStressMPa(ship.Running(c.rpm, 1, c.cutOut)), 0.005)
	}
}

func TestMeanTorqueFollowsThePropellerLawAndVibrationTheLoad(t *testing.T) {
	var atCritical []float64
	for _, load := range []float64{0.5, 1} {
		ship, all := states(t, Vessel(), Options{Programme: From(60).Hold(10)}, Physics{Loads: []LoadStep{{0, load}}})
		_, mean, _ := extent(all, 0, 10, stressOf)
		near(t, "mean stress", mean, load*0.36*demoRatedMPa, 0.001)
		atCritical = append(atCritical, ship.SteadyMPa(0, 6, 53))
	}
	if gain := atCritical[1] / atCritical[0]; gain < 1.1 || gain > 1.9 {
		t.Errorf("twice the load gives %.2f times the vibration; compression should leave it between once and twice", gain)
	}
}

func TestPeakMPaScalesAPhysicalPlant(t *testing.T) {
	o := Options{Programme: From(53).Hold(60), CriticalRPM: 53, PeakMPa: 80, Physics: &Physics{}}
	near(t, "order 6", amplitude(signals(t, Vessel(), o, time.Minute)["intermediate"], 5.3), 80, 0.002)
}

func TestALoadStepRingsAsTwoMassesDo(t *testing.T) {
	// A torque T on the second mass twists the spring by T·J1/(J1 + J2)·(1 − exp(−ζωt)·cos ωt), until the governor acts.
	// The governor is kept out of it by a fuel limit that it has already reached.
	const ratedMPa = 5e8 / (900 * math.Pi / 30) / (math.Pi * 1e6 / 16)
	o := Options{Programme: From(900).Hold(2), Damping: 0.05}
	_, all := states(t, parsed(t, generatorYAML), o, Physics{Loads: []LoadStep{{0, 0.2}, {1, 1.1}}, FuelLimit: 0.2, Vibration: 1e-9})
	_, _, high := extent(all, 1, 1.1, stressOf)
	overshoot := math.Exp(-0.05 * math.Pi / math.Sqrt(1-0.05*0.05))
	near(t, "the first crest", high, ratedMPa*(0.2+0.9/3*(1+overshoot)), 0.002)
	// The whole line then slows by 0.9·T/J.
	low, _, _ := extent(all, 1, 1.1, speedOf)
	near(t, "the loss of speed", 900-low, 0.1*0.9*5e5/(900*math.Pi/30)/90*30/math.Pi, 0.005)
}

func TestTheGovernorRestoresTheSpeedUnlessTheFuelIsLimited(t *testing.T) {
	_, all := states(t, parsed(t, generatorYAML), Options{Programme: From(900).Hold(8)}, Physics{Loads: []LoadStep{{0, 0}, {1, 0.5}}})
	_, mean, _ := extent(all, 7, 8, speedOf)
	near(t, "speed after a load step", mean, 900, 1e-4)
	_, all = states(t, parsed(t, generatorYAML), Options{Programme: From(300).Hold(8)}, Physics{})
	near(t, "a low speed at full load", all[len(all)-1].RPM, 300, 1e-4)

	// The limit 0.8·(0.35 + 0.65·n²) meets the load and friction, n² + 0.08, at n² = 0.2/0.48.
	_, all = states(t, Vessel(), Options{Programme: From(60).Ramp(100, 1).Hold(100)}, Physics{FuelLimit: 0.8, HullS: 3})
	_, mean, _ = extent(all, 100, 101, speedOf)
	near(t, "speed at the fuel limit", mean, 100*math.Sqrt(0.2/0.48), 1e-3)
}

func TestHuntingAndWavesHaveTheirSize(t *testing.T) {
	// The governor follows a hunting that is far slower than itself.
	_, all := states(t, Vessel(), Options{Programme: From(70).Hold(130)}, Physics{Hunting: 0.01, HuntingS: 120})
	low, _, high := extent(all, 5, 130, speedOf)
	near(t, "hunting in rpm", (high-low)/2, 1, 0.05)

	// A motor with a heavy rotor keeps its speed, so the load's swing is the sea's: twice its deviation is Waves.
	p := prime{Physics: Physics{Waves: 0.2}, propeller: true, runUpS: 1e9, bandwidthRadS: 1e-9}
	ship, _ := states(t, Vessel(), Options{Programme: From(70).Hold(0.1)}, p.Physics)
	p.sea = ship.lines[0].drive.sea
	p.start(1, false)
	var squares float64
	for i := range 100_000 {
		p.step(1, float64(i)/10, 0, 0.1)
		squares += (p.load - 1) * (p.load - 1)
	}
	near(t, "the significant swing of the load", 2*math.Sqrt(squares/100_000), 0.2, 0.02)
}

func TestACrashStopCutsTheFuelAndThenReverses(t *testing.T) {
	programme, err := NamedProgramme("crash-stop", &Vessel().Shafts[0])
	if err != nil {
		t.Fatal(err)
	}
	// A ship that never slows drives its propeller at the speed where (1 + w)·n² + friction = w·v².
	_, all := states(t, Vessel(), Options{Programme: programme}, Physics{HullS: 1e9})
	_, mean, _ := extent(all, 60, 70, speedOf)
	near(t, "windmilling speed", mean, 100*math.Sqrt((wakeShare*0.81-friction)/(1+wakeShare)), 0.002)

	_, all = states(t, Vessel(), Options{Programme: programme}, Physics{HullS: 10})
	if _, _, fuel := extent(all, 23, 23.1, func(s State) float64 { return s.Fuel }); fuel > 0.01 {
		t.Errorf("the fuel is %.2f while the engine waits to be reversed", fuel)
	}
	_, mean, _ = extent(all, 75, 81, speedOf)
	near(t, "speed astern", mean, -70, 0.002)
	_, mean, _ = extent(all, 75, 81, stressOf)
	near(t, "mean stress astern", mean, -0.49*demoRatedMPa, 0.02)
}

func TestTwinEnginesAddByTheirPhase(t *testing.T) {
	order3 := func(angles string) float64 {
		ship, _ := states(t, parsed(t, fmt.Sprintf(twinYAML, angles)), Options{Programme: From(500).Hold(0.1)}, Physics{})
		return ship.SteadyMPa(0, 3, 500)
	}
	// Two equal sources, 3·40° apart, give cos 60° of their sum. The cylinders' scatter leaves about 1 %.
	near(t, "order 3", order3("[40, 160, 280, 400, 520, 640]"), order3("[0, 120, 240, 360, 480, 600]")/2, 0.01)
}

func TestBadLoadsAreRefused(t *testing.T) {
	for _, text := range []string{"50", "0:x", "5:10,5:20", "-1:10", "0:-5", "0:1000", "0:NaN"} {
		if _, err := ParseLoads(text); err == nil {
			t.Errorf("%q was taken for a list of loads", text)
		}
	}
	if steps, err := ParseLoads("0:0, 10:50"); err != nil || !slices.Equal(steps, []LoadStep{{0, 0}, {10, 0.5}}) {
		t.Errorf("got %v, %v", steps, err)
	}
}
