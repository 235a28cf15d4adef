package jackup

import (
	"math"
	"slices"
)

// line is a least-squares line through points of distinct lift.
type line struct {
	intercept, slope float64
	n                float64
	meanX, sxx, rss  float64
}

func fitLine(points []Sample) line {
	l := line{n: float64(len(points))}
	var meanY, sxy, syy float64
	for _, p := range points {
		l.meanX += p.LiftMM / l.n
		meanY += p.LoadKN / l.n
	}
	for _, p := range points {
		dx, dy := p.LiftMM-l.meanX, p.LoadKN-meanY
		l.sxx, sxy, syy = l.sxx+dx*dx, sxy+dx*dy, syy+dy*dy
	}
	l.slope = sxy / l.sxx
	l.intercept = meanY - l.slope*l.meanX
	l.rss = max(syy-l.slope*sxy, 0)
	return l
}

func (l line) at(liftMM float64) float64 { return l.intercept + l.slope*liftMM }
func (l line) residual(p Sample) float64 { return p.LoadKN - l.at(p.LiftMM) }
func (l line) scatter() float64          { return math.Sqrt(l.rss / max(l.n-2, 1)) }

// roundingShare is the share of a sum of squares below which a difference is only rounding error.
const roundingShare = 1e-9

// kneeGain is how much of the residual sum of squares the best single knee removes.
func (l line) kneeGain(points []Sample) float64 {
	// Sums over the points past the knee, of 1, x, x², r and r·x, with x centred.
	var n, sx, sxx, sr, srx, best float64
	for k := len(points) - 1; k >= 2; k-- {
		x, r := points[k].LiftMM-l.meanX, l.residual(points[k])
		n, sx, sxx, sr, srx = n+1, sx+x, sxx+x*x, sr+r, srx+r*x
		knee := points[k-1].LiftMM - l.meanX
		h, hx, hh := sx-n*knee, sxx-knee*sx, sxx-2*knee*sx+n*knee*knee
		if norm := hh - h*h/l.n - hx*hx/l.sxx; norm > roundingShare*hh {
			best = max(best, (srx-knee*sr)*(srx-knee*sr)/norm)
		}
	}
	return best
}

// branch is the lifting or lowering readings in order of rising lift.
type branch struct {
	readings []Sample
	// points are what the search runs on: the readings of a typed log, or about liftBins means of a logger's.
	points  []Sample
	sigmaKN float64 // scatter of the points where the curve is straight
	dropped int     // typed rows left out as slips
}

// These values estimate the scatter of a branch. They are the project's own choices, unless a derivation is given.
const (
	// liftBins is the number of steps of lift over which a logger's readings are averaged. It shows the knees, and
	// keeps the search over all pairs of points quick.
	liftBins = 60
	// medianOffChordSigmas is derived. A point's distance from the chord of two evenly spaced neighbours has the
	// standard deviation σ√1.5, and half of all normal errors lie within 0.6745 standard deviations.
	medianOffChordSigmas = 0.826
	// leastTypedSigmaShare and mostTypedSigmaShare bound the scatter of a typed log, as shares of the highest load. Its
	// few rows say little about their scatter, and a pressure gauge is read to about this.
	leastTypedSigmaShare = 0.002
	mostTypedSigmaShare  = 0.006
	// sawLiftShare and sawSteps give the shortest stretch that is taken to hold several pump strokes, as a share of the
	// highest lift and in steps between points.
	sawLiftShare = 0.25
	sawSteps     = 4
	// quietestRatio is the most by which the scatter may exceed that of the quietest such stretch.
	quietestRatio = 1.5
	// leastLoggedSigmaShare and mostLoggedSigmaShare bound the scatter of a logger, as shares of the highest load. The
	// lower bound lets a very clean curve bend a little. The upper one keeps a knee from passing for noise.
	leastLoggedSigmaShare = 0.0005
	mostLoggedSigmaShare  = 0.03
)

