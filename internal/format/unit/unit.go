// Package unit recognises the ways in which instruments and people spell units.
package unit

import (
	"math"
	"strings"
)

// Quantity is what a unit measures.
type Quantity string

// The quantities that some caller tells apart.
const (
	Time   Quantity = "time"
	Strain Quantity = "strain"
	Speed  Quantity = "speed"
)

// IsElectrical reports whether the quantity is an amplifier's or a transmitter's output.
func (q Quantity) IsElectrical() bool {
	return q == "voltage" || q == "current" || q == "bridge output"
}

// Unit is a multiple of its quantity's SI unit.
type Unit struct {
	Quantity Quantity
	SI       float64
}

var spellings = []struct {
	Unit
	names string
}{
	{Unit{Time, 1}, "s sec secs second seconds sek"},
	{Unit{Time, 1e-3}, "ms msec millis millisecond milliseconds"},
	{Unit{Time, 1e-6}, "us usec micros microsecond microseconds"},
	{Unit{Time, 1e-9}, "ns nsec nanos nanosecond nanoseconds"},
	{Unit{Time, 60}, "min minute minutes"},
	{Unit{Time, 3600}, "h hr hour hours"},
	{Unit{Time, 86400}, "d day days"},
	{Unit{"stress", 1}, "pa n/m2"},
	{Unit{"stress", 1e2}, "mbar hpa"},
	{Unit{"stress", 1e3}, "kpa"},
	{Unit{"stress", 1e5}, "bar barg"},
	{Unit{"stress", 1e6}, "mpa n/mm2"},
	{Unit{"stress", 1e9}, "gpa"},
	{Unit{"stress", 98066.5}, "kgf/cm2 kg/cm2 kp/cm2"},
	{Unit{"stress", 9806650}, "kgf/mm2 kg/mm2"},
	{Unit{"stress", 6894.757293}, "psi psig"},
	{Unit{"stress", 6894757.293}, "ksi"},
	{Unit{"torque", 1}, "nm newtonmeters newtonmetres"},
	{Unit{"torque", 1e3}, "knm"},
	{Unit{"torque", 1.355817948}, "lbfft lbft ftlb ftlbf"},
	{Unit{"torque", 0.112984829}, "lbfin lbin inlb"},
	{Unit{"force", 1}, "n newton newtons"},
	{Unit{"force", 1e3}, "kn"},
	{Unit{"force", 9.80665}, "kgf kg"},
	{Unit{"force", 9806.65}, "tf tonne tonnes"},
	{Unit{"force", 4.448221615}, "lbf"},
	{Unit{Strain, 1}, "strain m/m mm/mm"},
	{Unit{Strain, 1e-3}, "mm/m"},
	{Unit{Strain, 1e-6}, "um/m ue uε ueps ustrain microstrain shearmicrostrain gaugemicrostrain"},
	{Unit{"bridge output", 1}, "v/v"},
	{Unit{"bridge output", 1e-3}, "mv/v"},
	{Unit{"bridge output", 1e-6}, "uv/v"},
	{Unit{"voltage", 1}, "v volt volts"},
	{Unit{"voltage", 1e-3}, "mv"},
	{Unit{"current", 1e-3}, "ma"},
	{Unit{Speed, 1.0 / 60}, "rpm 1/min /min min1 r/min rev/min u/min tr/min"},
	{Unit{Speed, 1}, "hz rps 1/s rev/s"},
	{Unit{Speed, 1 / (2 * math.Pi)}, "rad/s"},
	{Unit{Speed, 1.0 / 360}, "deg/s °/s"},
	{Unit{"angle", 1}, "rad radian radians"},
	{Unit{"angle", 1e-3}, "mrad"},
	{Unit{"angle", math.Pi / 180}, "deg degree degrees °"},
	{Unit{"angle", 2 * math.Pi}, "rev revs"},
	{Unit{"length", 1}, "m"},
	{Unit{"length", 1e-2}, "cm"},
	{Unit{"length", 1e-3}, "mm"},
	{Unit{"length", 1e-5}, "1/100mm 001mm"},
	{Unit{"length", 1e-6}, "um micron microns"},
	{Unit{"length", 0.0254}, "in inch inches"},
	{Unit{"length", 25.4e-6}, "mil mils thou"},
	{Unit{"acceleration", 1}, "m/s2"},
	{Unit{"acceleration", 9.80665}, "g"},
	{Unit{"velocity", 1e-3}, "mm/s"},
	{Unit{"power", 1e3}, "kw"},
	{Unit{"temperature", 1}, "°c degc"},
	{Unit{"share", 0.01}, "% percent"},
}

var bySpelling = func() map[string]Unit {
	units := map[string]Unit{}
	for _, s := range spellings {
		for name := range strings.FieldsSeq(s.names) {
			units[name] = s.Unit
		}
	}
	return units
}()

var plain = strings.NewReplacer("µ", "u", "μ", "u", "²", "2", "⁻¹", "1", "º", "°",
	"^", "", " ", "", "·", "", "⋅", "", "*", "", ".", "", "-", "", "_", "")

// Parse recognises a unit in any letter case.
func Parse(text string) (Unit, bool) {
	u, ok := bySpelling[plain.Replace(strings.ToLower(text))]
	return u, ok
}
