package series

import "math"

// Point is one sample, or the samples of one column of a chart. Its values are NaN where the signal is missing.
type Point struct {
	TimeS           float64
	Low, High, Mean float64
}

// Outline returns what a chart of some columns needs to draw a stretch. No sample lies outside the range of its
// point, so a single spike shows in an outline of hours. Where there are few samples, each is a point of its own,
// and single is true. The samples just outside the stretch are then included, so that a line reaches the chart's edges.
func (s *Series) Outline(r *Reader, fromS, toS float64, columns int) (points []Point, single bool) {
	first, end := s.Index(r, fromS), s.Index(r, toS)
	if end-first <= int64(2*columns) {
		return s.samples(r, max(0, first-1), min(s.count, end+1)), true
	}
	o := outliner{fromS: fromS, columnS: (toS - fromS) / float64(columns), column: -1}
	timesS, values := make([]float64, chunkSamples), make([]float64, chunkSamples)
	for at := s.chunkOf(first); at < len(s.chunks) && s.chunks[at].first < end; at++ {
		c := &s.chunks[at]
		skip, stop := max(0, first-c.first), min(int64(c.count), end-c.first)
		if stop-skip == int64(c.count) && o.columnOf(c.fromS) == o.columnOf(c.toS) {
			o.moveTo(c.fromS)
			o.open.merge(c.summary)
			continue
		}
		c.times(r, timesS[:stop-skip], skip)
		r.Read(values[:stop-skip], c.place+skip)
		for i, value := range values[:stop-skip] {
			if timesS[i] >= o.nextS || o.column < 0 {
				o.moveTo(timesS[i])
			}
			o.open.add(timesS[i], value)
		}
	}
	o.close()
	return o.points, false
}

func (s *Series) samples(r *Reader, first, end int64) []Point {
	values := make([]float64, end-first)
	s.Values(r, values, first)
	points := make([]Point, len(values))
	for i, v := range values {
		points[i] = Point{s.TimeS(r, first+int64(i)), v, v, v}
	}
	return points
}

// outliner gathers samples into columns. A column with no samples gives no point.
type outliner struct {
	fromS, columnS float64
	column         int     // of open; −1 before the first sample
	nextS          float64 // where the next column begins
	open           summary
	points         []Point
}

func (o *outliner) columnOf(timeS float64) int { return max(0, int((timeS-o.fromS)/o.columnS)) }

func (o *outliner) moveTo(timeS float64) {
	if column := o.columnOf(timeS); column != o.column {
		o.close()
		o.column, o.nextS, o.open = column, o.fromS+float64(column+1)*o.columnS, summary{fromS: timeS}
	}
}

func (o *outliner) close() {
	c := o.open
	if c.good > 0 {
		o.points = append(o.points, Point{(c.fromS + c.toS) / 2, c.low, c.high, c.sum / float64(c.good)})
	}
	if c.endsMissing {
		o.points = append(o.points, Point{c.toS, math.NaN(), math.NaN(), math.NaN()})
	}
}
