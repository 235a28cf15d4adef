package order_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/dsp/order"
)

const rateHz = 500

var twoStroke = order.Config{Orders: []float64{1, 6, 12}, RatedRPM: 120, CycleRevs: 1, WindowCycles: 4}

// sweep samples a shaft that starts at fromRPM and gains rpmPerS, and a signal given by its angle in radians.
func sweep(seconds, fromRPM, rpmPerS float64, at func(angle float64) float64) (speed, signal order.Block) {
	speed.RateHz, signal.RateHz = rateHz, rateHz
	for i := range int(seconds * rateHz) {
		s := float64(i) / rateHz
		speed.Values = append(speed.Values, fromRPM+rpmPerS*s)
		signal.Values = append(signal.Values, at(math.Abs(fromRPM*s+rpmPerS*s*s/2)*math.Pi/30))
	}
	return speed, signal
}

// sixth has a mean of 30, and an order 6 of amplitude 20 and phase 45°.
func sixth(angle float64) float64 { return 30 + 20*math.Cos(6*angle+math.Pi/4) }

func part(b order.Block, from, to int) order.Block {
	return order.Block{StartNs: b.StartNs + int64(float64(from)*1e9/b.RateHz), RateHz: b.RateHz, Values: b.Values[from:min(to, len(b.Values))]}
}

func cut(b order.Block, size int) (blocks []order.Block) {
	for from := 0; from < len(b.Values); from += size {
		blocks = append(blocks, part(b, from, from+size))
	}
	return blocks
}

func newTracker(t *testing.T, c order.Config) *order.Tracker {
	t.Helper()
	tracker, err := order.NewTracker(c)
	if err != nil {
		t.Fatal(err)
	}
	return tracker
}

// trackBlocks pushes a block of the signal and one of the speed in turn.
func trackBlocks(t *testing.T, c order.Config, speed, signal []order.Block) (all order.Result) {
	t.Helper()
	tracker := newTracker(t, c)
	add := func(r order.Result, err error) {
		if err != nil {
			t.Fatal(err)
		}
		all.Cycles, all.Spectra = append(all.Cycles, r.Cycles...), append(all.Spectra, r.Spectra...)
	}
	for i := range max(len(speed), len(signal)) {
		if i < len(signal) {
			add(tracker.PushSignal(signal[i]))
		}
		if i < len(speed) {
			add(tracker.PushSpeed(speed[i]))
		}
	}
	add(tracker.Finish(), nil)
	return all
}

func track(t *testing.T, c order.Config, speed, signal order.Block) order.Result {
	t.Helper()
	return trackBlocks(t, c, []order.Block{speed}, []order.Block{signal})
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %g, want %g ± %g", what, got, want, tolerance)
	}
}

func wantSixth(t *testing.T, r order.Result, leastSpectra int) {
	t.Helper()
	if len(r.Spectra) < leastSpectra {
		t.Errorf("%d spectra, want at least %d", len(r.Spectra), leastSpectra)
	}
	for _, s := range r.Spectra {
		near(t, "order 6", s.Lines[1].Amplitude, 20, 0.05)
	}
	for _, c := range r.Cycles {
		if !c.Missing {
			near(t, "the amplitude of a cycle", c.Amplitude, 20, 0.1)
			near(t, "the mean of a cycle", c.Mean, 30, 0.05)
		}
	}
}

func TestASweepGivesItsClosedFormInBothDirections(t *testing.T) {
	for _, way := range []float64{1, -1} {
		speed, signal := sweep(30, way*40, way*2, sixth)
		r := track(t, twoStroke, speed, signal)
		wantSixth(t, r, 8) // The shaft makes 35 turns.
		for _, s := range r.Spectra {
			near(t, "the speed", s.RPM, way*(40+float64(s.FromNs+s.ToNs)/1e9), 0.01)
			near(t, "the phase of order 6", s.Lines[1].PhaseDeg, 45, 0.5)
			near(t, "orders 1 and 12", s.Lines[0].Amplitude+s.Lines[2].Amplitude, 0, 0.02)
		}
		c := r.Cycles[3]
		fromS := float64(c.FromNs) / 1e9
		for i, value := range c.Wave {
			near(t, "the wave", value, sixth((40*fromS+fromS*fromS)*math.Pi/30+2*math.Pi*float64(i)/float64(len(c.Wave))), 0.2)
		}
	}
}

