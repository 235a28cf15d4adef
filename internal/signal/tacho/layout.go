package tacho

import (
	"math"
	"slices"
)

const (
	// patternPulses is the fewest pulses per revolution among which a gap or a joint can be told from a change of
	// speed. It is chosen so that an interval and its neighbours lie within one revolution.
	patternPulses = 8
	// margin is the number of intervals on each side that an interval is compared with. The median of seven intervals
	// is still right if three of them are odd.
	margin = 3
	// oddRatio is the least ratio to its neighbours that makes an interval a candidate for a gap or a joint. It is
	// chosen to lie above usual errors of pitch. A smaller joint is left to measureJoints.
	oddRatio = 1.17
)

// Layout is the geometry of a wheel.
type Layout struct {
	Widths []float64 // from each pulse to the next, in revolutions; they sum to 1
	Joints []int     // indices of the widths that are not a whole number of pitches
	Gapped bool      // teeth are missing
}

func (l *Layout) width(tooth int) float64 {
	if tooth >= len(l.Widths) {
		tooth %= len(l.Widths)
	}
	return l.Widths[tooth]
}

func (l *Layout) span(tooth, teeth int) (revs float64) {
	for i := range teeth {
		revs += l.width(tooth + i)
	}
	return revs
}

func evenLayout(perRev int) Layout {
	return Layout{Widths: slices.Repeat([]float64{1 / float64(perRev)}, perRev)}
}

func sum(x []float64) (total float64) {
	for _, v := range x {
		total += v
	}
	return total
}

func normalise(widths []float64) []float64 {
	total := sum(widths)
	for i := range widths {
		widths[i] /= total
	}
	return widths
}

func givenWidths(p WheelParams) []float64 {
	if len(p.PitchDeg) > 0 {
		return normalise(slices.Clone(p.PitchDeg))
	}
	var teeth []int
	for i := 1; i <= p.PulsesPerRev; i++ {
		if !slices.Contains(p.MissingTeeth, i) {
			teeth = append(teeth, i)
		}
	}
	if len(teeth) == 0 || len(teeth) == p.PulsesPerRev {
		return nil
	}
	teeth = append(teeth, teeth[0]+p.PulsesPerRev)
	widths := make([]float64, len(teeth)-1)
	for i := range widths {
		widths[i] = float64(teeth[i+1] - teeth[i])
	}
	return normalise(widths)
}

// pitches returns each interval over the median of those around it, which takes the speed out.
func pitches(e []int64) []float64 {
	u := make([]float64, len(e)-1)
	for i := range u {
		var buffer [2*margin + 1]int64
		near := buffer[:0]
		for j := max(0, i-margin); j <= i+margin && j < len(u); j++ {
			near = append(near, e[j+1]-e[j])
		}
		slices.Sort(near)
		u[i] = float64(e[i+1]-e[i]) / float64(near[len(near)/2])
	}
	return u
}

// These values raise the limit for a wheel whose intervals all vary. They are the project's own choices.
const (
	// usualFifths says which ratio counts as usual: the one that four fifths of the intervals stay below.
	usualFifths = 4
	// highestOddRatio keeps the limit below 2, so that a missing tooth always stands out.
	highestOddRatio = 1.6
)

// oddLimit is the ratio from which an interval stands out. Vibration and uneven pitch move many intervals, and
// raise it; a gap or joint moves one.
func oddLimit(u []float64) float64 {
	ratios := make([]float64, len(u))
	for i, width := range u {
		ratios[i] = max(width, 1/width)
	}
	slices.Sort(ratios)
	usual := ratios[len(u)*usualFifths/5]
	return max(oddRatio, min(usual*usual, highestOddRatio))
}

func regular(e []int64) bool {
	u := pitches(e)
	limit := oddLimit(u)
	return !slices.ContainsFunc(u, func(width float64) bool { return !within(width, limit) })
}

// train is a few revolutions of intervals, measured in pitches.
type train struct {
	edges []int64
	u     []float64 // each interval's width
	at    []float64 // where each starts
	limit float64   // see oddLimit
}

// These values say when an odd interval has come again a revolution later. They are the project's own choices.
const (
	// recurrencePitches is how far from one revolution later the interval may lie. A joint can change the count by up
	// to a pitch, and half a pitch is allowed for error.
	recurrencePitches = 1.5
	// countedMissPitches is the miss that is given to an interval exactly perRev pulses later. It is just within
	// recurrencePitches, so that a match by angle wins.
	countedMissPitches = 1.4
	// sameWidthRatio is the largest ratio between two passes of one interval. It leaves room for vibration.
	sameWidthRatio = 1.12
	// plainRatio is the largest ratio to the pitch at which an interval is a plain one. It lies below oddRatio, so that
	// an interval near that limit is found on every pass.
	plainRatio = 1.1
)

// recurrence returns the interval like i that lies one revolution later, or -1. A revolution is perRev pitches, give
// or take a joint, or else perRev pulses, for a user who counted only the teeth that are there.
func (t *train) recurrence(i, perRev int) int {
	best, found := recurrencePitches, -1
	for j := i + 1; j < len(t.u); j++ {
		miss := math.Abs(t.at[j] - t.at[i] - float64(perRev))
		if j-i == perRev {
			miss = min(miss, countedMissPitches)
		}
		if miss < best && within(t.u[j]/t.u[i], sameWidthRatio) && !within(t.u[j], plainRatio) {
			best, found = miss, j
		}
	}
	return found
}

