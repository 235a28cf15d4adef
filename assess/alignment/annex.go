package alignment

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Role says which of the rule's criteria concern a bearing.
type Role string

// The roles. The zero value is a bearing with no criterion of its own.
const (
	AftSternTube Role = "aft_stern_tube"
	Engine       Role = "engine"
	GearWheel    Role = "gear"
)

// Limits of Annex 6.2.13, Table 1.3.1-2, for an oil-lubricated white-metal aftmost stern tube bearing.
const (
	WhiteMetalPressureMPa = 0.8
	WhiteMetalSlopeMrad   = 0.3
)

// Criteria is what [Solution.Check] needs beyond the beam.
type Criteria struct {
	Hot      bool              // 1.3.2 applies instead of 1.3.1
	Bearings []BearingCriteria // one for each of the line's bearings
	// MaxGearDifferenceKN is the gear maker's limit on the difference between the wheel's bearing loads.
	MaxGearDifferenceKN float64
	// Hull asks for 1.3.3, which starts from the hot condition at light draught.
	Hull *Hull
}

// BearingCriteria describes one bearing. A limit of 0 is not checked.
type BearingCriteria struct {
	Role                 Role
	LengthMM, DiameterMM float64
	BoreSlopeMrad        float64 // slope boring or inclination
	MaxPressureMPa       float64
	MaxRelativeSlopeMrad float64
	MaxLoadKN            float64
	MinLoadKN            float64
	// ZeroLoadAgreed is the engine maker's agreement of 1.3.1-4, for the cold condition.
	ZeroLoadAgreed bool
}

