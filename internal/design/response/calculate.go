package response

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/assess/torsion"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/design/response/forced"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// Options choose a part of a calculation. The zero value chooses all of it.
type Options struct {
	// RPM lists the speeds to give points for. The verdict, the ranges and the criticals still cover all speeds.
	RPM []float64
	// Condition is the only one to calculate.
	Condition string
}

// Run calculates every shaft that has a model. With a measured resonance, the only such shaft is first tuned to it.
func Run(v *config.Vessel, o Options, tuneTo *Measured) (*Result, error) {
	r := &Result{vessel: v, Failures: []string{}, Doubts: []string{}, Warnings: []string{}}
	var plants []*Plant
	var problems []error
	for i := range v.Shafts {
		if sh := &v.Shafts[i]; sh.Model != nil {
			p, err := Load(v, sh)
			plants, problems = append(plants, p), append(problems, err)
		} else if len(sh.Sections) > 0 {
			r.Doubts = append(r.Doubts, sh.ID+": the shaft has no model, so it is not calculated")
		}
	}
	switch err := errors.Join(problems...); {
	case err != nil:
		return nil, err
	case len(plants) == 0:
		return nil, v.Errorf("shafts", "has no shaft with a model; write its masses and springs under the key model")
	case tuneTo != nil && len(plants) > 1:
		return nil, errors.New("a measured frequency belongs to one shaft, but several have a model; tune each in a vessel file of its own")
	}
	for _, p := range plants {
		s, err := p.tuneAndCalculate(o, tuneTo)
		if err != nil {
			return nil, err
		}
		named := func(lines []string) (out []string) {
			for _, line := range lines {
				out = append(out, s.ID+": "+line)
			}
			return out
		}
		r.Shafts = append(r.Shafts, s)
		r.Failures, r.Doubts, r.Warnings = append(r.Failures, named(s.failures)...), append(r.Doubts, named(s.doubts)...), append(r.Warnings, named(s.warnings)...)
	}
	r.Verdict = verdictOf(r.Failures, r.Doubts)
	return r, nil
}

func (p *Plant) tuneAndCalculate(o Options, tuneTo *Measured) (s *Shaft, err error) {
	var changes []Change
	if tuneTo != nil {
		if p, changes, err = p.Tune(*tuneTo); err != nil {
			return nil, err
		}
	}
	if s, err = p.Calculate(o); err == nil {
		s.Tuned = changes
	}
	return s, err
}

// chosen returns the conditions that the options ask for.
func (p *Plant) chosen(o Options) ([]string, error) {
	for _, rpm := range o.RPM {
		if !(rpm > 0 && rpm <= 2*p.shaft.RatedRPM) {
			return nil, fmt.Errorf("shaft %s cannot be calculated at %g rpm; choose a speed above 0 and up to twice its rated speed", p.shaft.ID, rpm)
		}
	}
	all := p.Conditions()
	switch {
	case o.Condition == "":
		return all, nil
	case slices.Contains(all, o.Condition) || o.Condition == config.ConditionFullPitch && p.shaft.Propeller != nil:
		return []string{o.Condition}, nil
	case o.Condition == config.ConditionZeroPitch:
		return nil, p.shaft.Errorf("load.zero_pitch", "is missing; write the power and the propeller's inertia at zero pitch")
	}
	return nil, fmt.Errorf("shaft %s has no condition %q; choose one of %s", p.shaft.ID, o.Condition, strings.Join(all, ", "))
}

// Calculate solves and judges the plant.
func (p *Plant) Calculate(o Options) (*Shaft, error) {
	ids, err := p.chosen(o)
	if err != nil {
		return nil, err
	}
	probes := p.placeProbes()
	s := &Shaft{ID: p.shaft.ID, plant: p, listed: len(o.RPM) > 0, doubts: slices.Concat(p.doubts, probes.doubts), warnings: slices.Clone(p.notes)}
	var current *sweep
	for _, id := range ids {
		if current == nil || current.condition != loadOf(id) {
			misfire := loadOf(id) == config.ConditionNormal && slices.Contains(ids, config.ConditionMisfire)
			if current, err = p.newSweep(loadOf(id), misfire, probes.list); err != nil {
				return nil, err
			}
		}
		c, err := probes.condition(id, current, current.points)
		if err != nil {
			return nil, err
		}
		if len(c.checks) == 0 && len(s.Conditions) == 0 {
			s.doubts = append(s.doubts, "nothing in the model has a limit; write the shaft's sections, and name them in its springs")
		}
		if modes := current.undamped(); len(modes) > 0 && len(s.Conditions) == 0 {
			s.warnings = append(s.warnings, "mode "+listed(modes)+" has almost no damping, so its peaks are too high; write model.damping_ratio, or the damping of the cylinders")
		}
		s.judge(c)
		if len(o.RPM) > 0 {
			chosen, err := probes.condition(id, current, current.solve(o.RPM))
			if err != nil {
				return nil, err
			}
			c = c.withPointsOf(chosen)
		}
		s.Conditions = append(s.Conditions, c)
	}
	if all := p.Conditions(); len(ids) < len(all) {
		s.warnings = append(s.warnings, "the verdict covers only one of the conditions "+words(strings.Join(all, ", ")))
	}
	s.noteExtension()
	s.compareWithMaker()
	return s, nil
}

