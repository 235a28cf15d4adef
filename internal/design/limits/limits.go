// Package limits is the work of `shaftwatch limits`. It lists the limits that apply to each
// section and component, by speed.
package limits

import (
	"cmp"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/assess/rules"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/design"
	"github.com/shaftwatch/shaftwatch/internal/feature/component"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// approvedName stands where a society's name would, for a curve typed into the vessel file.
const approvedName = "approved"

// Table is the result of `limits`.
type Table struct {
	Rules  string        `json:"rules"`
	Shafts []ShaftLimits `json:"shafts"`
}

// ShaftLimits holds one shaft's limits.
type ShaftLimits struct {
	ID           string           `json:"id"`
	RatedRPM     float64          `json:"rated_rpm"`
	Condition    string           `json:"condition"`
	BarredRanges []Range          `json:"barred_ranges"`
	Sections     []SectionLimits  `json:"sections"`
	Components   []ComponentLimit `json:"components"`
}

// ComponentLimit is the limit on one quantity of a component, a channel or the speed, at one speed.
type ComponentLimit struct {
	Component string   `json:"component"`
	Quantity  string   `json:"quantity"`
	RPM       float64  `json:"rpm"`
	Limit     *float64 `json:"limit"` // nil outside the rule's speed range
	Unit      string   `json:"unit"`
	Minimum   bool     `json:"limit_is_minimum,omitempty"`
	Clause    string   `json:"clause"`
	Note      string   `json:"note,omitempty"`
}

// Range is a barred range. One worked out from a critical speed cites the formula.
type Range struct {
	FromRPM     float64 `json:"from_rpm"`
	ToRPM       float64 `json:"to_rpm"`
	CriticalRPM float64 `json:"critical_rpm,omitempty"`
	Clause      string  `json:"clause,omitempty"`
}

// SectionLimits holds one section's limits over speed.
type SectionLimits struct {
	ID         string      `json:"id"`
	SpeedRatio float64     `json:"speed_ratio"`
	Points     []Point     `json:"points"`
	NotCovered []Uncovered `json:"not_covered,omitempty"`
}

// Uncovered is a society that gives a section no limit.
type Uncovered struct {
	Rules  string `json:"rules"`
	Reason string `json:"reason"`
}

// Point is the limits at one speed. Where societies are compared, its own Stresses are the governing ones.
type Point struct {
	RPM    float64 `json:"rpm"`
	Barred bool    `json:"barred"` // the speed lies inside a barred range
	Stresses
	Societies []Compared `json:"societies,omitempty"`
}

// Stresses is a rules.Limit as JSON.
type Stresses struct {
	Tau1MPa    *float64 `json:"tau1_mpa"`
	Tau2MPa    *float64 `json:"tau2_mpa"`
	Tau1Clause string   `json:"tau1_clause,omitempty"`
	Tau2Clause string   `json:"tau2_clause,omitempty"`
	Note       string   `json:"note,omitempty"`
}

// Compared is one society's limits beside the others'.
type Compared struct {
	Rules string `json:"rules"`
	Stresses
	Tau1Governs bool `json:"tau1_governs"`
	Tau2Governs bool `json:"tau2_governs"`
}

// Query chooses what Tabulate lists. Its zero value is the vessel's own rules, in each shaft's
// initial condition, over the whole range of speed.
type Query struct {
	Rules     string
	Condition string
	RPM       []float64
}

// Tabulate lists the limits of every shaft. Under one society, a section without a limit is an error.
func Tabulate(v *config.Vessel, q Query) (Table, error) {
	societies, err := design.Chosen(v, q.Rules)
	if err != nil {
		return Table{}, err
	}
	table := Table{Rules: design.AllRules}
	under := *v
	if q.Rules != design.AllRules {
		under.Rules, table.Rules = societies[0].Name(), societies[0].Name()
		if err := design.Covered(&under); err != nil {
			return Table{}, err
		}
	}
	for i := range v.Shafts {
		if v.Shafts[i].RatedRPM == 0 {
			continue
		}
		shaft, err := shaftLimits(&under, &v.Shafts[i], societies, q)
		if err != nil {
			return Table{}, err
		}
		table.Shafts = append(table.Shafts, shaft)
	}
	if !slices.ContainsFunc(table.Shafts, func(s ShaftLimits) bool { return len(s.Sections)+len(s.BarredRanges)+len(s.Components) > 0 }) {
		return Table{}, v.Errorf("shafts", "has no sections, so there are no limits to list; write at least one")
	}
	return table, nil
}

func shaftLimits(v *config.Vessel, sh *config.Shaft, societies []*rules.Society, q Query) (ShaftLimits, error) {
	own, err := rules.ByName(v.Rules)
	if err != nil {
		return ShaftLimits{}, err
	}
	q.Condition = cmp.Or(q.Condition, plant.InitialCondition(sh))
	out := ShaftLimits{ID: sh.ID, RatedRPM: sh.RatedRPM, Condition: q.Condition, BarredRanges: []Range{}, Sections: []SectionLimits{}}
	for _, b := range sh.BarredRanges {
		r := Range{FromRPM: b.FromRPM, ToRPM: b.ToRPM, CriticalRPM: b.CriticalRPM}
		if b.CriticalRPM > 0 {
			r.Clause = own.BarredRangeClause().String()
		}
		if b.AppliesIn(q.Condition) {
			out.BarredRanges = append(out.BarredRanges, r)
		}
	}
	for i := range sh.Sections {
		section, err := sectionLimits(v, sh, &sh.Sections[i], societies, q)
		if err != nil {
			return ShaftLimits{}, err
		}
		out.Sections = append(out.Sections, section)
	}
	out.Components = componentLimits(sh, q)
	return out, nil
}

// componentLimits are at the speeds asked for, or else at the rated speed.
func componentLimits(sh *config.Shaft, q Query) []ComponentLimit {
	limits, rpms := []ComponentLimit{}, q.RPM
	if len(rpms) == 0 {
		rpms = []float64{sh.RatedRPM}
	}
	for _, g := range component.Gauges(sh) {
		for _, rpm := range rpms {
			if r := g.Reading(sh.ID, math.Abs(rpm), plant.Barred(sh, rpm, q.Condition)); r.Clause != "" {
				limits = append(limits, ComponentLimit{r.Component, r.Quantity, rpm, r.Limit, r.Unit, r.Minimum, r.Clause, r.Note})
			}
		}
	}
	return limits
}

type namedCurve struct {
	name string
	rules.Curve
}

func sectionLimits(v *config.Vessel, sh *config.Shaft, sec *config.Section, societies []*rules.Society, q Query) (SectionLimits, error) {
	out := SectionLimits{ID: sec.ID, SpeedRatio: sec.SpeedRatio, Points: []Point{}}
	var curves []namedCurve
	if sec.ApprovedLimits != nil {
		curve, err := plant.SectionLimits(v, sh, sec)
		if err != nil {
			return out, err
		}
		curves = append(curves, namedCurve{approvedName, curve})
	}
	for _, society := range societies {
		if len(curves) > 0 && q.Rules != design.AllRules {
			break
		}
		if curve, err := plant.SocietyLimits(society, sh, sec, q.Condition); err != nil {
			out.NotCovered = append(out.NotCovered, Uncovered{society.Name(), err.Error()})
		} else {
			curves = append(curves, namedCurve{society.Name(), curve})
		}
	}
	if len(curves) == 0 {
		return out, nil
	}
	rpms := q.RPM
	if len(rpms) == 0 {
		rpms = speeds(sh, sec, curves)
	}
	for _, rpm := range rpms {
		point := compare(curves, rpm/sh.RatedRPM)
		point.RPM, point.Barred = rpm, plant.Barred(sh, rpm, q.Condition)
		if q.Rules != design.AllRules {
			point.Societies = nil
		}
		out.Points = append(out.Points, point)
	}
	return out, nil
}

// speeds are every 5 % of the rated speed as far as any curve reaches, and an approved curve's own points.
func speeds(sh *config.Shaft, sec *config.Section, curves []namedCurve) []float64 {
	var rpms []float64
	for percent := 10.0; percent <= 120; percent += 5 {
		inRange := func(c namedCurve) bool { return c.At(percent/100).Note == "" }
		if percent <= 105 || slices.ContainsFunc(curves, inRange) {
			rpms = append(rpms, math.Round(sh.RatedRPM*percent*1e10)/1e12)
		}
	}
	if sec.ApprovedLimits != nil {
		for _, p := range sec.ApprovedLimits.Points {
			rpms = append(rpms, p.RPM)
		}
	}
	slices.Sort(rpms)
	return slices.Compact(rpms)
}

// compare finds the governing limits: an approved curve's, or else the lowest. Having no τ2 is
// stricter than any τ2. Equal limits all govern.
func compare(curves []namedCurve, lambda float64) Point {
	limits := make([]rules.Limit, len(curves))
	for i, c := range curves {
		limits[i] = c.At(lambda)
	}
	governing, overridden := limits[0], curves[0].name == approvedName
	for _, l := range limits {
		if !overridden && l.Tau1MPa < governing.Tau1MPa {
			governing.Tau1MPa, governing.Tau1Clause, governing.Note = l.Tau1MPa, l.Tau1Clause, l.Note
		}
		if !overridden && l.Tau2MPa < governing.Tau2MPa {
			governing.Tau2MPa, governing.Tau2Clause = l.Tau2MPa, l.Tau2Clause
		}
	}
	point := Point{Stresses: stresses(governing)}
	for i, l := range limits {
		counts := !overridden || i == 0
		point.Societies = append(point.Societies, Compared{Rules: curves[i].name, Stresses: stresses(l),
			Tau1Governs: counts && l.Tau1MPa == governing.Tau1MPa, Tau2Governs: counts && l.Tau2MPa == governing.Tau2MPa})
	}
	return point
}

func stresses(l rules.Limit) Stresses {
	return Stresses{Tau1MPa: record.Optional(l.Tau1MPa), Tau2MPa: record.Optional(l.Tau2MPa),
		Tau1Clause: l.Tau1Clause.String(), Tau2Clause: l.Tau2Clause.String(), Note: l.Note}
}
