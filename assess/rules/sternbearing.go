package rules

import (
	"errors"
	"fmt"
	"slices"
)

// Lining is the material that a stern bearing is lined with.
type Lining string

// The linings.
const (
	WhiteMetal  Lining = "white_metal"
	Synthetic   Lining = "synthetic" // rubber, reinforced resin or plastics
	LignumVitae Lining = "lignum_vitae"
)

// Lubricant is what a stern bearing runs in.
type Lubricant string

// The lubricants.
const (
	Oil    Lubricant = "oil"
	Water  Lubricant = "water"
	Grease Lubricant = "grease"
)

// SternBearing is the aftmost bearing, which carries the propeller.
type SternBearing struct {
	Lining      Lining
	Lubricant   Lubricant
	LengthMM    float64
	ShaftMM     float64 // the propeller shaft's actual diameter in the bearing
	RuleShaftMM float64 // and its rule diameter
	// LoadKN is the weight of shaft and propeller, taken to rest on this bearing alone; 0 if unknown.
	LoadKN float64
	// ShortApproved: the society has accepted this synthetic lining, in water, at a reduced length.
	ShortApproved bool
	// ApprovedPressureMPa is the higher pressure that the society has accepted for this synthetic lining in oil.
	ApprovedPressureMPa float64
}

const shortInOilReason = "the stern bearing is shorter than twice the rule diameter"

func (b SternBearing) shortInOil() bool    { return b.Lubricant == Oil && b.LengthMM < 2*b.RuleShaftMM }
func (b SternBearing) provenInWater() bool { return b.Lining == Synthetic && b.ShortApproved }

// bearingRule is what a society asks of one bearing.
type bearingRule struct {
	clause   Clause
	lengthMM float64
	// The bearing may be as short as shortMM if its nominal pressure is at most pressureMPa.
	shortMM, pressureMPa float64
	pressureAlways       Clause // if set, limits the pressure at any length
	maxShaftMM           float64
}

// A bearing in oil may be as short as shortOilDiameters if its nominal pressure is at most that given for its lining.
// KR Pt 5 Ch 3 206.1(3), ClassNK 6.2.10-1(1) and RINA Sec 7 2.4 agree on these values.
const (
	shortOilDiameters = 1.5
	whiteMetalMPa     = 0.8
	syntheticMPa      = 0.6
)

func oilBearing(b SternBearing, c Clause) bearingRule {
	r := bearingRule{clause: c, shortMM: shortOilDiameters * b.ShaftMM, pressureMPa: whiteMetalMPa}
	r.lengthMM = max(2*b.RuleShaftMM, r.shortMM)
	if b.Lining == Synthetic {
		r.pressureMPa = syntheticMPa
	}
	return r
}

func (r bearingRule) withApprovedPressure(b SternBearing) bearingRule {
	if positive(b.ApprovedPressureMPa) {
		r.pressureMPa, r.clause = b.ApprovedPressureMPa, r.clause.and("approved pressure")
	}
	return r
}

func waterBearing(b SternBearing, c Clause) bearingRule {
	if b.provenInWater() {
		return bearingRule{clause: c, lengthMM: 2 * b.RuleShaftMM}
	}
	return bearingRule{clause: c, lengthMM: 4 * b.RuleShaftMM}
}

func noBearingRule(b SternBearing, c Clause) error {
	return &NotCoveredError{c, fmt.Sprintf("the text has no rule for a lining of %s in %s", b.Lining, b.Lubricant)}
}

// CheckSternBearing checks the bearing's length and, where the rule limits them,
// its nominal pressure and the shaft's diameter.
func (s *Society) CheckSternBearing(b SternBearing) []Check {
	const name = "stern_bearing_length"
	if s.sternBearing == nil {
		return []Check{s.notCovered(name, "stern bearings")}
	}
	r, err := s.sternBearing(b)
	switch {
	case !slices.Contains([]Lining{WhiteMetal, Synthetic, LignumVitae}, b.Lining):
		err = fmt.Errorf("unknown lining %q", b.Lining)
	case !positive(b.LengthMM) || !positive(b.ShaftMM) || !positive(b.RuleShaftMM):
		err = errors.New("the bearing's length and the propeller shaft's actual and rule diameters are needed")
	}
	if err != nil {
		return []Check{s.unchecked(name, err)}
	}
	length := atLeast(name, b.LengthMM, r.lengthMM, "mm", r.clause)
	if r.maxShaftMM > 0 {
		return []Check{length, atMost("stern_bearing_shaft", b.ShaftMM, r.maxShaftMM, "mm", r.clause)}
	}
	if r.pressureMPa == 0 {
		return []Check{length}
	}
	short := length.Status == Fail
	pressure := r.checkPressure(b, short)
	if short && (pressure.Status != Fail || b.LengthMM < r.shortMM) {
		length = atLeast(name, b.LengthMM, r.shortMM, "mm", r.clause)
		length.Note = fmt.Sprintf("below %.0f mm, the nominal pressure must be at most %g MPa", r.lengthMM, r.pressureMPa)
		if length.Status == Pass && pressure.Status == Unchecked {
			length.Status = Unchecked
		}
	}
	return []Check{length, pressure}
}

func (r bearingRule) checkPressure(b SternBearing, short bool) Check {
	c := Check{Name: "stern_bearing_pressure", Status: Pass, Unit: "MPa", Clause: r.clause}
	if positive(b.LoadKN) {
		c.Value = new(1000 * b.LoadKN / (b.LengthMM * b.ShaftMM))
	}
	if !short && r.pressureAlways != (Clause{}) {
		c.Clause = r.pressureAlways
	}
	switch {
	case !short && r.pressureAlways == Clause{}:
		c.Note = "not limited in a bearing of full length"
	case c.Value == nil:
		c.Status, c.Limit, c.Note = Unchecked, &r.pressureMPa, "the load on the bearing is needed"
	default:
		c = atMost(c.Name, *c.Value, r.pressureMPa, c.Unit, c.Clause)
	}
	return c
}
