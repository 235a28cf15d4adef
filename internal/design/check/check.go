// Package check is the work of `shaftwatch check`. It applies the design checks of the class rules
// to a vessel file.
package check

import (
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/assess/rules"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/design"
	"github.com/shaftwatch/shaftwatch/internal/plant"
)

// Report is the result of `check`.
type Report struct {
	Failed    int       `json:"failed"`
	Unchecked int       `json:"unchecked"`
	Checks    []Finding `json:"checks"`
}

// Finding is one design check of one part of a shaft. A number that does not exist is nil.
type Finding struct {
	Rules string `json:"rules,omitempty"` // empty for a check that is no society's
	Shaft string `json:"shaft"`
	// Subject is a section's id or a barred range; empty for the shaft as a whole.
	Subject       string       `json:"subject,omitempty"`
	Name          string       `json:"check"`
	Status        rules.Status `json:"status"`
	Value         *float64     `json:"value"`
	Limit         *float64     `json:"limit"`
	Unit          string       `json:"unit,omitempty"`
	Minimum       bool         `json:"limit_is_minimum,omitempty"`
	MarginPercent *float64     `json:"margin_percent"`
	Clause        string       `json:"clause"`
	Note          string       `json:"note,omitempty"`
}

// Run applies the design checks of the named society, or of "all", or for "" of the vessel's own.
// A section that the vessel's own rules give no limit is a mistake in the file.
func Run(v *config.Vessel, rulesName string) (Report, error) {
	societies, err := design.Chosen(v, rulesName)
	if err != nil {
		return Report{}, err
	}
	if err := design.Covered(v); err != nil {
		return Report{}, err
	}
	report := Report{Checks: []Finding{}}
	for i := range v.Shafts {
		sh := &v.Shafts[i]
		if err := plant.CheckJacks(sh); err != nil {
			return Report{}, err
		}
		hz, err := oneNodeHz(sh)
		if err != nil {
			return Report{}, err
		}
		for _, society := range societies {
			report.add(classChecks(society, sh, hz)...)
		}
		report.add(cautions(sh)...)
		findings, err := fatigueChecks(v, sh)
		if err != nil {
			return Report{}, err
		}
		report.add(findings...)
	}
	return report, nil
}

func (r *Report) add(findings ...Finding) {
	r.Checks = append(r.Checks, findings...)
	for _, f := range findings {
		switch f.Status {
		case rules.Fail:
			r.Failed++
		case rules.Unchecked:
			r.Unchecked++
		}
	}
}

func classChecks(society *rules.Society, sh *config.Shaft, oneNodeHz float64) []Finding {
	s := shaftChecks{society: society, sh: sh}
	s.sections()
	s.barredRanges()
	s.majorCriticals(oneNodeHz)
	s.afterEnd()
	for _, c := range plant.Unwatched(society.Name(), sh) {
		s.add("", c)
	}
	return s.findings
}

// cautions are what a vessel file may well mean otherwise than it will be taken.
func cautions(sh *config.Shaft) (findings []Finding) {
	add := func(name, subject, note string) {
		findings = append(findings, Finding{Shaft: sh.ID, Subject: subject, Name: name, Status: rules.Unchecked, Clause: "vessel file", Note: note})
	}
	if note := plant.SpeedCaution(sh); note != "" {
		add("engine_speed", "", note)
	}
	hasTopic := sh.Condition != nil && sh.Condition.Topic != ""
	for _, b := range sh.BarredRanges {
		takenOver := func(o config.BarredRange) bool {
			return o.AppliesIn(config.ConditionMisfire) && o.FromRPM <= b.FromRPM && b.ToRPM <= o.ToRPM
		}
		switch {
		case b.AppliesIn(config.ConditionMisfire):
		case !hasTopic && !b.AppliesIn(plant.InitialCondition(sh)):
			add("condition", rangeName(b), "the range is barred only when --condition says so; write condition.topic for a ship in service")
		case !slices.ContainsFunc(sh.BarredRanges, takenOver):
			add("condition", rangeName(b), "the range is lifted while a cylinder misfires; add misfire to its conditions unless that is approved")
		}
	}
	return findings
}

type shaftChecks struct {
	society  *rules.Society
	sh       *config.Shaft
	findings []Finding
}

func (s *shaftChecks) add(subject string, c rules.Check) {
	s.findings = append(s.findings, Finding{Rules: s.society.Name(), Shaft: s.sh.ID, Subject: subject,
		Name: c.Name, Status: c.Status, Value: c.Value, Limit: c.Limit, Unit: c.Unit, Minimum: c.Minimum,
		MarginPercent: c.MarginPercent, Clause: c.Clause.String(), Note: c.Note})
}

