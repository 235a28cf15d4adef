package align

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/shaftwatch/shaftwatch/assess/alignment"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/plant"
)

// Measurement is a bearing's load in kN, or the bending microstrain at a position in mm.
type Measurement struct {
	At          string
	Value       float64
	Uncertainty float64 // at about 95 %; 0: a usual one
}

// Measured is the real line, as far as the measurements determine it. What they leave open is nil.
type Measured struct {
	Verdict    alignment.Outcome `json:"verdict"`
	Consistent bool              `json:"consistent"`
	Missing    int               `json:"missing_measurements"`
	Datum      []string          `json:"datum"`
	Bearings   []MeasuredBearing `json:"bearings"`
	Summary    []string          `json:"summary"`
}

// MeasuredBearing is one bearing now, and after the proposed change.
type MeasuredBearing struct {
	ID                  string   `json:"id"`
	Weighed             bool     `json:"weighed"` // otherwise its load is inferred
	LoadKN              *float64 `json:"load_kn"`
	LoadUncertaintyKN   *float64 `json:"load_uncertainty_kn"`
	MinKN               float64  `json:"min_kn"`
	MaxKN               float64  `json:"max_kn"`
	OffsetMM            *float64 `json:"offset_mm"`
	OffsetUncertaintyMM *float64 `json:"offset_uncertainty_mm"`
	RaiseMM             *float64 `json:"raise_mm"`
	LoadChangeKN        *float64 `json:"load_change_kn"`
}

// beyondKN is how far a known load lies outside its allowed range. It is negative inside.
func (b MeasuredBearing) beyondKN() float64 { return max(b.MinKN-*b.LoadKN, *b.LoadKN-b.MaxKN) }

// outside reports whether the load is out of tolerance with all of its uncertainty, as a jack-up judges it.
func (b MeasuredBearing) outside() bool {
	return b.LoadKN != nil && b.beyondKN() > *b.LoadUncertaintyKN
}

// unsure reports whether the load could be on either side of its tolerance.
func (b MeasuredBearing) unsure() bool {
	return b.LoadKN == nil || !b.outside() && b.beyondKN() > -*b.LoadUncertaintyKN
}

// wrong reports whether a change of offset should be proposed for this load: it is out of tolerance, or it was weighed
// well and lies at the edge.
func (b MeasuredBearing) wrong() bool {
	return b.outside() || b.Weighed && b.unsure() && *b.LoadUncertaintyKN <= (b.MaxKN-b.MinKN)/4
}

func (m *Measured) sayf(format string, args ...any) {
	m.Summary = append(m.Summary, fmt.Sprintf(format, args...))
}

func (m *Measured) named(is func(MeasuredBearing) bool) string {
	var ids []string
	for _, b := range m.Bearings {
		if is(b) {
			ids = append(ids, b.ID)
		}
	}
	return strings.Join(ids, ", ")
}

// reverse estimates the offsets from measurements in the shaft's own case, and proposes a change.
func (s *Shaft) reverse(req Request) error {
	survey, err := s.survey(req)
	if err != nil {
		return err
	}
	m := &Measured{}
	estimate, err := s.solution.Estimate(survey)
	if err == nil && !estimate.Consistent && len(survey.Groups[0]) > 2 {
		survey.Groups = nil
		if estimate, err = s.solution.Estimate(survey); err == nil && estimate.Consistent {
			m.sayf("The measurements do not fit a straight bedplate, so each engine bearing was given an offset of its own.")
		}
	}
	if err != nil {
		return err
	}
	m.Consistent, m.Missing, s.Measured = estimate.Consistent, estimate.Missing, m
	for _, i := range survey.Datum {
		m.Datum = append(m.Datum, s.Bearings[i].ID)
	}
	for i := range s.Bearings {
		m.Bearings = append(m.Bearings, s.measuredBearing(i, survey, estimate))
	}
	m.judge()
	if m.Consistent && slices.ContainsFunc(m.Bearings, MeasuredBearing.wrong) {
		return s.propose(survey.Datum)
	}
	return nil
}

