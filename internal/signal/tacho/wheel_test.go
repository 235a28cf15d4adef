package tacho

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// resonant is a two-stroke engine's flywheel at its critical: the speed swings by 16 %.
var resonant = shaft{rpm: 50, rpmPerS: 0.1, order: 6, ampDeg: 1.5}

// spoil drops one edge and adds a false one in every few revolutions, from the fifth on.
func spoil(edges []int64, perRev int, seed uint64) (out []int64, lost, doubled int) {
	rng := newRand(seed)
	gap := max(2*perRev, 16)
	next := 4*perRev + 8
	for i, t := range edges {
		switch {
		case i != next || i+10 > len(edges):
			out = append(out, t)
			continue
		case lost == doubled:
			lost++
		default:
			doubled++
			out = append(out, t, t+int64((0.02+0.96*rng.Float64())*float64(edges[i+1]-t)))
		}
		next += gap/2 + rng.IntN(gap)
	}
	return out, lost, doubled
}

func TestCleanPulsesKeepTheirVibration(t *testing.T) {
	for _, perRev := range []int{1, 2, 4, 12, 24, 30, 60, 120, 360, 1024} {
		t.Run(fmt.Sprint(perRev), func(t *testing.T) {
			edges := resonant.edges(tape(perRev, 1), 40)
			knots, events := turn(WheelParams{PulsesPerRev: perRev}, edges, nil)
			if len(events) > 0 || len(knots) != len(edges) {
				t.Errorf("%d knots of %d edges, and the faults %v", len(knots), len(edges), events)
			}
			wantAngles(t, resonant, knots, 0, 0.02)
		})
	}
}

func TestLostAndDoubledPulsesAreRepairedAndCounted(t *testing.T) {
	for _, perRev := range []int{1, 4, 30, 60, 360} {
		for _, s := range []shaft{{rpm: 40, rpmPerS: 0.1, order: 6, ampDeg: 0.2}, resonant} {
			t.Run(fmt.Sprint(perRev, s), func(t *testing.T) {
				edges, lost, doubled := spoil(s.edges(tape(perRev, 1), 200), perRev, 1)
				knots, events := turn(WheelParams{PulsesPerRev: perRev}, edges, nil)
				if count(events, LostPulse, true) != lost || count(events, DoubledPulse, true) != doubled || len(events) != lost+doubled {
					t.Errorf("%d lost and %d doubled among %d events, want %d and %d",
						count(events, LostPulse, true), count(events, DoubledPulse, true), len(events), lost, doubled)
				}
				// A false edge within a tenth of a pitch of the true one cannot be told from it in such vibration.
				wantAngles(t, s, knots, 0, 0.1*360/float64(perRev))
			})
		}
	}
}

func TestSingleFaultsInQuickSuccessionAreRepaired(t *testing.T) {
	s := shaft{rpm: 50, order: 6, ampDeg: 0.3}
	edges := s.edges(tape(60, 1), 12)
	edges = slices.Delete(slices.Delete(edges, 602, 603), 600, 601)
	falseNs := (2*edges[400] + edges[401]) / 3
	edges = slices.Insert(slices.Delete(edges, 402, 403), 401, falseNs)
	knots, events := turn(WheelParams{PulsesPerRev: 60}, edges, nil)
	if count(events, LostPulse, true) != 3 || count(events, DoubledPulse, true) != 1 {
		t.Errorf("events %v, want three lost pulses and a doubled one", events)
	}
	wantAngles(t, s, knots, 0, 0.01)
}

func TestALongDropoutIsBadDataAndNotAStop(t *testing.T) {
	edges := resonant.edges(tape(60, 1), 20)
	from, to := edges[599], edges[620]
	knots, events := turn(WheelParams{PulsesPerRev: 60}, slices.Delete(edges, 600, 620), nil)
	if !slices.Equal(events, []Event{{FromNs: from, ToNs: to, Cause: BadPulses, Pause: true}}) {
		t.Errorf("events %v, want bad pulses from %d to %d", events, from, to)
	}
	if i := slices.IndexFunc(knots, func(k Knot) bool { return k.TimeNs == to }); i < 0 || !knots[i].Break {
		t.Error("the angle is carried across the dropout")
	}
}

