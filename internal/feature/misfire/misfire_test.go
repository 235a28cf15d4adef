package misfire

import (
	"math"
	"math/cmplx"
	"testing"
	"time"
)

// engine feeds a detector windows of two seconds.
type engine struct {
	*Detector
	nowNs     int64
	rpm, mean float64
}

func newEngine(given ...Point) *engine {
	p := Params{RatedRPM: 100, RatedMean: 50, Given: given, Factor: 3, MinRise: 0.5, Delay: 5 * time.Second}
	return &engine{Detector: New(p), rpm: 80, mean: 30}
}

// run holds a level, turning its phase by turnRad each window, and counts the windows found misfiring.
func (e *engine) run(windows int, level, turnRad float64) (misfiring int) {
	for i := range windows {
		w := Window{FromNs: e.nowNs, ToNs: e.nowNs + 2e9, RPM: e.rpm, Mean: e.mean,
			Phasors: []complex128{cmplx.Rect(0.6*level, turnRad*float64(i)), cmplx.Rect(0.8*level, 1+turnRad*float64(i))}}
		e.nowNs = w.ToNs
		if e.Add(w); e.State.Misfiring {
			misfiring++
		}
	}
	return misfiring
}

func want(t *testing.T, what string, got, want int) {
	t.Helper()
	if got != want {
		t.Errorf("%s: %d windows misfiring, want %d", what, got, want)
	}
}

func TestLearnedBaseline(t *testing.T) {
	e := newEngine()
	want(t, "sound", e.run(20, 0.4, 0), 0)
	want(t, "a blow", e.run(2, 9, 0)+e.run(10, 0.4, 0), 0)
	want(t, "heavy weather", e.run(30, 3, 2*math.Pi/3)+e.run(5, 0.4, 0), 0)
	// Three windows fill the span, and the delay takes three more.
	want(t, "misfire", e.run(500, 2, 0), 495)
	e.rpm, e.mean = 40, 8
	want(t, "slowed to a new speed", e.run(100, 2, 0), 100)
	if e.run(10, 0.4, 0); e.State.Misfiring {
		t.Error("still misfiring after the repair")
	}
}

func TestSmallRiseOverAQuietBaseline(t *testing.T) {
	e := newEngine()
	want(t, "ten times nearly nothing", e.run(20, 0.02, 0)+e.run(20, 0.2, 0), 0)
}

func TestEachLoadHasItsBaseline(t *testing.T) {
	e := newEngine()
	e.mean = 3
	e.run(20, 0.2, 0)
	e.mean = 50
	want(t, "full load", e.run(50, 1.5, 0), 0)
}

func TestALighterLoadsBaselineIsScaled(t *testing.T) {
	for _, c := range []struct {
		mean, level float64
		misfiring   int
	}{{14, 0.95, 0}, {50, 2.5, 0}, {50, 12, 15}} {
		e := newEngine()
		e.mean = 0
		e.run(20, 0.3, 0)
		e.mean = c.mean
		e.nowNs++ // no window straddles the step
		want(t, "after idling", e.run(20, c.level, 0), c.misfiring)
	}
}

func TestSlowFadeIsCaught(t *testing.T) {
	e := newEngine()
	e.run(mostWindows, 0.4, 0)
	for level := 0.4; level < 1.5; level += 0.01 {
		e.run(100, level, 0)
	}
	if !e.State.Misfiring {
		t.Error("the baseline followed the fault")
	}
}

func TestBaselineLearnedDuringAMisfireIsDropped(t *testing.T) {
	e := newEngine()
	want(t, "misfiring from the start", e.run(300, 2, 0)+e.run(20, 0.3, 0), 0)
	want(t, "the next misfire", e.run(20, 2, 0), 15)
}

func TestGivenBaseline(t *testing.T) {
	given := []Point{{60, 0.2}, {100, 1}} // 0.6 at 80 rpm
	want(t, "below the limit", newEngine(given...).run(20, 1.79, 0), 0)
	want(t, "misfiring from the start", newEngine(given...).run(20, 1.81, 0), 15)
}