func TestHalfOrdersAndOrdersAboveTheSampleRate(t *testing.T) {
	// At 1,500 rpm, order 12 is 300 Hz, which 500 samples a second cannot hold.
	speed, signal := sweep(2, 1500, 0, func(angle float64) float64 { return 3 * math.Cos(2.5*angle) })
	r := track(t, order.Config{Orders: []float64{2.5, 12}, RatedRPM: 1500, CycleRevs: 2, WindowCycles: 4}, speed, signal)
	lines := r.Spectra[0].Lines
	near(t, "order 2.5", lines[0].Amplitude, 3, 0.01)
	if resolved := r.Cycles[3].ResolvedOrder; lines[1].Order != 12 || !math.IsNaN(lines[1].Amplitude) || !(resolved < 10) {
		t.Errorf("order 12 is %+v, with orders resolved up to %g", lines[1], resolved)
	}
}

func TestBlockLengthChangesNothing(t *testing.T) {
	speed, signal := sweep(12, 60, 3, sixth)
	want := track(t, twoStroke, speed, signal).Spectra
	for _, sizes := range [][2]int{{1, 1}, {7, 500}, {1000, 33}} {
		if got := trackBlocks(t, twoStroke, cut(speed, sizes[0]), cut(signal, sizes[1])).Spectra; len(got) == 0 || !reflect.DeepEqual(got, want) {
			t.Errorf("blocks of %v give %v, want %v", sizes, got, want)
		}
	}
}

func TestMissingDataSpoilsOnlyItsOwnCycles(t *testing.T) {
	const from, to, holeNs = 15 * rateHz, 16 * rateHz, 15.5e9
	filled := func(value float64) func(order.Block) []order.Block {
		return func(b order.Block) []order.Block {
			b.Values = slices.Concat(b.Values[:from], slices.Repeat([]float64{value}, to-from), b.Values[to:])
			return []order.Block{b}
		}
	}
	speed, signal := sweep(30, 90, 0, sixth)
	for name, spoil := range map[string]func(order.Block) []order.Block{
		"NaN": filled(math.NaN()), "infinity": filled(math.Inf(-1)), "huge": filled(math.MaxFloat64),
		"gap": func(b order.Block) []order.Block { return []order.Block{part(b, 0, from), part(b, to, len(b.Values))} },
	} {
		t.Run(name, func(t *testing.T) {
			noSignal := trackBlocks(t, twoStroke, []order.Block{speed}, spoil(signal))
			wantSixth(t, noSignal, 8)
			c := noSignal.Cycles[slices.IndexFunc(noSignal.Cycles, func(c order.Cycle) bool { return c.ToNs > holeNs })]
			if !c.Missing || !math.IsNaN(c.Amplitude) || !math.IsNaN(c.Mean) || c.Wave != nil {
				t.Errorf("the cycle without a signal is %+v", c)
			}
			noSpeed := trackBlocks(t, twoStroke, spoil(speed), []order.Block{signal})
			wantSixth(t, noSpeed, 8)
			if slices.ContainsFunc(noSpeed.Cycles, func(c order.Cycle) bool { return c.FromNs < holeNs && holeNs < c.ToNs }) {
				t.Error("there is a cycle where the speed is missing")
			}
			if slices.ContainsFunc(slices.Concat(noSignal.Spectra, noSpeed.Spectra), func(s order.Spectrum) bool { return s.FromNs < holeNs && holeNs < s.ToNs }) {
				t.Error("a spectrum reaches across the hole")
			}
		})
	}
}

func TestASignalThatNeverComesIsReportedBeforeTheEnd(t *testing.T) {
	r, err := newTracker(t, twoStroke).PushSpeed(order.Block{RateHz: 1, Values: slices.Repeat([]float64{120}, 6000)})
	if err != nil || len(r.Cycles) == 0 || len(r.Spectra) > 0 || slices.ContainsFunc(r.Cycles, func(c order.Cycle) bool { return !c.Missing }) {
		t.Errorf("%d cycles, %d spectra, error %v", len(r.Cycles), len(r.Spectra), err)
	}
}

func TestBadConfigIsRefusedWithItsCause(t *testing.T) {
	for _, tc := range []struct {
		want   string
		change func(*order.Config)
	}{
		{"0 Orders", func(c *order.Config) { c.Orders = nil }},
		{"Orders is NaN", func(c *order.Config) { c.Orders = []float64{math.NaN()} }},
		{"Orders is 1e+09", func(c *order.Config) { c.Orders = []float64{1e9} }},
		{"ascending", func(c *order.Config) { c.Orders = []float64{6, 6} }},
		{"RatedRPM", func(c *order.Config) { c.RatedRPM = math.NaN() }},
		{"CycleRevs", func(c *order.Config) { c.CycleRevs = 0 }},
		{"too large", func(c *order.Config) { c.Orders, c.CycleRevs, c.WindowCycles = []float64{500}, 64, 256 }},
		{"WindowCycles", func(c *order.Config) { c.WindowCycles = 0 }},
	} {
		c := twoStroke
		tc.change(&c)
		if _, err := order.NewTracker(c); err == nil || !strings.Contains(err.Error(), tc.want) {
			t.Errorf("error %v, want %q", err, tc.want)
		}
	}
}

