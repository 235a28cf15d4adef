// Package series keeps long signals in a temporary file, and reads any stretch of one quickly.
//
// A series is cut into chunks. Memory holds one summary for each chunk, so that an outline of a long stretch reads
// only the chunks that lie across the edges of its columns. A missing sample is NaN, and so is a break in the signal.
package series

import (
	"math"
	"sort"
)

const (
	// chunkSamples balances the summaries in memory, 1.4 MB for an hour at 5 kHz, against the samples that an outline
	// reads, which are at most one chunk for each column.
	chunkSamples = 1024
	// evenShare of the sample period is how far a time may lie from an even grid and still be taken from that grid.
	evenShare = 0.01
)

// Series is one signal, in the order of time. It is first written by one goroutine, and read once it is closed.
type Series struct {
	scratch *Scratch
	chunks  []chunk
	count   int64
	dropped int64

	// The samples of the next chunk.
	timesS []float64
	values []float32
	lastS  float64
	broken bool
}

// chunk is the summary of some samples. Their values are at place, followed by their times unless they are even.
type chunk struct {
	summary
	first, place int64
	count        int32
	even         bool
}

// summary describes consecutive samples.
type summary struct {
	fromS, toS     float64 // the times of the first and the last
	low, high, sum float64 // of the good ones
	good           int64
	endsMissing    bool
}

func (s *summary) add(timeS, value float64) {
	if s.toS, s.endsMissing = timeS, math.IsNaN(value); s.endsMissing {
		return
	}
	if s.good == 0 || value < s.low {
		s.low = value
	}
	if s.good == 0 || value > s.high {
		s.high = value
	}
	s.sum, s.good = s.sum+value, s.good+1
}

func (s *summary) merge(next summary) {
	switch {
	case s.good == 0:
		s.low, s.high = next.low, next.high
	case next.good > 0:
		s.low, s.high = min(s.low, next.low), max(s.high, next.high)
	}
	s.toS, s.endsMissing, s.sum, s.good = next.toS, next.endsMissing, s.sum+next.sum, s.good+next.good
}

// New returns an empty series.
func New(scratch *Scratch) *Series {
	return &Series{scratch: scratch, lastS: math.Inf(-1), broken: true}
}

// Add takes the next sample. One that is earlier than the last is dropped.
func (s *Series) Add(timeS, value float64) {
	if timeS < s.lastS {
		s.dropped++
		return
	}
	if !(math.Abs(value) <= math.MaxFloat32) {
		value = math.NaN()
	}
	s.lastS, s.broken = timeS, false
	s.timesS, s.values = append(s.timesS, timeS), append(s.values, float32(value))
	if len(s.values) == chunkSamples {
		s.flush()
	}
}

// Break says that the next sample does not follow the last.
func (s *Series) Break() {
	if s.broken {
		return
	}
	s.flush()
	s.Add(s.lastS, math.NaN())
	s.flush()
	s.broken = true
}

// Close ends the writing.
func (s *Series) Close() {
	s.flush()
	s.timesS, s.values = nil, nil
}

func (s *Series) flush() {
	n := len(s.values)
	if n == 0 {
		return
	}
	c := chunk{first: s.count, count: int32(n), even: true}
	c.fromS = s.timesS[0]
	periodS := (s.timesS[n-1] - c.fromS) / float64(max(1, n-1))
	for i, timeS := range s.timesS {
		c.add(timeS, float64(s.values[i]))
		if math.Abs(timeS-c.fromS-float64(i)*periodS) > evenShare*periodS {
			c.even = false
		}
	}
	if !c.even {
		for _, timeS := range s.timesS {
			s.values = append(s.values, float32(timeS-c.fromS))
		}
	}
	c.place = s.scratch.Append(s.values)
	s.chunks, s.count = append(s.chunks, c), s.count+int64(n)
	s.timesS, s.values = s.timesS[:0], s.values[:0]
}

// Len returns the number of samples.
func (s *Series) Len() int64 { return s.count }

// Dropped returns the number of samples that went back in time.
func (s *Series) Dropped() int64 { return s.dropped }

// Span returns the times of the first and the last sample. The series must have one.
func (s *Series) Span() (fromS, toS float64) { return s.chunks[0].fromS, s.chunks[len(s.chunks)-1].toS }

// UsualPeriodS returns the median time between samples, or 0 if there are too few to tell.
func (s *Series) UsualPeriodS() float64 {
	var periodsS []float64
	for _, c := range s.chunks {
		if c.toS > c.fromS {
			periodsS = append(periodsS, (c.toS-c.fromS)/float64(c.count-1))
		}
	}
	if sort.Float64s(periodsS); len(periodsS) == 0 {
		return 0
	}
	return periodsS[len(periodsS)/2]
}

// chunkOf returns the position of the chunk that holds a sample.
func (s *Series) chunkOf(index int64) int {
	return sort.Search(len(s.chunks), func(i int) bool { return s.chunks[i].first > index }) - 1
}

// Values fills dst with the samples from an index on. They must all exist.
func (s *Series) Values(r *Reader, dst []float64, index int64) {
	for at := s.chunkOf(index); len(dst) > 0; at++ {
		c := &s.chunks[at]
		n := min(int64(len(dst)), c.first+int64(c.count)-index)
		r.Read(dst[:n], c.place+index-c.first)
		dst, index = dst[n:], index+n
	}
}

// times fills dst with the times of a chunk's samples, from its sample number skip on.
func (c *chunk) times(r *Reader, dst []float64, skip int64) {
	if c.even {
		periodS := (c.toS - c.fromS) / float64(max(1, c.count-1))
		for i := range dst {
			dst[i] = c.fromS + float64(skip+int64(i))*periodS
		}
		return
	}
	r.Read(dst, c.place+int64(c.count)+skip)
	for i := range dst {
		dst[i] = min(c.fromS+dst[i], c.toS)
	}
}

// TimeS returns the time of a sample.
func (s *Series) TimeS(r *Reader, index int64) float64 {
	c, timeS := &s.chunks[s.chunkOf(index)], []float64{0}
	c.times(r, timeS, index-c.first)
	return timeS[0]
}

// Index returns the first sample at or after a time, or Len if there is none.
func (s *Series) Index(r *Reader, timeS float64) int64 {
	at := sort.Search(len(s.chunks), func(i int) bool { return s.chunks[i].toS >= timeS })
	if at == len(s.chunks) {
		return s.count
	}
	c := &s.chunks[at]
	timesS := make([]float64, c.count)
	c.times(r, timesS, 0)
	return c.first + int64(sort.SearchFloat64s(timesS, timeS))
}
