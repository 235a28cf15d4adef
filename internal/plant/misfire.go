package plant

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
)

// MisfireSwingDeg estimates the root sum of squares of low orders that one dead cylinder gives an
// encoder at the rated power and speed. It is 0 without the power, or the encoder's place in a model.
func MisfireSwingDeg(sh *config.Shaft, encoderID string, orders []float64) float64 {
	model, _ := Model(sh) // its error is told where the model is needed
	e := slices.IndexFunc(sh.Encoders, func(e config.Encoder) bool { return e.ID == encoderID })
	if model == nil || e < 0 || sh.Encoders[e].Mass == "" || sh.Engine.Cylinders == 0 {
		return 0
	}
	masses := sh.Model.Masses
	at := slices.IndexFunc(masses, func(m config.Mass) bool { return m.ID == sh.Encoders[e].Mass })
	cylinder := max(0, slices.IndexFunc(masses, func(m config.Mass) bool { return len(m.FiringAnglesDeg) > 0 }))
	inertia := func(shape func(mass int) float64) (kgM2 float64) {
		for i, m := range masses {
			kgM2 += m.InertiaKgM2 * math.Pow(m.SpeedRatio*shape(i), 2)
		}
		return kgM2
	}
	ratedRadS := sh.RatedRPM * math.Pi / 30
	// The low harmonics of a short pulse are twice its mean.
	torqueNm := 2 * 1000 * sh.RatedPowerKW / ratedRadS / float64(sh.Engine.Cylinders)
	const damping = 0.1 // high, so that a resonance at the rated speed does not deafen the watch elsewhere
	total := 0.0
	for _, order := range orders {
		w := order * ratedRadS
		radPerNm := complex(-1/(w*w*inertia(func(int) float64 { return 1 })), 0)
		for _, mode := range model.Modes() {
			natural := 2 * math.Pi * mode.FrequencyHz
			share := mode.Shape[at] * mode.Shape[cylinder] / inertia(func(i int) float64 { return mode.Shape[i] })
			radPerNm += complex(share, 0) / complex(natural*natural-w*w, 2*damping*natural*w)
		}
		total = math.Hypot(total, torqueNm*cmplx.Abs(radPerNm))
	}
	return total * sh.Encoders[e].SpeedRatio * 180 / math.Pi
}