func (s *Shaft) survey(req Request) (alignment.Survey, error) {
	survey := alignment.Survey{Datum: s.datum(), Groups: [][]int{s.engine()}}
	for _, load := range req.Loads {
		i := slices.IndexFunc(s.Bearings, func(b Bearing) bool { return b.ID == load.At })
		switch {
		case i < 0:
			return survey, fmt.Errorf("shaft %s has no bearing %q", s.ID, load.At)
		case load.Value < 0:
			return survey, fmt.Errorf("the load of %s is negative, which no jack can measure; write 0 for an unloaded bearing", load.At)
		case slices.ContainsFunc(survey.Loads, func(l alignment.MeasuredLoad) bool { return l.Bearing == i }):
			return survey, fmt.Errorf("the load of %s is given twice; give the mean", load.At)
		}
		usual := 0.03 * max(load.Value, math.Abs(s.Bearings[i].ReactionKN), 1)
		survey.Loads = append(survey.Loads, alignment.MeasuredLoad{Bearing: i, LoadKN: load.Value, UncertaintyKN: cmp.Or(load.Uncertainty, usual)})
	}
	for _, strain := range req.Strains {
		xMM, err := strconv.ParseFloat(strain.At, 64)
		if err != nil {
			return survey, fmt.Errorf("the strain gauge's position %q is not a number of millimetres", strain.At)
		}
		usual := max(1, 0.03*math.Abs(strain.Value))
		survey.Strains = append(survey.Strains, alignment.MeasuredStrain{XMM: xMM, Microstrain: strain.Value, UncertaintyMicrostrain: cmp.Or(strain.Uncertainty, usual)})
	}
	return survey, nil
}

func (s *Shaft) where(is func(config.Bearing) bool) []int {
	var found []int
	for i, b := range s.config.Bearings {
		if is(b) {
			found = append(found, i)
		}
	}
	return found
}

func (s *Shaft) engine() []int {
	return s.where(func(b config.Bearing) bool { return alignment.Role(b.Role) == alignment.Engine })
}

// datum is the vessel file's, or else the stern tube: the two aftmost bearings that are not adjustable.
func (s *Shaft) datum() []int {
	bearings := s.config.Bearings
	if given := s.config.Alignment.Datum; len(given) > 0 {
		return s.where(func(b config.Bearing) bool { return slices.Contains(given, b.ID) })
	}
	fixed := s.where(func(b config.Bearing) bool { return !b.Adjustable })
	if len(fixed) < 2 {
		fixed = s.where(func(config.Bearing) bool { return true })
	}
	slices.SortFunc(fixed, func(a, b int) int { return cmp.Compare(bearings[a].XMM, bearings[b].XMM) })
	points := len(s.where(func(b config.Bearing) bool { return alignment.Role(b.Role) == alignment.AftSternTube }))
	return fixed[:min(len(fixed), max(points, 1)+1)]
}

func (s *Shaft) measuredBearing(i int, survey alignment.Survey, e *alignment.Estimate) MeasuredBearing {
	given, limits := s.config.Bearings[i], s.criteria.Bearings[i]
	expectedKN := cmp.Or(plant.StatedLoadKN(s.config, i, s.Condition), max(s.Bearings[i].ReactionKN, 0))
	b := MeasuredBearing{
		ID:    given.ID,
		MinKN: max(expectedKN*(1-given.TolerancePercent/100), limits.MinLoadKN),
		MaxKN: min(expectedKN*(1+given.TolerancePercent/100), cmp.Or(limits.MaxLoadKN, math.Inf(1)), cmp.Or(limits.MaxPressureMPa*limits.AreaMM2/1000, math.Inf(1))),
	}
	for _, check := range s.Checks { // the rule's pressure in the stern tube, of which this support bears its share
		if check.Name == "nominal_pressure" && check.Bearing == given.ID && check.Value != nil {
			b.MaxKN = min(b.MaxKN, s.Bearings[i].ReactionKN+(*check.Limit-*check.Value)*limits.AreaMM2/1000)
		}
	}
	if offset := e.OffsetsMM[i]; offset.Determined && e.Consistent {
		b.OffsetMM, b.OffsetUncertaintyMM = &offset.Value, &offset.Uncertainty
	}
	if load := e.LoadsKN[i]; load.Determined && e.Consistent {
		b.LoadKN, b.LoadUncertaintyKN = &load.Value, &load.Uncertainty
	}
	for _, load := range survey.Loads {
		if load.Bearing == i {
			b.Weighed, b.LoadKN, b.LoadUncertaintyKN = true, &load.LoadKN, &load.UncertaintyKN
		}
	}
	return b
}

func (m *Measured) judge() {
	outside, unsure := m.named(MeasuredBearing.outside), m.named(MeasuredBearing.unsure)
	switch {
	case outside != "":
		m.Verdict = alignment.Fail
		m.sayf("Out of tolerance: %s.", outside)
	case unsure != "" || !m.Consistent:
		m.Verdict = alignment.Inconclusive
	default:
		m.Verdict = alignment.Pass
		m.sayf("Every load is in tolerance, and nothing needs to be moved.")
	}
	if !m.Consistent {
		m.sayf("No offsets explain these measurements within their uncertainty, so no change is proposed. Check the readings, the condition, the weights and the datum.")
		return
	}
	if m.Missing > 0 {
		open := m.named(func(b MeasuredBearing) bool { return b.OffsetMM == nil })
		m.sayf("The measurements do not determine the offsets of %s. That takes %d more, of bearing loads or bending strains.", open, m.Missing)
	}
	if unsure != "" {
		m.sayf("The measurements do not show whether these are in tolerance: %s.", unsure)
	}
	if lifted := m.named(func(b MeasuredBearing) bool { return b.LoadKN != nil && *b.LoadKN <= 0 }); lifted != "" {
		m.sayf("The shaft does not rest on %s. Measure the gap under it with feelers: the bearing is that much lower than shown, and needs that much more.", lifted)
	}
}

