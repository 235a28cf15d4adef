package config

import "slices"

// Alignment is the shaft line as a beam. x runs forward from the aft end; offsets are positive upward.
type Alignment struct {
	place
	YoungsModulusGPa float64       `mapstructure:"youngs_modulus_gpa"`
	DensityKgM3      float64       `mapstructure:"density_kg_m3"`
	ShearDeformation bool          `mapstructure:"shear_deformation"`
	Segments         []BeamSegment `mapstructure:"segments"`
	Loads            []BeamLoad    `mapstructure:"loads"`
	// Conditions is never empty once loaded. The first is the default.
	Conditions             []AlignmentCondition `mapstructure:"conditions"`
	Open                   *OpenCouplings       `mapstructure:"open"`
	MaxGearDifferenceKN    float64              `mapstructure:"max_gear_difference_kn"`
	Hull                   *HullDeflection      `mapstructure:"hull"`
	Datum                  []string             `mapstructure:"datum"` // bearings that offsets are measured from
	PropellerShaftLengthMM float64              `mapstructure:"propeller_shaft_length_mm"`
}

// BeamSegment is a length of shaft with one cross-section. Its material is the line's unless given.
type BeamSegment struct {
	LengthMM         float64 `mapstructure:"length_mm"`
	OuterDiameterMM  float64 `mapstructure:"outer_diameter_mm"`
	InnerDiameterMM  float64 `mapstructure:"inner_diameter_mm"`
	YoungsModulusGPa float64 `mapstructure:"youngs_modulus_gpa"`
	DensityKgM3      float64 `mapstructure:"density_kg_m3"`
	FluidDensityKgM3 float64 `mapstructure:"fluid_density_kg_m3"` // of the oil or water around it
}

// BeamLoad is a concentrated force and couple.
type BeamLoad struct {
	XMM        float64  `mapstructure:"x_mm"`
	DownKN     float64  `mapstructure:"down_kn"`
	MomentKNm  float64  `mapstructure:"moment_knm"`  // positive lifts the shaft aft of it
	BuoyancyKN float64  `mapstructure:"buoyancy_kn"` // of a propeller, fully immersed
	Conditions []string `mapstructure:"conditions"`  // none: it acts in every condition
}

// AlignmentCondition is a state of the ship in which bearing loads are calculated or measured.
type AlignmentCondition struct {
	ID               string         `mapstructure:"id"`
	Hot              bool           `mapstructure:"hot"`
	ImmersionPercent float64        `mapstructure:"propeller_immersion_percent"` // by volume
	Offsets          []OffsetChange `mapstructure:"offsets"`                     // from the hull's deflection at this draught
}

// OffsetChange moves one bearing in one condition.
type OffsetChange struct {
	Bearing  string  `mapstructure:"bearing"`
	ChangeMM float64 `mapstructure:"change_mm"`
}

// OpenCouplings is the line before it is bolted up.
type OpenCouplings struct {
	Couplings []Flange           `mapstructure:"couplings"`
	Supports  []TemporarySupport `mapstructure:"supports"`
	Loads     []JackDownLoad     `mapstructure:"loads"`
}

// Flange is a coupling at which sag and gap are measured.
type Flange struct {
	ID         string  `mapstructure:"id"`
	XMM        float64 `mapstructure:"x_mm"`
	DiameterMM float64 `mapstructure:"flange_diameter_mm"`
}

// TemporarySupport carries a shaft while its couplings are open.
type TemporarySupport struct {
	ID       string  `mapstructure:"id"`
	XMM      float64 `mapstructure:"x_mm"`
	OffsetMM float64 `mapstructure:"offset_mm"`
}

// JackDownLoad holds a shaft in its bearings while its couplings are open.
type JackDownLoad struct {
	XMM    float64 `mapstructure:"x_mm"`
	DownKN float64 `mapstructure:"down_kn"`
}

// HullDeflection asks for the margins of ClassNK Part D, Annex 6.2.13, 1.3.3.
type HullDeflection struct {
	BulkheadXMM float64 `mapstructure:"bulkhead_x_mm"`
	MinMarginMM float64 `mapstructure:"min_margin_mm"`
}

func (a *Alignment) check(c checker, shaft *Shaft) {
	a.place = c.place
	unlessGiven(c, "youngs_modulus_gpa", &a.YoungsModulusGPa, 206)
	unlessGiven(c, "density_kg_m3", &a.DensityKgM3, 7850)
	c.beamMaterial(a.YoungsModulusGPa, a.DensityKgM3)
	if len(a.Segments) == 0 {
		c.errorf("segments", "is missing; list each length of shaft from aft, such as {length_mm: 7000, outer_diameter_mm: 520}")
	}
	for i := range a.Segments {
		a.Segments[i].check(c.item("segments", i), a)
	}
	a.checkConditions(c, shaft)
	for i, load := range a.Loads {
		load.check(c.item("loads", i), a)
	}
	if a.Open != nil {
		a.Open.check(c.at("open"), a)
	}
	c.positive("max_gear_difference_kn", a.MaxGearDifferenceKN)
	if c.positive("propeller_shaft_length_mm", a.PropellerShaftLengthMM); c.has("propeller_shaft_length_mm") {
		a.position(c, "propeller_shaft_length_mm", a.PropellerShaftLengthMM)
	}
	if a.Hull != nil {
		a.position(c.at("hull"), "bulkhead_x_mm", a.Hull.BulkheadXMM)
		c.at("hull").positive("min_margin_mm", a.Hull.MinMarginMM)
	}
	for i, id := range a.Datum {
		oneOf(c.item("datum", i), "", id, shaft.bearingIDs()...)
	}
	if len(slices.Compact(slices.Sorted(slices.Values(a.Datum)))) == 1 {
		c.errorf("datum", "names one bearing; a reference line needs two")
	}
}