func newBranch(readings []Sample, peak Sample, logged bool) branch {
	b := branch{readings: readings, points: readings}
	if len(readings) < fewestBranchReadings {
		return b
	}
	if logged {
		b.points = binned(readings, peak.LiftMM/liftBins)
	}
	// The median distance of a point from the chord of its neighbours measures the scatter. A few knees do not change
	// it.
	var offChord []float64
	for i := 1; i+1 < len(b.points); i++ {
		offChord = append(offChord, math.Abs(fitLine([]Sample{b.points[i-1], b.points[i+1]}).residual(b.points[i])))
	}
	if len(offChord) > 0 {
		b.sigmaKN = median(offChord) / medianOffChordSigmas
	}
	if !logged {
		b.sigmaKN = min(max(b.sigmaKN, leastTypedSigmaShare*peak.LoadKN), mostTypedSigmaShare*peak.LoadKN)
		b.points = withoutSlips(readings, b.sigmaKN)
		b.readings, b.dropped = b.points, len(readings)-len(b.points)
		return b
	}
	// A pump's saw teeth are smooth from point to point, but show over a longer stretch.
	quietest := math.Inf(1)
	for i, p := range b.points {
		j := slices.IndexFunc(b.points, func(q Sample) bool { return q.LiftMM >= p.LiftMM+sawLiftShare*peak.LiftMM })
		if j >= i+sawSteps {
			quietest = min(quietest, fitLine(b.points[i:j+1]).scatter())
		}
	}
	if !math.IsInf(quietest, 1) {
		b.sigmaKN = max(min(b.sigmaKN, quietestRatio*quietest), quietest)
	}
	b.sigmaKN = min(max(b.sigmaKN, leastLoggedSigmaShare*peak.LoadKN), mostLoggedSigmaShare*peak.LoadKN)
	return b
}

// binned averages the readings over steps of lift.
func binned(readings []Sample, stepMM float64) []Sample {
	var out []Sample
	for len(readings) > 0 {
		n, sum := 0, Sample{}
		for n < len(readings) && math.Floor(readings[n].LiftMM/stepMM) == math.Floor(readings[0].LiftMM/stepMM) {
			sum.LoadKN, sum.LiftMM = sum.LoadKN+readings[n].LoadKN, sum.LiftMM+readings[n].LiftMM
			n++
		}
		out, readings = append(out, Sample{sum.LoadKN / float64(n), sum.LiftMM / float64(n)}), readings[n:]
	}
	return out
}

// A row is a typing error if its neighbours lie within neighbourSigmas of a line, and it lies more than slipSigmas off
// that line. The project chose them far apart, so that a row in a knee is kept.
const (
	neighbourSigmas = 2
	slipSigmas      = 8
)

// withoutSlips drops a row that lies far off the line on which its four neighbours lie.
func withoutSlips(rows []Sample, sigmaKN float64) []Sample {
	var out []Sample
	for i, p := range rows {
		if i >= 2 && i+2 < len(rows) {
			l := fitLine([]Sample{rows[i-2], rows[i-1], rows[i+1], rows[i+2]})
			if l.scatter() < neighbourSigmas*sigmaKN && math.Abs(l.residual(p)) > slipSigmas*sigmaKN {
				continue
			}
		}
		out = append(out, p)
	}
	return out
}

// stretch is a part of a branch with no knee in it.
type stretch struct {
	Range
	line
}

func (s stretch) spanMM() float64 { return s.ToMM - s.FromMM }

// These values say whether a part of a branch is straight. They are the project's own choices.
const (
	// straightSigmas is the most by which a straight part may scatter more than its branch does.
	straightSigmas = 2.5
	// kneeSigmas is the significance, in standard deviations, from which a knee is real. It is above the usual 3,
	// because the best of many possible knees is tested.
	kneeSigmas = 3.5
	// widestHoleShare is the most of a straight part that may lie between two points. Three even rows leave a half.
	widestHoleShare = 0.75
	// fewPoints is about the number of points from which their own scatter can be trusted. With fewer, the scatter of
	// the whole branch is used.
	fewPoints = 8
)

// stretches lists every straight part that ends by limitMM and is at least minSpanMM long.
func (b branch) stretches(minSpanMM, limitMM float64) []stretch {
	var out []stretch
	for i, first := range b.points {
		var widestMM float64
		for j := i + 1; j < len(b.points) && b.points[j].LiftMM <= limitMM; j++ {
			widestMM = max(widestMM, b.points[j].LiftMM-b.points[j-1].LiftMM)
			part := b.points[i : j+1]
			s := stretch{Range: Range{first.LiftMM, b.points[j].LiftMM}}
			// Two clusters of points always lie on a line, even with a knee in the hole between them.
			if s.spanMM() < minSpanMM || widestMM > widestHoleShare*s.spanMM() {
				continue
			}
			s.line = fitLine(part)
			if s.scatter() > straightSigmas*b.sigmaKN {
				continue
			}
			gain, variance := s.kneeGain(part), b.sigmaKN*b.sigmaKN
			if len(part) > fewPoints {
				variance = max(variance, (s.rss-gain)/(s.n-3))
			}
			if gain <= kneeSigmas*kneeSigmas*variance {
				out = append(out, s)
			}
		}
	}
	return out
}

