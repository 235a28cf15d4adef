package infer

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/shaftwatch/shaftwatch/assess/modes"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

// A rigid rotor's torque goes with its acceleration, so a slow wander of the angle adds next to nothing to order 3.
func TestAnEncodersWanderIsNoBlow(t *testing.T) {
	const n, wanderOrder = 128, 0.11
	angle := func(turns float64) float64 {
		return math.Sin(2*math.Pi*3*turns) + 5*math.Sin(2*math.Pi*wanderOrder*turns)
	}
	s := New(&resample.Layout{PerCycle: n, CycleRevs: 1, TopOrder: 16}, Params{Centred: true,
		Transfer: func(hz, _ float64) modes.Transfer { return modes.Transfer{Ratio: complex(hz*hz, 0)} }})
	judged := 0
	for turn := range 20 {
		c := resample.Cycle{RPM: 60, Follows: true, Rise: angle(float64(turn+1)) - angle(float64(turn))}
		for i := range n {
			c.Vibration = append(c.Vibration, angle(float64(turn)+float64(i)/n))
		}
		floats.AddConst(-floats.Sum(c.Vibration)/n, c.Vibration)
		if out := s.Add(&c, 100); out != nil && out.Fault == "" {
			if judged++; math.Abs(out.Amplitude/9-1) > 0.01 {
				t.Errorf("turn %d: %.2f, want 9", turn-1, out.Amplitude)
			}
		}
	}
	if judged != 18 {
		t.Errorf("%d cycles judged, want 18", judged)
	}
}
