package fatigue

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// These values come from RS Part IX, Appendix IV.
const (
	confidence       = 0.90 // one-sided: 2.5 and 2.6
	leastSpecimens   = 3    // 2.3
	advisedSpecimens = 25   // 2.2, for the original method
	leastSpread      = 0.3  // 2.4
	// The formula for the standard deviation holds for a step between these multiples of it (2.4).
	leastStepStdDevs = 0.5
	mostStepStdDevs  = 1.5
)

// meansApartSteps is the distance between the two estimates of the mean from which a caution is given. It is the
// project's choice: within half a step, both point to the same level of the test.
const meansApartSteps = 0.5

// A series is refused if more than one specimen in specimensPerWeak failed at or below its strength. It is the project's
// choice: twice the share, one in six, that a normal distribution has below its mean less one deviation.
const specimensPerWeak = 3

// Test is one run of one specimen at one level.
type Test struct {
	Specimen string
	Level    float64 // stress or load amplitude, in any one unit
	Failed   bool    // false for a run-out
	Row      int     // what messages call it; 0 for its place in the series
}

// StaircaseOptions says how a series was run.
type StaircaseOptions struct {
	// Modified is the method of 2.3: a specimen is raised step by step until it fails.
	Modified bool
	// Step is the increment d; 0 takes it from the levels.
	Step float64
}

// Staircase is the evaluation of a series, finished or not.
type Staircase struct {
	Step      float64 // 0 while the levels do not show it
	Specimens int
	Failures  int    // among the counted results
	Runouts   int    // likewise
	Counted   []bool // per test; the modified method drops all but a specimen's highest run-out

	// Estimate is nil with an uneven step, a single outcome or too few specimens.
	Estimate *Estimate
	// Likelihood is nil where failures and run-outs do not overlap enough to fit.
	Likelihood *NormalFit
	// Next is nil while the step is unknown.
	Next *NextTest

	// Faults make the series unfit to rely on, even where it has an Estimate.
	Faults []string
	// Cautions qualify a result that can be used.
	Cautions []string
}

// Estimate is the result of Dixon and Mood's method, Appendix IV, 2.4 to 2.6.
type Estimate struct {
	FromFailures bool    // failures are the rarer outcome, or the outcomes tie
	LowestLevel  float64 // S_a0
	F, A, B      int     // Σf, Σi·f and Σi²·f
	Mean         float64

	Spread        float64 // (F·B − A²)/F²
	FormulaStdDev float64
	SpreadValid   bool // Spread > 0.3
	StepValid     bool // 0.5·s < d < 1.5·s
	// StdDev is FormulaStdDev, but at least one step where a condition fails.
	StdDev float64

	Mean90   float64 // lower Student bound
	StdDev90 float64 // upper χ² bound
}

// StdDevValid reports whether both conditions of 2.4 hold.
func (e *Estimate) StdDevValid() bool { return e.SpreadValid && e.StepValid }

// Strength is the fatigue strength of 2.1 with both confidence bounds.
func (e *Estimate) Strength() float64 { return e.Mean90 - e.StdDev90 }

// StrengthFromMean leaves out the bound on the mean, which 2.1 also allows.
func (e *Estimate) StrengthFromMean() float64 { return e.Mean - e.StdDev90 }

// NextTest is the test that continues a series.
type NextTest struct {
	Level        float64
	SameSpecimen bool // modified method, after a run-out
	OrLower      bool // modified method, after a failure
}

// Strength returns the fatigue strength if the series can be relied on.
func (s *Staircase) Strength() (strength float64, ok bool) {
	if s.Estimate == nil || len(s.Faults) > 0 {
		return 0, false
	}
	return s.Estimate.Strength(), true
}

// EvaluateStaircase evaluates tests given in the order they were run. An error
// means a level or step that is no amplitude; a flawed series gives Faults.
func EvaluateStaircase(tests []Test, opts StaircaseOptions) (*Staircase, error) {
	if opts.Step != 0 && !positive(opts.Step) {
		return nil, fmt.Errorf("the step is %g; it must be above zero", opts.Step)
	}
	log, err := newTestLog(tests, opts)
	if err != nil {
		return nil, err
	}
	strengths, counted := log.strengths()
	s := &Staircase{Step: log.step, Specimens: len(strengths), Counted: counted, Next: log.next()}
	for i, t := range log.tests {
		if counted[i] && t.Failed {
			s.Failures++
		} else if counted[i] {
			s.Runouts++
		}
	}
	s.Likelihood = fitNormal(strengths)

	s.Faults = append(log.unevenSteps(), s.shortfalls(log)...)
	if len(s.Faults) == 0 {
		s.Estimate = s.dixonMood(log.tests)
		s.judgeEstimate(log)
	}
	faults, cautions := log.breaks()
	s.Faults, s.Cautions = append(s.Faults, faults...), append(s.Cautions, cautions...)
	return s, nil
}