func TestAStopAndAStartAreNoFault(t *testing.T) {
	for _, perRev := range []int{1, 4, 60, 360} {
		for _, lastRevs := range []float64{0.1, 0.5, 0.9} {
			// Braking evenly, the shaft is n revolutions from rest at √(2n/a) before it stops.
			var edges []int64
			for n := 20 * perRev; n >= 0; n-- {
				edges = append(edges, int64(1e9*(100-math.Sqrt(2*(float64(n)+lastRevs)/float64(perRev)/0.05))))
			}
			for n := range 20 * perRev {
				edges = append(edges, int64(1e9*(160+math.Sqrt(2*(float64(n)+1-lastRevs)/float64(perRev)/0.3))))
			}
			knots, events := turn(WheelParams{PulsesPerRev: perRev}, edges, nil)
			if len(events) > 0 || len(knots) < len(edges)-6 {
				t.Errorf("%d a turn, %g: %d knots of %d edges, and the faults %v", perRev, lastRevs, len(knots), len(edges), events)
			}
		}
	}
}

func TestNoiseIsNeverAShaft(t *testing.T) {
	rng := newRand(3)
	edges := make([]int64, 5000)
	for i := 1; i < len(edges); i++ {
		edges[i] = edges[i-1] + 1 + int64(1e7*rng.ExpFloat64())
	}
	knots, events := turn(WheelParams{PulsesPerRev: 60}, edges, nil)
	run := 0
	for _, k := range knots {
		if run++; k.Break {
			run = 0
		}
		if run >= 60 {
			t.Fatal("noise passes for a whole revolution")
		}
	}
	if count(events, BadPulses, false) == 0 {
		t.Error("no fault is reported")
	}
}

func TestButtJointIsFoundAndMeasured(t *testing.T) {
	for _, perRev := range []int{30, 60, 157} {
		for _, joint := range []float64{0.4, 0.7, 0.9, 0.97, 1.05, 1.15, 1.3, 1.5, 1.8} {
			for _, s := range []shaft{{rpm: 60, rpmPerS: 0.1, order: 6, ampDeg: 0.2}, {rpm: 50, rpmPerS: 0.1, order: 6, ampDeg: min(1.5, float64(perRev)/40)}} {
				t.Run(fmt.Sprint(perRev, joint, s), func(t *testing.T) {
					knots, events := turn(WheelParams{PulsesPerRev: perRev}, s.edges(tape(perRev, joint), 60)[perRev/3:], nil)
					if len(events) > 6 || count(events, BadPulses, false) > 0 { // a few until it is learned
						t.Errorf("the joint is reported as %d faults", len(events))
					}
					wantAngles(t, s, knots, 12, 0.01+0.02*s.ampDeg)
				})
			}
		}
	}
}

func TestMissingTeethAreFoundOrGiven(t *testing.T) {
	s := shaft{rpm: 900, rpmPerS: 50, order: 2, ampDeg: 1}
	for name, wheel := range map[string]WheelParams{
		"60-2":   {PulsesPerRev: 60, MissingTeeth: []int{59, 60}},
		"36-1":   {PulsesPerRev: 36, MissingTeeth: []int{7}},
		"36-2-1": {PulsesPerRev: 36, MissingTeeth: []int{17, 35, 36}},
		"12-1":   {PulsesPerRev: 12, MissingTeeth: []int{12}},
	} {
		clean := s.edges(tape(wheel.PulsesPerRev, 1, wheel.MissingTeeth...), 100)[3:]
		for how, p := range map[string]WheelParams{"given": wheel, "found": {PulsesPerRev: wheel.PulsesPerRev}} {
			t.Run(name+" "+how, func(t *testing.T) {
				knots, events := turn(p, clean, nil)
				if len(events) > 0 || len(knots) < len(clean)-seedEdges {
					t.Errorf("%d knots of %d edges, and the faults %v", len(knots), len(clean), events)
				}
				wantAngles(t, s, knots, 0, 0.02)
				edges, lost, doubled := spoil(clean, p.PulsesPerRev, 2)
				knots, events = turn(p, edges, nil)
				if len(events) != lost+doubled || count(events, BadPulses, false) > 0 {
					t.Errorf("%d faults, of which %d not repaired; want %d", len(events), count(events, BadPulses, false), lost+doubled)
				}
				wantAngles(t, s, knots, 0, 0.1*360/float64(p.PulsesPerRev))
			})
		}
	}
}

