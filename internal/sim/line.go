package sim

import (
	"cmp"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/plant"
)

// line is one shaft line in motion.
type line struct {
	*masses
	shaft     *config.Shaft
	harmonics []harmonic
	mean      []float64 // modal forces of rated torque
	misfire   Span
	drive     *drive // set if the line has Physics; it then takes the place of harmonics and mean

	cursor    cursor
	gearing   float64 // this shaft's speed over the programme's
	revs, rpm float64 // of the programme, now
	forces    [3][]float64
}

func newLine(v *config.Vessel, sh *config.Shaft, gearing float64, o Options, rng *rand.Rand) (*line, error) {
	criticalRPM := 0.55 * sh.RatedRPM
	barred := slices.IndexFunc(sh.BarredRanges, func(b config.BarredRange) bool { return b.AppliesIn("") })
	if barred >= 0 {
		criticalRPM = math.Sqrt(sh.BarredRanges[barred].FromRPM * sh.BarredRanges[barred].ToRPM)
	}
	m := twoMasses(sh, cmp.Or(o.CriticalRPM*gearing, criticalRPM), o.Damping)
	if sh.Model != nil && o.CriticalRPM == 0 {
		var err error
		if m, err = modelMasses(sh, o.Damping); err != nil {
			return nil, err
		}
	}
	l := &line{masses: m, shaft: sh, mean: meanForces(sh, m), misfire: o.Misfire, cursor: cursor{programme: o.Programme}, gearing: gearing}
	if o.Physics != nil {
		l.drive = newDrive(l, o, rng)
		return l, nil
	}
	l.harmonics = append(engineHarmonics(sh, m, rng), loadHarmonic(sh, m)...)
	if len(o.Orders) > 0 {
		l.harmonics = slices.DeleteFunc(l.harmonics, func(h harmonic) bool { return !slices.Contains(o.Orders, h.order) })
	}
	ofTau1 := 0.6
	if barred >= 0 {
		ofTau1 = 1.3
	}
	return l, l.calibrate(v, o.PeakMPa, ofTau1)
}

// calibrate scales the excitation. The strongest order then peaks at peakMPa in the first section, or else at
// ofTau1 times the limit of the section that it brings nearest to its limit.
func (l *line) calibrate(v *config.Vessel, peakMPa, ofTau1 float64) error {
	worst := 0.0
	for i := range l.shaft.Sections {
		sec := &l.shaft.Sections[i]
		target := func(float64) float64 { return peakMPa }
		if peakMPa == 0 {
			curve, err := plant.SectionLimits(v, l.shaft, sec)
			if err != nil {
				return err
			}
			target = func(rpm float64) float64 { return ofTau1 * curve.At(rpm/l.shaft.RatedRPM).Tau1MPa }
		} else if i > 0 {
			break
		}
		worst = max(worst, l.worstShare(l.stressPerMode(sec), target))
	}
	for i := range l.harmonics {
		if h := &l.harmonics[i]; l.drives(h) && worst > 0 {
			h.scale(1 / worst)
		} else if !h.propeller { // no section to go by
			h.scale(0.1 * ratedTorqueNm(l.shaft))
		}
	}
	return nil
}

// drives tells whether a harmonic is the engine's, or there is no engine.
func (l *line) drives(h *harmonic) bool { return !h.propeller || l.shaft.Engine == nil }

// worstShare is the largest ratio of one order's steady stress to the target, from 30 to 105 % of rated speed.
func (l *line) worstShare(stress []float64, targetMPa func(rpm float64) float64) (worst float64) {
	for i := range l.harmonics {
		h := &l.harmonics[i]
		speeds := []float64{0.3 * l.shaft.RatedRPM, 1.05 * l.shaft.RatedRPM}
		for _, m := range l.modes[1:] {
			if rpm := m.radS * math.Sqrt(1-2*m.damping*m.damping) / h.order / radSPerRPM; rpm > speeds[0] && rpm < speeds[1] {
				speeds = append(speeds, rpm)
			}
		}
		for _, rpm := range speeds {
			if target := targetMPa(rpm); target > 0 && l.drives(h) {
				worst = max(worst, cmplx.Abs(l.response(h, stress, rpm))/target)
			}
		}
	}
	return worst
}

