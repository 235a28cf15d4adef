package spectra

import (
	"math"
	"slices"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/command/view/series"
)

const rateHz = 1000

// analyse samples a signal, with a narrow band to 40 Hz and a wide one.
func analyse(t *testing.T, seconds int, signal func(timeS float64) float64) (*Analyser, *series.Reader) {
	t.Helper()
	scratch, err := series.NewScratch()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { scratch.Close() })
	s := series.New(scratch)
	for i := range seconds * rateHz {
		s.Add(float64(i)/rateHz, signal(float64(i)/rateHz))
	}
	s.Close()
	a, err := New(t.Context(), s, scratch, Params{Window: 4096, Tops: []float64{40, math.Inf(1)}})
	if err != nil {
		t.Fatal(err)
	}
	return a, scratch.Reader()
}

func tone(amplitude, hz, timeS float64) float64 { return amplitude * math.Sin(2*math.Pi*hz*timeS+1) }

func TestAToneReadsItsPeakValueWhereverItLiesBetweenBins(t *testing.T) {
	const binHz = rateHz / 4096.0
	for _, offset := range []float64{0, 0.25, 0.5, 0.8} {
		hz := (50 + offset) * binHz
		a, r := analyse(t, 20, func(s float64) float64 { return 300 + 20*s + tone(30, hz, s) + tone(4, 217, s) })
		for _, toS := range []float64{20, 7.5, 5.001} {
			peaks := a.Spectrum(r, 5, toS, 0).Peaks(5)
			if len(peaks) != 1 || math.Abs(peaks[0].Amplitude/30-1) > 0.0105 || math.Abs(peaks[0].At/hz-1) > 0.01 {
				t.Errorf("30 at %.3f Hz, from 5 to %g s: %+v", hz, toS, peaks)
			}
		}
		if a.Spectrum(r, 5.0001, 5.0002, 0).Windows != 1 {
			t.Error("a stretch between two samples has no spectrum")
		}
		if peaks := a.Spectrum(r, 0, 20, 1).Peaks(5); len(peaks) != 2 || math.Abs(peaks[1].Amplitude/4-1) > 0.0105 || math.Abs(peaks[1].At-217) > 0.7 {
			t.Errorf("4 at 217 Hz: %+v", peaks)
		}
	}
}

func TestALongStretchHidesNoShortBurstAndFillsNoGap(t *testing.T) {
	a, r := analyse(t, 400, func(s float64) float64 {
		switch {
		case s >= 100 && s < 107:
			return tone(10, 8, s) + tone(50, 25, s)
		case s >= 300 && s < 320:
			return math.NaN()
		}
		return tone(10, 8, s)
	})
	if len(a.stored) == 0 {
		t.Fatal("the test does not reach the stored windows")
	}
	for band := range a.Tops {
		s := a.Spectrum(r, 0, 400, band)
		burst, steady := int(math.Round(25/s.Step)), int(math.Round(8/s.Step))
		// The burst is there for 7 of the 380 s that have samples.
		if want := 50 * math.Sqrt(7.0/380); math.Abs(s.Highest[burst]/50-1) > 0.02 || math.Abs(s.Average[burst]/want-1) > 0.04 {
			t.Errorf("band %d: the burst is %g at most and %g on average, want 50 and %g", band, s.Highest[burst], s.Average[burst], want)
		}
		if math.Abs(s.Average[steady]/10-1) > 0.02 {
			t.Errorf("band %d: the steady tone is %g", band, s.Average[steady])
		}
	}
	for _, toS := range []float64{400, 200} {
		g := a.Spectrogram(r, 0, toS, 0, int(toS))
		for second, column := range g.Columns {
			want := 8.0
			switch {
			case second >= 300 && second < 320:
				if column != nil {
					t.Errorf("the gap has a spectrum at %d s", second)
				}
				continue
			case second >= 101 && second < 106:
				want = 25
			case second < 3, second > 96 && second < 110, second > 294 && second < 325, second > int(toS)-5:
				continue
			}
			if column == nil || math.Abs(float64(slices.Index(column, slices.Max(column)))*g.Step-want) > g.Step {
				t.Fatalf("to %g s: the strongest at %d s is not %g Hz", toS, second, want)
			}
		}
	}
	if peaks := a.Spectrum(r, 297, 323, 0).Peaks(1); len(peaks) != 1 || math.Abs(peaks[0].Amplitude/10-1) > 0.02 {
		t.Errorf("the 3 s on each side of the gap have the peaks %+v", peaks)
	}
	if s := a.Spectrum(r, 305, 315, 0); s.Windows != 0 {
		t.Errorf("the gap has %d windows", s.Windows)
	}
}