// dialStepMM is the least offset between two lines that a dial can be trusted to show. The project chose one and a half
// divisions of a usual dial.
const dialStepMM = 0.015

// heldShare is the part of a stretch's highest load that is there at zero lift.
func (s stretch) heldShare() float64 { return s.intercept / s.at(s.ToMM) }

// These values say whether a straight part can be the one after lift-off. They are the project's own choices.
const (
	// earliestKneeShare is the share of a stretch's end before which no knee is assumed. At zero lift, every line would
	// seem flatter than the curve before it.
	earliestKneeShare = 0.1
	// flatterRatio is the largest ratio of the stretch's slope to the mean slope of the curve before it. The slope must
	// be below it by coverageFactor standard errors.
	flatterRatio = 0.7
	// fallingLoadShare is the share of the load by which a line may fall over its lift, beyond fallingSigmas standard
	// errors. A shaft is a spring, so a line that clearly falls belongs to the reversal.
	fallingLoadShare = 0.05
	fallingSigmas    = 3
)

// pastKnee reports whether a stretch is clearly flatter than the curve that led up to it.
func (b branch) pastKnee(s stretch) bool {
	slopeError := b.sigmaKN / math.Sqrt(s.sxx)
	from := max(s.FromMM, earliestKneeShare*s.ToMM)
	return s.intercept > max(0, dialStepMM*s.slope) && (s.slope+coverageFactor*slopeError)*from < flatterRatio*s.at(from) &&
		s.slope+fallingSigmas*slopeError > -fallingLoadShare*s.intercept/s.ToMM
}

// These values say when an earlier straight part is preferred to a longer one. They are the project's own choices.
const (
	// earlierSpanShare is the share of the earlier part that must lie before the later one. Straight parts overlap a
	// little at a soft knee.
	earlierSpanShare = 0.7
	// fairSpanShare and fairPoints give the least size of the earlier part, as a share of the later one and in points.
	// Three rows in a round knee can look straight.
	fairSpanShare = 0.25
	fairPoints    = 4
)

// firstLong picks the longest stretch, unless one of a fair size lies before it. The curve after a second knee is
// straight too, and can be the longer part.
func firstLong(candidates []stretch) (best stretch, found bool) {
	before, least := math.Inf(1), 0.0
	for {
		var next stretch
		for _, s := range candidates {
			if s.FromMM+earlierSpanShare*s.spanMM() <= before && s.spanMM() > max(least, next.spanMM()) && (!found || s.n >= fairPoints) {
				next = s
			}
		}
		if next.n == 0 {
			return best, found
		}
		best, found, before, least = next, true, next.FromMM, max(least, fairSpanShare*next.spanMM())
	}
}

// shortestClearShare is the share of the highest lift that the clear part must span. It is the project's choice: a
// shorter line is extended to zero lift over too many times its own length.
const shortestClearShare = 0.12

// clearPart finds the straight part after lift-off, below limitMM and with at least that held share.
func (b branch) clearPart(peakMM, limitMM, leastShare float64) (stretch, bool) {
	candidates := b.stretches(max(shortestClearShare*peakMM, 2*dialStepMM), limitMM)
	return firstLong(slices.DeleteFunc(candidates, func(s stretch) bool { return !b.pastKnee(s) || s.heldShare() < leastShare }))
}

// These values say when an end row belongs to a knee. They are the project's own choices.
const (
	// bentSigmas is how many standard errors of prediction the row must lie off the line.
	bentSigmas = 3
	// leastRowSigmaShare is the least scatter that is assumed, as a share of the row's load. A few rows can lie on a
	// line by chance, but a gauge is not read more closely than this.
	leastRowSigmaShare = 0.003
	// rowsToDropOne is the fewest rows of which one may be dropped, so that three remain.
	rowsToDropOne = 4
	// rowsToTestBoth is the fewest rows that are also tested without both ends, in case both are bent.
	rowsToTestBoth = 6
)

