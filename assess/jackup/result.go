package jackup

import (
	"fmt"
	"slices"
)

// Sample is one reading of both gauges. Neither needs to be zeroed.
type Sample struct {
	LoadKN float64 `json:"load_kn"`
	LiftMM float64 `json:"lift_mm"`
}

// Run is one lift and lowering, at one shaft angle.
type Run struct {
	Name    string
	Samples []Sample // in the order taken; those with a NaN are left out
	// Lifting and Lowering override the range of lift that is fitted.
	Lifting, Lowering *Range
	// ZeroLoadKN and ZeroLiftMM override what the gauges read with the jack slack.
	ZeroLoadKN, ZeroLiftMM *float64
}

// Range is a range of lift, counted from the shaft at rest.
type Range struct {
	FromMM float64 `json:"from_mm"`
	ToMM   float64 `json:"to_mm"`
}

// Bearing is what is known before the jack-up. A value of 0 is not known.
type Bearing struct {
	CorrectionFactor float64
	ExpectedLoadKN   float64
	TolerancePercent float64 // 0: 20
	// MaxHysteresisPercent is where friction makes the result doubtful. 0: 40.
	MaxHysteresisPercent float64
	// GaugeAccuracyPercent is the error of the load reading, at about 95 %. 0: 1.
	GaugeAccuracyPercent float64
	// ProjectedAreaMM2 is length times diameter, for the nominal pressure.
	ProjectedAreaMM2 float64
	MaxPressureMPa   float64
	// MinLoadKN and MaxLoadKN are the maker's limits.
	MinLoadKN, MaxLoadKN float64
	// SeatedSlopeKNMM and ClearSlopeKNMM are the beam model's slopes before and after lift-off.
	SeatedSlopeKNMM, ClearSlopeKNMM float64
	// ClearanceMM is the lift at which the shaft meets the top shell.
	ClearanceMM float64
	// InfluenceKNMM is the load that the bearing gains when it is raised by 1 mm.
	InfluenceKNMM float64
	// FactorFromModel says that the result rests on that model, so that a curve
	// far from the model's slope cannot pass.
	FactorFromModel bool
}

// Verdict is the outcome of a jack-up.
type Verdict string

// The verdicts. Inconclusive means that the data supports neither of the others.
const (
	Pass         Verdict = "pass"
	Fail         Verdict = "fail"
	Inconclusive Verdict = "inconclusive"
)

// Result is the evaluation of one or more runs. A value that does not exist is nil.
type Result struct {
	Verdict           Verdict  `json:"verdict"`
	JackLoadKN        *float64 `json:"jack_load_kn"`
	CorrectionFactor  *float64 `json:"correction_factor"`
	BearingLoadKN     *float64 `json:"bearing_load_kn"`
	UncertaintyKN     *float64 `json:"uncertainty_kn"` // of the bearing load, at about 95 %
	ExpectedLoadKN    *float64 `json:"expected_load_kn"`
	DeviationPercent  *float64 `json:"deviation_percent"`
	TolerancePercent  float64  `json:"tolerance_percent"`
	HysteresisPercent *float64 `json:"hysteresis_percent"`
	// SpreadKN is the highest less the lowest bearing load of several runs.
	SpreadKN           *float64 `json:"spread_kn"`
	NominalPressureMPa *float64 `json:"nominal_pressure_mpa"`
	SlopeKNMM          *float64 `json:"slope_kn_mm"`
	ModelSlopeKNMM     *float64 `json:"model_slope_kn_mm"`
	// RaiseMM is the change of this bearing's offset that would alone restore the expected
	// load. It is given only for a load out of tolerance.
	RaiseMM *float64 `json:"raise_mm"`
	// Overloaded says that the load is above the most that is allowed.
	Overloaded bool        `json:"overloaded,omitempty"`
	Findings   []Finding   `json:"findings"`
	Runs       []RunResult `json:"runs"`
}