// shortfalls says why the series is not yet enough for an estimate.
func (s *Staircase) shortfalls(log testLog) []string {
	if len(log.tests) == 0 {
		return []string{"too few specimens: the series has no results"}
	}
	var faults []string
	rows := log.rows()
	if s.Specimens < leastSpecimens {
		faults = append(faults, fmt.Sprintf("%s: too few specimens: %d, where the confidence bounds need at least %d",
			rows, s.Specimens, leastSpecimens))
	} else if log.modified && s.Failures > 0 && s.Failures < leastSpecimens {
		faults = append(faults, fmt.Sprintf("%s: too few specimens: %d tested to failure, where the confidence bounds need at least %d",
			rows, s.Failures, leastSpecimens))
	}
	switch {
	case s.Failures == 0:
		faults = append(faults, rows+": a single outcome: every test ran out; go on upward until a specimen fails")
	case s.Runouts == 0:
		faults = append(faults, rows+": a single outcome: every test failed; go on downward until a specimen runs out")
	case s.Step == 0:
		faults = append(faults, rows+": every test is at the same level, so there is no step")
	}
	return faults
}

func (s *Staircase) dixonMood(tests []Test) *Estimate {
	e := &Estimate{FromFailures: s.Failures <= s.Runouts, LowestLevel: math.Inf(1)}
	var levels []float64
	for i, t := range tests {
		if s.Counted[i] && t.Failed == e.FromFailures {
			levels = append(levels, t.Level)
			e.LowestLevel = min(e.LowestLevel, t.Level)
		}
	}
	d := s.Step
	for _, level := range levels {
		i := int(math.Round((level - e.LowestLevel) / d))
		e.F, e.A, e.B = e.F+1, e.A+i, e.B+i*i
	}
	f, a, b := float64(e.F), float64(e.A), float64(e.B)
	half := 0.5
	if e.FromFailures {
		half = -0.5
	}
	e.Mean = e.LowestLevel + d*(a/f+half)
	e.Spread = (f*b - a*a) / (f * f)
	e.FormulaStdDev = 1.62 * d * (e.Spread + 0.029)
	e.SpreadValid = e.Spread > leastSpread
	e.StepValid = leastStepStdDevs*e.FormulaStdDev < d && d < mostStepStdDevs*e.FormulaStdDev

	// 2.4 asks for a deviation "on the safe side" and gives no figure. The step
	// was chosen as the expected deviation (2.2), so it serves as the floor.
	e.StdDev = e.FormulaStdDev
	if !e.StdDevValid() {
		e.StdDev = max(e.StdDev, d)
	}

	n := float64(s.Failures + s.Runouts)
	t := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(confidence)
	chiSquared := distuv.ChiSquared{K: n - 1}.Quantile(1 - confidence)
	e.Mean90 = e.Mean - t*e.StdDev/math.Sqrt(n)
	e.StdDev90 = e.StdDev * math.Sqrt((n-1)/chiSquared)
	return e
}

func (s *Staircase) judgeEstimate(log testLog) {
	e := s.Estimate
	caution := func(format string, args ...any) { s.Cautions = append(s.Cautions, fmt.Sprintf(format, args...)) }
	const stepUsed = "one step, %.6g, is used in place of its %.4g, to be on the safe side; consider a new series with a smaller step"
	switch {
	case !e.SpreadValid:
		caution("the standard deviation formula is not valid: the spread (F·B − A²)/F² is %.3g, not above 0.3; "+stepUsed,
			e.Spread, s.Step, e.FormulaStdDev)
	case !e.StepValid && s.Step > e.FormulaStdDev:
		caution("the standard deviation formula is not valid: the step is not below 1.5 s; "+stepUsed, s.Step, e.FormulaStdDev)
	case !e.StepValid:
		caution("the standard deviation formula is not valid: the step, %.6g, is not above 0.5 s; its %.4g is still used, "+
			"because too small a step overstates the deviation; consider a new series with a larger step", s.Step, e.FormulaStdDev)
	}
	if !log.modified && s.Specimens < advisedSpecimens {
		caution("%d specimens: the original method needs about %d for good accuracy", s.Specimens, advisedSpecimens)
	}
	if fit := s.Likelihood; fit != nil && math.Abs(fit.Mean-e.Mean) > meansApartSteps*s.Step {
		caution("the maximum-likelihood mean, %.5g, is more than half a step from Dixon and Mood's %.5g; "+
			"the series may have started far from the mean", fit.Mean, e.Mean)
	}
	// Only the rarer outcome enters the formulas, so they can overlook a run of early failures.
	weak := slices.DeleteFunc(slices.Clone(log.tests), func(t Test) bool { return !t.Failed || t.Level > e.Strength() })
	if specimensPerWeak*len(weak) > s.Specimens {
		s.Faults = append(s.Faults, fmt.Sprintf("%s: %d of %d specimens failed at or below the formulas' strength of %.5g; go on from a lower level",
			weak[0].where(), len(weak), s.Specimens, e.Strength()))
	}
	if e.Strength() <= 0 {
		s.Faults = append(s.Faults, "the scatter is so wide for so few specimens that the fatigue strength is not above zero")
	}
}

func positive(v float64) bool { return v > 0 && !math.IsInf(v, 1) }
