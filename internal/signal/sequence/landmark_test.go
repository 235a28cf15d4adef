package sequence

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/ingest"
)

const (
	originNs = 1766311200 * int64(time.Second)
	rateHz   = 50
	periodNs = int64(time.Second / rateHz)
)

// signal is one form of payload. It makes the block of count samples from a sample's number on. Another era
// gives other samples under the same stamps.
type signal struct {
	params Params
	block  func(era uint64, first, count int) ingest.Block
}

func noise(era uint64, i int) float64 { return rand.New(rand.NewPCG(era, uint64(i))).Float64() }

func samples(value func(era uint64, i int) float64) func(uint64, int, int) ingest.Block {
	return func(era uint64, first, count int) ingest.Block {
		b := ingest.Block{StartNs: originNs + int64(first)*periodNs, RateHz: rateHz}
		for i := first; i < first+count; i++ {
			b.Values = append(b.Values, value(era, i))
		}
		return b
	}
}

func signals() map[string]signal {
	return map[string]signal{
		"noise":                      {block: samples(noise)},
		"a coarse converter at rest": {block: samples(func(era uint64, i int) float64 { return math.Floor(3 * noise(era, i)) })},
		"stamps that jitter": {block: func(era uint64, first, count int) ingest.Block {
			b := samples(noise)(era, first, count)
			b.StartNs += int64(5e6 * noise(era+7, first))
			return b
		}},
		"a stamp for each sample": {Params{Even: true, RateHz: rateHz}, func(era uint64, first, count int) ingest.Block {
			b := samples(noise)(era, first, count)
			for i := range count {
				b.TimesNs = append(b.TimesNs, b.StartNs+int64(i)*periodNs)
			}
			b.RateHz = 0
			return b
		}},
		"pulses, with stops": {block: func(era uint64, first, count int) ingest.Block {
			b := ingest.Block{StartNs: originNs + int64(first)*periodNs}
			for i := first; i < first+count; i++ {
				if i/rateHz%100 < 90 {
					b.TimesNs = append(b.TimesNs, originNs+int64(i)*periodNs+int64(1e5*noise(era, i)))
				}
			}
			return b
		}},
	}
}

// receiver tallies the samples that a Sequencer passes on.
type receiver struct {
	*Sequencer
	signal
	now             time.Duration
	judged, counted int
}

func newReceiver(s signal) *receiver {
	r := &receiver{signal: s}
	r.Sequencer = New(s.params, func(p *Piece) {
		for i := range samplesIn(p) {
			if r.judged++; !r.Retraces(p.TimeNs(i)) {
				r.counted++
			}
		}
	})
	return r
}

// deliver sends the seconds of an era in blocks of a size, at a multiple of real time, and returns what they added.
// Where lose is set, it leaves that share of the blocks out.
func (r *receiver) deliver(era uint64, fromS, toS, size int, speed, lose float64) (judged, counted int) {
	r.judged, r.counted = 0, 0
	for first := fromS * rateHz; first < toS*rateHz; first += size {
		count := min(size, toS*rateHz-first)
		r.now += time.Duration(float64(int64(count)*periodNs) / speed)
		if r.Expire(r.now); noise(99, first) >= lose {
			r.Push(r.block(era, first, count), r.now)
		}
	}
	return r.judged, r.counted
}

// edit keeps only what outlasts an edit of the vessel file, in its stored form.
func (r *receiver) edit(t *testing.T) {
	t.Helper()
	stored, err := json.Marshal(r.History)
	r.Sequencer = New(r.signal.params, r.emit)
	if err != nil || json.Unmarshal(stored, &r.History) != nil {
		t.Fatalf("the history cannot be stored: %v", err)
	}
}

const voyageS = 3000 // more blocks than are known by their content

