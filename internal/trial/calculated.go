package trial

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/design/response"
	"github.com/shaftwatch/shaftwatch/internal/report"
)

// Calculation lays a shaft's measurement over the calculated stress. Nothing in it bears on the verdict.
type Calculation struct {
	// Condition is the one that the curves and the comparisons are of.
	Condition string `json:"condition"`
	// Missing says what kept a curve out, or the model from being tuned, and what the calculation leaves out.
	Missing []string   `json:"missing"`
	Curves  []Curve    `json:"curves"`
	Peaks   []Compared `json:"peaks"`
	Tuning  *Tuning    `json:"tuning"` // nil unless this condition tuned the model
	// NotReached and NotRun are calculated, with the tuned model if there is one.
	NotReached []CalculatedPeak  `json:"not_reached"`
	NotRun     []response.Margin `json:"not_run"`

	best  *response.Shaft // the tuned model, or else the file's; nil without either
	tuned bool
	// unexcited says that the vessel file gives its model no excitation, so Missing only lists the keys for that.
	unexcited bool
}

// tunedSource marks a curve of the tuned model.
const tunedSource response.Source = "tuned"

// Curve is a section's calculated stress of all orders together.
type Curve struct {
	Section string                `json:"section"`
	Source  response.Source       `json:"source"`
	Points  []response.CurvePoint `json:"points"`
}

// Compared is a measured resonance beside the calculations as they were before the trial.
type Compared struct {
	Section     string  `json:"section"`
	Order       float64 `json:"order"`
	RPM         float64 `json:"rpm"`
	FrequencyHz float64 `json:"frequency_hz"`
	// StressMPa is of all orders together. If Fitted, the peak was not reached, and this is the fitted curve's estimate.
	StressMPa  float64               `json:"stress_mpa"`
	Fitted     bool                  `json:"fitted"`
	Calculated []response.Comparison `json:"calculated"`
}

// Tuning is the resonance that the model was tuned to, and what that changed.
type Tuning struct {
	Section      string            `json:"section"`
	Order        float64           `json:"order"`
	RPM          float64           `json:"rpm"`
	DampingRatio float64           `json:"damping_ratio,omitzero"`
	Changes      []response.Change `json:"changes"`
	// Keys are the changes as YAML, for the shaft's part of the vessel file.
	Keys string `json:"keys"`
}

// CalculatedPeak is the steady height, by the model, of a resonance that the trial passed too quickly.
type CalculatedPeak struct {
	Section   string  `json:"section"`
	Order     float64 `json:"order,omitzero"` // absent if the passage was too quick to tell
	RPM       float64 `json:"rpm"`
	StressMPa float64 `json:"calculated_stress_mpa"`
	LimitMPa  float64 `json:"limit_mpa,omitzero"`
	// TooLow says that the passage itself gave more.
	TooLow bool `json:"too_low"`

	symbol    string
	passedMPa float64 // the highest that was measured
	fittedMPa float64 // 0 if no curve fits
}

// compareWithCalculation completes the results of a trial's conditions, whose verdicts have been given. It may add
// warnings. The first condition tunes the model for all, and lists the conditions that were not run.
func compareWithCalculation(v *config.Vessel, parts ...*Result) {
	for i := range v.Shafts {
		// Running astern is not calculated.
		measured := slices.DeleteFunc(slices.Clone(parts), func(r *Result) bool {
			return r.condition == config.ConditionAstern || !slices.ContainsFunc(r.Shafts[i].Sections, func(s *Section) bool { return s.Cycles > 0 })
		})
		if len(measured) == 0 {
			continue
		}
		reference := response.NewReference(v, &v.Shafts[i])
		if reference == nil {
			continue
		}
		// A generating set's trial does not tell loads apart.
		run := []string{response.NoLoad}
		for _, r := range measured {
			sh := r.Shafts[i]
			sh.Calculation = &Calculation{Condition: cmp.Or(sh.Conditions[0], config.ConditionNormal), best: reference.Calculated,
				Missing: []string{}, Curves: []Curve{}, Peaks: []Compared{}, NotReached: []CalculatedPeak{}, NotRun: []response.Margin{}}
			run = append(run, sh.Calculation.Condition)
		}
		first := measured[0].Shafts[i]
		measured[0].Warnings = append(measured[0].Warnings, first.leadCalculation(reference, run)...)
		for _, r := range measured {
			r.Shafts[i].Calculation.best = first.Calculation.best
			r.compareSections(r.Shafts[i], reference)
		}
	}
}