// excepted passes a failed check for which the society has approved an exception.
func excepted(c rules.Check, approval string) rules.Check {
	if c.Status == rules.Fail && approval != "" {
		c.Status, c.Note = rules.Pass, c.Note+"; accepted in "+approval
	}
	return c
}

func (s *shaftChecks) sections() {
	for i := range s.sh.Sections {
		sec := &s.sh.Sections[i]
		section := plant.RuleSection(s.sh, sec)
		if !section.Kind.LineShaft() {
			continue
		}
		diameter := s.society.CheckDiameter(section, plant.Rating(s.sh, sec))
		if diameter.Status == rules.Unchecked && s.sh.RatedPowerKW == 0 {
			diameter.Note = "write the shaft's rated_power_kw, or the approved rule_diameter_mm"
		} else if diameter.Status == rules.Unchecked {
			diameter.Note += "; write the approved rule_diameter_mm"
		}
		s.add(sec.ID, s.unlessKeyed(diameter, sec))
		if c, applies := s.society.CheckKeyway(section, len(s.sh.BarredRanges)); applies {
			s.add(sec.ID, excepted(c, s.sh.Approvals.Keyway))
		}
	}
}

// unlessKeyed does not pass a propeller shaft of unstated feature that would be too thin with a key.
func (s *shaftChecks) unlessKeyed(diameter rules.Check, sec *config.Section) rules.Check {
	keyed := plant.RuleSection(s.sh, sec)
	if diameter.Status != rules.Pass || keyed.Kind != rules.Propeller || keyed.Feature != "" {
		return diameter
	}
	keyed.Feature = rules.TaperedKeyway
	if c := s.society.CheckDiameter(keyed, plant.Rating(s.sh, sec)); c.Status == rules.Fail {
		diameter.Status = rules.Unchecked
		diameter.Note = "a keyed propeller needs " + design.Figure(*c.Limit) + " mm; write feature: tapered_keyway, shrink_fit or integral_flange"
	}
	return diameter
}

func (s *shaftChecks) barredRanges() {
	for _, b := range s.sh.BarredRanges {
		firing := func(condition string) bool { return condition != config.ConditionMisfire && b.AppliesIn(condition) }
		s.add(rangeName(b), s.society.CheckBarredRange(rules.Range{
			FromRPM: b.FromRPM, ToRPM: b.ToRPM, RatedRPM: s.sh.RatedRPM,
			Propulsion: s.sh.Propulsion(), Misfiring: !slices.ContainsFunc(config.Conditions(), firing),
		}))
	}
}

// rangeName is a barred range in words, such as "48 to 58 rpm (misfire)".
func rangeName(b config.BarredRange) string {
	name := design.Figure(b.FromRPM) + " to " + design.Figure(b.ToRPM) + " rpm"
	if len(b.Conditions) > 0 {
		name += " (" + strings.Join(b.Conditions, ", ") + ")"
	}
	return name
}

func (s *shaftChecks) majorCriticals(oneNodeHz float64) {
	engine, drive := plant.RuleEngine(s.sh), rules.Drive(s.sh.Drive)
	if s.sh.RatedRPM == 0 || drive == rules.Turbine || drive == rules.Electric {
		return
	}
	for _, c := range s.society.CheckMajorCriticals(engine, oneNodeHz, s.sh.RatedRPM, s.sh.Propulsion()) {
		if c.Status == rules.Unchecked && engine.Cylinders == 0 {
			c.Note = "write the engine with its cylinders, or the shaft's drive if it has none"
		} else if c.Status == rules.Unchecked {
			c.Note = "write the shaft's model, or its one_node_frequency_hz"
		}
		s.add("", excepted(c, s.sh.Approvals.MajorCriticals))
	}
}

// oneNodeHz is the typed frequency, which may be a measured one, or else the model's lowest; 0 if there is neither.
func oneNodeHz(sh *config.Shaft) (float64, error) {
	model, err := plant.Model(sh)
	if model == nil || sh.OneNodeFrequencyHz > 0 {
		return sh.OneNodeFrequencyHz, err
	}
	return model.Modes()[0].FrequencyHz, nil
}

func (s *shaftChecks) afterEnd() {
	if !s.sh.Propulsion() {
		return
	}
	a := plant.Arrangement(s.society, s.sh)
	if s.sh.SternBearing != nil {
		for _, c := range s.society.CheckSternBearing(a.SternBearing) {
			if c.Status == rules.Unchecked && a.SternBearing.RuleShaftMM == 0 {
				c.Note += "; it takes a section of kind propeller with a rule diameter"
			}
			s.add("", c)
		}
	} else if a.PropellerShaftMM > 0 {
		c := s.society.CheckSternBearing(a.SternBearing)[0]
		c.Note = "write the shaft's stern_bearing, under rules that cover it"
		s.add("", c)
	}
	s.add("", s.society.CheckAlignment(a))
}
