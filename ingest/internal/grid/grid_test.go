package grid

import (
	"math"
	"testing"
)

func TestRateOfARoundedInterval(t *testing.T) {
	for _, c := range []struct{ intervalS, lastDigitS, wantHz float64 }{
		{0.000977, 1e-6, 1024}, {1.52588e-5, 1e-10, 65536}, {0.000039, 1e-6, 25600}, {0.000833, 1e-6, 1200}, {2.26757e-5, 1e-10, 44100},
		{0.02, 0.01, 50}, {0.003, 1e-3, 1 / 0.003}, {0.0003, 1e-4, 1 / 0.0003}, {0.00062, 1e-6, 1 / 0.00062}, {5, 1, 0.2},
	} {
		if got := RateOf(c.intervalS, c.lastDigitS); math.Abs(got/c.wantHz-1) > 1e-12 {
			t.Errorf("%g s gives %.10g Hz, want %g", c.intervalS, got, c.wantHz)
		}
	}
}

// FuzzSplit checks that the runs cover every stamp once, and never move one far.
func FuzzSplit(f *testing.F) {
	f.Add([]byte("\x02\x01\x02\x02\x01\x02\x02\x01\x02\x02\x01\x02\x02\x01\x02\x02\x01\x02\x09\x02\x01\x02"), uint32(1e6), uint8(9))
	f.Fuzz(func(t *testing.T, steps []byte, digitNs uint32, batch uint8) {
		var clock Clock
		var stamps []int64
		var now int64
		for i, step := range steps {
			now += int64(step) * int64(digitNs)
			if stamps = append(stamps, now); len(stamps) <= int(batch) && i < len(steps)-1 {
				continue
			}
			next := 0
			for _, r := range clock.Split(nil, stamps) {
				if r.From != next || r.To <= r.From {
					t.Fatalf("run %+v follows %d", r, next)
				}
				for next = r.From; next < r.To; next++ {
					off := float64(stamps[next]-r.StartNs) - float64(next-r.From)*1e9/r.RateHz
					if r.RateHz > 0 && math.Abs(off) > 3*255*float64(digitNs)+1e9/r.RateHz {
						t.Fatalf("run %+v moves stamp %d by %g ns", r, next, off)
					}
				}
			}
			if next != len(stamps) {
				t.Fatalf("the runs cover %d of %d stamps", next, len(stamps))
			}
			stamps = stamps[:0]
		}
	})
}
