package response

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/design/response/forced"
)

// Measured is a resonance that was measured in the normal condition, or at full pitch.
type Measured struct {
	// RPM and Order are the critical speed and its order. Together they give the natural frequency.
	RPM, Order float64
	// DampingRatio is the mode's share of critical damping, or 0 to leave the model's damping as it is.
	DampingRatio float64
	// StressMPa is the steady amplitude of that order alone in Section at that speed, or 0 to leave the excitation as it is.
	Section   string
	StressMPa float64
	// LeastMPa, if it is set, leaves the excitation as it is unless the model gives less than this. The excitation
	// is then never lowered, so a gauge that reads low cannot lower what is calculated.
	LeastMPa float64
}

// Change is one key of the vessel file that tuning gave another value.
type Change struct {
	// Part is "model", "propeller", a mass as "mass ID", or a spring as "spring FROM – TO".
	Part string  `json:"part"`
	Key  string  `json:"key"`
	From float64 `json:"from"`
	To   float64 `json:"to"`
}

// Tuning may change an inertia or a stiffness, and the damping, by these factors or their inverses.
// They are the project's choices. A model that needs more has a mistake that tuning would hide.
const (
	// mostWaterFactor covers the water that a propeller carries, which is 25 to 50 % of its dry inertia.
	mostWaterFactor = 1.25
	// mostStiffnessFactor covers the tolerance, the heating and the ageing of a rubber coupling.
	mostStiffnessFactor  = 1.6
	mostDampingFactor    = 5
	mostExcitationFactor = 2
)

// Tune returns a copy of the plant whose nearest mode has the measured frequency and damping, and what it changed.
//
// The frequency is met with the least certain part that can do it. That is a flexible coupling if the mode mostly
// twists one. Otherwise it is the propeller's inertia, and failing that the spring that the mode twists most.
// The damping is met by one factor on all of it, except that of viscous dampers. The stress is met by one
// factor on the excitation.
func (p *Plant) Tune(m Measured) (*Plant, []Change, error) {
	if !(m.RPM > 0 && m.Order > 0 && m.DampingRatio >= 0 && m.DampingRatio < 1 && m.StressMPa >= 0) {
		return nil, nil, fmt.Errorf("cannot tune to order %g at %g rpm; each value must be above 0, and the damping ratio below 1", m.Order, m.RPM)
	}
	solver, err := p.solver(config.ConditionNormal, nil)
	if err != nil {
		return nil, nil, err
	}
	var natural []float64
	for _, mode := range solver.Modes() {
		natural = append(natural, mode.FrequencyHz)
	}
	hz := m.Order * m.RPM / 60
	mode := nearest(natural, hz)
	tuned, changes, met := p.tuneFrequency(solver, mode, hz)
	if !met {
		return nil, nil, fmt.Errorf("the measured %.4g Hz is too far from mode %d at %.4g Hz to tune the model; check the order, the inertias and the stiffnesses",
			hz, mode+1, natural[mode])
	}
	var more []Change
	if m.DampingRatio > 0 {
		damping := func(q *Plant, s *forced.Solver) float64 {
			return s.ModeDamping(mode, new(q.load(config.ConditionNormal, m.RPM, false)))
		}
		if tuned, more, met = tuned.fit((*Plant).scaleDamping, mostDampingFactor, damping, m.DampingRatio); !met {
			return nil, nil, fmt.Errorf("the measured damping ratio of %.3g is too far from the model's %.3g to tune it; check the keys for damping",
				m.DampingRatio, damping(p, solver))
		}
		changes = append(changes, more...)
	}
	if m.StressMPa > 0 {
		if tuned, more, err = tuned.tuneExcitation(m); err != nil {
			return nil, nil, err
		}
		changes = append(changes, more...)
	}
	return tuned, changes, nil
}