// NominalPressureMPa is the load over the projected area. It is not known without both dimensions.
func (b BearingCriteria) NominalPressureMPa(loadKN float64) (mpa float64, known bool) {
	if b.LengthMM <= 0 || b.DiameterMM <= 0 {
		return 0, false
	}
	return loadKN * 1000 / (b.LengthMM * b.DiameterMM), true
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
	// bending_moment, gear_difference, delta_b2 or delta_b3.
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

// zeroKN is the largest load that counts as none.
const zeroKN = 1e-3

// Check applies ClassNK Rules Part D, Annex 6.2.13, section 1.3, and the makers' limits.
func (s *Solution) Check(c Criteria) ([]Check, error) {
	if len(c.Bearings) != len(s.ReactionsKN) {
		return nil, fmt.Errorf("criteria for %d bearings, but the line has %d", len(c.Bearings), len(s.ReactionsKN))
	}
	var checks []Check
	for i := range c.Bearings {
		checks = append(checks, s.checkBearing(i, c)...)
	}
	if aft := s.withRole(c, AftSternTube); len(aft) > 0 && !c.Hot {
		checks = append(checks, s.checkMoments(aft[0]))
	}
	if gear := s.withRole(c, GearWheel); len(gear) > 0 && c.Hot {
		if len(gear) != 2 {
			return nil, fmt.Errorf("a gear wheel has two bearings, and %d have that role", len(gear))
		}
		check := Check{Name: "gear_difference", Clause: "1.3.2-5", Bearing: s.line.Bearings[gear[0]].ID, Unit: "kN"}
		diff := math.Abs(s.ReactionsKN[gear[0]] - s.ReactionsKN[gear[1]])
		if c.MaxGearDifferenceKN > 0 {
			check = check.judge(diff, c.MaxGearDifferenceKN, diff <= c.MaxGearDifferenceKN)
		} else {
			check.Value = &diff
			check = check.lacking("the gear maker's limit is not given")
		}
		checks = append(checks, check)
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

func (s *Solution) checkBearing(i int, c Criteria) []Check {
	b, id, load := c.Bearings[i], s.line.Bearings[i].ID, s.ReactionsKN[i]
	positive := Check{Name: "positive_load", Clause: "1.3.1-4", Bearing: id, Unit: "kN", Minimum: true}
	if c.Hot {
		positive.Clause = "1.3.2-4"
	}
	checks := []Check{positive.judge(load, 0, load > zeroKN || b.ZeroLoadAgreed && !c.Hot && load > -zeroKN)}
	if b.MinLoadKN > 0 {
		checks = append(checks, Check{Name: "min_load", Bearing: id, Unit: "kN", Minimum: true}.judge(load, b.MinLoadKN, load >= b.MinLoadKN))
	}
	if b.MaxLoadKN > 0 {
		checks = append(checks, Check{Name: "max_load", Bearing: id, Unit: "kN"}.judge(load, b.MaxLoadKN, load <= b.MaxLoadKN))
	}
	var clause string
	if b.Role == AftSternTube && !c.Hot {
		clause = "1.3.1-2"
	}
	if b.MaxPressureMPa > 0 {
		check := Check{Name: "nominal_pressure", Clause: clause, Bearing: id, Unit: "MPa"}
		if p, known := b.NominalPressureMPa(load); known {
			check = check.judge(p, b.MaxPressureMPa, p <= b.MaxPressureMPa)
		} else {
			check = check.lacking("the bearing's length is not given")
		}
		checks = append(checks, check)
	}
	if b.MaxRelativeSlopeMrad > 0 {
		slope := math.Abs(s.At(s.line.Bearings[i].XMM).SlopeMrad - b.BoreSlopeMrad)
		check := Check{Name: "relative_slope", Clause: clause, Bearing: id, Unit: "mrad"}
		checks = append(checks, check.judge(slope, b.MaxRelativeSlopeMrad, slope <= b.MaxRelativeSlopeMrad))
	}
	return checks
}

// checkMoments is 1.3.1-3: no bearing sees a larger moment than the aftmost. It names the worst.
func (s *Solution) checkMoments(aft int) Check {
	momentKNm := func(i int) float64 {
		x := s.line.Bearings[i].XMM
		return max(math.Abs(s.station(x, false).MomentKNm), math.Abs(s.station(x, true).MomentKNm))
	}
	check, worst := Check{Name: "bending_moment", Clause: "1.3.1-3", Unit: "kNm"}, -1.0
	for i, b := range s.line.Bearings {
		if m := momentKNm(i); i != aft && m > worst {
			worst, check.Bearing = m, b.ID
		}
	}
	return check.judge(worst, momentKNm(aft), worst <= momentKNm(aft)+1e-6)
}

// checkHull is 1.3.3-1: the hull deflection that unloads the second or third engine bearing.
func (s *Solution) checkHull(engine []int, h Hull) ([]Check, error) {
	const modelled = 5 // 1.2.2-3
	if len(engine) < modelled {
		return nil, fmt.Errorf("the hull deflection margins need five engine bearings (Annex 6.2.13, 1.2.2-3), and the line has %d", len(engine))
	}
	engine = engine[:modelled]
	if !(h.BulkheadXMM < s.line.Bearings[engine[0]].XMM) {
		return nil, errors.New("the engine room's aft bulkhead must be aft of the engine's bearings")
	}
	rates, err := s.hullRates(engine, h.BulkheadXMM)
	if err != nil {
		return nil, err
	}
	var checks []Check
	for _, k := range []int{1, 2} {
		load := s.ReactionsKN[engine[k]]
		check := Check{Name: fmt.Sprintf("delta_b%d", k+1), Clause: "1.3.3-1", Bearing: s.line.Bearings[engine[k]].ID, Unit: "mm", Minimum: true}
		margin := -load / rates[k]
		switch {
		case load <= zeroKN:
			check = check.judge(0, h.MinMarginMM, false)
			check.Note = "unloaded before the hull deflects"
		case rates[k] >= 0:
			check.Outcome, check.Note = Pass, "hull deflection adds load to this bearing"
		case h.MinMarginMM > 0:
			check = check.judge(margin, h.MinMarginMM, margin > h.MinMarginMM)
		default:
			check.Value = &margin
			check = check.lacking("the lower limit from Fig. 1.3.3-1(a) is not given")
		}
		checks = append(checks, check)
	}
	return checks, nil
}

// hullRates is the change of each engine bearing's load per mm of hull deflection.
//
// On elastic supports it is the rule's S. On rigid ones the rule lets each bearing
// yield by ΔR/K, so that ΔR = S + C·ΔR/K. Its equations (1) and (2) are this system,
// scaled to the deflection at which ΔR cancels the load.
func (s *Solution) hullRates(engine []int, bulkheadXMM float64) ([]float64, error) {
	const ruleStiffnessKNMM = 5000
	engineXMM := s.line.Bearings[engine[0]].XMM
	a, rhs := mat.NewDense(len(engine), len(engine), nil), mat.NewVecDense(len(engine), nil)
	for r, i := range engine {
		var sum float64
		for n, b := range s.line.Bearings {
			switch x := (engineXMM - b.XMM) / (engineXMM - bulkheadXMM); {
			case x >= 1:
				sum -= s.InfluenceKNMM[i][n] * (1.5*x - 0.5)
			case x > 0:
				sum -= s.InfluenceKNMM[i][n] * math.Pow(x, 1.5)
			}
		}
		rhs.SetVec(r, sum)
		for c, j := range engine {
			if s.line.Bearings[j].StiffnessKNMM == 0 {
				a.Set(r, c, s.InfluenceKNMM[i][j]/ruleStiffnessKNMM)
			}
		}
		a.Set(r, r, a.At(r, r)+1)
	}
	var rates mat.VecDense
	if err := rates.SolveVec(a, rhs); err != nil {
		return nil, fmt.Errorf("hull deflection margins: %w", err)
	}
	return rates.RawVector().Data, nil
}
