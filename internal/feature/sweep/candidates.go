package sweep

import (
	"cmp"
	"math"
	"slices"
)

// These figures are the project's choice.
const (
	// A peak is real if it stands this many standard errors of its readings above both its flanks.
	leastErrors = 5
	// Its flanks reach at least this share of its speed to both sides. A governor's swing about one speed is less.
	leastFlankShare = 0.025
)

// candidates finds the humps of the order at index k that stand above leastMPa. A heavily damped
// resonance is broad, and uneven firing or a sea can bury it in scatter. So the readings are also
// averaged over wider and wider spans of speed, and the sharpest view that shows a hump counts.
func (c Curve) candidates(k int, leastMPa float64) (out []candidate) {
	if !slices.ContainsFunc(c.Bins, func(b Bin) bool { return b.MPa[k] > leastMPa }) {
		return nil
	}
	readings := c.points(k)
	byHeight := slices.SortedFunc(slices.Values(readings), func(a, b point) int { return cmp.Compare(a.mpa, b.mpa) })
	usualMPa := byHeight[len(byHeight)/3].mpa // A flank may end in a low reading by chance.
	for _, widthShare := range []float64{0, 0.012, 0.035} {
		points := smooth(readings, widthShare)
		for _, found := range peaksOf(points, leastMPa) {
			first, last := found.points[0], found.points[len(found.points)-1]
			near := slices.DeleteFunc(slices.Clone(readings), func(p point) bool { return p.rpm < first.rpm || p.rpm > last.rpm })
			errorMPa := max(scatter(near), scatter(readings)) * math.Sqrt(float64(len(found.points))/float64(len(near)))
			if found.crest()-max(found.base(), usualMPa) < leastErrors*errorMPa ||
				min(found.top.rpm/first.rpm, last.rpm/found.top.rpm) < 1+leastFlankShare {
				continue
			}
			for _, p := range near {
				found.highestMPa = max(found.highestMPa, p.mpa)
			}
			found.smoothed = widthShare > 0
			out = append(out, found)
		}
	}
	return out
}

// crest is the mean of the top and its higher neighbour, so that one wild reading is no peak.
func (c candidate) crest() float64 {
	at := slices.Index(c.points, c.top)
	return (c.top.mpa + max(c.points[at-1].mpa, c.points[at+1].mpa)) / 2
}

// base is the mean of the outer third of the higher flank.
func (c candidate) base() (mpa float64) {
	at := slices.Index(c.points, c.top)
	below, above := (at+2)/3, (len(c.points)-at+1)/3
	for _, outer := range [][]point{c.points[:below], c.points[len(c.points)-above:]} {
		sum := 0.0
		for _, p := range outer {
			sum += p.mpa
		}
		mpa = max(mpa, sum/float64(len(outer)))
	}
	return mpa
}

// smooth averages the points that lie within a share of their speed of each other.
func smooth(points []point, widthShare float64) (out []point) {
	var fromRPM, n float64
	for _, p := range points {
		if p.rpm > (1+widthShare)*fromRPM {
			out, fromRPM, n = append(out, p), p.rpm, 1
			continue
		}
		n++
		q := &out[len(out)-1]
		q.rpm, q.mpa, q.rateRPMS = q.rpm+(p.rpm-q.rpm)/n, q.mpa+(p.mpa-q.mpa)/n, q.rateRPMS+(p.rateRPMS-q.rateRPMS)/n
		q.weight += p.weight
	}
	return out
}

// scatter is the standard deviation of readings about a smooth curve, or 0 if they are too few to
// tell. A smooth curve has many small second differences, and a stepped one many small first
// differences. Noise has few of either.
func scatter(points []point) float64 {
	// For normal noise, the median of the lesser difference is this many standard deviations.
	const leastPoints, medianDeviations = 20, 1.21
	if len(points) < leastPoints {
		return 0
	}
	bends := make([]float64, len(points)-2)
	for i := range bends {
		step, next := points[i+1].mpa-points[i].mpa, points[i+2].mpa-points[i+1].mpa
		bends[i] = min(math.Abs(next-step), 2*math.Abs(step))
	}
	slices.Sort(bends)
	return bends[len(bends)/2] / medianDeviations
}