// withPointsOf returns the condition's findings with the points of another.
func (c *Condition) withPointsOf(listed *Condition) *Condition {
	out := *c
	out.Sections, out.Springs, out.Masses, out.Components = slices.Clone(c.Sections), listed.Springs, listed.Masses, listed.Components
	for i := range out.Sections {
		out.Sections[i].Points = listed.Sections[i].Points
	}
	return &out
}

// noteExtension says whether the load goes past the maker's table.
func (s *Shaft) noteExtension() {
	p := s.plant
	if p.engine == nil {
		return
	}
	if mip := p.torqueShare(config.ConditionNormal, topShare*p.shaft.RatedRPM) * p.engine.ratedMIPMPa; mip > p.engine.topMIPMPa()*(1+sameRatio) {
		s.warnings = append(s.warnings, fmt.Sprintf("the engine's excitation ends at a mean indicated pressure of %.3g MPa, and is extended to %.3g MPa for the highest speeds",
			p.engine.topMIPMPa(), mip))
	}
}

// probeSet says what is read from the solution. The torque of each spring comes first, and then the swing of each mass.
type probeSet struct {
	plant  *Plant
	list   []forced.Probe
	rings  map[int]int // the probe of each mass that has a viscous damper
	meters []meter
	doubts []string
}

// rubberLossFactor parts the loss factors of steel, up to about 0.02, from those of couplings, from about 0.05.
const rubberLossFactor = 0.03

// makesHeat tells a coupling or a damper from a plain shaft.
func makesHeat(s config.Spring) bool {
	return s.DampingNmsRad > 0 || s.LossFactor >= rubberLossFactor || s.LossFactor > 0 && s.Component != ""
}

func (p *Plant) placeProbes() *probeSet {
	model, set := p.shaft.Model, &probeSet{plant: p, rings: map[int]int{}}
	for i, s := range model.Springs {
		set.list = append(set.list, forced.Probe{Quantity: forced.Torque, Index: i, Orders: len(s.Sections) > 0})
	}
	for i := range model.Masses {
		set.list = append(set.list, forced.Probe{Quantity: forced.Swing, Index: i})
	}
	for i, m := range model.Masses {
		if m.ViscousDamper != nil {
			set.rings[i] = set.detailed(forced.RingTwist, i)
		}
	}
	set.placeMeters()
	return set
}

// detailed returns the place of a probe that gives extremes, heat and orders, and adds it if it is new.
func (set *probeSet) detailed(quantity forced.Quantity, index int) int {
	probe := forced.Probe{Quantity: quantity, Index: index, Orders: true, Extremes: true}
	if !slices.Contains(set.list, probe) {
		set.list = append(set.list, probe)
	}
	return slices.Index(set.list, probe)
}

const degPerRad = 180 / math.Pi

// condition reads one condition from solved points. It is not judged yet.
func (set *probeSet) condition(id string, s *sweep, points []forced.Point) (*Condition, error) {
	p, model := set.plant, set.plant.shaft.Model
	c := &Condition{ID: id, Sections: []Section{}, Components: []Component{}, Proposed: []Proposal{}, orders: s.solver.Orders()}
	c.whole = c
	for _, mode := range s.solver.Modes() {
		c.NaturalHz = append(c.NaturalHz, mode.FrequencyHz)
	}
	for i := range p.shaft.Sections {
		if sec := &p.shaft.Sections[i]; model.SpringOf(sec.ID) >= 0 {
			if err := c.addSection(p, sec, points); err != nil {
				return nil, err
			}
		}
	}
	for i, spring := range model.Springs {
		out := Spring{From: spring.From, To: spring.To}
		heat := slices.Index(set.list, forced.Probe{Quantity: forced.Torque, Index: i, Orders: true, Extremes: true})
		for _, point := range points {
			at := TorquePoint{RPM: point.RPM, TorqueKNm: values(point, id)[i].Amplitude / 1000}
			if makesHeat(spring) {
				at.HeatKW = new(values(point, id)[heat].HeatW / 1000)
			}
			out.Points = append(out.Points, at)
		}
		c.Springs = append(c.Springs, out)
	}
	for i, mass := range model.Masses {
		out := Mass{ID: mass.ID}
		for _, point := range points {
			at := SwingPoint{RPM: point.RPM, SwingDeg: values(point, id)[len(model.Springs)+i].Amplitude * degPerRad}
			if ring, damped := set.rings[i]; damped {
				at.HeatKW = new(values(point, id)[ring].HeatW / 1000)
			}
			out.Points = append(out.Points, at)
		}
		c.Masses = append(c.Masses, out)
	}
	for _, m := range set.meters {
		c.addComponent(m, s, points)
	}
	return c, nil
}