func TestASecondDeliveryIsNeverCountedAtAnyPaceOrCut(t *testing.T) {
	for name, s := range signals() {
		r, random := newReceiver(s), rand.New(rand.NewPCG(0, 5))
		r.deliver(0, 0, voyageS, 10, 1, 0)
		for i, untilS := 0, voyageS; i < 40; i, untilS = i+1, untilS+20 {
			if i%4 == 3 {
				r.edit(t)
			}
			fromS := random.IntN(untilS - 10)
			toS := min(fromS+10+random.IntN(400), untilS)
			size, speed, lose := []int{3, 10, 10, 77}[random.IntN(4)], []float64{0.3, 1, 1, 500}[random.IntN(4)], []float64{0, 0, 0.05}[random.IntN(3)]
			if _, counted := r.deliver(0, fromS, toS, size, speed, lose); counted > 0 {
				t.Errorf("%s: of %d to %d s in blocks of %d at %g times real time, %d samples were counted again", name, fromS, toS, size, speed, counted)
			}
			// The present goes on, and all of it counts.
			want := s.block(0, untilS*rateHz, 20*rateHz).Len()
			if _, counted := r.deliver(0, untilS, untilS+20, 10, 1, 0); counted != want {
				t.Errorf("%s: after delivery %d, %d of %d new samples were counted", name, i, counted, want)
			}
		}
	}
}

func TestARepeatInRealTimeIsJudgedOnlyUntilItIsRecognised(t *testing.T) {
	r := newReceiver(signals()["noise"])
	r.deliver(0, 0, voyageS, 10, 1, 0)
	if judged, _ := r.deliver(0, 1000, 2000, 10, 1, 0); judged > 1000/thinning*rateHz {
		t.Errorf("%d s were judged again", judged/rateHz)
	}
	if judged, _ := r.deliver(0, 0, 1000, 10, 1, 0); judged > 0 {
		t.Errorf("of a replay from the start, %d samples were judged again", judged)
	}
}

func TestNewSamplesUnderAnOldStampCountFromTheNextLandmark(t *testing.T) {
	for name, s := range signals() {
		for _, speed := range []float64{1, 500} {
			for _, backS := range []int{40, 300, 1500, voyageS} {
				r := newReceiver(s)
				r.deliver(0, 0, voyageS, 10, 1, 0)
				fromS := voyageS - backS
				all := s.block(1, fromS*rateHz, (backS+60)*rateHz).Len()
				judged, counted := r.deliver(1, fromS, voyageS+60, 10, speed, 0)
				if lostS := float64(all-counted) / rateHz; counted > all || lostS > 3+float64(min(backS, fromS))/thinning || speed == 1 && judged != all {
					t.Errorf("%s, back by %d s at %g times real time: of %d samples, %d were judged and %d counted", name, backS, speed, all, judged, counted)
				}
				if _, counted := r.deliver(1, fromS, voyageS+60, 25, 500, 0); counted > 0 {
					t.Errorf("%s, back by %d s: %d of the new samples were counted twice", name, backS, counted)
				}
			}
		}
	}
}

func TestAGatewayWithNoBatteryIsCountedAfterEachStart(t *testing.T) {
	r := newReceiver(signals()["noise"])
	for era, upS := range []int{voyageS, 200, 1500, 4000, 900} {
		r.now += time.Minute
		_, before := r.deliver(uint64(era), 0, upS/2, 10, 1, 0)
		r.edit(t)
		if _, after := r.deliver(uint64(era), upS/2+5, upS, 10, 1, 0); before+after != (upS-5)*rateHz {
			t.Errorf("start %d: %d samples were counted, want %d", era, before+after, (upS-5)*rateHz)
		}
	}
}

