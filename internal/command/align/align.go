// Package align is the result of `align`: each shaft's alignment calculation in every
// condition, and what measured loads say about the real line.
package align

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/assess/alignment"
	"github.com/shaftwatch/shaftwatch/assess/jackup"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/plant"
)

// Request narrows the calculation to one shaft or condition, and brings any measurements.
type Request struct {
	Shaft, Condition string
	Loads, Strains   []Measurement
}

// Result holds the shafts that have an alignment.
type Result struct {
	Verdict alignment.Outcome `json:"verdict"`
	Shafts  []Shaft           `json:"shafts"`
	vessel  string
}

// Shaft is one line. Its own Case is the first condition, or the one asked for.
type Shaft struct {
	ID string `json:"id"`
	Case
	InfluenceKNMM [][]float64 `json:"influence_kn_mm"`
	Others        []Case      `json:"other_conditions"`
	Open          *Open       `json:"open"`
	Measured      *Measured   `json:"measured"`
	Notes         []string    `json:"notes"`
	config        *config.Shaft
	rules         string
}

// Case is the line in one condition.
type Case struct {
	Condition string              `json:"condition"`
	Bearings  []Bearing           `json:"bearings"`
	Checks    []alignment.Check   `json:"checks"`
	Stations  []alignment.Station `json:"stations"`
	solution  *alignment.Solution
	criteria  alignment.Criteria
}

// Bearing is one support in one condition.
type Bearing struct {
	ID                 string   `json:"id"`
	OffsetMM           float64  `json:"offset_mm"`
	ReactionKN         float64  `json:"reaction_kn"`
	NominalPressureMPa *float64 `json:"nominal_pressure_mpa"`
	CorrectionFactor   *float64 `json:"correction_factor"`
	alignment.Station
	Jack *Jack `json:"jack"`
}

// Jack is what a jack-up without friction would show.
type Jack struct {
	XMM       float64         `json:"x_mm"`
	LoadKN    float64         `json:"load_kn"`
	SlopeKNMM float64         `json:"slope_kn_mm"` // once the shaft is clear
	Curve     []jackup.Sample `json:"curve"`
}

// Open is the line with its couplings open.
type Open struct {
	Condition string                  `json:"condition"`
	Couplings []alignment.SagGap      `json:"couplings"`
	Supports  []alignment.SupportLoad `json:"supports"`
}

// Solve calculates every shaft that has an alignment.
func Solve(v *config.Vessel, req Request) (*Result, error) {
	r := &Result{vessel: v.Identity.Name}
	for i := range v.Shafts {
		if sh := &v.Shafts[i]; sh.Alignment != nil && (req.Shaft == "" || req.Shaft == sh.ID) {
			s, err := solveShaft(sh, v.Rules, req.Condition)
			if err != nil {
				return nil, err
			}
			r.Shafts = append(r.Shafts, s)
		}
	}
	switch measured := len(req.Loads)+len(req.Strains) > 0; {
	case len(r.Shafts) == 0 && req.Shaft != "":
		return nil, fmt.Errorf("no shaft %q has an alignment", req.Shaft)
	case len(r.Shafts) == 0:
		return nil, v.Errorf("shafts", "has no shaft with an alignment; write its segments and loads under the key alignment")
	case measured && len(r.Shafts) > 1:
		return nil, errors.New("say with --shaft which shaft was measured")
	case measured:
		if err := r.Shafts[0].reverse(req); err != nil {
			return nil, err
		}
	}
	r.Verdict = r.verdict()
	return r, nil
}

func (r *Result) verdict() alignment.Outcome {
	var outcomes []alignment.Outcome
	for _, s := range r.Shafts {
		for _, c := range s.cases() {
			for _, check := range c.Checks {
				outcomes = append(outcomes, check.Outcome)
			}
		}
		if s.Measured != nil {
			outcomes = append(outcomes, s.Measured.Verdict)
		}
	}
	for _, worst := range []alignment.Outcome{alignment.Fail, alignment.Inconclusive} {
		if slices.Contains(outcomes, worst) {
			return worst
		}
	}
	return alignment.Pass
}

func (s *Shaft) cases() []Case { return append([]Case{s.Case}, s.Others...) }

func (s *Shaft) notef(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(s.Notes, note) {
		s.Notes = append(s.Notes, note)
	}
}

