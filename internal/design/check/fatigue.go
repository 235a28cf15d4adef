package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/assess/fatigue"
	"github.com/shaftwatch/shaftwatch/assess/rules"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/design"
	"github.com/shaftwatch/shaftwatch/internal/plant"
)

const (
	steelAnnex = "ClassNK Part D Annex 6.2.2"
	// superseded is the status of a figure from a rule no longer in force. It neither passes nor fails.
	superseded rules.Status = "superseded"
)

// fatigueChecks judges high-strength steels and propeller shafts. It also makes sure that every
// crank throw can be assessed, which is the business of `crankshaft`.
func fatigueChecks(v *config.Vessel, sh *config.Shaft) ([]Finding, error) {
	var steels, shafts []Finding
	for i := range sh.Sections {
		sec := &sh.Sections[i]
		subject := Finding{Shaft: sh.ID, Subject: sec.ID}
		if sec.Crankshaft != nil {
			if _, err := plant.AssessThrow(sh, sec, 0, 0); err != nil {
				return nil, err
			}
		}
		if sec.SteelTests != nil {
			acceptance, err := fatigue.AcceptSteel(plant.Steel(v, sec))
			if err != nil {
				return nil, sec.Errorf("steel_tests", "cannot be judged: %v", err)
			}
			steels = append(steels, steelFindings(subject, acceptance)...)
		}
		if sec.Soderberg == nil {
			continue
		}
		result, err := plant.PropellerShaft(sh, sec).Soderberg()
		if err != nil {
			return nil, sec.Errorf("soderberg", "cannot be evaluated: %v", err)
		}
		shafts = append(shafts, soderbergFindings(subject, result)...)
	}
	return slices.Concat(steels, shafts), nil
}

// compare returns the finding with a value beside its limit.
func (f Finding) compare(name string, value, limit float64, unit string, minimum bool) Finding {
	spare := limit - value
	if minimum {
		spare = value - limit
	}
	f.Name, f.Value, f.Limit, f.Unit, f.Minimum = name, &value, &limit, unit, minimum
	f.MarginPercent, f.Status = new(100*spare/limit), rules.Fail
	if spare >= 0 {
		f.Status = rules.Pass
	}
	return f
}

func steelFindings(f Finding, a fatigue.Acceptance) (findings []Finding) {
	f.Rules = "nk"
	for _, c := range a.Criteria {
		each, unit := f, ""
		each.Clause = steelAnnex + " " + c.Clause
		if c.Of != "" {
			each.Subject, unit = f.Subject+", "+c.Of, "MPa"
		}
		findings = append(findings, each.compare(c.Name, c.Value, c.Limit, unit, c.AtLeast))
	}
	f.Name, f.Clause, f.Status = "high_strength_steel", steelAnnex, rules.Pass
	f.Note = "composition, surface finish and ultrasonic testing are for the society to approve"
	switch {
	case a.Failed():
		f.Status, f.Note = rules.Fail, ""
	case len(a.Missing) > 0:
		f.Status, f.Note = rules.Unchecked, "missing, or from a series that gives no strength: "+strings.Join(a.Missing, "; ")
	}
	return append(findings, f)
}

func soderbergFindings(f Finding, s fatigue.Soderberg) []Finding {
	p := s.Shaft
	f.Clause = "Soderberg, after Kim and Lee"
	source := "given"
	if p.AlternatingMPa == 0 {
		source = fmt.Sprintf("assumed as %g of the mean", p.AlternatingRatio)
	}
	factor := f.compare("soderberg_safety_factor", s.SafetyFactor, p.RequiredFactor, "", true)
	factor.Note = fmt.Sprintf("MPa: mean shear %s, thrust %s, bending %s, alternating shear %s (%s); yield %s, endurance %s",
		design.Figure(s.MeanShearMPa), design.Figure(s.CompressionMPa), design.Figure(s.BendingMPa), design.Figure(s.AlternatingShearMPa), source, design.Figure(p.YieldMPa), design.Figure(p.EnduranceMPa))
	diameter := f.compare("soderberg_diameter", p.OuterDiameterMM, s.LeastDiameterMM, "mm", true)
	if s.BendingGoverns {
		diameter.Note = "the bending limit, not the safety factor, sets the least diameter"
	}
	return []Finding{factor, f.compare("soderberg_bending", s.BendingMPa, p.BendingLimitMPa, "MPa", false), diameter}
}

// AddSuperseded adds the diameters by the formulas of the 1960s, for each section with Soderberg loads.
func (r *Report) AddSuperseded(v *config.Vessel) error {
	before := len(r.Checks)
	for i := range v.Shafts {
		sh := &v.Shafts[i]
		for j := range sh.Sections {
			if sec := &sh.Sections[j]; sec.Soderberg != nil {
				r.add(supersededFindings(sh, sec)...)
			}
		}
	}
	if len(r.Checks) == before {
		return v.Errorf("shafts", "has no propeller section with soderberg, which the superseded formulas are set beside")
	}
	return nil
}

func supersededFindings(sh *config.Shaft, sec *config.Section) (findings []Finding) {
	f := Finding{Shaft: sh.ID, Subject: sec.ID}
	diameters, err := plant.MotorShip(sh, sec).SupersededDiameters()
	if err != nil {
		f.Name, f.Status, f.Clause = "superseded_diameter", rules.Unchecked, "1960s rules, after Kim and Lee"
		f.Note = err.Error() + "; they take the shaft's engine and rated_power_kw, and soderberg.propeller_diameter_mm"
		return []Finding{f}
	}
	for _, d := range diameters {
		each := f.compare("superseded_diameter", sec.OuterDiameterMM, d.DiameterMM, "mm", true)
		each.Status, each.Clause, each.Note = superseded, d.Society+", 1960s", "no longer in force: for comparison only"
		findings = append(findings, each)
	}
	return findings
}
