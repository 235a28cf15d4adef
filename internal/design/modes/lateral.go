package modes

import (
	"fmt"
	"math"
	"strings"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/design/modes/whirl"
	"github.com/shaftwatch/shaftwatch/internal/plant"
)

const (
	// lateralModes is the number of modes at rest that are listed. Higher ones need the rotary inertia of the shaft itself.
	lateralModes = 4
	// propellerReachMM is how near the propeller's centre a load must be to count as the propeller's own weight.
	propellerReachMM = 100
	kgPerKN          = 1000 / 9.80665
)

func solveLateral(sh *config.Shaft) (*Vibration, error) {
	l, v := sh.Lateral, newVibration()
	rotor, err := whirl.New(plant.Line(sh, config.AlignmentCondition{}), v.carried(sh), whirl.Propeller{
		Mass:      whirl.Mass{XMM: l.XMM, Kg: withWater(l.MassKg, l.Water.Mass)},
		PolarKgM2: withWater(l.PolarKgM2, l.Water.Polar), DiametralKgM2: withWater(l.DiametralKgM2, l.Water.Diametral),
	})
	var atRest []float64
	if err == nil {
		atRest, err = rotor.FrequenciesHz(0)
	}
	if err == nil {
		err = v.crossWhirls(sh, rotor)
	}
	if err != nil {
		return nil, l.Errorf("", "cannot be solved: %v", err)
	}
	for _, hz := range atRest[:min(len(atRest), lateralModes)] {
		v.Modes = append(v.Modes, Natural{FrequencyHz: hz, CyclesPerMinute: 60 * hz})
	}
	var rigid []string
	for _, b := range sh.Bearings {
		if b.StiffnessKNMM == 0 {
			rigid = append(rigid, b.ID)
		}
	}
	if len(rigid) > 0 {
		v.Notes = append(v.Notes, "These bearings have no stiffness_kn_mm and count as rigid, so the true frequencies are lower: "+strings.Join(rigid, ", ")+".")
	}
	return v, nil
}

// carried returns the masses of the alignment's weights, except the propeller's, and notes what it took them for.
func (v *Vibration) carried(sh *config.Shaft) (masses []whirl.Mass) {
	note := fmt.Sprintf("The propeller is at x = %g mm.", sh.Lateral.XMM)
	for _, load := range sh.Alignment.Loads {
		if load.IsWeight() && math.Abs(load.XMM-sh.Lateral.XMM) > propellerReachMM {
			masses = append(masses, whirl.Mass{XMM: load.XMM, Kg: kgPerKN * load.DownKN})
		}
	}
	var others []string
	for _, m := range masses {
		others = append(others, fmt.Sprintf("%.0f kg at %g mm", m.Kg, m.XMM))
	}
	if len(others) > 0 {
		note += " The alignment's other weights count as masses: " + strings.Join(others, ", ") + "."
	}
	v.Notes = append(v.Notes, note)
	return masses
}

func (v *Vibration) crossWhirls(sh *config.Shaft, rotor *whirl.Rotor) error {
	for _, o := range propellerOrders(sh) {
		for _, way := range []struct {
			name string
			sign float64
		}{{"forward", 1}, {"backward", -1}} {
			hz, err := rotor.FrequenciesHz(way.sign * sh.Propeller.SpeedRatio / o.value)
			if err != nil {
				return err
			}
			v.cross(sh, o, way.name, hz)
		}
	}
	return nil
}