func solveShaft(sh *config.Shaft, ruleSet, only string) (Shaft, error) {
	s := Shaft{ID: sh.ID, Notes: []string{}, config: sh, rules: ruleSet}
	if len(sh.Bearings) < 2 {
		return s, sh.Errorf("bearings", "lists %d, and a shaft needs at least two; list every bearing of the line", len(sh.Bearings))
	}
	var cases []Case
	for _, condition := range sh.Alignment.Conditions {
		if only != "" && only != condition.ID {
			continue
		}
		c, err := s.solveCase(condition)
		if err == nil && !condition.Hot && s.Open == nil && sh.Alignment.Open != nil {
			err = s.open(condition)
		}
		if err != nil {
			return s, sh.Errorf("alignment", "cannot be solved: %v", err)
		}
		cases = append(cases, c)
	}
	if len(cases) == 0 {
		if err := plant.CheckLoadCondition(sh, only); err != nil {
			return s, err
		}
		return s, sh.Alignment.Errorf("conditions", "does not describe %q", only)
	}
	s.Case, s.Others, s.InfluenceKNMM = cases[0], cases[1:], cases[0].solution.InfluenceKNMM
	s.requireConditions()
	s.noteScope()
	s.noteAftBearing()
	return s, nil
}

func (s *Shaft) solveCase(condition config.AlignmentCondition) (c Case, err error) {
	line := plant.Line(s.config, condition)
	c = Case{Condition: condition.ID, criteria: plant.AlignmentCriteria(s.config, condition)}
	if !condition.Hot && plant.ShortSternBearingUnderKR(s.config, s.rules) {
		c.criteria.PropellerShaftMM, _ = plant.PropellerShaftMM(s.config)
	}
	if c.solution, err = line.Solve(); err != nil {
		return c, err
	}
	if c.Checks, err = c.solution.Check(c.criteria); err != nil {
		return c, err
	}
	c.Stations = c.solution.Stations()
	for i, b := range line.Bearings {
		out := Bearing{ID: b.ID, OffsetMM: b.OffsetMM, ReactionKN: c.solution.ReactionsKN[i], Station: c.solution.At(b.XMM)}
		if mpa, known := c.solution.NominalPressureMPa(c.criteria, i); known {
			out.NominalPressureMPa = &mpa
		}
		if jack := s.config.Bearings[i].Jack; jack != nil && jack.XMM != nil {
			if err := s.placeJack(&out, line, i); err != nil {
				s.notef("There is no jack-up curve for %s in condition %s: %v.", b.ID, c.Condition, err)
			}
		}
		if stated := plant.StatedLoadKN(s.config, i, c.Condition); stated > 0 && math.Abs(out.ReactionKN/stated-1) > 0.05 {
			s.notef("The vessel file expects %g kN at %s in condition %s, where this calculation gives %.1f kN. Measurements are judged by the former.", stated, b.ID, c.Condition, out.ReactionKN)
		}
		c.Bearings = append(c.Bearings, out)
	}
	return c, nil
}

func (s *Shaft) placeJack(b *Bearing, line alignment.Line, index int) error {
	given := s.config.Bearings[index].Jack
	model, err := line.Jack(index, *given.XMM)
	if err != nil {
		return err
	}
	b.CorrectionFactor = &model.CorrectionFactor
	if given.CorrectionFactor > 0 && math.Abs(given.CorrectionFactor/model.CorrectionFactor-1) > 0.02 {
		s.notef("The vessel file gives the jack of %s a correction factor of %g, where this calculation gives %.3f. Jack-ups use the former.", b.ID, given.CorrectionFactor, model.CorrectionFactor)
	}
	jack := &Jack{XMM: *given.XMM, LoadKN: model.BearingLoadKN / model.CorrectionFactor, SlopeKNMM: model.ClearSlopeKNMM}
	const curveSteps, curveStepMM = 120, 0.005
	for i := range curveSteps + 1 {
		liftMM := float64(i) * curveStepMM
		loadKN, err := model.LoadKN(liftMM)
		if err != nil {
			return err
		}
		jack.Curve = append(jack.Curve, jackup.Sample{LoadKN: loadKN, LiftMM: liftMM})
	}
	b.Jack = jack
	return nil
}

func (s *Shaft) open(condition config.AlignmentCondition) error {
	couplings, supports, err := plant.Line(s.config, condition).Open(plant.Opening(s.config.Alignment.Open))
	s.Open = &Open{condition.ID, couplings, supports}
	for _, support := range supports {
		if support.ReactionKN < 0 {
			s.notef("With the couplings open the shaft tips off %s. Sag and gap hold only if it is held down there with %.1f kN.", support.ID, -support.ReactionKN)
		}
	}
	return err
}
