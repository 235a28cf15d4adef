package plant

import (
	"cmp"

	"github.com/shaftwatch/shaftwatch/assess/torsion"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/signal/bridge"
)

// Gauge turns a sensor's raw readings into its section's nominal stress: MPa = raw × Scale + Offset.
type Gauge struct {
	Scale, Offset float64
	// A stress at or past these is clipped, or more than the shaft could carry.
	LowMPa, HighMPa float64
}

// strongestMPa stands in for the tensile strength of a section that states none.
const strongestMPa = 2500

// SensorScale returns how many of the sensor's own units one raw unit stands for.
func SensorScale(s *config.Sensor) float64 {
	if s.Shunt == nil {
		return s.Scale
	}
	simulated := bridge.ShuntMVPerV(s.Shunt.ResistorOhm, s.Shunt.GaugeOhm)
	if s.Unit == "gauge_microstrain" {
		simulated = bridge.GaugeMicrostrain(simulated, s.GaugeFactor)
	}
	return bridge.Scale(simulated, s.Zero, s.Shunt.Reading)
}

// Calibrate returns the gauge of a section with a sensor.
func Calibrate(sec *config.Section) Gauge {
	s := sec.Sensor
	scale := SensorScale(s)
	perUnit := newtonMMPerUnit(sec) / torsion.SectionModulusMM3(sec.OuterDiameterMM, sec.InnerDiameterMM)
	g := Gauge{Scale: scale * perUnit, Offset: (s.Offset - s.Zero*scale) * perUnit}
	g.HighMPa = cmp.Or(sec.Material.TensileMPa, strongestMPa)
	g.LowMPa = -g.HighMPa
	for i, raw := range []*float64{s.RawMin, s.RawMax} {
		if raw == nil {
			continue
		}
		if mpa := *raw*g.Scale + g.Offset; (i == 0) == (g.Scale > 0) {
			g.LowMPa = max(g.LowMPa, mpa)
		} else {
			g.HighMPa = min(g.HighMPa, mpa)
		}
	}
	return g
}

// newtonMMPerUnit returns the torque that one unit of the sensor stands for.
func newtonMMPerUnit(sec *config.Section) float64 {
	s := sec.Sensor
	perMPa := torsion.SectionModulusMM3(s.OuterDiameterMM, s.InnerDiameterMM)
	perShearMicrostrain := perMPa * sec.Material.ShearModulusGPa / 1000 // τ = G·γ
	switch s.Unit {
	case "Nm":
		return 1e3
	case "kNm":
		return 1e6
	case "shear_microstrain":
		return perShearMicrostrain
	case "gauge_microstrain":
		return 2 * perShearMicrostrain // a gauge at 45° reads γ/2
	case "mV/V":
		return 2 * perShearMicrostrain * 1000 / s.GaugeFactor // a full bridge gives 1000·GF·ε
	}
	return perMPa
}
