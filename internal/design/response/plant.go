// Package response is the torsional vibration calculation: the steady vibration of each shaft's
// model at every speed, firing and misfiring, held to the limits that apply to a measurement.
//
// Load and NewReference read the maker's tables that the vessel file names. Nothing else does any I/O, so a trial can
// calculate, tune and compare a Plant as often as it likes. The numerics are in the package forced.
package response

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/assess/rules"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/design/response/forced"
	"github.com/shaftwatch/shaftwatch/internal/plant"
)

// Plant is one shaft with all that its calculation needs. It does not change, and is safe for concurrent use.
type Plant struct {
	vessel *config.Vessel
	shaft  *config.Shaft
	engine *engine // nil without one
	// propeller is the index of the propeller's mass, or -1.
	propeller int
	sources   forced.Sources
	// toneShares has each tone's amplitude over the shaft's mean torque.
	toneShares []float64
	// Maker has the curves of the maker's own calculation, if the vessel file names them.
	Maker []Curve
	// doubts keep the calculation from passing, and notes say what it assumes.
	doubts, notes []string
}

// Load reads the tables that a shaft's calculation needs. Its error names every key that is missing.
func Load(v *config.Vessel, sh *config.Shaft) (*Plant, error) {
	p, err := loadModel(v, sh)
	if err != nil {
		return nil, err
	}
	if p.Maker, err = readMakerCurves(v, sh); err != nil {
		return nil, err
	}
	return p, nil
}

// loadModel is Load without the maker's curves.
func loadModel(v *config.Vessel, sh *config.Shaft) (*Plant, error) {
	if sh.Model == nil {
		return nil, sh.Errorf("model", "is missing; write the shaft's masses and springs")
	}
	if _, err := plant.Model(sh); err != nil {
		return nil, err
	}
	p := &Plant{vessel: v, shaft: sh}
	p.propeller = slices.IndexFunc(sh.Model.Masses, func(m config.Mass) bool { return m.Propeller })
	if err := errors.Join(p.needRating(), p.addEngine(), p.addPropeller(), p.needDamping()); err != nil {
		return nil, err
	}
	p.addRipples()
	if p.engine == nil && !slices.ContainsFunc(p.toneShares, func(share float64) bool { return share > 0 }) {
		return nil, sh.Errorf("", "has no excitation; write engine.harmonics, propeller.excitation_percent, or the ripple of a mass")
	}
	p.noteGaps()
	return p, nil
}

// readMakerCurves reads the maker's calculated stress, and returns none if the shaft names no such table.
// It needs no excitation and no damping.
func readMakerCurves(v *config.Vessel, sh *config.Shaft) ([]Curve, error) {
	if sh.MakerCurves == "" {
		return nil, nil
	}
	curves, err := readCurves(v.Path(sh.MakerCurves), sh)
	if err != nil {
		return nil, sh.Errorf("maker_curves", "cannot be used: %v", err)
	}
	return curves, nil
}

func (p *Plant) doubt(format string, args ...any) {
	p.doubts = append(p.doubts, fmt.Sprintf(format, args...))
}

func (p *Plant) note(format string, args ...any) {
	p.notes = append(p.notes, fmt.Sprintf(format, args...))
}

func (p *Plant) needRating() error {
	sh := p.shaft
	hasRipple := slices.ContainsFunc(sh.Model.Masses, func(m config.Mass) bool { return len(m.Ripple) > 0 })
	// An engine on a plain law needs only the share of its rated pressure.
	needsPower := sh.Propeller != nil || hasRipple || sh.Load.Law == config.LoadTable || len(sh.Gears)+len(sh.Couplings) > 0
	switch {
	case sh.RatedRPM == 0:
		return sh.Errorf("rated_rpm", "is missing; write the maximum continuous speed")
	case sh.RatedPowerKW == 0 && needsPower:
		return sh.Errorf("rated_power_kw", "is missing; write the maximum continuous power, from which the mean torque follows")
	}
	return nil
}

// sameRatio is the share by which two speed ratios may differ through rounding.
const sameRatio = 1e-3

func (p *Plant) addPropeller() error {
	sh, masses := p.shaft, p.shaft.Model.Masses
	screw := sh.Propeller
	if screw == nil || screw.ExcitationPercent == nil && screw.ArcherFactor == 0 && sh.Load.ZeroPitch == nil {
		return nil
	}
	switch {
	case p.propeller < 0:
		return sh.Model.Errorf("masses", "has no mass for the propeller's excitation and damping to act on; write propeller: true on it")
	case slices.ContainsFunc(masses[p.propeller+1:], func(m config.Mass) bool { return m.Propeller }):
		return sh.Model.Errorf("masses", "has propeller: true on several masses; the calculation takes one propeller")
	case math.Abs(masses[p.propeller].SpeedRatio/screw.SpeedRatio-1) > sameRatio:
		return sh.Errorf("propeller.speed_ratio", "is %g, but the mass %s turns at %g; write the same for both",
			screw.SpeedRatio, masses[p.propeller].ID, masses[p.propeller].SpeedRatio)
	case screw.ExcitationPercent == nil:
		return nil
	}
	for i, percent := range *screw.ExcitationPercent {
		p.sources.Blades = append(p.sources.Blades, forced.Tone{Mass: p.propeller, Order: float64((i+1)*screw.Blades) * screw.SpeedRatio})
		p.toneShares = append(p.toneShares, percent/100/masses[p.propeller].SpeedRatio)
	}
	return nil
}

