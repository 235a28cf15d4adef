package tacho

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"testing"
)

// shaft is an exact motion: a sweep with one order of angular vibration.
type shaft struct {
	rpm, rpmPerS  float64
	order, ampDeg float64
}

func (s shaft) revs(timeS float64) float64 {
	mean := (s.rpm*timeS + s.rpmPerS*timeS*timeS/2) / 60
	return mean + s.ampDeg/360*math.Sin(2*math.Pi*s.order*mean)
}

// edges returns when the teeth, at the given shares of a revolution, pass in so many revolutions.
func (s shaft) edges(teeth []float64, revs int) (ns []int64) {
	timeS := 0.0
	for rev := range revs {
		for _, tooth := range teeth {
			for range 50 {
				miss := s.revs(timeS) - float64(rev) - tooth
				if math.Abs(miss) < 1e-12 {
					break
				}
				timeS -= 0.8 * miss / ((s.rpm + s.rpmPerS*timeS) / 60)
			}
			ns = append(ns, int64(math.Round(timeS*1e9)))
		}
	}
	return ns
}

// tape has count stripes, the last of which is joint pitches wide. Positions in missing are left empty.
func tape(count int, joint float64, missing ...int) (teeth []float64) {
	for i := range count {
		if !slices.Contains(missing, i+1) {
			teeth = append(teeth, float64(i)/(float64(count-1)+joint))
		}
	}
	return teeth
}

func newRand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 1)) }

// turn pushes the edges in pieces of the sizes that cut gives, or all at once if it is nil.
func turn(p WheelParams, edges []int64, cut func() int) (knots []Knot, events []Event) {
	w := NewWheel(p)
	keep := func(k []Knot, e []Event) { knots, events = append(knots, k...), append(events, e...) }
	for len(edges) > 0 {
		n := len(edges)
		if cut != nil {
			n = min(n, cut())
		}
		keep(w.Push(edges[:n]))
		edges = edges[n:]
	}
	keep(w.Flush())
	return knots, events
}

// wantAngles checks that the knots after skipRevs are one unbroken run that follows the shaft, and that there are some.
func wantAngles(t *testing.T, s shaft, knots []Knot, skipRevs, toleranceDeg float64) {
	t.Helper()
	knots = knots[sort.Search(len(knots), func(i int) bool { return s.revs(float64(knots[i].TimeNs)/1e9) >= skipRevs }):]
	if len(knots) < 10 {
		t.Fatalf("only %d knots", len(knots))
	}
	low, high := math.Inf(1), math.Inf(-1)
	for i, k := range knots {
		if k.Break && i > 0 {
			t.Fatalf("the run breaks at revolution %.2f", s.revs(float64(k.TimeNs)/1e9))
		}
		miss := 360 * (k.Revs - s.revs(float64(k.TimeNs)/1e9))
		low, high = min(low, miss), max(high, miss)
	}
	if (high-low)/2 > toleranceDeg {
		t.Errorf("the angle is off by up to %.4f°, want at most %g°", (high-low)/2, toleranceDeg)
	}
}

func count(events []Event, cause Cause, repaired bool) (n int) {
	for _, e := range events {
		if e.Cause == cause && e.Repaired == repaired {
			n++
		}
	}
	return n
}