// leadCalculation does what a trial needs only once, and returns the warnings of it.
func (sh *Shaft) leadCalculation(reference *response.Reference, run []string) (warnings []string) {
	c := sh.Calculation
	if c.Missing = append(c.Missing, reference.Missing...); reference.Faulty {
		warnings = append(warnings, sh.ID+": a calculated curve is missing from the comparison: "+reference.Missing[0])
	}
	if c.best == nil {
		c.unexcited = len(c.Missing) > 0 && !reference.Faulty
		return warnings
	}
	if err := sh.tune(); err != nil {
		text := "the calculation was not tuned: " + err.Error()
		c.Missing, warnings = append(c.Missing, text), append(warnings, sh.ID+": "+text)
	}
	c.Missing = append(c.Missing, c.best.Gaps()...)
	for _, m := range c.best.Margins() {
		if !slices.ContainsFunc(run, func(id string) bool { return response.SameCondition(id, m.Condition) }) {
			c.NotRun = append(c.NotRun, m)
		}
	}
	return warnings
}

func (r *Result) compareSections(sh *Shaft, reference *response.Reference) {
	c := sh.Calculation
	c.tuned = c.best != reference.Calculated
	for _, s := range sh.Sections {
		if s.Cycles > 0 {
			c.addCurves(reference, s)
			c.addPeaks(reference, s)
			c.addNotReached(unseen{r, sh, s, r.curve(sh, s)})
		}
	}
	r.Warnings = append(r.Warnings, sh.calculatedWarnings()...)
}

// placed tells whether a critical's frequency is known. A fast sweep that no curve fits has its peak too far along.
func (c Critical) placed() bool { return c.DampingRatio > 0 || !c.TooFast }

// agreeShare is how far a calculated peak may lie below a measured one and still agree with it. It is the project's choice.
const agreeShare = 0.05

// tune fits the model to the strongest resonance that was measured. The model is tuned at its normal
// load, so a trial at zero pitch does not tune it.
func (sh *Shaft) tune() error {
	var section *Section
	var strongest Critical
	for _, s := range sh.ownCriticals() {
		for _, c := range s.Criticals {
			if c.placed() && c.StressMPa > strongest.StressMPa {
				section, strongest = s, c
			}
		}
	}
	if section == nil || slices.Contains(sh.Conditions, config.ConditionZeroPitch) {
		return nil
	}
	m, c := response.Measured{RPM: strongest.RPM, Order: strongest.Order, DampingRatio: strongest.DampingRatio}, sh.Calculation
	// The excitation is only compared for an order that the model drives, with all cylinders firing.
	if _, driven := c.best.PeakOf(c.resonance(section, strongest)); driven && m.DampingRatio > 0 && !slices.Contains(sh.Conditions, config.ConditionMisfire) {
		m.Section, m.StressMPa = section.ID, strongest.SteadyMPa
		m.LeastMPa = strongest.SteadyMPa / (1 + max(agreeShare, strongest.SteadyDoubtPercent/100))
	}
	tuned, err := c.best.Retuned(m)
	if err != nil {
		return err
	}
	c.best = tuned
	c.Tuning = &Tuning{section.ID, m.Order, m.RPM, m.DampingRatio, append([]response.Change{}, tuned.Tuned...), response.Keys(tuned.Tuned)}
	return nil
}

// resonance gives a critical the height that the table of criticals has for steady running.
func (c *Calculation) resonance(s *Section, found Critical) response.Resonance {
	m := response.Resonance{Section: s.ID, Condition: c.Condition, Order: found.Order, RPM: found.RPM, StressMPa: found.TotalMPa}
	if found.Hurried() {
		m.StressMPa = found.SteadyAt(found.RPM)
	}
	return m
}

func (c *Calculation) addCurves(reference *response.Reference, s *Section) {
	add := func(source response.Source, curve response.Curve) {
		if len(curve.Points) > 0 {
			c.Curves = append(c.Curves, Curve{s.ID, source, curve.Points})
		}
	}
	for _, source := range []response.Source{response.Own, response.Maker} {
		curve, _ := reference.Curve(source, s.ID, c.Condition)
		add(source, curve)
	}
	if c.tuned {
		curve, _ := c.best.Curve(s.ID, c.Condition)
		add(tunedSource, curve)
	}
}

// mainCriticals lists a section's strongest critical, and the other notable ones that make a peak of their own.
func (s *Section) mainCriticals() (out []Critical) {
	for i, c := range s.strongestFirst() {
		if i == 0 || s.notable(c) && c.StressMPa > c.TotalMPa/2 {
			out = append(out, c)
		}
	}
	return out
}

