package config

import (
	"cmp"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/assess/alignment"
	"github.com/shaftwatch/shaftwatch/internal/format/unit"
)

const coldCondition = "cold"

// Bearing is one support of the shaft line.
type Bearing struct {
	place
	ID            string  `mapstructure:"id"`
	XMM           float64 `mapstructure:"x_mm"`
	OffsetMM      float64 `mapstructure:"offset_mm"`
	ThermalRiseMM float64 `mapstructure:"thermal_rise_mm"` // added in hot conditions
	StiffnessKNMM float64 `mapstructure:"stiffness_kn_mm"` // 0: rigid
	ClearanceMM   float64 `mapstructure:"clearance_mm"`
	Role          string  `mapstructure:"role"`
	Adjustable    bool    `mapstructure:"adjustable"`

	LengthMM             float64 `mapstructure:"length_mm"`
	DiameterMM           float64 `mapstructure:"diameter_mm"` // 0: the segment's
	BoreSlopeMrad        float64 `mapstructure:"bore_slope_mrad"`
	MaxPressureMPa       float64 `mapstructure:"max_pressure_mpa"`
	MaxRelativeSlopeMrad float64 `mapstructure:"max_relative_slope_mrad"`
	MinLoadKN            float64 `mapstructure:"min_load_kn"`
	MaxLoadKN            float64 `mapstructure:"max_load_kn"`
	ZeroLoadAgreed       bool    `mapstructure:"zero_load_agreed"`

	// AftEndXMM places an aftmost stern tube bearing. With SupportPoint, XMM is worked out from it.
	AftEndXMM    *float64 `mapstructure:"aft_end_x_mm"`
	SupportPoint string   `mapstructure:"support_point"`

	// ExpectedLoadKN is for the shaft's first load condition, and ExpectedLoads for any.
	ExpectedLoadKN   float64        `mapstructure:"expected_load_kn"`
	ExpectedLoads    []ExpectedLoad `mapstructure:"expected_loads"`
	TolerancePercent float64        `mapstructure:"tolerance_percent"`
	Jack             *Jack          `mapstructure:"jack"`
}

// ExpectedLoad is a bearing's load in one condition, from the approved calculation.
type ExpectedLoad struct {
	Condition string  `mapstructure:"condition"`
	LoadKN    float64 `mapstructure:"load_kn"`
}

// Jack is the jack that weighs a bearing, with its two gauges.
type Jack struct {
	place
	XMM                  *float64 `mapstructure:"x_mm"`
	CorrectionFactor     float64  `mapstructure:"correction_factor"` // 0: from the alignment
	PistonAreaMM2        float64  `mapstructure:"piston_area_mm2"`   // worked out from the diameter where that is given
	PistonDiameterMM     float64  `mapstructure:"piston_diameter_mm"`
	PressureUnit         string   `mapstructure:"pressure_unit"` // kN or t for a load cell; empty: a log's own, or bar
	LiftUnit             string   `mapstructure:"lift_unit"`     // empty: a log's own, or mm
	GaugeAccuracyPercent float64  `mapstructure:"gauge_accuracy_percent"`
	MaxHysteresisPercent float64  `mapstructure:"max_hysteresis_percent"`
	Condition            string   `mapstructure:"condition"` // unless a flag or a message names another

	// Topic and the columns are copied into the two signals, where those have none of their own.
	Topic          string `mapstructure:"topic"`
	PressureColumn string `mapstructure:"pressure_column"`
	LiftColumn     string `mapstructure:"lift_column"`
	Pressure       Signal `mapstructure:"pressure"`
	Lift           Signal `mapstructure:"lift"`
}

// LoadConditions lists the conditions in which bearing loads are known. The first is the default.
func (s *Shaft) LoadConditions() []string {
	names := []string{coldCondition}
	if s.Alignment != nil {
		names = s.Alignment.conditionIDs()
	}
	for _, b := range s.Bearings {
		for _, e := range b.ExpectedLoads {
			if !slices.Contains(names, e.Condition) {
				names = append(names, e.Condition)
			}
		}
	}
	return names
}