func (c checker) beamMaterial(youngsModulusGPa, densityKgM3 float64) {
	c.between("youngs_modulus_gpa", youngsModulusGPa, 1, 1000)
	if c.has("density_kg_m3") && densityKgM3 != 0 && (densityKgM3 < 100 || densityKgM3 > 100_000) {
		c.errorf("density_kg_m3", "is %g; write kg/m³, such as 7850, or 0 for no weight", densityKgM3)
	}
}

// position checks a required place on the shaft.
func (a *Alignment) position(c checker, key string, xMM float64) {
	if !c.required(key, "the distance from the aft end of the shaft in millimetres") {
		return
	}
	var lengthMM float64
	for _, s := range a.Segments {
		if s.LengthMM <= 0 {
			return // reported at the segment
		}
		lengthMM += s.LengthMM
	}
	if lengthMM > 0 && (xMM < 0 || xMM > lengthMM+1e-6) {
		c.errorf(key, "is %g, off the shaft; the segments run from 0 to %g mm", xMM, lengthMM)
	}
}

func (s *BeamSegment) check(c checker, a *Alignment) {
	c.required("length_mm", "the length in millimetres, such as 7000")
	c.positive("length_mm", s.LengthMM)
	c.required("outer_diameter_mm", "the diameter in millimetres, such as 450")
	c.diameters(s.OuterDiameterMM, s.InnerDiameterMM)
	unlessGiven(c, "youngs_modulus_gpa", &s.YoungsModulusGPa, a.YoungsModulusGPa)
	unlessGiven(c, "density_kg_m3", &s.DensityKgM3, a.DensityKgM3)
	c.beamMaterial(s.YoungsModulusGPa, s.DensityKgM3)
	if s.FluidDensityKgM3 != 0 {
		c.between("fluid_density_kg_m3", s.FluidDensityKgM3, 500, 1500)
	}
}

func (l BeamLoad) check(c checker, a *Alignment) {
	a.position(c, "x_mm", l.XMM)
	if !c.has("moment_knm") {
		c.required("down_kn", "the downward force, such as 170, or moment_knm")
	}
	c.positive("buoyancy_kn", l.BuoyancyKN)
	for i, id := range l.Conditions {
		oneOf(c.item("conditions", i), "", id, a.conditionIDs()...)
	}
}

// checkConditions supplies cold, and hot where anything depends on it, unless the file lists its own.
func (a *Alignment) checkConditions(c checker, shaft *Shaft) {
	warms := slices.ContainsFunc(shaft.Bearings, func(b Bearing) bool { return b.ThermalRiseMM != 0 || b.Role == "gear" })
	if len(a.Conditions) == 0 {
		a.Conditions = []AlignmentCondition{{ID: coldCondition, ImmersionPercent: 100}}
		if warms || a.Hull != nil || slices.ContainsFunc(a.Loads, func(l BeamLoad) bool { return slices.Contains(l.Conditions, "hot") }) {
			a.Conditions = append(a.Conditions, AlignmentCondition{ID: "hot", Hot: true, ImmersionPercent: 100})
		}
		return
	}
	seen := ids{}
	for i := range a.Conditions {
		cc, condition := c.item("conditions", i), &a.Conditions[i]
		seen.add(cc, condition.ID)
		unlessGiven(cc, "hot", &condition.Hot, condition.ID == "hot")
		unlessGiven(cc, "propeller_immersion_percent", &condition.ImmersionPercent, 100)
		cc.between("propeller_immersion_percent", condition.ImmersionPercent, 0, 100)
		if condition.ImmersionPercent < 100 && !slices.ContainsFunc(a.Loads, func(l BeamLoad) bool { return l.BuoyancyKN != 0 }) {
			cc.errorf("propeller_immersion_percent", "has nothing to act on; give the propeller's load its buoyancy_kn")
		}
		for k, change := range condition.Offsets {
			oc := cc.item("offsets", k)
			oc.required("bearing", "the id of a bearing")
			oneOf(oc, "bearing", change.Bearing, shaft.bearingIDs()...)
			oc.required("change_mm", "how far the bearing rises in this condition, such as -0.3")
		}
	}
	if a.Hull != nil && !slices.ContainsFunc(a.Conditions, func(c AlignmentCondition) bool { return c.Hot && len(c.Offsets) == 0 }) {
		c.errorf("hull", "starts from the hot condition at light draught; add a condition with hot: true and no offsets")
	}
}

func (a *Alignment) conditionIDs() []string {
	var names []string
	for _, c := range a.Conditions {
		names = append(names, c.ID)
	}
	return names
}

func (o *OpenCouplings) check(c checker, a *Alignment) {
	if len(o.Couplings) == 0 {
		c.errorf("couplings", "is missing; list each as {id: aft, x_mm: 7000, flange_diameter_mm: 900}")
	}
	seen := ids{}
	for i, f := range o.Couplings {
		fc := c.item("couplings", i)
		seen.add(fc, f.ID)
		a.position(fc, "x_mm", f.XMM)
		fc.required("flange_diameter_mm", "the diameter at which the gap is measured, such as 900")
		fc.positive("flange_diameter_mm", f.DiameterMM)
	}
	for i, s := range o.Supports {
		seen.add(c.item("supports", i), s.ID)
		a.position(c.item("supports", i), "x_mm", s.XMM)
	}
	for i, l := range o.Loads {
		a.position(c.item("loads", i), "x_mm", l.XMM)
		c.item("loads", i).required("down_kn", "the downward force, such as 30")
	}
}
