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

// kneeGain is how much of the residual sum of squares the best single knee removes.
func (l line) kneeGain(points []Sample) float64 {
	// Sums over the points past the knee, of 1, x, x², r and r·x, with x centred.
	var n, sx, sxx, sr, srx, best float64
	for k := len(points) - 1; k >= 2; k-- {
		x, r := points[k].LiftMM-l.meanX, l.residual(points[k])
		n, sx, sxx, sr, srx = n+1, sx+x, sxx+x*x, sr+r, srx+r*x
		knee := points[k-1].LiftMM - l.meanX
		h, hx, hh := sx-n*knee, sxx-knee*sx, sxx-2*knee*sx+n*knee*knee
		if norm := hh - h*h/l.n - hx*hx/l.sxx; norm > 1e-9*hh {
			best = max(best, (srx-knee*sr)*(srx-knee*sr)/norm)
		}
	}
	return best
}

// branch is the lifting or lowering readings in order of rising lift.
type branch struct {
	readings []Sample
	points   []Sample // at most about 60 means of them, on which the search runs
	sigmaKN  float64  // scatter of the points where the curve is straight
	dropped  int      // typed rows left out as slips
}

func newBranch(readings []Sample, peak Sample, logged bool) branch {
	b := branch{readings: readings, points: readings}
	if len(readings) < 3 {
		return b
	}
	if logged {
		b.points = binned(readings, peak.LiftMM/60)
	}
	// Half of all readings lie this close to the chord of their neighbours, knees or not.
	var offChord []float64
	for i := 1; i+1 < len(b.points); i++ {
		offChord = append(offChord, math.Abs(fitLine([]Sample{b.points[i-1], b.points[i+1]}).residual(b.points[i])))
	}
	if len(offChord) > 0 {
		b.sigmaKN = median(offChord) / 0.826
	}
	if !logged {
		// So few rows say little about their scatter; a pressure gauge is read to about this.
		b.sigmaKN = min(max(b.sigmaKN, 0.002*peak.LoadKN), 0.006*peak.LoadKN)
		b.points = withoutSlips(readings, b.sigmaKN)
		b.readings, b.dropped = b.points, len(readings)-len(b.points)
		return b
	}
	// A pump's saw teeth are smooth from point to point, but show over a longer stretch.
	quietest := math.Inf(1)
	for i, p := range b.points {
		j := slices.IndexFunc(b.points, func(q Sample) bool { return q.LiftMM >= p.LiftMM+0.25*peak.LiftMM })
		if j >= i+4 {
			quietest = min(quietest, fitLine(b.points[i:j+1]).scatter())
		}
	}
	if !math.IsInf(quietest, 1) {
		b.sigmaKN = max(min(b.sigmaKN, 1.5*quietest), quietest)
	}
	b.sigmaKN = min(max(b.sigmaKN, 0.0005*peak.LoadKN), 0.03*peak.LoadKN)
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

// withoutSlips drops a row that lies far off the line on which its four neighbours lie.
func withoutSlips(rows []Sample, sigmaKN float64) []Sample {
	var out []Sample
	for i, p := range rows {
		if i >= 2 && i+2 < len(rows) {
			l := fitLine([]Sample{rows[i-2], rows[i-1], rows[i+1], rows[i+2]})
			if l.scatter() < 2*sigmaKN && math.Abs(l.residual(p)) > 8*sigmaKN {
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

// stretches lists every straight part that ends by limitMM and is at least minSpanMM long.
func (b branch) stretches(minSpanMM, limitMM float64) []stretch {
	const kneeSigmas = 3.5
	var out []stretch
	for i, first := range b.points {
		for j := i + 2; j < len(b.points) && b.points[j].LiftMM <= limitMM; j++ {
			part := b.points[i : j+1]
			s := stretch{Range: Range{first.LiftMM, b.points[j].LiftMM}}
			if s.spanMM() < minSpanMM {
				continue
			}
			s.line = fitLine(part)
			if s.scatter() > 2.5*b.sigmaKN {
				continue
			}
			gain, variance := s.kneeGain(part), b.sigmaKN*b.sigmaKN
			if len(part) > 8 {
				variance = max(variance, (s.rss-gain)/(s.n-3))
			}
			if gain <= kneeSigmas*kneeSigmas*variance {
				out = append(out, s)
			}
		}
	}
	return out
}

// dialStepMM is the least offset between two lines that a dial can be trusted to show.
const dialStepMM = 0.015

// heldShare is the part of a stretch's highest load that is there at zero lift.
func (s stretch) heldShare() float64 { return s.intercept / s.at(s.ToMM) }

// pastKnee reports whether a stretch is clearly flatter than the curve that led up to it.
func (b branch) pastKnee(s stretch) bool {
	slopeError := b.sigmaKN / math.Sqrt(s.sxx)
	from := max(s.FromMM, 0.1*s.ToMM)
	return s.intercept > max(0, dialStepMM*s.slope) && (s.slope+2*slopeError)*from < 0.7*s.at(from) &&
		s.slope+3*slopeError > -0.05*s.intercept/s.ToMM
}

// firstLong picks the longest stretch, unless a fair one lies before it: what follows
// a second knee is straight too, and can be the longer.
func firstLong(candidates []stretch) (best stretch, found bool) {
	before, least := math.Inf(1), 0.0
	for {
		var next stretch
		for _, s := range candidates {
			// Straight parts overlap a little at a soft knee.
			if s.FromMM+0.7*s.spanMM() <= before && s.spanMM() > max(least, next.spanMM()) && (!found || s.n >= 4) {
				next = s
			}
		}
		if next.n == 0 {
			return best, found
		}
		best, found, before, least = next, true, next.FromMM, max(least, 0.25*next.spanMM())
	}
}

// clearPart finds the straight part after lift-off, below limitMM and with at least that held share.
func (b branch) clearPart(peakMM, limitMM, leastShare float64) (stretch, bool) {
	return firstLong(slices.DeleteFunc(b.stretches(max(0.12*peakMM, 2*dialStepMM), limitMM), func(s stretch) bool { return !b.pastKnee(s) || s.heldShare() < leastShare }))
}

// withoutBentEnds drops the end rows of a short range while they lie off the line through the others.
func withoutBentEnds(rows []Sample) []Sample {
	off := func(core []Sample, end Sample) bool {
		l := fitLine(core)
		reach := end.LiftMM - l.meanX
		return math.Abs(l.residual(end)) > 3*max(l.scatter(), 0.003*end.LoadKN)*math.Sqrt(1+1/l.n+reach*reach/l.sxx)
	}
	for n := len(rows); n >= 4; n = len(rows) {
		switch {
		case off(rows[:n-1], rows[n-1]), n >= 6 && off(rows[1:n-1], rows[n-1]):
			rows = rows[:n-1]
		case off(rows[1:], rows[0]), n >= 6 && off(rows[1:n-1], rows[0]):
			rows = rows[1:]
		default:
			return rows
		}
	}
	return rows
}

// rivalKN is how much the intercept would change if the rows just before a range were the true
// clear part: two rows so near the line are off the steep part, but too few to tell.
func (b branch) rivalKN(l line, first Sample) float64 {
	i := slices.Index(b.readings, first)
	if i < 2 || math.Abs(l.residual(b.readings[i-2])) > 0.05*l.intercept {
		return 0
	}
	return math.Abs(fitLine(b.readings[i-2:i+1]).intercept - l.intercept)
}

// fit puts the final line through the readings in a range. It returns nil for fewer than two.
func (b branch) fit(r Range, manual bool) *Fit {
	within := func(r Range) []Sample {
		const slackMM = 1e-9
		return slices.DeleteFunc(slices.Clone(b.readings), func(s Sample) bool {
			return s.LiftMM < r.FromMM-slackMM || s.LiftMM > r.ToMM+slackMM
		})
	}
	points := within(r)
	// A typed log repeats its top row for the way down, and the dial may read a hair more.
	if n := len(points); manual && n > 2 && len(b.readings) < loggedFrom/2 &&
		points[n-1].LoadKN < points[n-2].LoadKN && points[n-1].LiftMM < 1.02*points[n-2].LiftMM {
		points = points[:n-1]
	}
	if len(points) < 15 && !manual {
		points = withoutBentEnds(points)
	} else if !manual {
		// The ends of a found range reach as far into the knees as the noise hides.
		margin := 0.06 * (r.ToMM - r.FromMM)
		if inner := within(Range{r.FromMM + margin, r.ToMM - margin}); len(inner) >= 10 {
			points = inner
		}
	}
	if len(points) < 2 {
		return nil
	}
	l := fitLine(points)
	sigma := l.scatter()
	if len(points) < 8 {
		sigma = max(sigma, b.sigmaKN)
	}
	// Neighbouring readings of a logger share their errors, so only so many count as independent.
	sigma *= math.Sqrt(max(1, l.n/20))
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
