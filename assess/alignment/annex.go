package alignment

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// Role says which of the rule's criteria concern a bearing.
type Role string

// The roles. The zero value is a bearing with no criterion of its own.
const (
	AftSternTube Role = "aft_stern_tube"
	Engine       Role = "engine"
	GearWheel    Role = "gear"
)

// Limits of Table 1.3.1-2, for an oil-lubricated white-metal aftmost stern tube bearing.
const (
	whiteMetalPressureMPa = 0.8
	whiteMetalSlopeMrad   = 0.3
)

// Criteria is what [Solution.Check] needs beyond the beam.
type Criteria struct {
	Hot bool // 1.3.2 applies instead of 1.3.1
	// WhiteMetal says that the aftmost stern tube bearing is white metal in oil, so that 1.3.1-2 applies.
	WhiteMetal bool
	Bearings   []BearingCriteria // one for each of the line's bearings
	// MaxGearDifferenceKN is the gear maker's limit on the difference between the wheel's bearing loads.
	MaxGearDifferenceKN float64
	// Hull asks for 1.3.3, which starts from the hot condition at light draught.
	Hull *Hull
	// PropellerShaftMM is the length of the propeller shaft. It asks for KR Guidance Pt 5 Ch 3, 206(1)(B).
	PropellerShaftMM float64
}

// BearingCriteria describes one bearing, with its maker's limits. A limit of 0 is not checked.
// Several with the role [AftSternTube] are the support points of one bearing (1.2.2-1).
type BearingCriteria struct {
	Role                 Role
	AreaMM2              float64 // length times diameter, of the whole bearing; 0: not known
	BoreSlopeMrad        float64 // slope boring or inclination
	MaxPressureMPa       float64
	MaxRelativeSlopeMrad float64
	MaxLoadKN            float64
	MinLoadKN            float64
	// ZeroLoadAgreed is the engine maker's agreement of 1.3.1-4. It counts only
	// for the aftmost engine bearing, in the cold condition.
	ZeroLoadAgreed bool
	// LengthMM and AftEndXMM place the whole of an aftmost stern tube bearing, for 1.2.2-1.
	LengthMM  float64
	AftEndXMM *float64
}

// Hull holds the inputs of 1.3.3.
type Hull struct {
	BulkheadXMM float64 // the engine room's aftmost bulkhead
	MinMarginMM float64 // δBM, read from Fig. 1.3.3-1(a); 0: not given
}

// Outcome is the result of one check.
type Outcome string

// The outcomes. Inconclusive means that an input is missing.
const (
	Pass         Outcome = "pass"
	Fail         Outcome = "fail"
	Inconclusive Outcome = "inconclusive"
)

// Check is one criterion applied to one bearing.
type Check struct {
	// Name is positive_load, min_load, max_load, nominal_pressure, relative_slope,
	// bending_moment, support_point, propeller_shaft_moment, gear_difference, delta_b2 or delta_b3.
	Name    string   `json:"name"`
	Clause  string   `json:"clause,omitempty"` // of Annex 6.2.13; empty for a maker's limit
	Bearing string   `json:"bearing,omitempty"`
	Value   *float64 `json:"value"`
	Limit   *float64 `json:"limit"`
	Minimum bool     `json:"limit_is_minimum"`
	Unit    string   `json:"unit"`
	Outcome Outcome  `json:"outcome"`
	Note    string   `json:"note,omitempty"`
}

func (c Check) judge(value, limit float64, ok bool) Check {
	c.Value, c.Limit, c.Outcome = &value, &limit, Fail
	if ok {
		c.Outcome = Pass
	}
	return c
}

func (c Check) lacking(note string) Check {
	c.Outcome, c.Note = Inconclusive, note
	return c
}

// zeroKN is the largest load that counts as none. The project chose it because a calculation sheet shows such a load as
// 0.0.
const zeroKN = 0.05

// Check applies ClassNK Rules Part D, Annex 6.2.13, section 1.3, and the makers' limits.
func (s *Solution) Check(c Criteria) ([]Check, error) {
	if len(c.Bearings) != len(s.ReactionsKN) {
		return nil, fmt.Errorf("criteria for %d bearings, but the line has %d", len(c.Bearings), len(s.ReactionsKN))
	}
	var checks []Check
	for i := range c.Bearings {
		checks = slices.Concat(checks, s.checkLoad(i, c), s.checkPressure(i, c), s.checkSlope(i, c))
	}
	if aft := s.withRole(c, AftSternTube); len(aft) > 0 && !c.Hot {
		checks = slices.Concat(checks, s.checkMoments(aft), s.checkSupportPoints(aft, c))
		if c.PropellerShaftMM > 0 {
			checks = append(checks, s.checkPropellerShaft(aft[0], c.PropellerShaftMM))
		}
	}
	if gear := s.withRole(c, GearWheel); len(gear) > 0 && c.Hot {
		if len(gear) != 2 {
			return nil, fmt.Errorf("a gear wheel has two bearings, and %d have that role", len(gear))
		}
		checks = append(checks, s.checkGear(gear[0], gear[1], c.MaxGearDifferenceKN))
	}
	if c.Hull != nil {
		hull, err := s.checkHull(s.withRole(c, Engine), *c.Hull)
		if err != nil {
			return nil, err
		}
		checks = append(checks, hull...)
	}
	return checks, nil
}

