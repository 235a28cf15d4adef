package jackup

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// These are the defaults of a Bearing. None of them comes from a rule.
const (
	// defaultTolerancePercent is the customary tolerance on a bearing load.
	defaultTolerancePercent = 20
	// defaultMaxHysteresisPercent is the project's choice. At that friction, each branch lies as far from the mean as
	// the whole default tolerance.
	defaultMaxHysteresisPercent = 40
	// defaultGaugeAccuracyPercent is the project's choice, for a usual test gauge.
	defaultGaugeAccuracyPercent = 1
)

// Evaluate judges a bearing from one run, or from the mean of several at different
// shaft angles. Readings that cannot be used give findings, never an error.
func Evaluate(b Bearing, runs ...Run) Result {
	b = b.withDefaults()
	var all Result
	for i, run := range runs {
		r, found := evaluateRun(b, run)
		for _, f := range found {
			f.Run = i + 1
			all.Findings = append(all.Findings, f)
		}
		all.Runs = append(all.Runs, r)
	}
	return Combine(b, all)
}

func (b Bearing) withDefaults() Bearing {
	b.TolerancePercent = cmp.Or(b.TolerancePercent, defaultTolerancePercent)
	b.MaxHysteresisPercent = cmp.Or(b.MaxHysteresisPercent, defaultMaxHysteresisPercent)
	b.GaugeAccuracyPercent = cmp.Or(b.GaugeAccuracyPercent, defaultGaugeAccuracyPercent)
	return b
}

// Combine judges a bearing from the runs of earlier results, as [Evaluate] would from all their readings. It needs only
// each result's Runs, without their curves, and the Findings that belong to a run.
func Combine(b Bearing, results ...Result) Result {
	b = b.withDefaults()
	res := Result{
		TolerancePercent: b.TolerancePercent, Runs: []RunResult{},
		CorrectionFactor: known(b.CorrectionFactor), ExpectedLoadKN: known(b.ExpectedLoadKN), ModelSlopeKNMM: known(b.ClearSlopeKNMM),
	}
	notes := findings{}
	for _, r := range results {
		for _, f := range r.Findings {
			if f.Run > 0 && f.Run <= len(r.Runs) {
				f.Run += len(res.Runs)
				notes = append(notes, f)
			}
		}
		res.Runs = append(res.Runs, r.Runs...)
	}
	if len(res.Runs) == 0 {
		notes.add(tooFewReadings, Inconclusive, "There are no readings.")
	}
	// A load from a doubtful curve can neither pass a bearing nor fail it.
	doubtful := slices.ContainsFunc(notes, func(f Finding) bool {
		return f.Effect == Inconclusive && f.Run > 0 && res.Runs[f.Run-1].JackLoadKN != nil && f.Code != highHysteresis
	})
	usable := slices.DeleteFunc(slices.Clone(res.Runs), func(r RunResult) bool { return r.JackLoadKN == nil })
	if len(usable) > 0 {
		res.average(b, usable, &notes)
	}
	if res.BearingLoadKN != nil {
		res.compare(b, &notes)
		doubtful = res.hangsOnZero(b, usable, &notes) || doubtful
	}
	if doubtful {
		notes.withholdFails()
		res.RaiseMM, res.Overloaded = nil, false
	}

	rank := func(f Finding) int { return slices.Index([]Verdict{Fail, Inconclusive, Pass}, f.Effect) }
	slices.SortStableFunc(notes, func(a, b Finding) int { return rank(a) - rank(b) })
	res.Findings, res.Verdict = notes, Pass
	if len(notes) > 0 {
		res.Verdict = notes[0].Effect
	}
	return res
}

func known(v float64) *float64 {
	if v > 0 && !math.IsInf(v, 0) {
		return &v
	}
	return nil
}

// These values enter the uncertainty of a load.
const (
	// coverageFactor turns a standard uncertainty into one at about 95 %, as it does for a normal distribution.
	coverageFactor = 2
	// unevenFrictionShare is the largest error of the mean of the branches, as a share of their distance. The mean
	// assumes equal friction both ways. The project allows any split up to 60:40 as equally likely, and the standard
	// deviation of such an error is its bound over √3.
	unevenFrictionShare = 0.1
)

func (res *Result) average(b Bearing, runs []RunResult, notes *findings) {
	var loads, hystereses, slopes []float64
	var sigmaKN float64
	n := float64(len(runs))
	for _, r := range runs {
		loads, slopes = append(loads, *r.JackLoadKN), append(slopes, r.SlopeKNMM)
		sigmaKN = math.Hypot(sigmaKN, r.SigmaKN/n)
		if r.HysteresisPercent != nil {
			hystereses = append(hystereses, *r.HysteresisPercent)
		}
	}
	load := stat.Mean(loads, nil)
	res.JackLoadKN, res.SlopeKNMM = &load, new(stat.Mean(slopes, nil))
	if len(runs) > 1 {
		sigmaKN = max(sigmaKN, stat.StdDev(loads, nil)/math.Sqrt(n))
	}
	sigmaKN = math.Hypot(sigmaKN, load*b.GaugeAccuracyPercent/(100*coverageFactor))
	if len(hystereses) > 0 {
		res.HysteresisPercent = new(stat.Mean(hystereses, nil))
		sigmaKN = math.Hypot(sigmaKN, unevenFrictionShare*load**res.HysteresisPercent/100/math.Sqrt(3))
	}
	if res.CorrectionFactor == nil {
		notes.add(noCorrectionFactor, Inconclusive, "There is no correction factor to turn the jack load into a bearing load. Give it, or the alignment model and the jack's position.")
		return
	}
	res.BearingLoadKN, res.UncertaintyKN = new(load*b.CorrectionFactor), new(coverageFactor*sigmaKN*b.CorrectionFactor)
	if len(runs) > 1 {
		res.SpreadKN = new(spread(loads) * b.CorrectionFactor)
		if spread(loads) > load*b.TolerancePercent/100 {
			notes.add(largeSpread, Pass, "The runs differ by %.1f kN, %.0f %% of their mean. If the shaft was turned between them, check its run-out and couplings.", *res.SpreadKN, 100*spread(loads)/load)
		}
	}
}

