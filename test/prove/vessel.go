package main

import (
	"fmt"
	"math"
	"strings"
)

// signalKeys are the keys of the speed signal and of the gauge in a vessel file.
type signalKeys struct{ speed, gauge string }

var exactSignals = signalKeys{"kind: rpm", "unit: MPa"}

// vesselFile writes the plant as its owner would declare it.
func (p *plant) vesselFile(s signalKeys) string {
	var b strings.Builder
	line := func(format string, args ...any) { fmt.Fprintf(&b, format+"\n", args...) }
	line("vessel: {id: plant-%d, name: Simulated %s plant}", p.seed, p.kind)
	line("rules: %s", p.rules)
	line("shafts:\n  - id: main\n    rated_rpm: %g\n    rated_power_kw: %g", p.ratedRPM, p.powerKW)
	if p.kind == electric {
		line("    drive: electric")
	} else {
		line("    engine: {strokes: %d, cylinders: %d}", p.strokes, p.cylinders)
	}
	if p.blades > 0 {
		line("    propeller: {blades: %d, speed_ratio: %g}", p.blades, p.gearRatio)
	}
	if p.barred != (band{}) {
		line("    barred_ranges: [{from_rpm: %g, to_rpm: %g}]", p.barred.fromRPM, p.barred.toRPM)
	}
	line("    speed: {%s, column: speed}", s.speed)
	line("    sections:\n      - {id: shaft, %s, speed_ratio: %g, outer_diameter_mm: %g,", p.section.keys, p.gearRatio, p.diameterMM)
	line("         material: {steel: carbon, tensile_mpa: %g, yield_mpa: %g},", p.tensileMPa, p.yieldMPa())
	line("         sensor: {%s, column: gauge}}", s.gauge)
	if p.calculatedShare == 0 {
		return b.String()
	}
	line("    model:\n      masses:")
	totalKgM2, behindGear := p.runUpS*p.ratedNm()/(p.ratedRPM*math.Pi/30), p.gearRatio*p.gearRatio
	for _, m := range p.masses {
		inertia, more := m.share*totalKgM2, ""
		if m.id == "propeller" {
			inertia, more = inertia/behindGear, fmt.Sprintf(", speed_ratio: %g, propeller: true", p.gearRatio)
		} else if m.firingDeg != nil {
			more = ", firing_angles_deg: " + strings.ReplaceAll(fmt.Sprintf("%.3f", m.firingDeg), " ", ", ")
		}
		line("        - {id: %s, inertia_kgm2: %.4f%s}", m.id, inertia, more)
	}
	line("      springs:")
	for i, s := range p.springs {
		stiffness, more := s.stiffness*p.calculatedShare*p.calculatedShare, ""
		if i == len(p.springs)-1 {
			stiffness, more = stiffness/behindGear, ", section: shaft"
		}
		line("        - {from: %s, to: %s, stiffness_nm_rad: %.1f%s}", s.from, s.to, stiffness, more)
	}
	return b.String()
}