// width measures odd interval i against the speed on both sides of it.
func (t *train) width(i int) float64 {
	plain := func(j int) bool { return j >= 0 && j < len(t.u) && within(t.u[j], plainRatio) }
	d := func(j int) float64 { return float64(t.edges[j+1] - t.edges[j]) }
	if !plain(i-2) || !plain(i-1) || !plain(i+1) || !plain(i+2) {
		return t.u[i]
	}
	// The pitch comes from a cubic through the four neighbours, whose middles lie a and a+1 pitches from the middle of
	// this interval. By symmetry, only the cubic's even terms count there.
	a := (t.u[i] + 1) / 2
	inner, outer := (d(i-1)+d(i+1))/2, (d(i-2)+d(i+2))/2
	return d(i) / (inner + (inner-outer)*a*a/(2*a+1))
}

// No layout is sought if more than one interval in intervalsPerOdd is odd, and more than oddAlwaysAllowed in all. The
// project takes so many for noise, or for vibration that is too fast for this wheel.
const (
	intervalsPerOdd  = 4
	oddAlwaysAllowed = 8
)

// findLayout looks for odd intervals that come three times, a revolution apart; random faults do not.
// It returns the wheel's layout and the tooth of e[0].
func findLayout(e []int64, perRev int) (Layout, int, bool) {
	t := train{edges: e, u: pitches(e), at: make([]float64, len(e))}
	t.limit = oddLimit(t.u)
	var odd []int
	for i, u := range t.u {
		if within(u, t.limit) {
			u = 1
		} else {
			odd = append(odd, i)
		}
		t.at[i+1] = t.at[i] + u
	}
	if len(odd) > max(len(e)/intervalsPerOdd, oddAlwaysAllowed) {
		return Layout{}, 0, false
	}
	fixed := map[int]float64{} // the first revolution's recurring intervals, with their widths
	first, end := -1, len(t.u)
	for _, i := range odd {
		j := t.recurrence(i, perRev)
		if i >= end || j < 0 {
			continue
		}
		k := t.recurrence(j, perRev)
		if k < 0 {
			continue
		}
		if first < 0 {
			first, end = i, j
		}
		fixed[i] = (t.width(i) + 2*t.width(j) + t.width(k)) / 4
		// A sensor that overshoots in a gap moves the next edge too.
		if half := math.Sqrt(t.limit); k+1 < len(t.u) && !within(t.u[i+1], half) && !within(t.u[j+1], half) && !within(t.u[k+1], half) {
			fixed[i+1] = (t.u[i+1] + t.u[j+1] + t.u[k+1]) / 3
		}
	}
	if first < 0 {
		return Layout{}, 0, false
	}
	layout, ok := shape(t.teeth(first, end, fixed), perRev)
	if !ok {
		return Layout{}, 0, false
	}
	n := len(layout.Widths)
	return layout, (n - len(t.teeth(0, first, fixed))%n) % n, true
}

// teeth returns the widths of intervals from to end, with the faults among them put right.
func (t *train) teeth(from, end int, fixed map[int]float64) []float64 {
	var widths []float64
	loose := 0.0 // a stretch of odd intervals that do not recur
	settle := func() {
		for range int(math.Round(loose)) {
			widths = append(widths, 1)
		}
		loose = 0
	}
	for i := from; i < end; i++ {
		if width, ok := fixed[i]; ok {
			settle()
			widths = append(widths, width)
		} else if within(t.u[i], t.limit) {
			settle()
			widths = append(widths, 1)
		} else {
			loose += t.u[i]
		}
	}
	settle()
	return widths
}

// These values compare the measured widths with the declared number of pulses. They are the project's own choices.
const (
	// mostExcessPitches is how far a revolution may be from the declared number. A joint explains up to one pitch, and
	// the rest is allowed for error.
	mostExcessPitches = 1.2
	// gridExcessPitches is the same for a wheel with missing teeth. Its teeth stand on a grid, so only the error of the
	// measurement is allowed.
	gridExcessPitches = 0.25
	// wholeGapShare is the relative error within which a gap is rounded to a whole number of pitches. A gap that is
	// further off is measured, as a joint is.
	wholeGapShare = 0.03
)

// shape makes a layout of one revolution's widths in pitches, if they agree with the declared count.
func shape(widths []float64, perRev int) (Layout, bool) {
	layout := Layout{Widths: widths}
	excess := sum(widths) - float64(perRev)
	if len(widths) == 0 || len(widths) != perRev && math.Abs(excess) > mostExcessPitches {
		return layout, false
	}
	layout.Gapped = len(widths) < perRev && math.Abs(excess) < gridExcessPitches
	for i, width := range widths {
		if whole := math.Round(width); width == 1 || layout.Gapped && math.Abs(width-whole) < wholeGapShare*whole {
			widths[i] = whole
		} else {
			layout.Joints = append(layout.Joints, i)
		}
	}
	if layout.Gapped { // the teeth stand on a grid of perRev places
		excess = sum(widths) - float64(perRev)
		for _, i := range layout.Joints {
			widths[i] = max(widths[i]-excess/float64(len(layout.Joints)), widths[i]/2)
		}
	}
	normalise(widths)
	return layout, true
}
