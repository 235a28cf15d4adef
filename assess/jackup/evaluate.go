package jackup

import (
	"cmp"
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
	b.TolerancePercent = cmp.Or(b.TolerancePercent, defaultTolerancePercent)
	b.MaxHysteresisPercent = cmp.Or(b.MaxHysteresisPercent, defaultMaxHysteresisPercent)
	b.GaugeAccuracyPercent = cmp.Or(b.GaugeAccuracyPercent, defaultGaugeAccuracyPercent)
	res := Result{
		TolerancePercent: b.TolerancePercent, Runs: []RunResult{},
		CorrectionFactor: known(b.CorrectionFactor), ExpectedLoadKN: known(b.ExpectedLoadKN), ModelSlopeKNMM: known(b.ClearSlopeKNMM),
	}
	notes := findings{}
	if len(runs) == 0 {
		notes.add(tooFewReadings, Inconclusive, "There are no readings.")
	}
	var usable []RunResult
	for i, run := range runs {
		r, found := evaluateRun(b, run)
		for _, f := range found {
			f.Run = i + 1
			notes = append(notes, f)
		}
		res.Runs = append(res.Runs, r)
		if r.JackLoadKN != nil {
			usable = append(usable, r)
		}
	}
	// A load from a doubtful curve can neither pass a bearing nor fail it.
	doubtful := slices.ContainsFunc(notes, func(f Finding) bool {
		return f.Effect == Inconclusive && f.Run > 0 && res.Runs[f.Run-1].JackLoadKN != nil && f.Code != highHysteresis
	})
	if len(usable) > 0 {
		res.average(b, usable, &notes)
	}
	if res.BearingLoadKN != nil {
		res.compare(b, doubtful, &notes)
		res.weighPreload(b, usable, &notes)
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
		loads, slopes = append(loads, *r.JackLoadKN), append(slopes, r.slopeKNMM)
		sigmaKN = math.Hypot(sigmaKN, r.sigmaKN/n)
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

// weighPreload withholds a pass if the bearing would be overloaded had the first reading been a preload, and not the
// gauge's zero.
func (res *Result) weighPreload(b Bearing, runs []RunResult, notes *findings) {
	var extraKN float64
	for _, r := range runs {
		extraKN += r.preloadKN * b.CorrectionFactor / float64(len(runs))
	}
	mostKN := min(b.ExpectedLoadKN*(1+b.TolerancePercent/100), cmp.Or(b.MaxLoadKN, math.Inf(1)), cmp.Or(b.MaxPressureMPa*b.ProjectedAreaMM2/1000, math.Inf(1)))
	if load := *res.BearingLoadKN; load <= mostKN && load+extraKN > mostKN {
		notes.add(gaugeZero, Inconclusive, "If the first reading was a preload and not the gauge's zero, the bearing carries %.1f kN, which is too much. Give the gauge's zero: 0 if it reads true.", load+extraKN)
	}
}

// vagueBandShare is the share of the tolerance from which an uncertainty is too large to judge a load near the edge. It
// is the project's choice. With a smaller uncertainty, such a load gets its verdict and a note.
const vagueBandShare = 0.5

// compare judges the bearing load.
func (res *Result) compare(b Bearing, doubtful bool, notes *findings) {
	load, uncertainty := *res.BearingLoadKN, *res.UncertaintyKN
	exceeded := Fail
	if doubtful {
		exceeded = Inconclusive
	}
	if b.ProjectedAreaMM2 > 0 {
		pressure := load * 1000 / b.ProjectedAreaMM2
		res.NominalPressureMPa = &pressure
		if b.MaxPressureMPa > 0 && pressure > b.MaxPressureMPa {
			notes.add(overLimit, exceeded, "The nominal pressure of %.2f MPa is over the limit of %.2f MPa.", pressure, b.MaxPressureMPa)
		}
	}
	if b.MaxLoadKN > 0 && load > b.MaxLoadKN {
		notes.add(overLimit, exceeded, "The load of %.1f kN is over the bearing's maximum of %.1f kN.", load, b.MaxLoadKN)
	}
	if load < b.MinLoadKN {
		notes.add(overLimit, exceeded, "The load of %.1f kN is under the bearing's minimum of %.1f kN.", load, b.MinLoadKN)
	}
	if res.ExpectedLoadKN == nil {
		notes.add(noExpectedLoad, Inconclusive, "There is no positive expected load to compare with. Give it for this condition, or the alignment model.")
		return
	}
	off, band := load-b.ExpectedLoadKN, b.ExpectedLoadKN*b.TolerancePercent/100
	res.DeviationPercent = new(100 * off / b.ExpectedLoadKN)
	beyond := math.Abs(off) - band
	switch vague := uncertainty > vagueBandShare*band; {
	case vague && beyond < uncertainty && beyond > -uncertainty, uncertainty > band && beyond < 0:
		notes.add(uncertain, Inconclusive, "The uncertainty of ±%.1f kN is too large to judge against a tolerance of ±%.1f kN. Repeat the jack-up with more readings.", uncertainty, band)
		return
	case beyond > 0 && load > 0:
		side := "above"
		if off < 0 {
			side = "below"
		}
		notes.add(outOfTolerance, exceeded, "The load of %.1f kN is %.1f %% %s the expected %.1f kN; the tolerance is ±%g %%.", load, math.Abs(*res.DeviationPercent), side, b.ExpectedLoadKN, b.TolerancePercent)
		if b.InfluenceKNMM > 0 && !doubtful {
			res.RaiseMM = new(-off / b.InfluenceKNMM)
		}
	}
	if math.Abs(beyond) < uncertainty {
		notes.add(marginal, Pass, "The load is within its uncertainty of the edge of the tolerance: another run could fall on the other side.")
	}
}