func TestARefusedBlockChangesNothing(t *testing.T) {
	speed, signal := sweep(12, 60, 3, sixth)
	tracker, one := newTracker(t, twoStroke), []float64{1}
	for _, input := range []struct {
		push  func(order.Block) (order.Result, error)
		block order.Block
	}{{tracker.PushSignal, signal}, {tracker.PushSpeed, speed}} {
		if _, err := input.push(part(input.block, 0, 100)); err != nil {
			t.Fatal(err)
		}
		for want, b := range map[string]order.Block{
			"RateHz is 0":    {Values: one},
			"RateHz is NaN":  {RateHz: math.NaN(), Values: one},
			"out of range":   {StartNs: math.MaxInt64, RateHz: rateHz, Values: one},
			"before the end": part(input.block, 99, 200),
		} {
			if _, err := input.push(b); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("error %v, want %q", err, want)
			}
		}
	}
	_, errSignal := tracker.PushSignal(part(signal, 100, math.MaxInt))
	got, errSpeed := tracker.PushSpeed(part(speed, 100, math.MaxInt))
	if errSignal != nil || errSpeed != nil || !reflect.DeepEqual(append(got.Spectra, tracker.Finish().Spectra...), track(t, twoStroke, speed, signal).Spectra) {
		t.Errorf("the spectra differ after refused blocks; errors %v and %v", errSignal, errSpeed)
	}
	for _, closed := range []*order.Tracker{tracker, {}} {
		if _, err := closed.PushSignal(signal); err == nil || len(closed.Finish().Cycles) > 0 {
			t.Error("a finished or unmade tracker went on")
		}
	}
}

func TestUntidyBlocksNeverGiveAFigureThatIsNoNumber(t *testing.T) {
	random, good := rand.New(rand.NewPCG(3, 4)), 0
	pick := func(from ...float64) float64 { return from[random.IntN(len(from))] }
	for range 60 {
		tracker := newTracker(t, order.Config{Orders: []float64{pick(0.01, 0.5, 1), pick(1.003, 6)}, RatedRPM: 120, CycleRevs: int(pick(1, 2)), WindowCycles: int(pick(1, 4))})
		var nextNs [2]int64
		for range 40 {
			input := random.IntN(2)
			b := order.Block{StartNs: nextNs[input] + int64(pick(0, 0, 0, 0, 0, 1e5, -1e9, 1e9)), RateHz: pick(100, 100, 100, 100, 100, 1, 3000)}
			b.Values = slices.Repeat([]float64{pick(120, 120, 120, 470, -60, 0, 1e149, math.Inf(1), math.NaN())}, int(pick(0, 1, 50, 400)))
			r, err := []func(order.Block) (order.Result, error){tracker.PushSpeed, tracker.PushSignal}[input](b)
			if err == nil && len(b.Values) > 0 {
				nextNs[input] = b.StartNs + int64(float64(len(b.Values))*1e9/b.RateHz)
			}
			for _, c := range r.Cycles {
				if sum := c.Amplitude + c.Mean + c.RPM; c.ToNs <= c.FromNs || math.IsInf(sum, 0) || math.IsNaN(sum) != c.Missing {
					t.Fatalf("got %+v", c)
				} else if !c.Missing {
					good++
				}
			}
		}
		tracker.Finish()
	}
	if good == 0 {
		t.Error("no cycle was good, so little was tried")
	}
}

func TestAClockThatDriftsAgainstTheRateLeavesNoGap(t *testing.T) {
	rpm, stress := sweep(60, 90, 0, sixth)
	for _, ppm := range []int64{100, -100} { // The drift reaches three samples.
		speed, signal := cut(rpm, rateHz), cut(stress, rateHz)
		for i := range speed {
			speed[i].StartNs += speed[i].StartNs / 1e6 * ppm
			signal[i].StartNs = speed[i].StartNs
		}
		r := trackBlocks(t, twoStroke, speed, signal)
		wantSixth(t, r, 21) // The shaft makes 90 turns, and the filters take more than one at each end.
		for i, c := range r.Cycles[1:] {
			if c.Missing || c.FromNs != r.Cycles[i].ToNs {
				t.Errorf("at %d ppm there is a gap at %d ns", ppm, c.FromNs)
			}
		}
	}
}
