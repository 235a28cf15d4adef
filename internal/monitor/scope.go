package monitor

import (
	"math"
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/bridge"
	"github.com/shaftwatch/shaftwatch/internal/signal/sequence"
)

const (
	// MaxAverage is the longest stretch that can be averaged, and the length of a signal's trace.
	MaxAverage = time.Minute
	// scopeBinNs gives a trace about as many points as a phone has pixels.
	scopeBinNs = int64(200 * time.Millisecond)
	scopeBins  = int64(MaxAverage) / scopeBinNs
)

// scope holds the last minute of a signal's raw readings, whether or not its shaft turns. The bins
// lie on the data's own clock, so they do not depend on how the samples were cut into messages.
type scope struct {
	Bins   []scopeBin // in the order of time; a bin with no readings is left out
	Newest int64      // the bin that is still filling
	Oldest int64      // the first bin that is whole
	RateHz float64    // 0 unless the samples are evenly spaced
}

type scopeBin struct {
	Index int64 // its start, in units of scopeBinNs
	bridge.Average
}

func binOf(timeNs int64) int64 { return timeNs / scopeBinNs }

// take adds a piece. A pulse counts as a reading of 0.
func (s *scope) take(p *sequence.Piece) {
	if p.Break == sequence.Start || p.Break == sequence.Jump {
		*s = scope{Oldest: binOf(firstTimeNs(p)) + 1}
	}
	if s.RateHz = 0; p.Even() {
		s.RateHz = 1e9 / p.Clock.PeriodNs
	}
	for i := range max(len(p.Values), len(p.TimesNs)) {
		if index := binOf(p.TimeNs(i)); len(s.Bins) == 0 || index > s.Bins[len(s.Bins)-1].Index {
			s.Bins = append(s.Bins, scopeBin{Index: index})
		}
		raw := 0.0
		if p.Values != nil {
			raw = p.Values[i]
		}
		s.Bins[len(s.Bins)-1].Add(raw)
	}
	s.Newest = binOf(p.UntilNs)
	s.Oldest = max(s.Oldest, s.Newest-scopeBins)
	if len(s.Bins) > 0 && s.Bins[0].Index < s.Oldest {
		s.Bins = slices.DeleteFunc(s.Bins, func(b scopeBin) bool { return b.Index < s.Oldest })
	}
}

// between returns the readings from one bin up to, and not including, another.
func (s *scope) between(from, to int64) (a bridge.Average) {
	for _, b := range s.Bins {
		if b.Index >= from && b.Index < to {
			a.Merge(b.Average)
		}
	}
	return a
}

// leastCoverage is the share of a stretch's samples that its average needs. It is the project's choice.
const leastCoverage = 0.9

// stretch returns the evenly spaced readings of a span that ends before a bin. It reports whether they cover that span.
func (s *scope) stretch(span time.Duration, to int64) (a bridge.Average, covered bool) {
	a = s.between(to-int64(span)/scopeBinNs, to)
	return a, a.Count > 1 && float64(a.Count) >= leastCoverage*span.Seconds()*s.RateHz && isFinite(a.Squares)
}

func isFinite(value float64) bool { return !math.IsNaN(value) && !math.IsInf(value, 0) }

const binsPerSecond = secondNs / scopeBinNs

// latest returns the mean of the last second. A slower signal gives its last reading.
func (s *scope) latest() *float64 {
	a := s.between(s.Newest-binsPerSecond, s.Newest+1)
	if a.Count == 0 {
		return nil
	}
	return finite(&a.Mean)
}

// perSecond counts the readings, or the pulses, over the last span. It is nil until there is a whole bin.
func (s *scope) perSecond(span time.Duration) *float64 {
	from := max(s.Oldest, s.Newest-int64(span)/scopeBinNs)
	if from >= s.Newest {
		return nil
	}
	a := s.between(from, s.Newest)
	return new(float64((a.Count+a.Missing)*binsPerSecond) / float64(s.Newest-from))
}

func (s *scope) trace() (points []record.TracePoint) {
	for _, b := range s.Bins {
		if b.Count > 0 && isFinite(b.Mean) {
			points = append(points, record.TracePoint{Time: record.Time(b.Index * scopeBinNs), Min: b.Min, Mean: b.Mean, Max: b.Max})
		}
	}
	return points
}

// pulseTrace gives the pulses in each second.
func (s *scope) pulseTrace() (points []record.TracePoint) {
	for from := (s.Oldest/binsPerSecond + 1) * binsPerSecond; from+binsPerSecond <= s.Newest; from += binsPerSecond {
		count := float64(s.between(from, from+binsPerSecond).Count)
		points = append(points, record.TracePoint{Time: record.Time(from * scopeBinNs), Min: count, Mean: count, Max: count})
	}
	return points
}