func TestTwentyYearsNeedFewLandmarks(t *testing.T) {
	const stepNs, lifeNs = int64(time.Hour), 20 * 365 * 24 * int64(time.Hour)
	var l Landmarks
	for ns := int64(0); ns < lifeNs; ns += landmarkNs {
		l = l.with(Span{ns, ns}, Stretch{Samples: stretchSamples + 1})
		// Between the first day and the last, one landmark an hour keeps the test quick.
		if ns > 24*stepNs && ns < lifeNs-24*stepNs {
			ns += stepNs - landmarkNs
		}
	}
	if t.Logf("%d landmarks", len(l)); len(l) > 1600 || !slices.IsSortedFunc(l, func(a, b Landmark) int { return int(a.TimeNs - b.TimeNs) }) {
		t.Fatalf("%d landmarks", len(l))
	}
	for i := 1; i < len(l); i++ {
		if gapNs := l[i].TimeNs - l[i-1].TimeNs; gapNs > max(stepNs, min(l[i].TimeNs, lifeNs-l[i-1].TimeNs)/thinning) {
			t.Errorf("a gap of %v before %v", time.Duration(gapNs), time.Duration(l[i].TimeNs))
		}
	}
}

func TestSingleSamplesWithTheirOwnStampsReachALandmark(t *testing.T) {
	s := signals()["a stamp for each sample"]
	s.params = Params{}
	for _, size := range []int{1, 2} {
		r := newReceiver(s)
		r.deliver(0, 0, 600, size, 1, 0)
		if _, counted := r.deliver(1, 300, 600, size, 500, 0); counted != 300*rateHz {
			t.Errorf("in messages of %d samples, %d were counted", size, counted)
		}
	}
}

func TestPulsesAtASteadySpeedAreNotTakenForARepeat(t *testing.T) {
	for trial := range 20 {
		stepMs := 12.5 + 0.0003*float64(trial) // Stamps in whole milliseconds give 12 and 13 in turn.
		r := newReceiver(signal{block: func(era uint64, first, count int) ingest.Block {
			b, phaseMs := ingest.Block{StartNs: originNs + int64(first)*periodNs}, noise(era+10, trial)*stepMs
			for k := math.Ceil((float64(20*first) - phaseMs) / stepMs); phaseMs+k*stepMs < float64(20*(first+count)); k++ {
				b.TimesNs = append(b.TimesNs, originNs+int64(phaseMs+k*stepMs)*1e6)
			}
			return b
		}})
		r.deliver(0, 0, 2000, 10, 1, 0)
		if judged, _ := r.deliver(1, 200, 1000, 10, 1, 0); judged < int(799e3/stepMs) {
			t.Errorf("trial %d: %d pulses were judged", trial, judged)
		}
	}
}

func TestMessagesThatWereLostTheFirstTimeDoNotMakeARepeatCount(t *testing.T) {
	for _, size := range []int{1, 5} {
		r := newReceiver(signal{Params{Jitter: 500 * time.Millisecond}, samples(noise)})
		r.deliver(0, 0, 1200, size, 1, 0.01)
		for fromS := 10; fromS < 220; fromS += 7 {
			if _, counted := r.deliver(0, fromS, 300, size, 500, 0); counted > 0 {
				t.Errorf("in messages of %d samples from %d s, %d were counted again", size, fromS, counted)
			}
		}
	}
}

func TestAWrongLandmarkCountsARepeatOnlyUpToTheNext(t *testing.T) {
	r := newReceiver(signals()["noise"])
	r.deliver(0, 0, voyageS, 10, 1, 0)
	r.History.Landmarks[r.History.Landmarks.from(originNs+1001e9)].Print++
	if _, counted := r.deliver(0, 1000, 2000, 10, 500, 0); counted == 0 || counted > 2*1000/thinning*rateHz {
		t.Errorf("%d s were counted again", counted/rateHz)
	}
}

func TestAClockThatGoesBackIntoTheFirstReleasesTimeIsCounted(t *testing.T) {
	r := newReceiver(signals()["noise"])
	r.History.Latest = &Span{originNs, originNs + voyageS*1e9}
	r.deliver(0, voyageS, voyageS+100, 10, 1, 0)
	if _, counted := r.deliver(0, 0, 1000, 10, 500, 0); counted > 0 {
		t.Errorf("%d samples of a second delivery were counted", counted)
	}
	if _, counted := r.deliver(1, 0, 2000, 10, 1, 0); counted != 2000*rateHz {
		t.Errorf("%d new samples were counted", counted)
	}
}
