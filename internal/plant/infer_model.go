package plant

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/shaftwatch/shaftwatch/assess/modes"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/feature/infer"
)

// These figures steer the tuning. They are the project's own choices.
const (
	// sameModeShare is how far a measured frequency may lie from a calculated one, and still be the same mode's.
	sameModeShare = 0.3
	// The propeller's inertia is changed if it holds this share of the mode's kinetic energy, and by at most this factor.
	leastPropellerShare = 0.3
	mostPropellerFactor = 1.25
	tunedWithin         = 1e-5
	mostTuningSteps     = 20
)

// InferenceModel solves a shaft's model, tuned so that it has the measured frequencies. It returns nil for a shaft
// that has none.
//
// At a resonance, the torque in a spring follows from an encoder's angle by Holzer's table: it depends on the true
// frequency, and on the inertias between the two. So the tuning leaves those inertias alone, and changes what is
// least certain: the propeller with its entrained water, or else the spring that the mode twists most.
func InferenceModel(sh *config.Shaft, measuredHz []float64) (*modes.Model, error) {
	model, err := Model(sh)
	if model == nil || len(measuredHz) == 0 {
		return model, err
	}
	var targets []int
	for _, hz := range measuredHz {
		mode, same := nearestMode(model, hz)
		if !same || slices.Contains(targets, mode) {
			return nil, sh.Model.Errorf("measured_hz", "holds %g, but the nearest mode is at %.4g Hz; write at most one frequency for a mode, within %g %% of it",
				hz, model.Modes()[mode].FrequencyHz, 100*sameModeShare)
		}
		targets = append(targets, mode)
	}
	tuned, parts := *sh, *sh.Model
	parts.Masses, parts.Springs, tuned.Model = slices.Clone(parts.Masses), slices.Clone(parts.Springs), &parts
	for range mostTuningSteps {
		settled := true
		for i, target := range targets {
			mode := model.Modes()[target]
			if gap := math.Log(measuredHz[i] / mode.FrequencyHz); math.Abs(gap) > tunedWithin {
				settled = false
				shiftMode(&parts, sh.Model, mode, gap)
				if model, err = Model(&tuned); err != nil {
					return nil, err
				}
			}
		}
		if settled {
			return model, nil
		}
	}
	return nil, sh.Model.Errorf("measured_hz", "cannot be reached by changing the propeller or one spring for each mode; check the model and the frequencies")
}

// nearestMode returns the index of the mode that is nearest to a frequency, and whether the two can be the same.
func nearestMode(model *modes.Model, hz float64) (mode int, same bool) {
	all := model.Modes()
	for i, m := range all {
		if math.Abs(math.Log(hz/m.FrequencyHz)) < math.Abs(math.Log(hz/all[mode].FrequencyHz)) {
			mode = i
		}
	}
	return mode, math.Abs(hz/all[mode].FrequencyHz-1) <= sameModeShare
}

// shiftMode takes one step of Newton's method towards a change in the logarithm of a mode's frequency. By
// Rayleigh's quotient, a part moves the frequency by half of its share of the energy.
func shiftMode(m, given *config.Model, mode modes.Mode, gap float64) {
	kinetic, strain := make([]float64, len(m.Masses)), make([]float64, len(m.Springs))
	var allKinetic, allStrain float64
	for i, mass := range m.Masses {
		kinetic[i] = mass.SwingingInertiaKgM2() * math.Pow(mass.SpeedRatio*mode.Shape[i], 2)
		allKinetic += kinetic[i]
	}
	if i := slices.IndexFunc(m.Masses, func(mass config.Mass) bool { return mass.Propeller }); i >= 0 && kinetic[i] >= leastPropellerShare*allKinetic {
		inertia := m.Masses[i].InertiaKgM2 * math.Exp(-2*gap*allKinetic/kinetic[i])
		if math.Abs(math.Log(inertia/given.Masses[i].InertiaKgM2)) <= math.Log(mostPropellerFactor) {
			m.Masses[i].InertiaKgM2 = inertia
			return
		}
	}
	for i, spring := range m.Springs {
		if !spring.Rigid {
			strain[i] = mode.TorqueNm[i] * mode.TorqueNm[i] / spring.StiffnessNmRad
			allStrain += strain[i]
		}
	}
	i := slices.Index(strain, slices.Max(strain))
	m.Springs[i].StiffnessNmRad *= math.Exp(max(-1, min(1, 2*gap*allStrain/strain[i])))
}

// OnePerMode keeps, of some measured frequencies, the first that belongs to each mode of a shaft's model.
func OnePerMode(sh *config.Shaft, measuredHz []float64) (kept []float64) {
	model, _ := Model(sh) // one that cannot be solved is reported where it is first needed
	if model == nil {
		return nil
	}
	var taken []int
	for _, hz := range measuredHz {
		if mode, same := nearestMode(model, hz); same && !slices.Contains(taken, mode) {
			kept, taken = append(kept, hz), append(taken, mode)
		}
	}
	return kept
}

// TuningGains returns, by the id of each inferred section and component, the factor by which its vibration at one
// frequency and order changes when the model is tuned to other frequencies. It is empty if that cannot be done.
func TuningGains(sh *config.Shaft, measuredHz []float64, hz, order float64) map[string]float64 {
	gains := map[string]float64{}
	given, _ := InferenceModel(sh, sh.Model.MeasuredHz)
	tuned, _ := InferenceModel(sh, measuredHz)
	if given == nil || tuned == nil {
		return gains
	}
	gain := func(was, is infer.Params) float64 {
		return cmplx.Abs(is.Transfer(hz, order).Ratio / was.Transfer(hz, order).Ratio)
	}
	for i := range sh.Sections {
		if sec := &sh.Sections[i]; sec.InferFrom != "" {
			gains[sec.ID] = gain(Inference(sh, sec, given), Inference(sh, sec, tuned))
		}
	}
	for _, d := range InferredParts(sh) {
		gains[d.ID] = gain(TorqueInference(sh, d, given), TorqueInference(sh, d, tuned))
	}
	return gains
}