func TestAToothThatBreaksOffBecomesPartOfTheWheel(t *testing.T) {
	s := shaft{rpm: 100, order: 6, ampDeg: 0.2}
	edges := append(s.edges(tape(60, 1), 20), s.edges(tape(60, 1, 31), 60)[20*59:]...)
	knots, events := turn(WheelParams{PulsesPerRev: 60}, edges, nil)
	if n := count(events, LostPulse, true); n == 0 || n > 8 || n != len(events) {
		t.Errorf("%d lost pulses among %d events, want a few", n, len(events))
	}
	wantAngles(t, s, knots, 30, 0.01)
}

func TestUnevenPitch(t *testing.T) {
	s := shaft{rpm: 80, rpmPerS: 0.1, order: 6, ampDeg: 0.3}
	teeth, pitchDeg := tape(120, 1), make([]float64, 120)
	for i := range teeth { // every other tooth early, and a ripple at order 25
		teeth[i] += (0.06*float64(i%2) + 0.05*math.Sin(2*math.Pi*25*teeth[i])) / 120
	}
	for i := range teeth {
		pitchDeg[i] = 360 * math.Mod(1+teeth[(i+1)%120]-teeth[i], 1)
	}
	edges := s.edges(teeth, 60)[40:]
	knots, _ := turn(WheelParams{PulsesPerRev: 120}, edges, nil)
	wantAngles(t, s, knots, 12, 0.01) // 0.24° uncorrected
	teeth[7] += 0.1 / 120             // so that the pattern has only one place
	pitchDeg[6], pitchDeg[7] = pitchDeg[6]+0.3, pitchDeg[7]-0.3
	knots, _ = turn(WheelParams{PulsesPerRev: 120, PitchDeg: pitchDeg}, s.edges(teeth, 10)[40:], nil)
	wantAngles(t, s, knots, 0, 1e-4)
}

func TestAnyCutOfAnyEdgesGivesTheSameRisingAngle(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		perRev := rapid.SampledFrom([]int{1, 3, 8, 36, 60}).Draw(t, "perRev")
		teeth := tape(perRev, rapid.SampledFrom([]float64{1, 0.6, 1.1, 2, 3}).Draw(t, "joint"))
		edges, rng := resonant.edges(teeth, 30), newRand(rapid.Uint64().Draw(t, "seed"))
		for range rapid.IntRange(0, 40).Draw(t, "faults") {
			if i := rng.IntN(len(edges)); rng.IntN(2) == 0 || len(edges) < 20 {
				edges = slices.Insert(edges, i, edges[i]-rng.Int64N(1e7))
			} else {
				edges = slices.Delete(edges, i, min(i+1+rng.IntN(4), len(edges)))
			}
		}
		p := WheelParams{PulsesPerRev: perRev, MeasureFirst: rapid.Bool().Draw(t, "encoder")}
		if perRev > 2 && rapid.Bool().Draw(t, "declared") {
			p.MissingTeeth = []int{perRev}
		}
		knots, events := turn(p, edges, nil)
		cutKnots, cutEvents := turn(p, edges, func() int { return rng.IntN(12) })
		if !slices.Equal(knots, cutKnots) || !slices.Equal(events, cutEvents) {
			t.Fatalf("%d knots and %d events whole, %d and %d in pieces", len(knots), len(events), len(cutKnots), len(cutEvents))
		}
		for i := 1; i < len(knots); i++ {
			if !(knots[i].Revs > knots[i-1].Revs && knots[i].TimeNs > knots[i-1].TimeNs) {
				t.Fatalf("knot %v follows %v", knots[i], knots[i-1])
			}
		}
	})
}

func BenchmarkWheel(b *testing.B) {
	edges := shaft{rpm: 100, order: 6, ampDeg: 0.2}.edges(tape(60, 1), 5000)
	for b.Loop() {
		w := NewWheel(WheelParams{PulsesPerRev: 60})
		for piece := range slices.Chunk(edges, 1000) {
			w.Push(piece)
		}
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(edges)), "ns/edge")
}
