package series

import (
	"math"
	"math/rand/v2"
	"testing"
)

func newSeries(t *testing.T) (*Series, *Reader) {
	t.Helper()
	scratch, err := NewScratch()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { scratch.Close() })
	return New(scratch), scratch.Reader()
}

func TestAnOutlineHoldsTheExtremesOfEachColumn(t *testing.T) {
	for name, jitterS := range map[string]float64{"even": 0, "uneven": 0.0008} {
		random := rand.New(rand.NewPCG(1, 2))
		s, r := newSeries(t)
		var timesS, values []float64
		for i := range 60_000 {
			timesS, values = append(timesS, 5+float64(i)/1000+jitterS*random.Float64()), append(values, float64(float32(random.NormFloat64())))
			s.Add(timesS[i], values[i])
		}
		s.Close()
		for range 20 {
			fromS := 4 + 30*random.Float64()
			toS, columns := fromS+3+35*random.Float64(), 3+random.IntN(40)
			var want []Point
			last := -1
			for i, timeS := range timesS {
				if timeS < fromS || timeS >= toS {
					continue
				}
				if column := int((timeS - fromS) / (toS - fromS) * float64(columns)); column != last {
					want, last = append(want, Point{Low: values[i], High: values[i]}), column
				}
				p := &want[len(want)-1]
				p.Low, p.High = min(p.Low, values[i]), max(p.High, values[i])
			}
			got, single := s.Outline(r, fromS, toS, columns)
			if single || len(got) != len(want) {
				t.Fatalf("%s, %g to %g s: %d points, want %d", name, fromS, toS, len(got), len(want))
			}
			for i, p := range got {
				if p.Low != want[i].Low || p.High != want[i].High {
					t.Fatalf("%s, %g to %g s, column %d: %+v, want %+v", name, fromS, toS, i, p, want[i])
				}
			}
		}
		got, single := s.Outline(r, timesS[2040]-1e-5, timesS[2060]-1e-5, 100)
		if !single || len(got) != 22 {
			t.Fatalf("%s: %d single samples, want 20 and one at each side", name, len(got))
		}
		for i, p := range got {
			if p.Mean != values[2039+i] || math.Abs(p.TimeS-timesS[2039+i]) > 1e-6 {
				t.Errorf("%s: sample %d is %+v", name, 2039+i, p)
			}
		}
	}
}

func TestAGapBreaksTheLineAndIsNotZero(t *testing.T) {
	s, r := newSeries(t)
	for i := range 30_000 {
		switch timeS := float64(i) / 1000; {
		case i >= 10_000 && i < 14_000:
			s.Break()
		case i >= 20_000 && i < 24_000:
			s.Add(timeS, math.Inf(1))
		default:
			s.Add(timeS, 7)
		}
	}
	s.Add(3, 100)
	s.Close()
	points, _ := s.Outline(r, 0, 30, 30)
	for i, p := range points {
		if !math.IsNaN(p.Mean) && (p.Low != 7 || p.High != 7 || p.Mean != 7) {
			t.Errorf("a point is %+v", p)
		}
		if i > 0 && p.TimeS-points[i-1].TimeS > 2 && !math.IsNaN(p.Mean+points[i-1].Mean) {
			t.Errorf("a line crosses the gap before %g s", p.TimeS)
		}
	}
	if s.Dropped() != 1 {
		t.Errorf("%d samples went back in time, want 1", s.Dropped())
	}
}

func TestEvenTimesFollowTheWave(t *testing.T) {
	s, r := newSeries(t)
	wave := func(timeS float64) float64 { return math.Sin(2 * math.Pi * 10 * timeS) }
	e := NewEvener(s, 0.004)
	for timeS, stepS := 0.0, 1.0/200; stepS < 1.0/80; timeS, stepS = timeS+stepS, stepS*1.001 {
		e.Add(timeS, wave(timeS))
	}
	s.Close()
	points, _ := s.Outline(r, 0, 100, 10_000)
	if len(points) < 1500 || math.Abs(s.UsualPeriodS()-0.004) > 1e-9 {
		t.Fatalf("%d samples, %g s apart", len(points), s.UsualPeriodS())
	}
	for _, p := range points {
		if math.Abs(p.Mean-wave(p.TimeS)) > 0.01 {
			t.Fatalf("%g at %g s, want %g", p.Mean, p.TimeS, wave(p.TimeS))
		}
	}
}