func (p *Plant) tuneExcitation(m Measured) (*Plant, []Change, error) {
	spring := p.shaft.Model.SpringOf(m.Section)
	if spring < 0 {
		return nil, nil, fmt.Errorf("the stress cannot be tuned to, as no spring of the model names the section %q", m.Section)
	}
	solver, err := p.solver(config.ConditionNormal, []forced.Probe{{Quantity: forced.Torque, Index: spring, Orders: true}})
	if err != nil {
		return nil, nil, err
	}
	order := slices.IndexFunc(solver.Orders(), func(order float64) bool { return orderName(order) == orderName(m.Order) })
	if order < 0 {
		return nil, nil, fmt.Errorf("the stress cannot be tuned to, as nothing in the model drives order %g", m.Order)
	}
	perNm := mpaPerNm(&p.shaft.Sections[slices.IndexFunc(p.shaft.Sections, func(s config.Section) bool { return s.ID == m.Section })])
	stress := func(q *Plant, _ *forced.Solver) float64 {
		return perNm * solver.Solve([]forced.Load{q.load(config.ConditionNormal, m.RPM, false)})[0].Firing[0].Orders[order]
	}
	if m.LeastMPa > 0 && stress(p, nil) >= m.LeastMPa {
		return p, nil, nil
	}
	excitation := func(q *Plant, factor float64) []Change {
		return scale(nil, "model", "excitation_factor", &q.shaft.Model.ExcitationFactor, factor, math.Inf(1))
	}
	tuned, changes, met := p.fit(excitation, mostExcitationFactor, stress, m.StressMPa)
	if !met {
		return nil, nil, fmt.Errorf("the measured %.3g MPa is too far from the calculated %.3g MPa to tune the model; check the sensor's scale and the excitation",
			m.StressMPa, stress(p, nil))
	}
	return tuned, changes, nil
}

// knob multiplies some values of a plant's own copy of the vessel file by a factor.
type knob func(p *Plant, factor float64) []Change

// sameHzShare is a difference in frequency that is not worth a change. It is the project's choice, and less than a trial resolves.
const sameHzShare = 5e-4

func (p *Plant) tuneFrequency(solver *forced.Solver, mode int, hz float64) (*Plant, []Change, bool) {
	if math.Abs(hz/solver.Modes()[mode].FrequencyHz-1) < sameHzShare {
		return p, nil, true
	}
	model, torques := p.shaft.Model, solver.Modes()[mode].TorqueNm
	energy := func(i int) float64 {
		if model.Springs[i].Rigid {
			return 0
		}
		return torques[i] * torques[i] / model.Springs[i].StiffnessNmRad
	}
	twisted := 0
	for i := range model.Springs {
		if energy(i) > energy(twisted) {
			twisted = i
		}
	}
	frequency := func(_ *Plant, s *forced.Solver) float64 { return s.Modes()[mode].FrequencyHz }
	if p.propeller >= 0 && !makesHeat(model.Springs[twisted]) {
		inertia := func(q *Plant, factor float64) []Change {
			mass := &q.shaft.Model.Masses[q.propeller]
			return scale(nil, "mass "+mass.ID, "inertia_kgm2", &mass.InertiaKgM2, factor, math.Inf(1))
		}
		if tuned, changes, met := p.fit(inertia, mostWaterFactor, frequency, hz); met {
			return tuned, changes, true
		}
	}
	stiffness := func(q *Plant, factor float64) []Change {
		spring := &q.shaft.Model.Springs[twisted]
		return scale(nil, springName(*spring), "stiffness_nm_rad", &spring.StiffnessNmRad, factor, math.Inf(1))
	}
	return p.fit(stiffness, mostStiffnessFactor, frequency, hz)
}

func springName(s config.Spring) string { return "spring " + s.From + " – " + s.To }

// scale multiplies a value, up to the most that its key accepts, and notes the change. It keeps five
// digits, so that the vessel file gives the same model once the value is written into it.
func scale(changes []Change, part, key string, value *float64, factor, most float64) []Change {
	from := *value
	*value, _ = strconv.ParseFloat(strconv.FormatFloat(min(from*factor, most), 'e', 4, 64), 64) // its own output parses
	if *value == from {
		return changes
	}
	return append(changes, Change{part, key, from, *value})
}

