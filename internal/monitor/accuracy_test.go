package monitor_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

// harmonics is a periodic stress: amplitude in MPa and phase in radians, by order.
type harmonics []struct{ order, mpa, phase float64 }

func (h harmonics) at(turns float64) (mpa float64) {
	for _, line := range h {
		mpa += line.mpa * math.Cos(2*math.Pi*line.order*turns+line.phase)
	}
	return mpa
}

// alternating finds half of maximum minus minimum over two turns by brute force.
func (h harmonics) alternating() float64 {
	low, high := math.Inf(1), math.Inf(-1)
	for i := range 20000 {
		mpa := h.at(float64(i) / 10000)
		low, high = min(low, mpa), max(high, mpa)
	}
	return (high - low) / 2
}

func (h harmonics) amplitude(order float64) float64 {
	for _, line := range h {
		if line.order == order {
			return line.mpa
		}
	}
	return 0
}

func TestOrdersAndStressOfExactSignals(t *testing.T) {
	engines := []struct {
		name, shaft             string
		ratedRPM, rateHz, timeS float64
		toneHz                  float64 // above the top order at every speed
		orders                  int
		wave                    harmonics
	}{
		{"two-stroke", twoStroke + ", propeller: {blades: 4}", 100, 2000, 120, 50, 16,
			harmonics{{1, 4, 0.3}, {4, 5, 2}, {6, 20, -1}, {12, 6, 0.7}, {16, 4, 1.5}}},
		{"four-stroke", "rated_rpm: 750, engine: {strokes: 4, cylinders: 6}", 750, 10000, 30, 400, 24,
			harmonics{{0.5, 5, 1}, {1.5, 4, -2}, {3, 18, 0.4}, {4.5, 6, 2.5}, {11.5, 4, 0}}},
	}
	for _, engine := range engines {
		for _, kind := range []string{"rpm", "angle", "pulses", "waveform"} {
			t.Run(engine.name+"/"+kind, func(t *testing.T) {
				noise := rand.New(rand.NewPCG(1, 2))
				rpm := through(0, 0.35*engine.ratedRPM, engine.timeS, 1.05*engine.ratedRPM)
				r := analysed(t, course{
					shaft: engine.shaft, kind: kind, rateHz: engine.rateHz, seconds: engine.timeS, rpm: rpm,
					stress: func(s, turns float64) float64 {
						meanMPa := 35 * math.Pow(rpm(s)/engine.ratedRPM, 2)
						return meanMPa + engine.wave.at(turns) + 10*math.Sin(2*math.Pi*engine.toneHz*s) + 0.15*noise.NormFloat64()
					},
				})
				stressMPa := engine.wave.alternating()
				if len(r.windows) < 30 || len(all[record.Quality](r)) > 0 {
					t.Fatalf("%d windows, faults %+v", len(r.windows), all[record.Quality](r))
				}
				var worstOrder, worstFalse, worstStress float64
				for _, w := range r.windows {
					near(t, "rpm", w.RPM, rpm(seconds(w.Time)), 1e-4*w.RPM)
					near(t, "mean stress", w.MeanStressMPa, 35*math.Pow(w.RPM/engine.ratedRPM, 2), 0.1)
					near(t, "number of orders", float64(len(w.Orders)), float64(engine.orders), 0)
					worstStress = max(worstStress, math.Abs(w.StressMPa/stressMPa-1))
					for _, o := range w.Orders {
						if want := engine.wave.amplitude(o.Order); want > 0 {
							worstOrder = max(worstOrder, math.Abs(o.StressMPa/want-1))
						} else {
							worstFalse = max(worstFalse, o.StressMPa/stressMPa)
						}
					}
				}
				t.Logf("worst errors: order %.3f %%, stress %.3f %%, false order %.3f %%", 100*worstOrder, 100*worstStress, 100*worstFalse)
				if worstOrder > 0.005 || worstStress > 0.02 || worstFalse > 0.005 {
					t.Error("want at most 0.5 %, 2 % and 0.5 %")
				}
			})
		}
	}
}

func TestPhaseFollowsTheShaftAngle(t *testing.T) {
	wave := harmonics{{1, 4, 0.3}, {6, 20, -1}}
	r := analysed(t, course{kind: "angle", seconds: 20, rpm: steady(80), stress: func(_, turns float64) float64 { return wave.at(turns) }})
	for _, w := range r.windows[:4] {
		for _, line := range wave {
			near(t, "phase", w.Orders[int(line.order)-1].PhaseDeg, line.phase*180/math.Pi, 0.1)
		}
	}
}

