package alignment

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

// checkHull is 1.3.3-1: the hull deflection that unloads the second or third engine bearing.
func (s *Solution) checkHull(engine []int, h Hull) ([]Check, error) {
	const modelled = 5 // 1.2.2-3
	if len(engine) < modelled {
		check := Check{Name: "delta_b2", Clause: "1.3.3-1", Unit: "mm", Minimum: true}
		return []Check{check.lacking(fmt.Sprintf("1.2.2-3 asks for five engine bearings, and the line has %d", len(engine)))}, nil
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
			check.Value, check.Outcome = new(0.0), Fail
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
	// ClassNK Annex 6.2.13 gives this stiffness for the bearing supports.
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
