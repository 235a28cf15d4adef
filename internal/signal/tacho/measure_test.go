package tacho

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

func TestAnEncodersFirstTurnsHaveTheMeasuredJoint(t *testing.T) {
	s := shaft{rpm: 60, rpmPerS: 0.1, order: 6, ampDeg: 0.2}
	for _, perRev := range []int{30, 60, 157} {
		for _, joint := range []float64{0.4, 0.75, 0.86, 0.97, 1, 1.05, 1.15, 1.3, 1.8} {
			for _, revs := range []int{4, 5, 20} { // the first two end before a batch is complete
				t.Run(fmt.Sprint(perRev, joint, revs), func(t *testing.T) {
					edges := s.edges(tape(perRev, joint), revs)[perRev/3:]
					knots, _ := turn(WheelParams{PulsesPerRev: perRev, MeasureFirst: true}, edges, nil)
					if len(knots) != len(edges) {
						t.Errorf("%d knots of %d edges", len(knots), len(edges))
					}
					wantAngles(t, s, knots, 0, 0.01+0.02*s.ampDeg)
				})
			}
		}
	}
}

func TestAnEncoderIsMeasuredAgainAfterABreak(t *testing.T) {
	s := shaft{rpm: 80, order: 6, ampDeg: 0.3}
	uneven := tape(120, 1)
	for i := range uneven { // every other tooth is late
		uneven[i] += 0.06 * float64(i%2) / 120
	}
	for _, teeth := range [][]float64{tape(120, 0.9), uneven} {
		edges := slices.Delete(s.edges(teeth, 20), 1200, 1237)
		knots, _ := turn(WheelParams{PulsesPerRev: 120, MeasureFirst: true}, edges, nil)
		wantAngles(t, s, knots[:1200], 0, 0.02) // 0.15° and 0.09° uncorrected
		wantAngles(t, s, knots[1200:], 0, 0.02)
	}
}

func TestARunTooShortToMeasureTheWheelGivesNoAngle(t *testing.T) {
	knots, _ := turn(WheelParams{PulsesPerRev: 60, MeasureFirst: true}, shaft{rpm: 80}.edges(tape(60, 0.9), 2), nil)
	if len(knots) == 0 || slices.ContainsFunc(knots, func(k Knot) bool { return !k.Break }) {
		t.Errorf("an angle is given between some of the %d knots", len(knots))
	}
}

// Each wheel is declared as it was drawn. Its pick-up gives other edges, which are listed in pitches.
func TestMissingTeethAreFollowedAsThePickUpSeesThem(t *testing.T) {
	s := shaft{rpm: 600, rpmPerS: 20, order: 2, ampDeg: 0.5}
	for name, c := range map[string]struct {
		perRev         int
		missing        []int
		without, edges []float64
	}{
		"the edge after the gap lies in it":  {60, []int{59, 60}, []float64{0}, []float64{58.8}},
		"it comes a little early":            {60, []int{59, 60}, []float64{0}, []float64{59.8}},
		"it comes late":                      {60, []int{59, 60}, []float64{0}, []float64{0.4}},
		"the edge before the gap lies in it": {60, []int{59, 60}, []float64{57}, []float64{57.7}},
		"the gap has an edge of its own":     {60, []int{59, 60}, nil, []float64{58.5}},
		"a single gap draws the next edge":   {36, []int{36}, []float64{0}, []float64{35.5}},
		"a coarse wheel draws the next edge": {24, []int{23, 24}, []float64{0}, []float64{22.8}},
		"a tooth has broken off":             {60, []int{59, 60}, []float64{20}, nil},
		"astern, the pattern is mirrored":    {36, []int{11, 35, 36}, []float64{23}, []float64{10}},
	} {
		t.Run(name, func(t *testing.T) {
			teeth := tape(c.perRev, 1, c.missing...)
			teeth = slices.DeleteFunc(teeth, func(x float64) bool { return slices.Contains(c.without, math.Round(x*float64(c.perRev))) })
			for _, pitches := range c.edges {
				teeth = append(teeth, pitches/float64(c.perRev))
			}
			slices.Sort(teeth)
			for _, first := range []int{0, 7, len(teeth) - 2} {
				edges := s.edges(teeth, 30)[first:]
				knots, events := turn(WheelParams{PulsesPerRev: c.perRev, MissingTeeth: c.missing}, edges, nil)
				if len(events) > 0 || len(knots) < len(edges)-seedEdges {
					t.Fatalf("%d knots of %d edges, and the faults %v", len(knots), len(edges), events)
				}
				wantAngles(t, s, knots, 0, 0.02*360/float64(c.perRev))
			}
		})
	}
}
