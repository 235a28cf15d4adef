package response

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/design/modes"
	"github.com/shaftwatch/shaftwatch/internal/report"
)

// This file sets out what the calculation was given, and the free vibration that follows from it.

func (s *Shaft) plantBlocks() []report.Block {
	p, sh := s.plant, s.plant.shaft
	var facts report.Facts
	add := func(name, format string, args ...any) {
		facts = append(facts, [2]string{name, fmt.Sprintf(format, args...)})
	}
	for _, f := range p.vessel.Report.Facts {
		add(f.Name, "%s", f.Value)
	}
	add("Rules", "%s", strings.ToUpper(p.vessel.Rules))
	if sh.RatedPowerKW > 0 {
		add("Rated power", "%s kW", report.Exact(sh.RatedPowerKW))
	}
	add("Speed", "%s rpm rated; running from %s rpm; calculated to %s rpm", report.Exact(sh.RatedRPM), report.Exact(p.runningFromRPM()), report.Exact(topShare*sh.RatedRPM))
	add("Load", "%s", p.loadWords())
	if z := sh.Load.ZeroPitch; z != nil {
		add("Zero pitch", "%g kW at the rated speed; the propeller's inertia is then %g kg·m²", z.PowerKW, z.PropellerInertiaKgM2)
	}
	if e := sh.Engine; e != nil {
		name := "Engine"
		if count := len(p.sources.Engines); count > 1 {
			name = fmt.Sprintf("Each of %d engines", count)
		}
		add(name, "%d cylinders, %d-stroke; bore %g mm, stroke %g mm, connecting rod %g mm, reciprocating mass %g kg",
			e.Cylinders, e.Strokes, e.BoreMM, e.StrokeMM, e.ConnectingRodMM, *e.ReciprocatingMassKg)
		if e.VeeFiringIntervalDeg != 0 {
			add("Vee", "%g° between the firings of the two banks", e.VeeFiringIntervalDeg)
		}
		add("Gas excitation", "%s, up to order %g; rated mean indicated pressure %.3g MPa",
			cmp.Or(e.Harmonics, e.PressureCurve), float64(p.sources.Harmonics)/float64(p.sources.CycleRevs), p.engine.ratedMIPMPa)
	}
	if screw := sh.Propeller; screw != nil && len(p.sources.Blades) > 0 {
		add("Propeller", "%d blades; the blade order and its multiples have %s %% of the mean torque", screw.Blades, strings.ReplaceAll(listed(*screw.ExcitationPercent), ",", " %,"))
	}
	for _, m := range sh.Model.Masses {
		for _, r := range m.Ripple {
			add("Ripple on "+m.ID, "%g %% of the mean torque at order %g of its own speed", r.Percent, r.Order)
		}
		if d := m.ViscousDamper; d != nil {
			add("Viscous damper on "+m.ID, "a ring of %g kg·m², with a damping of %g N·m·s/rad", d.RingInertiaKgM2, d.DampingNmsRad)
		}
	}
	if factor := sh.Model.ExcitationFactor; factor != 1 {
		add("Excitation factor", "%g, on all but the reciprocating masses", factor)
	}
	if archer := p.archerFactor(); archer > 0 {
		add("Propeller's damping", "Archer's, with the factor %g", archer)
	}
	if ratio := sh.Model.DampingRatio; ratio > 0 {
		add("Modal damping", "%s %% of critical damping in every mode", report.Exact(100*ratio))
	}
	return []report.Block{facts}
}

func (p *Plant) loadWords() string {
	switch p.shaft.Load.Law {
	case config.LoadPropeller:
		return "the propeller law"
	case config.LoadConstantSpeed:
		return "the rated torque at every running speed"
	}
	var points []string
	for _, point := range p.shaft.Load.Points {
		points = append(points, fmt.Sprintf("%g kW at %g rpm", point.PowerKW, point.RPM))
	}
	return strings.Join(points, "; ")
}

// given writes a value of the vessel file, and nothing for one that was left out.
func given(value float64) string {
	if value == 0 {
		return ""
	}
	return report.Exact(value)
}