// allowedKN returns the range of load that the tolerance and the maker's limits leave.
func (b Bearing) allowedKN() (leastKN, mostKN float64) {
	orNone := func(limit float64) float64 { return cmp.Or(max(limit, 0), math.Inf(1)) }
	return max(b.ExpectedLoadKN*(1-b.TolerancePercent/100), b.MinLoadKN),
		min(orNone(b.ExpectedLoadKN*(1+b.TolerancePercent/100)), orNone(b.MaxLoadKN), orNone(b.MaxPressureMPa*b.ProjectedAreaMM2/1000))
}

// hangsOnZero reports whether the verdict would be another had the lowest reading been a preload, and not the gauge's
// zero.
func (res *Result) hangsOnZero(b Bearing, runs []RunResult, notes *findings) bool {
	loadKN, otherKN := *res.BearingLoadKN, *res.BearingLoadKN
	for _, r := range runs {
		otherKN += r.PreloadKN * b.CorrectionFactor / float64(len(runs))
	}
	leastKN, mostKN := b.allowedKN()
	if loadKN < leastKN == (otherKN < leastKN) && loadKN > mostKN == (otherKN > mostKN) {
		return false
	}
	*notes = slices.Insert(*notes, 0, Finding{Code: gaugeZero, Effect: Inconclusive, Message: fmt.Sprintf(
		"If the lowest reading was a preload and not the gauge's zero, the bearing carries %.1f kN, which changes the verdict. Give the gauge's zero: 0 if it reads true.", otherKN)})
	return true
}

// withholdFails keeps the findings that would fail a bearing, behind those that put them in doubt.
func (f *findings) withholdFails() {
	var doubts, withheld findings
	for _, each := range *f {
		if each.Effect != Fail {
			doubts = append(doubts, each)
			continue
		}
		if each.Effect = Inconclusive; each.Code == unloaded {
			each.Message = "The curve has no steep part, but it cannot be trusted. Repeat the jack-up from a slack jack."
		}
		withheld = append(withheld, each)
	}
	*f = append(doubts, withheld...)
}

// compare judges the bearing load. A load passes or fails only if all of its uncertainty does.
func (res *Result) compare(b Bearing, notes *findings) {
	load, uncertainty := *res.BearingLoadKN, *res.UncertaintyKN
	if b.ProjectedAreaMM2 > 0 {
		res.NominalPressureMPa = new(load * 1000 / b.ProjectedAreaMM2)
	}
	if res.ExpectedLoadKN == nil {
		notes.add(noExpectedLoad, Inconclusive, "There is no positive expected load to compare with. Give it for this condition, or the alignment model.")
	} else {
		res.DeviationPercent = new(100 * (load/b.ExpectedLoadKN - 1))
	}
	leastKN, mostKN := b.allowedKN()
	switch beyondKN := max(leastKN-load, load-mostKN); {
	case beyondKN > uncertainty:
		res.Overloaded = load > mostKN
		res.nameLimits(b, notes)
	case beyondKN <= -uncertainty, load == 0:
	case 2*uncertainty > mostKN-leastKN:
		notes.add(uncertain, Inconclusive, "The uncertainty of ±%.1f kN is too large for an allowed range of %.1f to %.1f kN. Repeat the jack-up with more readings.", uncertainty, leastKN, mostKN)
	default:
		edgeKN := leastKN
		if load-leastKN > mostKN-load {
			edgeKN = mostKN
		}
		notes.add(marginal, Inconclusive, "The load of %.1f ± %.1f kN could lie on either side of its limit, %.1f kN. Bring it nearer to the expected load, or weigh it more exactly.", load, uncertainty, edgeKN)
	}
}

// nameLimits says which limits a load breaks.
func (res *Result) nameLimits(b Bearing, notes *findings) {
	load := *res.BearingLoadKN
	if pressure := res.NominalPressureMPa; pressure != nil && b.MaxPressureMPa > 0 && *pressure > b.MaxPressureMPa {
		notes.add(overLimit, Fail, "The nominal pressure of %.2f MPa is over the limit of %.2f MPa.", *pressure, b.MaxPressureMPa)
	}
	if b.MaxLoadKN > 0 && load > b.MaxLoadKN {
		notes.add(overLimit, Fail, "The load of %.1f kN is over the bearing's maximum of %.1f kN.", load, b.MaxLoadKN)
	}
	if load < b.MinLoadKN {
		notes.add(overLimit, Fail, "The load of %.1f kN is under the bearing's minimum of %.1f kN.", load, b.MinLoadKN)
	}
	if off := res.DeviationPercent; off != nil && math.Abs(*off) > b.TolerancePercent && load > 0 {
		side := "above"
		if *off < 0 {
			side = "below"
		}
		notes.add(outOfTolerance, Fail, "The load of %.1f kN is %.1f %% %s the expected %.1f kN; the tolerance is ±%g %%.", load, math.Abs(*off), side, b.ExpectedLoadKN, b.TolerancePercent)
		if b.InfluenceKNMM > 0 {
			res.RaiseMM = new((b.ExpectedLoadKN - load) / b.InfluenceKNMM)
		}
	}
}
