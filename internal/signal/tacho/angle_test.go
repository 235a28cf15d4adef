package tacho

import (
	"math"
	"testing"
)

func TestAngleIsSampledEvenlyBetweenPulses(t *testing.T) {
	const periodNs = 1_000_000
	for _, c := range []struct {
		teeth        []float64
		order, share float64
	}{
		{tape(60, 1), 6, 1e-4}, {tape(60, 1), 10, 0.002}, {tape(60, 1), 60 / KnotsPerPeriod, 0.06}, {tape(60, 1, 59, 60), 6, 0.003},
	} {
		s := shaft{rpm: 50, rpmPerS: 1, order: c.order, ampDeg: 0.05}
		var worstDeg float64
		var known, next int64
		angle := NewAngle(periodNs, func(index int64, revs float64) {
			if next != 0 && index != next {
				t.Fatalf("sample %d follows %d", index, next-1)
			}
			if next = index + 1; !math.IsNaN(revs) {
				known++
				worstDeg = max(worstDeg, 360*math.Abs(revs-s.revs(float64(index)*periodNs/1e9)))
			}
		})
		edges := s.edges(c.teeth, 10)
		for i, ns := range edges {
			if i < 300 || i >= 330 { // half a revolution is lost
				angle.Knot(Knot{TimeNs: ns, Revs: s.revs(float64(ns) / 1e9), Break: i == 330})
			}
		}
		want := (edges[296] - edges[3] + edges[len(edges)-4] - edges[333]) / periodNs
		if worstDeg > c.share*s.ampDeg || known < want-2 || known > want+2 {
			t.Errorf("order %g: off by %.2g of the amplitude, want %g; %d samples known, want %d", c.order, worstDeg/s.ampDeg, c.share, known, want)
		}
	}
}