func (s *Shaft) bearingIDs() []string {
	var names []string
	for _, b := range s.Bearings {
		names = append(names, b.ID)
	}
	return names
}

func (s *Shaft) checkBearings(c checker) {
	if s.Alignment != nil {
		s.Alignment.check(c.at("alignment"), s)
	}
	seen := ids{}
	for i := range s.Bearings {
		bc, b := c.item("bearings", i), &s.Bearings[i]
		seen.add(bc, b.ID)
		b.check(bc, s)
		for _, other := range s.Bearings[:i] {
			if s.Alignment != nil && bc.has("x_mm") && math.Abs(other.XMM-b.XMM) < 1 {
				bc.errorf("x_mm", "is %g, where bearing %q already stands", b.XMM, other.ID)
			}
		}
	}
}

func (b *Bearing) check(c checker, shaft *Shaft) {
	b.place = c.place
	if b.SupportPoint != "" {
		b.placeSupportPoint(c, shaft)
	} else if shaft.Alignment != nil {
		shaft.Alignment.position(c, "x_mm", b.XMM)
	}
	if shaft.Alignment != nil && b.AftEndXMM != nil {
		shaft.Alignment.position(c, "aft_end_x_mm", *b.AftEndXMM)
	}
	c.between("offset_mm", b.OffsetMM, -100, 100)
	c.between("thermal_rise_mm", b.ThermalRiseMM, -5, 5)
	c.between("bore_slope_mrad", b.BoreSlopeMrad, -20, 20)
	c.positive("stiffness_kn_mm", b.StiffnessKNMM)
	c.positive("clearance_mm", b.ClearanceMM)
	c.positive("length_mm", b.LengthMM)
	c.positive("diameter_mm", b.DiameterMM)
	role := alignment.Role(b.Role)
	oneOf(c, "role", role, alignment.AftSternTube, alignment.Engine, alignment.GearWheel)
	c.onlyFor("zero_load_agreed", role == alignment.Engine, "the aftmost bearing with role: engine")
	aft := role == alignment.AftSternTube || role == "" && shaft.SternBearing != nil
	c.onlyFor("aft_end_x_mm", aft, "the bearing with role: aft_stern_tube")
	c.positive("max_pressure_mpa", b.MaxPressureMPa)
	c.positive("max_relative_slope_mrad", b.MaxRelativeSlopeMrad)
	if c.has("max_pressure_mpa") {
		c.required("length_mm", "the bearing's length, which max_pressure_mpa needs")
		if shaft.Alignment == nil {
			c.required("diameter_mm", "the journal's diameter, which max_pressure_mpa needs")
		}
	}
	c.positive("min_load_kn", b.MinLoadKN)
	if c.has("max_load_kn") && b.MaxLoadKN <= max(b.MinLoadKN, 0) {
		c.errorf("max_load_kn", "is %g; write a load above 0 and above min_load_kn", b.MaxLoadKN)
	}
	b.checkExpected(c, shaft.LoadConditions()[0])
	if b.Jack != nil {
		b.Jack.check(c.at("jack"), shaft)
	}
}

// placeSupportPoint follows ClassNK Part D, Annex 6.2.13, 1.2.2-1.
func (b *Bearing) placeSupportPoint(c checker, shaft *Shaft) {
	oneOf(c, "support_point", b.SupportPoint, "quarter_length", "third_diameter")
	if c.has("x_mm") {
		c.errorf("support_point", "and x_mm both place the bearing; remove one")
	}
	if !c.required("aft_end_x_mm", "the position of the bearing's aft end, which support_point needs") || b.AftEndXMM == nil {
		return
	}
	lengthMM, diameterMM := b.LengthMM, b.DiameterMM
	if stern := shaft.SternBearing; stern != nil {
		lengthMM, diameterMM = cmp.Or(lengthMM, stern.LengthMM), cmp.Or(diameterMM, stern.ShaftDiameterMM)
	}
	if lengthMM == 0 {
		c.required("length_mm", "the bearing's length, which support_point needs")
	}
	if shaft.Alignment != nil {
		var line alignment.Line
		for _, s := range shaft.Alignment.Segments {
			line.Segments = append(line.Segments, alignment.Segment(s))
		}
		diameterMM = cmp.Or(diameterMM, line.DiameterMM(*b.AftEndXMM+lengthMM/2))
	}
	fromEndMM, thirdMM := alignment.SupportPoints(lengthMM, diameterMM)
	if b.SupportPoint == "third_diameter" {
		fromEndMM = thirdMM
	}
	b.XMM = *b.AftEndXMM + fromEndMM
}

