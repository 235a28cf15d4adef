// Package modes is the result of `modes`: the natural frequencies of each shaft's model, its mode
// shapes, and the speeds at which the plant's orders meet them, in torsion, along the shaft and across it.
package modes

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/shaftwatch/shaftwatch/assess/modes"
	"github.com/shaftwatch/shaftwatch/assess/torsion"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/plant"
)

// topShare of the rated speed is as far as critical speeds are sought.
const topShare = 1.2

// Result holds the shafts that have a torsional, axial or lateral model.
type Result struct {
	Shafts []Shaft `json:"shafts"`
	name   string
}

// Shaft is one shaft's solved models. Modes and Criticals are torsional.
type Shaft struct {
	ID        string     `json:"id"`
	Modes     []Mode     `json:"modes"`
	Criticals []Critical `json:"criticals"` // by speed; none without rated_rpm
	Axial     *Vibration `json:"axial,omitempty"`
	Lateral   *Vibration `json:"lateral,omitempty"`
	config    *config.Shaft
	orders    []order
}

// Mode is one elastic mode.
type Mode struct {
	FrequencyHz     float64     `json:"frequency_hz"`
	CyclesPerMinute float64     `json:"cycles_per_minute"`
	Shape           []Amplitude `json:"shape"`
	Nodes           []Node      `json:"nodes"`
	Sections        []Stress    `json:"sections"`
}

// Amplitude is one mass's part of a mode shape, referred to the shaft's speed. The largest is ±1.
type Amplitude struct {
	Mass      string  `json:"mass"`
	Amplitude float64 `json:"amplitude"`
}

// Node names the ends of a spring in which a mode has a node.
type Node struct {
	From string `json:"from"`
	To   string `json:"to"`
}

// Stress is what a mode puts on a section when an amplitude of 1 in its shape is one degree.
type Stress struct {
	ID        string  `json:"id"`
	MPaPerDeg float64 `json:"stress_mpa_per_deg"`
}

// Critical is a speed at which an order meets a mode.
type Critical struct {
	Mode        int     `json:"mode"` // counted from 1
	Order       float64 `json:"order"`
	Source      source  `json:"source"`
	RPM         float64 `json:"rpm"`
	FrequencyHz float64 `json:"frequency_hz"`
	// VectorSum adds the mode's amplitudes at the cylinders with the order's phases; nil without firing angles.
	VectorSum *float64 `json:"vector_sum"`
	Barred    bool     `json:"in_barred_range"`
}

// Major tells whether all the cylinders of a bank drive it in phase.
func (c Critical) Major() bool { return c.Source == major }

// Solve solves the model of every shaft that has one.
func Solve(v *config.Vessel) (*Result, error) {
	r := &Result{name: v.Identity.Name}
	for i := range v.Shafts {
		shaft, err := solveAll(&v.Shafts[i])
		if err != nil {
			return nil, err
		}
		if shaft != nil {
			r.Shafts = append(r.Shafts, *shaft)
		}
	}
	if len(r.Shafts) == 0 {
		return nil, v.Errorf("shafts", "has no shaft with a model; write its masses and springs under the key model, or write axial or lateral")
	}
	return r, nil
}

// solveAll returns nil for a shaft with no model of any kind.
func solveAll(sh *config.Shaft) (*Shaft, error) {
	s, err := SolveShaft(sh)
	if err != nil || sh.Axial == nil && sh.Lateral == nil {
		return s, err
	}
	if s == nil {
		s = &Shaft{ID: sh.ID, Modes: []Mode{}, Criticals: []Critical{}, config: sh}
	}
	if sh.Axial != nil {
		if s.Axial, err = solveAxial(sh); err != nil {
			return nil, err
		}
	}
	if sh.Lateral != nil {
		if s.Lateral, err = solveLateral(sh); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// SolveShaft solves the torsional model. It returns nil for a shaft with none.
func SolveShaft(sh *config.Shaft) (*Shaft, error) {
	model, err := plant.Model(sh)
	if model == nil {
		return nil, err
	}
	s := &Shaft{ID: sh.ID, Criticals: []Critical{}, config: sh, orders: exciting(sh)}
	for _, mode := range model.Modes() {
		s.Modes = append(s.Modes, describe(mode, sh))
	}
	for _, o := range s.orders {
		for _, c := range model.Criticals([]float64{o.value}, topShare*sh.RatedRPM) {
			s.Criticals = append(s.Criticals, Critical{
				Mode: c.Mode + 1, Order: c.Order, Source: o.source, RPM: c.RPM, FrequencyHz: c.FrequencyHz,
				VectorSum: s.vectorSum(s.Modes[c.Mode], o),
				Barred:    plant.Barred(sh, c.RPM, config.ConditionNormal),
			})
		}
	}
	slices.SortStableFunc(s.Criticals, func(a, b Critical) int { return cmp.Compare(a.RPM, b.RPM) })
	return s, nil
}

func describe(mode modes.Mode, sh *config.Shaft) Mode {
	out := Mode{FrequencyHz: mode.FrequencyHz, CyclesPerMinute: 60 * mode.FrequencyHz, Nodes: []Node{}, Sections: []Stress{}}
	for i, mass := range sh.Model.Masses {
		out.Shape = append(out.Shape, Amplitude{mass.ID, mode.Shape[i]})
	}
	for _, i := range mode.Nodes {
		out.Nodes = append(out.Nodes, Node{sh.Model.Springs[i].From, sh.Model.Springs[i].To})
	}
	for _, sec := range sh.Sections {
		if i := sh.Model.SpringOf(sec.ID); i >= 0 {
			torqueNmm := 1000 * math.Abs(mode.TorqueNm[i]) * math.Pi / 180
			out.Sections = append(out.Sections, Stress{sec.ID, torqueNmm / torsion.SectionModulusMM3(sec.OuterDiameterMM, sec.InnerDiameterMM)})
		}
	}
	return out
}

func (s *Shaft) vectorSum(mode Mode, o order) *float64 {
	cylinders := plant.Cylinders(s.config.Model, o.value)
	if len(cylinders) == 0 || !o.engine {
		return nil
	}
	var sum complex128
	for _, c := range cylinders {
		sum += c.Torque * complex(mode.Shape[c.Mass].Amplitude, 0)
	}
	return new(cmplx.Abs(sum))
}