// MassElasticBlocks lists the masses and the springs of a shaft that has a model.
func MassElasticBlocks(sh *config.Shaft) []report.Block {
	p := &Plant{shaft: sh}
	masses := report.Table{Head: []string{"Mass", "Inertia, kg·m²", "Speed ratio", "Damping, N·m·s/rad", "Cylinder", "Firing angle, °"}}
	cylinders := 0
	for _, m := range sh.Model.Masses {
		var numbers []float64
		for range m.FiringAnglesDeg {
			cylinders++
			numbers = append(numbers, float64(cylinders))
		}
		masses.Add(report.Plain, m.ID, given(m.InertiaKgM2), given(m.SpeedRatio), given(m.DampingNmsRad), listed(numbers), listed(m.FiringAnglesDeg))
	}
	springs := report.Table{Head: []string{"Spring", "Stiffness, MN·m/rad", "Speed ratio", "Loss factor", "Damping, N·m·s/rad", "Carries"}}
	for i, spring := range sh.Model.Springs {
		carried := slices.DeleteFunc(append(slices.Clone(spring.Sections), spring.Component), func(id string) bool { return id == "" })
		springs.Add(report.Plain, spring.From+" – "+spring.To, cmp.Or(given(spring.StiffnessNmRad/1e6), "rigid"), given(p.springRatio(i)),
			given(spring.LossFactor), given(spring.DampingNmsRad), strings.Join(carried, ", "))
	}
	return []report.Block{report.Paragraph{Text: "Each value is for the part's own speed."}, masses.WithoutEmpty(), springs.WithoutEmpty()}
}

func (s *Shaft) modelBlocks() []report.Block {
	sh := s.plant.shaft
	blocks := MassElasticBlocks(sh)
	sections := report.Table{Head: []string{"Section", "Kind", "Feature", "Diameter, mm", "Bore, mm", "Steel", "Tensile, MPa", "Yield, MPa"}}
	for _, sec := range sh.Sections {
		sections.Add(report.Plain, sec.ID, words(sec.Kind), words(sec.Feature), given(sec.OuterDiameterMM), given(sec.InnerDiameterMM),
			words(sec.Material.Steel), given(sec.Material.TensileMPa), given(sec.Material.YieldMPa))
	}
	if len(sections.Rows) > 0 {
		blocks = append(blocks, sections.WithoutEmpty())
	}
	return blocks
}

const (
	// Modes are listed up to listedOrder times the top speed (RINA Pt C Ch 1 Sec 9, 3.4.2 e).
	listedOrder = 15
	// leastModes are those with one and two nodes, which KR 2016 Pt 5 Ch 4, 102.1(1) always asks for.
	leastModes = 2
	// shapedModes is the most mode shapes that fit side by side.
	shapedModes = 6
)

func (s *Shaft) modeBlocks() []report.Block {
	sh := s.plant.shaft
	free, err := modes.SolveShaft(sh)
	if err != nil {
		return []report.Block{report.Paragraph{Text: err.Error()}}
	}
	frequencies := report.Table{Head: []string{"Mode", "Hz", "Cycles/min", "At zero pitch, Hz", "Nodes between"}}
	for i, mode := range free.Modes {
		if i >= leastModes && mode.CyclesPerMinute > listedOrder*topShare*sh.RatedRPM {
			break
		}
		var nodes []string
		for _, n := range mode.Nodes {
			nodes = append(nodes, n.From+" and "+n.To)
		}
		zeroPitch := ""
		if c := s.Condition(config.ConditionZeroPitch); c != nil {
			zeroPitch = report.Digits(c.NaturalHz[i], 4)
		}
		frequencies.Add(report.Plain, strconv.Itoa(i+1), report.Digits(mode.FrequencyHz, 4), report.Fixed(mode.CyclesPerMinute, 1), zeroPitch, strings.Join(nodes, "; "))
	}
	shown := free.Modes[:min(len(frequencies.Rows), shapedModes)]
	shapes := report.Table{Head: []string{"Mass"}}
	for i := range shown {
		shapes.Head = append(shapes.Head, fmt.Sprintf("Mode %d", i+1))
	}
	for i, m := range sh.Model.Masses {
		cells := []string{m.ID}
		for _, mode := range shown {
			cells = append(cells, report.Fixed(mode.Shape[i].Amplitude, 3))
		}
		shapes.Add(report.Plain, cells...)
	}
	return []report.Block{frequencies.WithoutEmpty(), minor("Mode shapes, referred to the shaft's speed"), shapes, free.Diagram(nil)}
}