func TestBladeAndExtraOrdersBetweenTheHarmonics(t *testing.T) {
	wave := harmonics{{0.3333, 3, 0}, {1, 4, 1}, {1.3333, 6, 2}, {3, 15, 0}, {20, 2, 0}}
	r := analysed(t, course{
		shaft:   "rated_rpm: 750, engine: {strokes: 4, cylinders: 6}, propeller: {blades: 4, speed_ratio: 0.333333}, extra_orders: [0.3333, 20]",
		section: "line, speed_ratio: 0.333333",
		rateHz:  4000, seconds: 5, rpm: steady(700), stress: func(_, turns float64) float64 { return 20 + wave.at(turns) },
	})
	for _, w := range r.windows[:5] {
		for _, line := range wave {
			if !slices.ContainsFunc(w.Orders, func(o record.Order) bool { return o.Order == line.order }) {
				t.Fatalf("order %g is not tracked", line.order)
			}
		}
		for _, o := range w.Orders {
			near(t, "order "+record.OrderName(o.Order), o.StressMPa, wave.amplitude(o.Order), 0.01)
		}
	}
}

func TestWhatCountsAsVibration(t *testing.T) {
	noise := rand.New(rand.NewPCG(3, 4))
	for name, c := range map[string]struct {
		stress    func(s, turns float64) float64
		low, high float64
	}{
		"ringing that follows no order": {func(s, _ float64) float64 { return 30 + 20*math.Sin(2*math.Pi*5.3*s) }, 19.6, 20.4},
		"a rising mean":                 {func(s, turns float64) float64 { return 5*s + 20*math.Cos(12*math.Pi*turns) }, 19.6, 20.4},
		// Raw, the peaks of this noise would add 7 MPa.
		"broadband noise": {func(_, turns float64) float64 { return 20*math.Cos(12*math.Pi*turns) + 2*noise.NormFloat64() }, 19.6, 20.6},
	} {
		r := analysed(t, course{rateHz: 5000, seconds: 20, rpm: steady(80), stress: c.stress})
		for _, w := range r.windows[:5] {
			near(t, name, w.StressMPa, (c.low+c.high)/2, (c.high-c.low)/2)
		}
	}
}

func TestOrdersPastTheSampleRateAreAbsent(t *testing.T) {
	r := analysed(t, course{rateHz: 40, seconds: 30, rpm: steady(100), stress: sixth(steady(20))})
	w := r.windows[0]
	if top := w.Orders[len(w.Orders)-1].Order; top != 10 || !w.Unresolved { // 0.45 × 40 Hz is order 10.8
		t.Errorf("orders up to %g, unresolved %v", top, w.Unresolved)
	}
	near(t, "order 6", w.Orders[5].StressMPa, 20, 0.1)
}

// 30 MPa in a solid 450 mm shaft is 536.77 kN·m; with G = 81 GPa, a shear strain of 370.37 µm/m.
func TestSensorUnits(t *testing.T) {
	for sensor, c := range map[string]struct{ perMPa, zero float64 }{
		"unit: MPa":                            {1, 0},
		"unit: kNm":                            {17.8924, 0},
		"unit: Nm, scale: 1000, offset: -5000": {17.8924, 5},
		"unit: shear_microstrain":              {12.3457, 0},
		"unit: gauge_microstrain, zero: 40":    {6.17284, 40},
		"unit: mV/V, gauge_factor: 2.05":       {0.0126543, 0},
		// On 500 mm the same torque gives (450/500)³ of the stress.
		"unit: MPa, outer_diameter_mm: 500": {0.729, 0},
		// 175 kΩ across 350 Ω gives 0.49950 mV/V, read here as 2 V above a zero of 0.1 V.
		"unit: mV/V, gauge_factor: 2.05, zero: 0.1, shunt: {resistor_ohm: 175000, gauge_ohm: 350, reading: 2.1}": {0.0126543 * 2 / 0.49950, 0.1},
	} {
		r := analysed(t, course{sensor: sensor, seconds: 8, rpm: steady(80), stress: func(s, turns float64) float64 {
			return c.zero + c.perMPa*sixth(steady(10))(s, turns)
		}})
		w := r.windows[0]
		near(t, sensor+": mean", w.MeanStressMPa, 30, 0.003)
		near(t, sensor+": stress", w.StressMPa, 10, 0.02)
		near(t, sensor+": torque", w.TorqueKNm, 536.77, 0.06)
		near(t, sensor+": power", w.PowerKW, 4496.9, 0.5)
	}
}

func TestShortWindowsMergeToTheWorst(t *testing.T) {
	r := analysed(t, course{
		shaft: "rated_rpm: 1500, engine: {strokes: 2, cylinders: 6}", rateHz: 4000, seconds: 6, rpm: steady(1400),
		stress: sixth(through(0, 10, 2.3, 10, 2.4, 25, 2.6, 25, 2.7, 10)),
	})
	trends := all[record.Trend](r)
	if len(r.windows) < 30 || len(trends) != 6 {
		t.Fatalf("%d windows became %d trends, want 6", len(r.windows), len(trends))
	}
	near(t, "the third trend's stress", trends[2].StressMPa, 25, 0.25)
	near(t, "the last trend's stress", trends[5].StressMPa, 10, 0.1)
}