// adjustable lists the bearings marked so, or else all but the datum. An engine moves as a whole.
func (s *Shaft) adjustable(datum []int) []int {
	marked := s.where(func(b config.Bearing) bool { return b.Adjustable })
	if len(marked) == 0 {
		return slices.DeleteFunc(s.where(func(config.Bearing) bool { return true }), func(i int) bool { return slices.Contains(datum, i) })
	}
	if engine := s.engine(); slices.ContainsFunc(engine, func(i int) bool { return slices.Contains(marked, i) }) {
		return append(marked, engine...)
	}
	return marked
}

// propose leaves the engine on its chocks if shimming other bearings will do. It aims at the middle of each
// tolerance, so that the next jack-up passes in spite of its own error and that of the shim. It settles for less, down to
// the edge, only if that cannot be met.
func (s *Shaft) propose(datum []int) error {
	m, engine, all := s.Measured, s.engine(), s.adjustable(datum)
	shimmed := slices.DeleteFunc(slices.Clone(all), func(i int) bool { return slices.Contains(engine, i) })
	for _, to := range []aim{centred, roomy} {
		if change := s.oneShim(shimmed, to); change != nil {
			m.adopt(change)
			return nil
		}
	}
	for _, try := range []struct {
		adjustable []int
		aim
	}{{shimmed, roomy}, {shimmed, safe}, {all, roomy}, {all, safe}, {shimmed, tight}, {all, tight}, {shimmed, aim{}}, {all, aim{}}} {
		change, err := s.solution.Adjust(m.targets(try.aim), try.adjustable, [][]int{engine})
		if err == nil {
			m.adopt(change)
		}
		if !errors.Is(err, alignment.ErrNoAdjustment) {
			return err
		}
	}
	m.sayf("No change of the adjustable bearings brings every load into tolerance. More of them would have to move.")
	return nil
}

// oneShim returns the smallest move of a single bearing that is enough, or nil. One shim is far less work than several
// thinner ones.
func (s *Shaft) oneShim(shimmed []int, to aim) (best *alignment.Adjustment) {
	leastMM := math.Inf(1)
	for _, i := range shimmed {
		if change, err := s.solution.Adjust(s.Measured.targets(to), []int{i}, nil); err == nil && math.Abs(change.RaiseMM[i]) < leastMM {
			best, leastMM = change, math.Abs(change.RaiseMM[i])
		}
	}
	return best
}

// aim says how far inside its allowed range a change must bring each load.
type aim struct {
	uncertainties float64 // for every load
	rangeShare    float64 // for a load that is wrong now
}

// The aims, from the best to the least. The first stops just short of the very middle, which would leave no range to hit.
var centred, roomy, safe, tight = aim{1, 0.4999}, aim{1, 0.25}, aim{1, 0}, aim{0.5, 0}

func (m *Measured) targets(to aim) []alignment.Target {
	var targets []alignment.Target
	for i, b := range m.Bearings {
		if b.LoadKN != nil {
			margin := to.uncertainties * min(*b.LoadUncertaintyKN, (b.MaxKN-b.MinKN)/4)
			if b.wrong() {
				margin = max(margin, to.rangeShare*(b.MaxKN-b.MinKN))
			}
			targets = append(targets, alignment.Target{Bearing: i, LoadKN: *b.LoadKN, MinKN: b.MinKN + margin, MaxKN: b.MaxKN - margin})
		}
	}
	return targets
}

// LeastMoveMM is the smallest proposed change of offset that is more than rounding error.
const LeastMoveMM = 0.0005

func (m *Measured) adopt(change *alignment.Adjustment) {
	var steps []string
	for i := range m.Bearings {
		b := &m.Bearings[i]
		b.RaiseMM, b.LoadChangeKN = &change.RaiseMM[i], &change.LoadChangeKN[i]
		if *b.RaiseMM >= LeastMoveMM {
			steps = append(steps, fmt.Sprintf("raise %s by %.3f mm", b.ID, *b.RaiseMM))
		} else if *b.RaiseMM <= -LeastMoveMM {
			steps = append(steps, fmt.Sprintf("lower %s by %.3f mm", b.ID, -*b.RaiseMM))
		}
	}
	m.sayf("To bring the known loads into tolerance, %s.", cmp.Or(strings.Join(steps, ", "), "move no bearing by as much as 0.001 mm"))
	if blind := m.named(func(b MeasuredBearing) bool { return b.LoadKN == nil }); blind != "" {
		m.sayf("It also changes loads that are not known. Weigh these before moving anything: %s.", blind)
	}
}