// response is the steady complex amplitude of a quantity with the given share in each mode.
func (l *line) response(h *harmonic, perMode []float64, rpm float64) (total complex128) {
	forces, factor := h.at(rpm/l.shaft.RatedRPM, false)
	for i := range l.modes {
		total += forces[i] * complex(factor*perMode[i], 0) * l.modes[i].gain(h.order*rpm*radSPerRPM)
	}
	return total
}

// steady is the amplitude of one order at a constant speed.
func (l *line) steady(perMode []float64, order, rpm float64) float64 {
	if l.drive != nil {
		return l.drive.amplitude(perMode, order, rpm)
	}
	var total complex128
	for i := range l.harmonics {
		if h := &l.harmonics[i]; h.order == order {
			total += l.response(h, perMode, rpm)
		}
	}
	return cmplx.Abs(total)
}

// start puts the line at time 0, in the steady state of the programme's first speed.
func (l *line) start(stepS float64) {
	for i := range l.forces {
		l.forces[i] = make([]float64, len(l.modes))
	}
	for i := range l.modes {
		l.modes[i].prepare(stepS)
	}
	if l.drive != nil {
		l.drive.start()
		return
	}
	l.excite(0, 0, l.forces[2])
	share := l.rpm / l.shaft.RatedRPM
	for i := range l.modes {
		m := &l.modes[i]
		m.settle(complex(l.mean[i]*share*math.Abs(share), 0), 0)
		for _, h := range l.harmonics {
			forces, factor := h.at(share, l.misfire.holds(0))
			m.settle(forces[i]*complex(factor, 0), h.order*l.rpm*radSPerRPM)
		}
	}
}

// step moves on from timeS. lapS is the time within the programme's lap.
func (l *line) step(timeS, lapS, stepS float64) {
	f := &l.forces
	f[0], f[2] = f[2], f[0]
	if l.drive != nil {
		l.drive.step(timeS, lapS, stepS, f[1], f[2])
	} else {
		l.excite(timeS+stepS/2, lapS, f[1])
		l.excite(timeS+stepS, lapS, f[2])
	}
	for i := range l.modes {
		l.modes[i].step(f[0][i], f[1][i], f[2][i])
	}
}

// excite moves the programme to a time and writes the modal forces there.
func (l *line) excite(timeS, lapS float64, out []float64) {
	revs, rpm := l.cursor.at(timeS)
	l.revs, l.rpm = revs*l.gearing, rpm*l.gearing
	share, misfiring := l.rpm/l.shaft.RatedRPM, l.misfire.holds(lapS)
	for i, f := range l.mean {
		out[i] = f * share * math.Abs(share)
	}
	spacing := 1 / cycleRevs(l.shaft)
	next := turn(l.revs * spacing)
	phase, order := complex(1, 0), 0.0
	for i := range l.harmonics {
		h := &l.harmonics[i]
		if h.order == order+spacing {
			phase *= next
		} else {
			phase = turn(l.revs * h.order)
		}
		order = h.order
		forces, factor := h.at(share, misfiring)
		for j, f := range forces {
			out[j] += factor * (real(f)*real(phase) - imag(f)*imag(phase))
		}
	}
}

func turn(revs float64) complex128 { return cmplx.Rect(1, 2*math.Pi*(revs-math.Floor(revs))) }

// value is the present value of a quantity with the given share in each mode.
func (l *line) value(perMode []float64) (total float64) {
	for i, share := range perMode {
		total += share * l.modes[i].position()
	}
	return total
}

// motion is the present angle and speed of a point, in revolutions and revolutions a second.
func (l *line) motion(radPerMode []float64) (revs, revsPerS float64) {
	for i, share := range radPerMode {
		revsPerS += share * l.modes[i].velocity()
	}
	return l.revs + l.value(radPerMode)/(2*math.Pi), l.rpm/60 + revsPerS/(2*math.Pi)
}