// Advice says what to do about a load that failed. It is empty for any other verdict.
func (r Result) Advice() string {
	switch {
	case r.Verdict != Fail:
		return ""
	case r.RaiseMM != nil && *r.RaiseMM > 0:
		return fmt.Sprintf("Raising this bearing by %.2f mm would restore the expected load. Weigh its neighbours first: the fault may be theirs.", *r.RaiseMM)
	case r.RaiseMM != nil:
		return fmt.Sprintf("Lowering this bearing by %.2f mm would restore the expected load. Weigh its neighbours first: the fault may be theirs.", -*r.RaiseMM)
	}
	move := "The load is too low, so this bearing must go up, or its neighbours down."
	if r.Overloaded {
		move = "The load is too high, so this bearing must come down, or its neighbours go up."
	}
	return move + " Check the condition and the jack's settings, and weigh the neighbours first."
}

// RunResult is the evaluation of one run.
type RunResult struct {
	Name              string   `json:"name,omitempty"`
	JackLoadKN        *float64 `json:"jack_load_kn"`
	HysteresisPercent *float64 `json:"hysteresis_percent"`
	// ZeroLoadKN and ZeroLiftMM were subtracted from the readings.
	ZeroLoadKN float64 `json:"zero_load_kn"`
	ZeroLiftMM float64 `json:"zero_lift_mm"`
	Lifting    *Fit    `json:"lifting"`
	Lowering   *Fit    `json:"lowering"`
	// Curve is the zeroed readings, thinned for drawing. Curve[Top] is the reversal.
	Curve []Sample `json:"curve"`
	Top   int      `json:"top"`

	// SigmaKN is the standard uncertainty of the jack load from the fits and the zeros.
	SigmaKN   float64 `json:"sigma_kn,omitempty"`
	SlopeKNMM float64 `json:"slope_kn_mm,omitempty"`
	// PreloadKN is by how much the jack load is higher if the load gauge's zero was in truth a preload.
	PreloadKN float64 `json:"preload_kn,omitempty"`
}

// Fit is the straight line through one branch: load = InterceptKN + SlopeKNMM × lift.
type Fit struct {
	Range
	InterceptKN float64 `json:"intercept_kn"`
	SlopeKNMM   float64 `json:"slope_kn_mm"`
	Points      int     `json:"points"`
	ScatterKN   float64 `json:"scatter_kn"` // standard deviation about the line
	Manual      bool    `json:"manual"`     // the range was given, not found

	sigmaKN float64 // standard error of the intercept
}

// Code names a kind of finding, as listed in docs/jackup.md.
type Code string

const (
	tooFewReadings     Code = "too_few_readings"
	missingBranch      Code = "missing_branch"
	notLiftedClear     Code = "not_lifted_clear"
	noStraightPart     Code = "no_straight_part"
	erratic            Code = "erratic"
	unloaded           Code = "unloaded"
	highHysteresis     Code = "high_hysteresis"
	branchesCrossed    Code = "branches_crossed"
	slopeMismatch      Code = "slope_mismatch"
	secondKnee         Code = "second_knee"
	gaugeZero          Code = "gauge_zero"
	dialReversed       Code = "dial_reversed"
	dialShifted        Code = "dial_shifted"
	readingsLeftOut    Code = "readings_left_out"
	outOfTolerance     Code = "out_of_tolerance"
	overLimit          Code = "over_limit"
	marginal           Code = "marginal"
	uncertain          Code = "uncertain"
	largeSpread        Code = "large_spread"
	noExpectedLoad     Code = "no_expected_load"
	noCorrectionFactor Code = "no_correction_factor"
)

// Finding is something the reader should know about a result.
type Finding struct {
	Code    Code   `json:"code"`
	Run     int    `json:"run,omitempty"` // counted from 1; 0: the whole result
	Message string `json:"message"`
	// Effect is the best verdict that this finding allows.
	Effect Verdict `json:"effect"`
}

type findings []Finding

func (f *findings) add(code Code, effect Verdict, format string, args ...any) {
	*f = append(*f, Finding{Code: code, Effect: effect, Message: fmt.Sprintf(format, args...)})
}

// Trusted reports whether the result states a load that no finding about its curves or zeros puts in doubt. The verdict
// may still be inconclusive, as for a load at the edge of its tolerance.
func (r Result) Trusted() bool {
	return r.BearingLoadKN != nil && !slices.ContainsFunc(r.Findings, func(f Finding) bool {
		return f.Effect == Inconclusive && (f.Run > 0 || f.Code == gaugeZero) && (f.Code != highHysteresis || r.Verdict != Fail)
	})
}