func (b *Bearing) checkExpected(c checker, firstCondition string) {
	c.positive("expected_load_kn", b.ExpectedLoadKN)
	given := map[string]bool{firstCondition: c.has("expected_load_kn")}
	for i, e := range b.ExpectedLoads {
		ec := c.item("expected_loads", i)
		if ec.required("condition", "a name such as hot") && given[e.Condition] {
			ec.errorf("condition", "%q already has an expected load; keep one", e.Condition)
		}
		given[e.Condition] = true
		ec.required("load_kn", "the bearing's load in that condition, such as 72")
		ec.positive("load_kn", e.LoadKN)
	}
	unlessGiven(c, "tolerance_percent", &b.TolerancePercent, 20)
	c.between("tolerance_percent", b.TolerancePercent, 1, 100)
}

func (j *Jack) check(c checker, shaft *Shaft) {
	j.place = c.place
	if shaft.Alignment != nil && j.XMM != nil {
		shaft.Alignment.position(c, "x_mm", *j.XMM)
	}
	c.between("correction_factor", j.CorrectionFactor, 0.2, 5)
	j.checkGauges(c)
	c.between("gauge_accuracy_percent", j.GaugeAccuracyPercent, 0.01, 20)
	c.between("max_hysteresis_percent", j.MaxHysteresisPercent, 1, 100)
	oneOf(c, "condition", j.Condition, shaft.LoadConditions()...)
	orDefault(&j.Condition, shaft.LoadConditions()[0])

	c.topic("topic", j.Topic)
	j.Pressure.check(c.at("pressure"))
	j.Lift.check(c.at("lift"))
	if j.Pressure.Delay != 0 || j.Lift.Delay != 0 {
		c.errorf("pressure", "or lift has a delay, which does not apply to a jack's readings; remove it")
	}
	orDefault(&j.Pressure.Topic, j.Topic)
	orDefault(&j.Lift.Topic, j.Topic)
	orDefault(&j.Pressure.Column, j.PressureColumn)
	orDefault(&j.Lift.Column, j.LiftColumn)
	if (j.Pressure.Topic == "") != (j.Lift.Topic == "") {
		c.errorf("topic", "is missing for one of the two gauges; write it here, or under both pressure and lift")
	}
}

func (j *Jack) checkGauges(c checker) {
	c.positive("piston_area_mm2", j.PistonAreaMM2)
	c.positive("piston_diameter_mm", j.PistonDiameterMM)
	if c.has("piston_diameter_mm") {
		if c.has("piston_area_mm2") {
			c.errorf("piston_diameter_mm", "and piston_area_mm2 say the same; remove one")
		}
		j.PistonAreaMM2 = math.Pi / 4 * j.PistonDiameterMM * j.PistonDiameterMM
	}
	switch kn, known := unit.JackKN(cmp.Or(j.PressureUnit, "bar"), j.PistonAreaMM2); {
	case !known:
		c.errorf("pressure_unit", "is %q; write bar, MPa, psi or kgf/cm2, or kN or t for a load cell", j.PressureUnit)
	case kn == 0 && !c.has("piston_area_mm2"):
		c.errorf("piston_area_mm2", "is missing; write the jack's effective area, or piston_diameter_mm, or pressure_unit: kN for a load cell")
	}
	if _, known := unit.DialMM(cmp.Or(j.LiftUnit, "mm")); !known {
		c.errorf("lift_unit", "is %q; write mm, 0.01mm, um, in or 0.001in", j.LiftUnit)
	}
}
