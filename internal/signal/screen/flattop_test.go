package screen

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

func clippings(p Params, values []float64) (n int) {
	_, events := screened(p, values, nil)
	return len(slices.DeleteFunc(events, func(e Event) bool { return e.Cause != Clipping }))
}

// A resonance of 100 MPa at 5.3 Hz lasts 12 s, which is 20 cycles. The amplifier cuts it off on one side.
func TestClippingIsFoundThoughNoiseCameAfterIt(t *testing.T) {
	for _, c := range []struct{ rateHz, keptMPa, noise, hum, smoothing float64 }{
		{1000, 97, 0.02, 0, 0}, {1000, 95, 0.1, 0, 0}, {1000, 92, 0.3, 0, 0}, {1000, 80, 1, 0, 0}, {1000, 60, 2, 0, 0}, {1000, 30, 0.5, 0, 0},
		{200, 90, 0.1, 0, 0}, {200, 80, 0.3, 0, 0}, {200, 50, 1, 0, 0}, {10_000, 95, 0.5, 0, 0},
		{1000, 80, 0.1, 0.5, 0}, {1000, 80, 0.3, 0, 0.5},
	} {
		for _, sign := range []float64{1, -1} {
			t.Run(fmt.Sprint(c, sign), func(t *testing.T) {
				rng, filtered := newRand(4), 0.0
				values := signal(int(12*c.rateHz), func(i float64) float64 {
					turns := 2 * math.Pi * i / c.rateHz
					filtered += (1 - c.smoothing) * (min(100*math.Sin(5.3*turns), c.keptMPa) - filtered)
					return 15 + sign*filtered + c.noise*rng.NormFloat64() + c.hum*math.Sin(50*turns)
				})
				if n := clippings(Params{RateHz: c.rateHz, CycleS: 0.6, FloorMPa: 0.7}, values); n < 5 {
					t.Errorf("clipping is found in %d of 20 cycles", n)
				}
			})
		}
	}
}

func TestTrueFlatPeaksAreNotClipping(t *testing.T) {
	shapes := map[string]func(x float64) float64{
		"one order":          math.Cos,
		"flattened by two":   func(x float64) float64 { return math.Cos(x) - math.Cos(2*x)/4 },
		"with two humps":     func(x float64) float64 { return math.Cos(x) - 0.3*math.Cos(2*x) },
		"flattened by three": func(x float64) float64 { return math.Cos(x) - math.Cos(3*x)/9 },
		"in steps":           func(x float64) float64 { return math.Cos(math.Floor(x*3.1) / 3.1) },
	}
	for name, shape := range shapes {
		for _, noise := range []float64{0, 0.01, 0.1, 0.5, 2} {
			for _, rateHz := range []float64{33, 42.4, 60, 200, 1000} {
				rng := newRand(5)
				values := signal(int(120*rateHz), func(i float64) float64 { return 15 + 60*shape(33.3*i/rateHz) + noise*rng.NormFloat64() })
				if n := clippings(Params{RateHz: rateHz, CycleS: 0.6, FloorMPa: 0.7}, values); n > 0 {
					t.Errorf("%s, noise %g, %g Hz: clipping in %d cycles", name, noise, rateHz, n)
				}
			}
		}
	}
}

func TestMixturesOfOrdersAreNotClipping(t *testing.T) {
	rng := newRand(6)
	for trial := range 400 {
		var amplitudes, phases [4]float64
		for k := range amplitudes {
			amplitudes[k], phases[k] = 40*rng.Float64()/float64(1+k*k), 2*math.Pi*rng.Float64()
		}
		step, noise := 0.02+0.2*rng.Float64()+float64(trial%2)*0.5*rng.Float64(), math.Pow(10, -3*rng.Float64())
		values := signal(3000, func(i float64) float64 {
			v := 20 + noise*rng.NormFloat64()
			for k := range amplitudes {
				v += amplitudes[k] * math.Cos(float64(k+1)*step*i+phases[k])
			}
			return v
		})
		if n := clippings(Params{RateHz: 500, CycleS: 0.6, FloorMPa: 0.7}, values); n > 0 {
			t.Errorf("trial %d: %.1f with noise %.3f at step %.3f is taken for clipping in %d cycles", trial, amplitudes, noise, step, n)
		}
	}
}

// The manual quotes these limits. The sweep goes from 48 to 58 rpm in two minutes, and order 6 resonates at 53 rpm.
func TestAClippedSweepIsFound(t *testing.T) {
	const peakMPa, twiceDamping = 130, 0.06
	for _, c := range []struct{ rateHz, noise, lostMPa float64 }{
		{1000, 0.1, 4}, {1000, 0.3, 6}, {1000, 1, 16}, {200, 0.1, 8}, {200, 0.3, 11}, {200, 1, 32},
	} {
		for _, lostMPa := range []float64{0, c.lostMPa, 2 * c.lostMPa} {
			rng := newRand(1)
			values := signal(int(120*c.rateHz), func(i float64) float64 {
				timeS := i / c.rateHz
				ratio := (48 + timeS/12) / 53
				amplitude := peakMPa * twiceDamping / math.Hypot(1-ratio*ratio, twiceDamping*ratio)
				return 15 + min(amplitude*math.Sin(0.2*math.Pi*(48*timeS+timeS*timeS/24)), peakMPa-lostMPa) + c.noise*rng.NormFloat64()
			})
			if n := clippings(Params{RateHz: c.rateHz, CycleS: 0.6, FloorMPa: 0.7}, values); (n > 0) != (lostMPa > 0) {
				t.Errorf("%+v, with %g MPa cut off: clipping in %d cycles", c, lostMPa, n)
			}
		}
	}
}

// With seven or eight samples in a period, no flat top is longer than three.
func TestClippingIsFoundWithFewSamplesInAPeriod(t *testing.T) {
	for _, c := range []struct{ hz, keptMPa, noise float64 }{{13.3, 20, 0.06}, {12.1, 10, 0.1}, {8.3, 23, 0.05}} {
		rng := newRand(7)
		values := signal(2000, func(i float64) float64 {
			return 25 + min(34*math.Sin(2*math.Pi*c.hz*i/100), c.keptMPa) + c.noise*rng.NormFloat64()
		})
		if n := clippings(Params{RateHz: 100, CycleS: 0.45, FloorMPa: 0.7}, values); n < 3 {
			t.Errorf("%+v: clipping is found %d times in 20 s", c, n)
		}
	}
}