func (p *Plant) addRipples() {
	for i, m := range p.shaft.Model.Masses {
		for _, r := range m.Ripple {
			p.sources.Ripples = append(p.sources.Ripples, forced.Tone{Mass: i, Order: r.Order * m.SpeedRatio})
			p.toneShares = append(p.toneShares, r.Percent/100/m.SpeedRatio)
		}
	}
}

func (p *Plant) archerFactor() float64 {
	if p.shaft.Propeller == nil {
		return 0
	}
	return p.shaft.Propeller.ArcherFactor
}

func (p *Plant) needDamping() error {
	m := p.shaft.Model
	if m.DampingRatio > 0 || p.archerFactor() > 0 ||
		slices.ContainsFunc(m.Masses, func(m config.Mass) bool { return m.DampingNmsRad > 0 || m.ViscousDamper != nil }) ||
		slices.ContainsFunc(m.Springs, func(s config.Spring) bool { return s.DampingNmsRad > 0 || s.LossFactor > 0 }) {
		return nil
	}
	return m.Errorf("", "has no damping, which sets the height of every resonance; write damping_ratio, damping_nms_rad on a mass or a spring, "+
		"loss_factor on a spring, or propeller.archer_factor")
}

// noteGaps names what the plant has and the calculation lacks. Missing excitation could hide a resonance,
// so it is a doubt. Missing damping only raises the stress.
func (p *Plant) noteGaps() {
	sh := p.shaft
	propellerShaft := func(s config.Section) bool { return rules.Kind(s.Kind) == rules.Propeller }
	hasPropeller := sh.Propeller != nil || p.propeller >= 0 || slices.ContainsFunc(sh.Sections, propellerShaft)
	if hasPropeller && len(p.sources.Blades) == 0 {
		p.doubt("the propeller's excitation is left out; write propeller.excitation_percent, or [0] to leave it out on purpose")
	}
	if p.propeller >= 0 && p.archerFactor() == 0 && sh.Model.Masses[p.propeller].DampingNmsRad == 0 {
		p.note("the propeller has no damping of its own; write propeller.archer_factor, or damping_nms_rad on its mass")
	}
	switch drive := rules.Drive(sh.Drive); {
	case p.engine != nil || drive == rules.Turbine || len(p.sources.Ripples) > 0:
	case drive == rules.Electric:
		p.doubt("the motor's excitation is left out; write ripple on its mass, with percent: 0 to leave it out on purpose")
	default:
		p.doubt("only the propeller drives the vibration; write the shaft's engine, or drive: turbine")
	}
	if plant.ControllablePitch(sh) && sh.Load.ZeroPitch == nil {
		p.doubt("the propeller has a controllable pitch, but zero pitch is not calculated; write load.zero_pitch")
	}
	for _, sec := range sh.Sections {
		if sh.Model.SpringOf(sec.ID) < 0 {
			p.doubt("section %s is not calculated; name it in the sections of a spring", sec.ID)
		}
	}
	for _, c := range plant.Unwatched(p.vessel.Rules, sh) {
		p.note("%s (%s)", c.Note, c.Clause)
	}
}

// line returns the model as the solver takes it.
func (p *Plant) line() forced.Line {
	model := p.shaft.Model
	line := forced.Line{DampingRatio: model.DampingRatio}
	for _, m := range model.Masses {
		mass := forced.Mass{InertiaKgM2: m.InertiaKgM2, SpeedRatio: m.SpeedRatio, DampingNmsRad: m.DampingNmsRad}
		if d := m.ViscousDamper; d != nil {
			mass.RingInertiaKgM2, mass.RingDampingNmsRad = d.RingInertiaKgM2, d.DampingNmsRad
		}
		line.Masses = append(line.Masses, mass)
	}
	for i, s := range model.Springs {
		line.Springs = append(line.Springs, forced.Spring{From: p.massOf(s.From), To: p.massOf(s.To), SpeedRatio: p.springRatio(i),
			StiffnessNmRad: s.StiffnessNmRad, LossFactor: s.LossFactor, DampingNmsRad: s.DampingNmsRad, Rigid: s.Rigid})
	}
	return line
}

func (p *Plant) massOf(id string) int {
	return slices.IndexFunc(p.shaft.Model.Masses, func(m config.Mass) bool { return m.ID == id })
}

func (p *Plant) springRatio(spring int) float64 {
	s, masses := p.shaft.Model.Springs[spring], p.shaft.Model.Masses
	return cmp.Or(s.SpeedRatio, max(masses[p.massOf(s.From)].SpeedRatio, masses[p.massOf(s.To)].SpeedRatio))
}

// reach marks the masses that can be reached from one, through the springs and onto the masses that are open.
func (p *Plant) reach(start int, open func(spring, onto int) bool) []bool {
	reached := make([]bool, len(p.shaft.Model.Masses))
	reached[start] = true
	for grew := true; grew; {
		grew = false
		for i, s := range p.shaft.Model.Springs {
			from, onto := p.massOf(s.From), p.massOf(s.To)
			if reached[onto] {
				from, onto = onto, from
			}
			if reached[from] && !reached[onto] && open(i, onto) {
				reached[onto], grew = true, true
			}
		}
	}
	return reached
}
