package trial

import (
	"cmp"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/assess/rules"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/design/modes"
	"github.com/shaftwatch/shaftwatch/internal/feature/sweep"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// mismatchPercent is how far a measured frequency may lie from the calculated one.
const mismatchPercent = 5

// governedShare either side of its rated speed is where a generating set runs (RS Part IX 2.11.3.4).
const governedShare = 0.05

// These figures are the project's choice.
const (
	deadSlowShare = 0.3     // of the rated speed, where a ship's speed range begins unless idle_rpm is given
	mainShare     = 1.0 / 3 // of a peak of all orders together: an order that has less is not its cause
	sameModeRatio = 1.5     // a frequency further above the calculated one is another mode's
)

// Sweep is what a section's data says against speed.
type Sweep struct {
	Criticals []Critical `json:"criticals"`
	// BarredRanges are measured: the speeds at which the steady stress exceeds τ1.
	BarredRanges []sweep.Barred `json:"barred_ranges"`
	Covered      *sweep.Range   `json:"covered"` // the lowest and highest speed judged
	Uncovered    []sweep.Range  `json:"uncovered"`
	// Resonances are the criticals of each single passage.
	Resonances []Resonance `json:"resonances,omitempty"`

	runs       []sweep.Run // of steady cycles
	transients sweep.Run
	spectra    []sweep.Run // of steady and transient windows
	holds      []sweep.Hold
	humps      []sweep.Hump
	skips      []sweep.Skip
	risingEnds []sweep.Cycle
	unsettled  []sweep.Cycle
}

// Critical is a measured critical speed beside what the rules and the calculation give for it.
type Critical struct {
	sweep.Critical
	Condition string `json:"condition,omitempty"` // in a trial file's result
	// FormulaRange is the rule's barred range around it; nil unless the stress there exceeds τ1.
	FormulaRange *sweep.Range `json:"formula_range"`
	// The nearest calculated mode, counted from 1; absent without a calculation.
	Mode              int      `json:"mode,omitzero"`
	CalculatedHz      float64  `json:"calculated_frequency_hz,omitzero"`
	DifferencePercent *float64 `json:"difference_percent,omitempty"`
	Mismatch          bool     `json:"frequency_mismatch"`
}

// DeclaredRange is one of the vessel file's barred ranges, with the running at its two ends.
type DeclaredRange struct {
	sweep.Range
	Edges [2]sweep.Stability `json:"edges"`
}

// sweeper feeds one section's cycles and windows to its sweep.
type sweeper struct {
	*sweep.Sweep
	orders []float64
	mpa    []float64
	// The change of speed across a window is taken from these two cycles.
	first, last sweep.Cycle
	// openings holds the direction that each stretch of data turned out to start in.
	openings []sweep.Direction
}

func newSweeper(sh *config.Shaft) *sweeper {
	p := sweep.Params{RatedRPM: sh.RatedRPM, Orders: plant.Orders(sh).Orders, ToleranceRPM: sh.TachometerToleranceRPM, Governed: !sh.Propulsion()}
	service := serviceRange(sh)
	p.FromRPM, p.ToRPM = service.FromRPM, service.ToRPM
	return &sweeper{Sweep: sweep.New(p), orders: p.Orders, mpa: make([]float64, len(p.Orders)), openings: []sweep.Direction{sweep.Steady}}
}

// serviceRange is what a trial should cover: from dead slow to full, or a generating set's governed speeds.
// It begins at the idle speed, if that is given.
func serviceRange(sh *config.Shaft) sweep.Range {
	if sh.Propulsion() {
		return sweep.Range{FromRPM: cmp.Or(sh.IdleRPM, deadSlowShare*sh.RatedRPM), ToRPM: sh.RatedRPM}
	}
	return sweep.Range{FromRPM: cmp.Or(sh.IdleRPM, (1-governedShare)*sh.RatedRPM), ToRPM: (1 + governedShare) * sh.RatedRPM}
}

func (s *sweeper) cycle(c *monitor.Cycle) {
	s.last = sweep.Cycle{TimeS: record.Time(c.MidNs()).Seconds(), RPM: c.RPM, StressMPa: c.Amplitude, Tau1MPa: c.Limit.Tau1MPa, Tau2MPa: c.Limit.Tau2MPa}
	s.last.Transient = c.Running.Transient
	if !c.Follows {
		s.first = s.last
	}
	s.AddCycle(s.last)
	if opening := &s.openings[len(s.openings)-1]; *opening == sweep.Steady && s.Direction() != "" {
		*opening = s.Direction()
	}
}

func (s *sweeper) window(w *monitor.Window) {
	rateRPMS := 0.0
	if s.last.TimeS > s.first.TimeS {
		rateRPMS = (s.last.RPM - s.first.RPM) / (s.last.TimeS - s.first.TimeS)
	}
	s.first = s.last
	rest := w.Orders
	for k, order := range s.orders {
		for len(rest) > 0 && rest[0].Order < order {
			rest = rest[1:]
		}
		if s.mpa[k] = math.NaN(); len(rest) > 0 && rest[0].Order == order {
			s.mpa[k] = rest[0].StressMPa
		}
	}
	s.AddWindow(sweep.Window{TimeS: w.Time.Seconds(), RPM: w.RPM, RateRPMS: rateRPMS, DurationS: float64(w.ToNs-w.FromNs) / 1e9, MPa: s.mpa})
}

func (s *sweeper) resonance(r record.Resonance) {
	s.AddCrossing(sweep.Crossing{Order: r.Order, Peak: sweep.Peak{
		Direction: sweep.Direction(r.Direction), RPM: r.RPM, StressMPa: r.StressMPa, RateRPMS: r.RateRPMS, DampingRatio: r.DampingRatio, SteadyMPa: r.SteadyMPa,
		SteadyDoubt: r.FitDoubtPercent / 100, Power: r.SpeedExponent,
	}})
}

// restart says that what follows is another run.
func (s *sweeper) restart() {
	s.Break()
	s.openings = append(s.openings, sweep.Steady)
}

// evaluateSweeps fills in every section's Sweep, and the declared ranges.
func (r *Result) evaluateSweeps(sh *Shaft) (err error) {
	if sh.model, err = modes.SolveShaft(sh.config); err != nil {
		return err
	}
	var holds []sweep.Hold
	for _, s := range sh.Sections {
		sh.borrowResonances(s)
		var curve rules.Curve // It is needed only where there are cycles.
		if s.Cycles > 0 {
			curve = r.curve(sh, s)
		}
		found := s.sweeper.Result(func(rpm float64) float64 { return curve.At(rpm / sh.config.RatedRPM).Tau1MPa })
		s.BarredRanges, s.Uncovered = append([]sweep.Barred{}, found.Barred...), append([]sweep.Range{}, found.Uncovered...)
		s.runs, s.holds, s.Criticals, s.Windows.openings = found.Runs, found.Holds, []Critical{}, s.sweeper.openings
		s.spectra, s.unsettled = found.Spectra, found.Unsettled
		s.transients, s.humps, s.skips, s.risingEnds = found.Transients, found.Humps, found.Skips, found.RisingEnds
		for _, c := range found.Criticals {
			s.Criticals = append(s.Criticals, sh.compare(c, found.Barred))
		}
		if s.Cycles > 0 {
			s.Covered = &sweep.Range{FromRPM: s.minRPM, ToRPM: s.maxRPM}
		}
		holds = append(holds, found.Holds...)
	}
	sh.DeclaredRanges = []DeclaredRange{}
	for _, b := range sh.config.BarredRanges {
		if slices.ContainsFunc(sh.Conditions, b.AppliesIn) {
			speeds := sweep.Range{FromRPM: b.FromRPM, ToRPM: b.ToRPM}
			sh.DeclaredRanges = append(sh.DeclaredRanges, DeclaredRange{speeds, sweep.Edges(speeds, holds, sh.config.RatedRPM)})
		}
	}
	return nil
}

func (sh *Shaft) compare(found sweep.Critical, measured []sweep.Barred) Critical {
	c := Critical{Critical: found}
	if slices.ContainsFunc(measured, func(b sweep.Barred) bool {
		return b.Holds(c.RPM, c.ReachRPM()) && max(c.StressMPa, c.SteadyMPa) > mainShare*b.PeakMPa
	}) {
		if from, to, err := rules.BarredRange(c.RPM, sh.config.RatedRPM, sh.config.TachometerToleranceRPM); err == nil {
			c.FormulaRange = &sweep.Range{FromRPM: from, ToRPM: to}
		}
	}
	apart := func(hz float64) float64 { return math.Abs(math.Log(c.FrequencyHz / hz)) }
	if sh.model != nil {
		for i, mode := range sh.model.Modes {
			if c.Mode == 0 || apart(mode.FrequencyHz) < apart(c.CalculatedHz) {
				c.Mode, c.CalculatedHz = i+1, mode.FrequencyHz
			}
		}
	} else if hz := sh.config.OneNodeFrequencyHz; hz > 0 && c.FrequencyHz < sameModeRatio*hz {
		c.Mode, c.CalculatedHz = 1, hz
	}
	if c.Mode > 0 {
		c.DifferencePercent = new(100 * (c.FrequencyHz/c.CalculatedHz - 1))
		c.Mismatch = math.Abs(*c.DifferencePercent) > mismatchPercent && c.compares()
	}
	return c
}

// compares tells whether the critical says anything of a calculation.
func (c Critical) compares() bool { return c.Mode > 0 && !c.Rough() }