func (p *Plant) scaleDamping(factor float64) []Change {
	model, unbounded := p.shaft.Model, math.Inf(1)
	changes := scale(nil, "model", "damping_ratio", &model.DampingRatio, factor, config.MostDampingRatio)
	if screw := p.shaft.Propeller; screw != nil {
		changes = scale(changes, "propeller", "archer_factor", &screw.ArcherFactor, factor, config.MostArcherFactor)
	}
	for i := range model.Masses {
		m := &model.Masses[i]
		changes = scale(changes, "mass "+m.ID, "damping_nms_rad", &m.DampingNmsRad, factor, unbounded)
	}
	for i := range model.Springs {
		s := &model.Springs[i]
		changes = scale(changes, springName(*s), "damping_nms_rad", &s.DampingNmsRad, factor, unbounded)
		if s.RelativeDamping > 0 {
			changes = scale(changes, springName(*s), "relative_damping", &s.RelativeDamping, factor, config.MostRelativeDamping)
			s.LossFactor = s.RelativeDamping / (2 * math.Pi)
		} else {
			changes = scale(changes, springName(*s), "loss_factor", &s.LossFactor, factor, config.MostLossFactor)
		}
	}
	return changes
}

// clone copies the plant as deeply as tuning changes it.
func (p *Plant) clone() *Plant {
	q, shaft, model := *p, *p.shaft, *p.shaft.Model
	model.Masses, model.Springs = slices.Clone(model.Masses), slices.Clone(model.Springs)
	if shaft.Propeller != nil {
		shaft.Propeller = new(*shaft.Propeller)
	}
	q.shaft, shaft.Model = &shaft, &model
	return &q
}

// fit turns a knob by the factor at which a result, which rises or falls with it, meets a target.
// It reports false if no factor from 1/most to most does.
func (p *Plant) fit(turn knob, most float64, result func(*Plant, *forced.Solver) float64, target float64) (*Plant, []Change, bool) {
	try := func(factor float64) (q *Plant, changes []Change, miss float64) {
		q = p.clone()
		changes = turn(q, factor)
		solver, err := q.solver(config.ConditionNormal, nil)
		if err != nil {
			return nil, nil, math.NaN()
		}
		return q, changes, result(q, solver) - target
	}
	low, high := 1/most, most
	_, _, lowMiss := try(low)
	if _, _, highMiss := try(high); !(lowMiss*highMiss <= 0) {
		return nil, nil, false
	}
	const halvings = 22 // resolve the five digits that are kept
	for range halvings {
		middle := math.Sqrt(low * high)
		if _, _, miss := try(middle); miss*lowMiss > 0 {
			low = middle
		} else {
			high = middle
		}
	}
	q, changes, _ := try(high)
	return q, changes, q != nil
}

// Keys writes changes as lines to merge into the shaft's part of the vessel file.
func Keys(changes []Change) string {
	var parts []string
	keys := map[string][]string{}
	for _, c := range changes {
		if keys[c.Part] == nil {
			parts = append(parts, c.Part)
		}
		keys[c.Part] = append(keys[c.Part], c.Key+": "+strconv.FormatFloat(c.To, 'g', -1, 64))
	}
	var propeller, model, masses, springs string
	for _, part := range parts {
		kind, name, _ := strings.Cut(part, " ")
		switch pairs := strings.Join(keys[part], ", "); kind {
		case "propeller":
			propeller = "propeller: {" + pairs + "}\n"
		case "model":
			model = "  " + strings.Join(keys[part], "\n  ") + "\n"
		case "mass":
			masses += "    - {id: " + name + ", " + pairs + "}\n"
		default:
			from, to, _ := strings.Cut(name, " – ")
			springs += "    - {from: " + from + ", to: " + to + ", " + pairs + "}\n"
		}
	}
	under := func(key, lines string) string {
		if lines == "" {
			return ""
		}
		return key + ":\n" + lines
	}
	return propeller + under("model", model+under("  masses", masses)+under("  springs", springs))
}