// withRole lists bearings from aft to forward.
func (s *Solution) withRole(c Criteria, role Role) []int {
	var found []int
	for i, b := range c.Bearings {
		if b.Role == role {
			found = append(found, i)
		}
	}
	slices.SortFunc(found, func(a, b int) int { return cmp.Compare(s.line.Bearings[a].XMM, s.line.Bearings[b].XMM) })
	return found
}

func (s *Solution) checkLoad(i int, c Criteria) []Check {
	b, id, load := c.Bearings[i], s.line.Bearings[i].ID, s.ReactionsKN[i]
	positive := Check{Name: "positive_load", Clause: "1.3.1-4", Bearing: id, Unit: "kN", Minimum: true}
	if c.Hot {
		positive.Clause = "1.3.2-4"
	}
	mayBeZero := b.ZeroLoadAgreed && !c.Hot && slices.Index(s.withRole(c, Engine), i) == 0
	checks := []Check{positive.judge(load, 0, load > zeroKN || mayBeZero && load > -zeroKN)}
	if b.MinLoadKN > 0 {
		checks = append(checks, Check{Name: "min_load", Bearing: id, Unit: "kN", Minimum: true}.judge(load, b.MinLoadKN, load >= b.MinLoadKN))
	}
	if b.MaxLoadKN > 0 {
		checks = append(checks, Check{Name: "max_load", Bearing: id, Unit: "kN"}.judge(load, b.MaxLoadKN, load <= b.MaxLoadKN))
	}
	return checks
}

// NominalPressureMPa is the load of the bearing with that index over its projected area.
// All support points of the aftmost stern tube bearing count towards it.
func (s *Solution) NominalPressureMPa(c Criteria, bearing int) (mpa float64, known bool) {
	points := []int{bearing}
	if c.Bearings[bearing].Role == AftSternTube {
		points = s.withRole(c, AftSternTube)
	}
	var loadKN, areaMM2 float64
	for _, i := range points {
		loadKN, areaMM2 = loadKN+s.ReactionsKN[i], max(areaMM2, c.Bearings[i].AreaMM2)
	}
	if areaMM2 <= 0 {
		return 0, false
	}
	return loadKN * 1000 / areaMM2, true
}

// stricter picks between the maker's limit and that of 1.3.1-2, where that applies.
func (c Criteria) stricter(i int, maker, rule float64) (limit float64, clause string) {
	if c.WhiteMetal && !c.Hot && c.Bearings[i].Role == AftSternTube && (maker <= 0 || rule <= maker) {
		return rule, "1.3.1-2"
	}
	return maker, ""
}

func (s *Solution) checkPressure(i int, c Criteria) []Check {
	limit, clause := c.stricter(i, c.Bearings[i].MaxPressureMPa, whiteMetalPressureMPa)
	if limit <= 0 || clause != "" && slices.Index(s.withRole(c, AftSternTube), i) > 0 {
		return nil
	}
	check := Check{Name: "nominal_pressure", Clause: clause, Bearing: s.line.Bearings[i].ID, Unit: "MPa", Limit: &limit}
	pressure, known := s.NominalPressureMPa(c, i)
	if !known {
		return []Check{check.lacking("the bearing's length is not given")}
	}
	return []Check{check.judge(pressure, limit, pressure <= limit)}
}

func (s *Solution) checkSlope(i int, c Criteria) []Check {
	limit, clause := c.stricter(i, c.Bearings[i].MaxRelativeSlopeMrad, whiteMetalSlopeMrad)
	if limit <= 0 {
		return nil
	}
	check := Check{Name: "relative_slope", Clause: clause, Bearing: s.line.Bearings[i].ID, Unit: "mrad"}
	slope := math.Abs(s.At(s.line.Bearings[i].XMM).SlopeMrad - c.Bearings[i].BoreSlopeMrad)
	if clause != "" && len(s.withRole(c, AftSternTube)) > 2 {
		check.Value = &slope
		return []Check{check.lacking("with three or more support points the rule limits the peak pressure, which is not calculated")}
	}
	return []Check{check.judge(slope, limit, slope <= limit)}
}

// roundingKNm lets a moment that equals its limit pass in spite of rounding error.
const roundingKNm = 1e-6

// checkMoments is 1.3.1-3: no bearing sees a larger moment than the aftmost. It names the worst.
func (s *Solution) checkMoments(aft []int) []Check {
	check, worst, limit := Check{Name: "bending_moment", Clause: "1.3.1-3", Unit: "kNm"}, -1.0, 0.0
	for i, b := range s.line.Bearings {
		m := max(math.Abs(s.station(b.XMM, false).MomentKNm), math.Abs(s.station(b.XMM, true).MomentKNm))
		if slices.Contains(aft, i) {
			limit = max(limit, m)
		} else if m > worst {
			worst, check.Bearing = m, b.ID
		}
	}
	if worst < 0 {
		return nil
	}
	return []Check{check.judge(worst, limit, worst <= limit+roundingKNm)}
}

// checkGear is 1.3.2-5.
func (s *Solution) checkGear(aft, forward int, limitKN float64) Check {
	check := Check{Name: "gear_difference", Clause: "1.3.2-5", Bearing: s.line.Bearings[aft].ID, Unit: "kN"}
	difference := math.Abs(s.ReactionsKN[aft] - s.ReactionsKN[forward])
	if limitKN <= 0 {
		check.Value = &difference
		return check.lacking("the gear maker's limit is not given")
	}
	return check.judge(difference, limitKN, difference <= limitKN)
}