func (c *Calculation) addPeaks(reference *response.Reference, s *Section) {
	if !slices.ContainsFunc(c.Curves, func(curve Curve) bool { return curve.Section == s.ID }) {
		return
	}
	var takenMPa []float64 // a peak of the maker's belongs to the strongest critical near it
	for _, found := range slices.DeleteFunc(s.mainCriticals(), func(found Critical) bool { return !found.placed() }) {
		m := c.resonance(s, found)
		others := slices.DeleteFunc(reference.Compare(m), func(d response.Comparison) bool {
			return d.Source == response.Maker && slices.Contains(takenMPa, d.StressMPa)
		})
		for _, d := range others {
			takenMPa = append(takenMPa, d.StressMPa)
		}
		c.Peaks = append(c.Peaks, Compared{s.ID, found.Order, found.RPM, found.FrequencyHz, m.StressMPa, found.Hurried(), others})
	}
}

func (c *Calculation) addNotReached(u unseen) {
	if c.best == nil {
		return
	}
	s, first := u.section, len(c.NotReached)
	add := func(at response.CurvePoint, peak CalculatedPeak) {
		peak.Section, peak.RPM, peak.StressMPa = s.ID, at.RPM, at.StressMPa
		peak.TooLow = peak.passedMPa > (1+agreeShare)*at.StressMPa
		if peak.symbol, peak.LimitMPa = "τ1", u.limit(at.RPM).Tau1MPa; u.declaredAt(at.RPM) != nil {
			peak.symbol, peak.LimitMPa = "τ2", u.limit(at.RPM).Tau2MPa
		}
		if !slices.ContainsFunc(c.NotReached[first:], func(other CalculatedPeak) bool { return other.RPM == at.RPM }) {
			c.NotReached = append(c.NotReached, peak)
		}
	}
	for _, found := range s.mainCriticals() {
		m := c.resonance(s, found)
		if at, ok := c.best.PeakOf(m); ok && found.Hurried() {
			add(at.CurvePoint, CalculatedPeak{Order: found.Order, passedMPa: found.TotalMPa, fittedMPa: m.StressMPa})
		} else if ok && found.TooFast {
			add(at.CurvePoint, CalculatedPeak{Order: found.Order, passedMPa: found.TotalMPa})
		}
	}
	curve, _ := c.best.Curve(s.ID, c.Condition)
	for _, h := range s.humps {
		// A stop passes a resonance quickly too, but a slow run may have measured it.
		at, ok := curve.PeakNear(h.RPM)
		if ok && !slices.ContainsFunc(s.Criticals, func(found Critical) bool { return math.Abs(found.RPM-at.RPM) < found.ReachRPM() }) {
			add(at, CalculatedPeak{passedMPa: h.StressMPa})
		}
	}
}

// modelWords names the model that the calculated figures come from.
func (c *Calculation) modelWords() string {
	if c.tuned {
		return "the tuned model"
	}
	return "the model as written"
}

// calculatedWarnings words what the calculation finds above a limit, and says if the measurement contradicts it.
func (sh *Shaft) calculatedWarnings() (out []string) {
	c := sh.Calculation
	lead := func(part string) string { return sh.ID + "/" + part + ": calculated, not measured: " + c.modelWords() }
	if i := slices.IndexFunc(c.NotReached, func(p CalculatedPeak) bool { return p.TooLow }); i >= 0 {
		p := c.NotReached[i]
		out = append(out, fmt.Sprintf("%s/%s: %s gives a steady peak of only %.1f MPa, where %.1f MPa was measured in passing; do not rely on its figures, "+
			"and check its excitation and damping", sh.ID, p.Section, c.modelWords(), p.StressMPa, p.passedMPa))
	}
	for _, p := range c.NotReached {
		if p.LimitMPa > 0 && p.StressMPa > p.LimitMPa {
			out = append(out, fmt.Sprintf("%s gives a steady peak of %.1f MPa at %.1f rpm, above %s = %.1f MPa", lead(p.Section), p.StressMPa, p.RPM, p.symbol, p.LimitMPa))
		}
	}
	for _, m := range c.NotRun {
		if m.Share() > 1 {
			out = append(out, fmt.Sprintf("%s gives a %s of %s %s at %.1f rpm in the condition %s, which was not run; the limit is %s %s (%s)",
				lead(m.Part), m.Quantity, report.Digits(m.Value, 3), m.Unit, m.RPM, words(m.Condition), report.Digits(m.Limit, 3), m.Unit, m.Clause))
		}
	}
	return out
}