// withoutBentEnds drops the end rows of a short range while they lie off the line through the others.
func withoutBentEnds(rows []Sample) []Sample {
	off := func(core []Sample, end Sample) bool {
		l := fitLine(core)
		reach := end.LiftMM - l.meanX
		return math.Abs(l.residual(end)) > bentSigmas*max(l.scatter(), leastRowSigmaShare*end.LoadKN)*math.Sqrt(1+1/l.n+reach*reach/l.sxx)
	}
	for n := len(rows); n >= rowsToDropOne; n = len(rows) {
		switch {
		case off(rows[:n-1], rows[n-1]), n >= rowsToTestBoth && off(rows[1:n-1], rows[n-1]):
			rows = rows[:n-1]
		case off(rows[1:], rows[0]), n >= rowsToTestBoth && off(rows[1:n-1], rows[0]):
			rows = rows[1:]
		default:
			return rows
		}
	}
	return rows
}

// rivalLoadShare is the share of the load within which an earlier row is near the fitted line. It is the project's
// choice: a row on the steep part lies much further below the line.
const rivalLoadShare = 0.05

// rivalKN returns how much the intercept would change if the two rows just before a range were the true clear part.
// Rows that lie so near the line are no longer on the steep part, but they are too few to be fitted.
func (b branch) rivalKN(l line, first Sample) float64 {
	i := slices.Index(b.readings, first)
	if i < 2 || math.Abs(l.residual(b.readings[i-2])) > rivalLoadShare*l.intercept {
		return 0
	}
	return math.Abs(fitLine(b.readings[i-2:i+1]).intercept - l.intercept)
}

// These values say which readings enter the final line, and how much they are trusted. They are the project's own
// choices.
const (
	// repeatedTopRatio is the largest ratio of lifts at which a row with less load repeats the top row.
	repeatedTopRatio = 1.02
	// manyPoints is the number of readings from which a range is trimmed by trimmedShare at each end, and not row by
	// row. The trimming must leave fewestTrimmedPoints.
	manyPoints          = 15
	trimmedShare        = 0.06
	fewestTrimmedPoints = 10
	// independentPoints is the most readings of a branch that count as independent. Neighbouring readings of a logger
	// share the errors of one pump stroke.
	independentPoints = 20
)

// fit puts the final line through the readings in a range. It returns nil for fewer than two.
func (b branch) fit(r Range, manual bool) *Fit {
	within := func(r Range) []Sample {
		const slackMM = 1e-9
		return slices.DeleteFunc(slices.Clone(b.readings), func(s Sample) bool {
			return s.LiftMM < r.FromMM-slackMM || s.LiftMM > r.ToMM+slackMM
		})
	}
	points := within(r)
	// A typed log repeats its top row for the way down, and the dial may then read slightly more.
	if n := len(points); manual && n > 2 && len(b.readings) < loggedFrom/2 &&
		points[n-1].LoadKN < points[n-2].LoadKN && points[n-1].LiftMM < repeatedTopRatio*points[n-2].LiftMM {
		points = points[:n-1]
	}
	if len(points) < manyPoints && !manual {
		points = withoutBentEnds(points)
	} else if !manual {
		// The ends of a found range reach as far into the knees as the noise hides.
		margin := trimmedShare * (r.ToMM - r.FromMM)
		if inner := within(Range{r.FromMM + margin, r.ToMM - margin}); len(inner) >= fewestTrimmedPoints {
			points = inner
		}
	}
	if len(points) < 2 {
		return nil
	}
	l := fitLine(points)
	sigma := l.scatter()
	if len(points) < fewPoints {
		sigma = max(sigma, b.sigmaKN)
	}
	sigma *= math.Sqrt(max(1, l.n/independentPoints))
	sigma *= math.Sqrt(1/l.n + l.meanX*l.meanX/l.sxx)
	if !manual && len(b.readings) < loggedFrom/2 {
		sigma = math.Hypot(sigma, b.rivalKN(l, points[0]))
	}
	return &Fit{
		Range:       Range{points[0].LiftMM, points[len(points)-1].LiftMM},
		InterceptKN: l.intercept, SlopeKNMM: l.slope, Points: len(points), ScatterKN: l.scatter(), Manual: manual,
		sigmaKN: sigma,
	}
}