func mpaPerNm(sec *config.Section) float64 {
	return 1000 / torsion.SectionModulusMM3(sec.OuterDiameterMM, sec.InnerDiameterMM)
}

// orderName rounds a blade order behind a gear as the monitor does, so that the two can be compared by name.
func orderName(order float64) string { return record.OrderName(math.Round(order*1e4) / 1e4) }

func (c *Condition) addSection(p *Plant, sec *config.Section, points []forced.Point) error {
	curve, err := plant.ConditionLimits(p.vessel, p.shaft, sec, p.declaredAs(c.ID))
	if err != nil {
		return err
	}
	var names []string
	for _, order := range c.orders {
		names = append(names, orderName(order))
	}
	out, spring, perNm := Section{ID: sec.ID}, p.shaft.Model.SpringOf(sec.ID), mpaPerNm(sec)
	k := &check{subject: sec.ID, quantity: "stress", unit: "MPa", section: true, limitAt: sectionLimit(p, curve)}
	for _, point := range points {
		v, limit := values(point, c.ID)[spring], curve.At(point.RPM/p.shaft.RatedRPM)
		at := StressPoint{RPM: point.RPM, StressMPa: perNm * v.Amplitude, Tau1MPa: limit.Tau1MPa, Tau2MPa: limit.Tau2MPa, Orders: make(map[string]float64, len(names))}
		for i, amplitude := range v.Orders {
			at.Orders[names[i]] = perNm * amplitude
		}
		if c.ID == config.ConditionMisfire {
			at.Cylinder = v.Cylinder + 1
		}
		out.Points, k.samples = append(out.Points, at), append(k.samples, sample{at.RPM, at.StressMPa})
	}
	out.BarredRanges, out.Criticals = []Range{}, c.criticals(out.Points)
	for _, over := range k.spansOver(func(float64) bool { return false }) {
		out.BarredRanges = append(out.BarredRanges, over.Range)
	}
	c.Sections, c.checks = append(c.Sections, out), append(c.checks, k)
	return nil
}

const (
	// A peak further than resonanceShare from every natural frequency comes from the load curve, and not from a resonance.
	resonanceShare = 0.15
	// An order below faintShare of a section's highest stress is not listed as a critical. It is the project's choice.
	faintShare = 0.03
)

// criticals lists the highest peak of each order at each mode, by speed.
func (c *Condition) criticals(points []StressPoint) []Critical {
	found, highest := []Critical{}, 0.0
	for _, point := range points {
		highest = max(highest, point.StressMPa)
	}
	for _, order := range c.orders {
		name := orderName(order)
		for i := 1; i+1 < len(points); i++ {
			mpa, hz := points[i].Orders[name], order*points[i].RPM/60
			if mpa < faintShare*highest || mpa <= points[i-1].Orders[name] || mpa < points[i+1].Orders[name] {
				continue
			}
			mode := nearest(c.NaturalHz, hz)
			peak := Critical{Order: order, Mode: mode + 1, RPM: points[i].RPM, FrequencyHz: hz, StressMPa: mpa, TotalMPa: points[i].StressMPa}
			switch same := slices.IndexFunc(found, func(o Critical) bool { return o.Order == order && o.Mode == peak.Mode }); {
			case math.Abs(hz/c.NaturalHz[mode]-1) > resonanceShare:
			case same < 0:
				found = append(found, peak)
			case mpa > found[same].StressMPa:
				found[same] = peak
			}
		}
	}
	slices.SortFunc(found, func(a, b Critical) int { return cmp.Compare(a.RPM, b.RPM) })
	return found
}

// nearest returns the index of the frequency whose ratio to hz is nearest to 1.
func nearest(frequencies []float64, hz float64) (index int) {
	for i, f := range frequencies {
		if math.Abs(math.Log(f/hz)) < math.Abs(math.Log(frequencies[index]/hz)) {
			index = i
		}
	}
	return index
}
