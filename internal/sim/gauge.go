package sim

import (
	"cmp"
	"math"
	"math/rand/v2"

	"github.com/shaftwatch/shaftwatch/assess/torsion"
	"github.com/shaftwatch/shaftwatch/config"
)

// spikeMPa is far above any limit, so that a spike that gets through shows in the verdict.
const spikeMPa = 400

// gauge is a section's strain or torque sensor.
type gauge struct {
	line     *line
	sensor   *config.Sensor
	perMode  []float64
	perMPa   float64 // the sensor's unit
	noiseMPa float64
	faults   faults
	spikes   countdown
	rng      *rand.Rand

	lastMPa         float64
	clipping        bool
	lowMPa, highMPa float64
}

func newGauge(l *line, sec *config.Section, o Options, rng *rand.Rand) *gauge {
	return &gauge{
		line: l, sensor: sec.Sensor, perMode: l.stressPerMode(sec), perMPa: unitsPerMPa(sec), noiseMPa: o.NoiseMPa,
		faults: faultsOf(o.Faults, sec.ID, false), spikes: countdown{mean: int(o.RateHz) + 1, rng: rng}, rng: rng,
	}
}

// unitsPerMPa is what the sensor measures for 1 MPa in the section. A gauge at 45° sees half the shear strain.
func unitsPerMPa(sec *config.Section) float64 {
	s := sec.Sensor
	modulus := torsion.SectionModulusMM3(sec.OuterDiameterMM, sec.InnerDiameterMM)
	underGauge := modulus / torsion.SectionModulusMM3(s.OuterDiameterMM, s.InnerDiameterMM)
	strain := underGauge / (2e3 * sec.Material.ShearModulusGPa)
	if s.Shunt != nil {
		shunted := s.Shunt.GaugeOhm / (4*s.Shunt.ResistorOhm + 2*s.Shunt.GaugeOhm) / s.GaugeFactor
		return strain / shunted * (s.Shunt.Reading - s.Zero)
	}
	switch s.Unit {
	case "Nm":
		return modulus * 1e-3
	case "kNm":
		return modulus * 1e-6
	case "shear_microstrain":
		return 2e6 * strain
	case "gauge_microstrain":
		return 1e6 * strain
	case "mV/V":
		return 1e3 * s.GaugeFactor * strain
	}
	return underGauge
}

func (g *gauge) read(lapS float64) float64 {
	mpa := g.line.value(g.perMode)
	if g.noiseMPa > 0 {
		mpa += g.noiseMPa * g.rng.NormFloat64()
	}
	if len(g.faults) > 0 {
		mpa = g.spoil(mpa, lapS)
	}
	raw := toRaw(&g.sensor.Signal, mpa*g.perMPa) + g.sensor.Zero
	if g.sensor.RawMin != nil {
		raw = max(raw, *g.sensor.RawMin)
	}
	if g.sensor.RawMax != nil {
		raw = min(raw, *g.sensor.RawMax)
	}
	return raw
}

func (g *gauge) spoil(mpa, lapS float64) float64 {
	was := g.clipping
	if g.clipping = g.faults.active(Clipping, lapS); g.clipping && !was {
		g.setRails()
	}
	switch {
	case g.faults.active(Flat, lapS):
		return g.lastMPa
	case g.clipping:
		mpa = max(g.lowMPa, min(mpa, g.highMPa))
	}
	g.lastMPa = mpa
	if g.faults.active(Spikes, lapS) && g.spikes.strikes() {
		mpa += math.Copysign(spikeMPa*(0.5+g.rng.Float64()), g.rng.NormFloat64())
	}
	return mpa
}

func (g *gauge) setRails() {
	l := g.line
	if d := l.drive; d != nil {
		mean, swing := d.static(g.perMode), d.halfRange(g.perMode, d.running())
		g.lowMPa, g.highMPa = mean-0.6*swing, mean+0.6*swing
		return
	}
	share := l.rpm / l.shaft.RatedRPM
	var mean, swing float64
	for i, m := range l.modes {
		mean += g.perMode[i] * l.mean[i] * share * math.Abs(share) / (m.radS * m.radS)
	}
	for _, h := range l.harmonics {
		swing = max(swing, l.steady(g.perMode, h.order, l.rpm))
	}
	g.lowMPa, g.highMPa = mean-0.6*swing, mean+0.6*swing
}

func toRaw(s *config.Signal, value float64) float64 { return (value - s.Offset) / s.Scale }

// healthy reads an extra channel, which has no part in the equations: it stays well inside its limits.
func healthy(l *line, ch *config.Channel, rng *rand.Rand) func(float64) float64 {
	level, amplitude := 40.0, 0.0
	switch {
	case ch.Kind == "vibration":
		level, amplitude = 0, 0.4*cmp.Or(ch.MaxAmplitude, 0.1)
		for _, o := range ch.Orders {
			amplitude = min(amplitude, 0.4*o.MaxAmplitude)
		}
	case ch.Min != nil && ch.Max != nil:
		level = (*ch.Min + *ch.Max) / 2
	case ch.Max != nil:
		level = *ch.Max - 0.35*math.Abs(*ch.Max) - 1e-3
	case ch.Min != nil:
		level = *ch.Min + 0.35*math.Abs(*ch.Min) + 1e-3
	}
	return func(float64) float64 {
		swing := amplitude * min(math.Abs(l.rpm)/l.shaft.RatedRPM, 1) * real(turn(l.revs*mainOrder(l.shaft)))
		return toRaw(&ch.Signal, level+swing+1e-3*(amplitude+0.1*level)*rng.NormFloat64())
	}
}
