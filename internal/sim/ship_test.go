package sim

import (
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/ingest"
)

// vesselWith is the built-in ship with pairs of old and new text replaced.
func vesselWith(t *testing.T, pairs ...string) *config.Vessel {
	t.Helper()
	v, err := config.Parse("vessel.yaml", []byte(strings.NewReplacer(pairs...).Replace(VesselYAML)))
	if err != nil {
		t.Fatal(err)
	}
	return v
}

// signals runs a whole programme in steps, and joins each signal's blocks.
func signals(t *testing.T, v *config.Vessel, o Options, step time.Duration) map[string]ingest.Block {
	t.Helper()
	ship, err := New(v, o)
	if err != nil {
		t.Fatal(err)
	}
	all := map[string]ingest.Block{}
	for !ship.Done() {
		for _, out := range ship.Next(step) {
			b := all[out.ID]
			b.RateHz, b.Values, b.TimesNs = out.Block.RateHz, append(b.Values, out.Block.Values...), append(b.TimesNs, out.Block.TimesNs...)
			all[out.ID] = b
		}
	}
	return all
}

func amplitude(b ingest.Block, hz float64) float64 {
	var sum complex128
	for i, v := range b.Values {
		sum += cmplx.Rect(v, -2*math.Pi*hz*float64(i)/b.RateHz)
	}
	return 2 * cmplx.Abs(sum) / float64(len(b.Values))
}

func near(t *testing.T, what string, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got-want) <= share*math.Abs(want)) {
		t.Errorf("%s is %.6g, want %.6g within %g %%", what, got, want, 100*share)
	}
}

func TestSteadyStressFollowsTheMagnifier(t *testing.T) {
	const critical, peak, zeta = 53.0, 70.0, 0.03
	for _, rpm := range []float64{30, 48, 53, 60, 100} {
		o := Options{Programme: From(rpm).Hold(60), CriticalRPM: critical, PeakMPa: peak, Damping: zeta, Orders: []float64{6}}
		r := rpm / critical
		want := peak * 2 * zeta * math.Sqrt(1-zeta*zeta) / math.Hypot(1-r*r, 2*zeta*r)
		near(t, "integrated order 6", amplitude(signals(t, Vessel(), o, time.Second)["intermediate"], rpm/10), want, 1e-5)
		ship, _ := New(Vessel(), o)
		near(t, "SteadyMPa", ship.SteadyMPa(0, 6, rpm), want, 1e-9)
	}
}

func TestMeanStressCarriesRatedPower(t *testing.T) {
	// 9,000 kW at 100 rpm is 859.44 kN·m, and Wp of a 450 mm shaft is 0.017892 m³.
	for rpm, want := range map[float64]float64{100: 48.034, 50: 48.034 / 4, -50: -48.034 / 4} {
		b := signals(t, Vessel(), Options{Programme: From(rpm).Hold(6)}, time.Second)["intermediate"]
		near(t, "mean stress", math.Copysign(amplitude(b, 0)/2, b.Values[0]+b.Values[50]), want, 1e-4)
	}
}

func TestResonanceBuildsUpWithItsTimeConstant(t *testing.T) {
	// From rest, the envelope at resonance is 1 − exp(−ζωt).
	const zeta, radS = 0.01, 2 * math.Pi * 5
	o := Options{Programme: From(0).Ramp(50, 0.002).Hold(20), CriticalRPM: 50, PeakMPa: 1000, Damping: zeta, Orders: []float64{6}}
	b := signals(t, Vessel(), o, time.Second)["intermediate"]
	for _, s := range []float64{2, 4, 8, 16} {
		from := int((s - 0.1) * b.RateHz)
		period := ingest.Block{RateHz: b.RateHz, Values: b.Values[from : from+int(0.2*b.RateHz)]}
		near(t, "envelope", amplitude(period, 5), 1000*(1-math.Exp(-zeta*radS*s)), 0.02)
	}
}

func TestPulsesFollowTheProgramme(t *testing.T) {
	// With no excitation, 60 teeth and 1 rpm a second from 30 rpm, pulse n comes when 30t + t²/2 = n.
	edges := signals(t, Vessel(), Options{Programme: From(30).Ramp(70, 40), Orders: []float64{99}}, time.Second)["speed"].TimesNs
	if len(edges) < 1999 || len(edges) > 2000 {
		t.Fatalf("%d pulses, want 2000", len(edges))
	}
	for i, ns := range edges {
		if want := math.Sqrt(900+2*float64(i+1)) - 30; math.Abs(float64(ns)/1e9-want) > 3e-9 {
			t.Fatalf("pulse %d at %d ns, want %.9f s", i+1, ns, want)
		}
	}
}

