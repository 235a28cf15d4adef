package response

import (
	"math"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/config"
)

// Source says whose calculation a curve is.
type Source string

// The sources.
const (
	Own   Source = "shaftwatch"
	Maker Source = "maker"
)

// Reference is what a shaft's measurement can be laid over. It does not change, and is safe for concurrent use.
type Reference struct {
	// Calculated is the model as the vessel file has it, in all conditions. It is nil if that cannot be calculated.
	Calculated *Shaft
	// Missing names each key or table that kept a curve out.
	Missing []string
	// Faulty says that the vessel file asks for a curve that is missing. A model without any excitation asks for none.
	Faulty bool

	maker []Curve
}

// NewReference reads and calculates as much as the vessel file allows. It returns nil if the shaft has neither
// a model nor the maker's curves.
func NewReference(v *config.Vessel, sh *config.Shaft) *Reference {
	if sh.Model == nil && sh.MakerCurves == "" {
		return nil
	}
	r := &Reference{}
	note := func(err error, asked bool) {
		if err != nil {
			r.Missing, r.Faulty = append(r.Missing, strings.Split(err.Error(), "\n")...), r.Faulty || asked
		}
	}
	var err error
	r.maker, err = readMakerCurves(v, sh)
	note(err, true)
	if sh.Model != nil {
		p, err := loadModel(v, sh)
		if err == nil {
			p.Maker = r.maker
			r.Calculated, err = p.Calculate(Options{})
		}
		note(err, namesExcitation(sh))
	}
	return r
}

func namesExcitation(sh *config.Shaft) bool {
	return sh.Engine != nil && sh.Engine.Harmonics+sh.Engine.PressureCurve != "" || sh.Propeller != nil && sh.Propeller.ExcitationPercent != nil ||
		slices.ContainsFunc(sh.Model.Masses, func(m config.Mass) bool { return len(m.Ripple) > 0 })
}

// SameCondition reports whether two names are of one calculated condition. Full pitch is the normal one.
func SameCondition(a, b string) bool {
	return a == b || a != config.ConditionMisfire && b != config.ConditionMisfire && loadOf(a) == loadOf(b)
}

// Curve returns a section's curve from one source. It reports false if there is none.
func (r *Reference) Curve(source Source, section, condition string) (Curve, bool) {
	if source == Own && r.Calculated != nil {
		return r.Calculated.Curve(section, condition)
	}
	if i := slices.IndexFunc(r.maker, func(c Curve) bool { return c.Section == section && SameCondition(c.Condition, condition) }); source == Maker && i >= 0 {
		return r.maker[i], true
	}
	return Curve{}, false
}

// Resonance is a measured critical speed.
type Resonance struct {
	Section, Condition string
	// RPM is where Order meets the natural frequency.
	Order, RPM float64
	// StressMPa is the steady height of all orders together, or with Alone that of this order.
	StressMPa float64
	Alone     bool
}

// Comparison is a calculated resonance beside a measured one.
type Comparison struct {
	Source Source `json:"source"`
	// FrequencyHz is the model's natural frequency. For the maker it follows from the speed of the curve's peak.
	FrequencyHz float64 `json:"frequency_hz"`
	// StressMPa is the calculated peak: that of all orders together, unless OrderAlone is set.
	StressMPa  float64 `json:"stress_mpa"`
	OrderAlone bool    `json:"order_alone,omitempty"`
	// The percentages say how far the measured value lies above the calculated one.
	FrequencyPercent float64 `json:"frequency_difference_percent"`
	StressPercent    float64 `json:"stress_difference_percent"`
}

// Compare finds a measured resonance in each source that has it. The maker's curve does not tell its orders
// apart, so it is only meaningful for a resonance that makes a peak of its own.
func (r *Reference) Compare(m Resonance) []Comparison {
	found := []Comparison{}
	add := func(source Source, hz, mpa float64, alone bool) {
		found = append(found, Comparison{source, hz, mpa, alone, 100 * (m.Order*m.RPM/60/hz - 1), 100 * (m.StressMPa/mpa - 1)})
	}
	if r.Calculated != nil {
		if peak, ok := r.Calculated.PeakOf(m); ok {
			add(Own, peak.NaturalHz, peak.StressMPa, m.Alone)
		}
	}
	curve, _ := r.Curve(Maker, m.Section, m.Condition)
	if peak, ok := curve.PeakNear(m.RPM); ok {
		add(Maker, m.Order*peak.RPM/60, peak.StressMPa, false)
	}
	return found
}

// Peak is the top of a calculated resonance.
type Peak struct {
	CurvePoint
	NaturalHz float64
}

// besideShare of a critical speed is how far from it the other orders may move the top of the whole curve.
// A measured total is looked for within the same share.
const besideShare = 0.04

// PeakOf returns the calculated resonance of the same order as a measured one, and nearest to it. It reports
// false if there is none that can be the same.
func (s *Shaft) PeakOf(m Resonance) (Peak, bool) {
	c := s.Condition(m.Condition)
	if c == nil || c.Section(m.Section) == nil {
		return Peak{}, false
	}
	section, mode := c.whole.Section(m.Section), nearest(c.NaturalHz, m.Order*m.RPM/60)
	i := slices.IndexFunc(section.Criticals, func(k Critical) bool { return k.Mode == mode+1 && orderName(k.Order) == orderName(m.Order) })
	if i < 0 || math.Abs(section.Criticals[i].RPM/m.RPM-1) > mostOffShare {
		return Peak{}, false
	}
	critical := section.Criticals[i]
	peak := Peak{CurvePoint{critical.RPM, critical.StressMPa}, c.NaturalHz[mode]}
	for _, at := range section.Points {
		if !m.Alone && math.Abs(at.RPM/critical.RPM-1) <= besideShare && at.StressMPa > peak.StressMPa {
			peak.CurvePoint = CurvePoint{at.RPM, at.StressMPa}
		}
	}
	return peak, true
}

// Retuned calculates the same plant again, tuned to a measured resonance.
func (s *Shaft) Retuned(m Measured) (*Shaft, error) { return s.plant.tuneAndCalculate(Options{}, &m) }

// CapRPM is the highest speed that the vessel file allows in a condition. It is infinite if there is none.
func (s *Shaft) CapRPM(condition string) float64 { return s.plant.capRPM(condition) }

// Gaps says what the plant has and the calculation leaves out.
func (s *Shaft) Gaps() []string { return s.doubts }