func TestBlockLengthChangesNothing(t *testing.T) {
	o := Options{Programme: From(40).Ramp(-30, 20), NoiseMPa: 1, Seed: 7, Misfire: Span{2, 5}, Wheel: Wheel{Joint: 1.4, PitchError: 0.01},
		Faults: []Fault{{Kind: Spikes, Span: Span{0, 20}}, {Kind: LostPulses, Span: Span{0, 20}}, {Kind: DoubledPulses, Span: Span{0, 20}}}}
	whole, cut := signals(t, Vessel(), o, time.Minute), signals(t, Vessel(), o, 7*time.Millisecond)
	for id, b := range whole {
		if b.Len() == 0 || !slices.Equal(b.Values, cut[id].Values) || !slices.Equal(b.TimesNs, cut[id].TimesNs) || !slices.IsSorted(b.TimesNs) {
			t.Errorf("%s is empty, out of order, or depends on the block length", id)
		}
	}
	o.Seed++
	if slices.Equal(signals(t, Vessel(), o, time.Minute)["intermediate"].Values, whole["intermediate"].Values) {
		t.Error("another seed gives the same samples")
	}
}

func TestMisfireRaisesTheLowOrders(t *testing.T) {
	v := vesselWith(t, "strokes: 2", "strokes: 4")
	firing := signals(t, v, Options{Programme: From(90).Hold(20)}, time.Second)["intermediate"]
	misfiring := signals(t, v, Options{Programme: From(90).Hold(20), Misfire: Span{0, 20}}, time.Second)["intermediate"]
	if before, after := amplitude(firing, 0.75), amplitude(misfiring, 0.75); after < 5*before {
		t.Errorf("order 0.5 goes from %g to %g MPa", before, after)
	}
	near(t, "firing order with 0.6 of one cylinder in 6 gone", amplitude(misfiring, 4.5), 0.9*amplitude(firing, 4.5), 0.005)
}

func TestSensorsReadInTheirOwnUnits(t *testing.T) {
	// 48.034 MPa at G = 81 GPa is a shear strain of 593.0 µ. A 175 kΩ shunt on 350 Ω gives 0.4995 mV/V.
	for unit, want := range map[string]float64{
		"kNm": 859.44, "Nm, scale: 2, offset: 440": 429500, "shear_microstrain": 593.01, "gauge_microstrain, zero: 100": 396.51,
		"mV/V, gauge_factor: 2": 0.59301, "MPa, outer_diameter_mm: 900": 48.034 / 8,
		"mV/V, gauge_factor: 2, zero: 1, shunt: {resistor_ohm: 175000, gauge_ohm: 350, reading: 6}": 1 + 5*0.59301/0.4995,
	} {
		b := signals(t, vesselWith(t, "unit: MPa", "unit: "+unit), Options{Programme: From(100).Hold(3)}, time.Second)["intermediate"]
		near(t, unit, amplitude(b, 0)/2, want, 1e-4)
	}
}

func TestModelGivesTheCriticalAndTheFreeEndAngle(t *testing.T) {
	v := vesselWith(t, "    sections:", `    encoders: [{id: free_end, kind: angle, column: angle}]
    model:
      masses: [{id: engine, inertia_kgm2: 40000}, {id: propeller, inertia_kgm2: 120000, speed_ratio: 0.5}]
      springs: [{from: engine, to: propeller, stiffness_nm_rad: 1.9e+7, section: intermediate}]
    sections:`)
	const engine, propeller, stiffness, modulus = 40000.0, 30000.0, 1.9e7, 0.017892
	naturalRadS := math.Sqrt(stiffness * (1/engine + 1/propeller))
	// Whatever drives the engine, the propeller's inertia carries the shaft's torque: θe = T·(1/k − 1/(Jp·ω²)).
	for _, rpm := range []float64{30, 53, 60} {
		all := signals(t, v, Options{Programme: From(rpm).Hold(60), PeakMPa: 50, Damping: 0.001, Orders: []float64{6}}, time.Second)
		radS, angle := rpm*math.Pi/5, all["free_end"]
		r := radS / naturalRadS
		stress := amplitude(all["intermediate"], rpm/10)
		near(t, "stress", stress, 50*0.002/math.Hypot(1-r*r, 0.002*r), 1e-4)
		for i := range angle.Values {
			angle.Values[i] -= 6 * rpm * float64(i) / angle.RateHz
		}
		wantRad := 1e6 * stress * modulus * math.Abs(1/stiffness-1/(propeller*radS*radS))
		near(t, "free-end angle", amplitude(angle, rpm/10)*math.Pi/180, wantRad, 1e-3)
	}
}
