// Package unit recognises the ways in which instruments and people spell units.
package unit

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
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
	{Unit{"stress", 1}, "pa па"},
	{Unit{"stress", 1e2}, "mbar hpa"},
	{Unit{"stress", 1e3}, "kpa кпа"},
	{Unit{"stress", 1e5}, "bar barg bara бар"},
	{Unit{"stress", 1e6}, "mpa мпа"},
	{Unit{"stress", 1e9}, "gpa"},
	{Unit{"stress", 101325}, "atm"},
	{Unit{"stress", kgfN * 1e4}, "ksc kg/cm2g kgf/cm2g"},
	{Unit{"stress", lbfN / (0.0254 * 0.0254)}, "psi psig psia"},
	{Unit{"stress", 1e3 * lbfN / (0.0254 * 0.0254)}, "ksi kpsi"},
	{Unit{"torque", 1}, "newtonmeter newtonmetre newtonmeters newtonmetres"},
	{Unit{"torque", 1e3 * kgfN}, "tm tonm tonfm"}, // beside a metre, a ton is the metric one
	{Unit{"force", 1}, "n newton newtons"},
	{Unit{"force", 1e3}, "kn кн"},
	{Unit{"force", 10}, "dan"},
	{Unit{"force", kgfN}, "kgf kg кгс"},
	{Unit{"force", 1e3 * kgfN}, "tf tonne tonnes тс"},
	{Unit{"force", lbfN}, "lbf"},
	{Unit{"force", 1e3 * lbfN}, "kip kips klbf"},
	{Unit{Strain, 1}, "strain m/m mm/mm in/in ε"},
	{Unit{Strain, 1e-3}, "mm/m mε mstrain millistrain"},
	{Unit{Strain, 1e-6}, "um/m ue uε ueps ust ustr ustrain ustrains uin/in мкм/м microstrain microstrains shearmicrostrain gaugemicrostrain"},
	{Unit{"bridge output", 1}, "v/v"},
	{Unit{"bridge output", 1e-3}, "mv/v"},
	{Unit{"bridge output", 1e-6}, "uv/v"},
	{Unit{"voltage", 1}, "v volt volts"},
	{Unit{"voltage", 1e-3}, "mv"},
	{Unit{"current", 1e-3}, "ma"},
	{Unit{Speed, 1.0 / 60}, "rpm 1/min /min min1 r/min rev/min u/min upm tr/min revs/min omw/min об/мин"},
	{Unit{Speed, 1e3 / 60}, "krpm"},
	{Unit{Speed, 1}, "hz rps 1/s rev/s r/s u/s гц"},
	{Unit{Speed, 1e3}, "khz"},
	{Unit{Speed, 1 / (2 * math.Pi)}, "rad/s rad/sec"},
	{Unit{Speed, 1.0 / 360}, "deg/s deg/sec °/s"},
	{Unit{"angle", 1}, "rad radian radians"},
	{Unit{"angle", 1e-3}, "mrad"},
	{Unit{"angle", math.Pi / 180}, "deg degree degrees °"},
	{Unit{"angle", math.Pi / 180e3}, "mdeg"},
	{Unit{"angle", 2 * math.Pi}, "rev revs"},
	{Unit{"length", 1}, "m"},
	{Unit{"length", 1e-2}, "cm"},
	{Unit{"length", 1e-3}, "mm мм"},
	{Unit{"length", 1e-5}, "1/100mm 001mm"},
	{Unit{"length", 1e-6}, "um micron microns мкм"},
	{Unit{"length", 0.0254}, "in inch inches"},
	{Unit{"length", 0.3048}, "ft feet"},
	{Unit{"length", 25.4e-6}, "mil mils thou"},
	{Unit{"acceleration", 1}, "m/s2"},
	{Unit{"acceleration", 9.80665}, "g"},
	{Unit{"velocity", 1e-3}, "mm/s"},
	{Unit{"power", 1e3}, "kw"},
	{Unit{"temperature", 1}, "°c degc"},
	{Unit{"share", 0.01}, "% percent"},
}

// Every force times every length is a torque, and every force on a square of a length is a stress.
var (
	forcesN = map[string]float64{
		"n": 1, "dan": 10, "kn": 1e3, "kgf": kgfN, "kg": kgfN, "kp": kgfN, "tf": 1e3 * kgfN, "tonne": 1e3 * kgfN,
		"lbf": lbfN, "lb": lbfN, "lbs": lbfN, "klbf": 1e3 * lbfN, "klb": 1e3 * lbfN, "kip": 1e3 * lbfN, "ozf": lbfN / 16, "oz": lbfN / 16,
		"н": 1, "кн": 1e3, "кгс": kgfN, "тс": 1e3 * kgfN,
	}
	lengthsM = map[string]float64{"m": 1, "cm": 1e-2, "mm": 1e-3, "in": 0.0254, "ft": 0.3048, "м": 1, "см": 1e-2, "мм": 1e-3}
)

// The kilogram-force and the pound-force in newtons, by their definitions.
const (
	kgfN = 9.80665
	lbfN = 0.45359237 * kgfN
)

var bySpelling = func() map[string]Unit {
	units := map[string]Unit{}
	for force, n := range forcesN {
		for length, m := range lengthsM {
			units[force+length], units[force+"/"+length+"2"] = Unit{"torque", n * m}, Unit{"stress", n / (m * m)}
		}
	}
	for reversed := range strings.FieldsSeq("ft-lb ft-lbf ft-lbs ft-kip in-lb in-lbf in-lbs in-kip in-oz m-kg m-kgf m-kp m-dan") {
		length, force, _ := strings.Cut(reversed, "-")
		units[length+force] = units[force+length]
	}
	for _, s := range spellings {
		for name := range strings.FieldsSeq(s.names) {
			units[name] = s.Unit
		}
	}
	// One size has one value, however it was arrived at, so that units can be compared with ==.
	for name, u := range units {
		u.SI, _ = strconv.ParseFloat(strconv.FormatFloat(u.SI, 'e', 14, 64), 64)
		units[name] = u
	}
	return units
}()

// byCase holds the spellings in which only a capital tells mega from milli.
var byCase = map[string]Unit{
	"MNm": {"torque", 1e6}, "MNM": {"torque", 1e6}, "mNm": {"torque", 1e-3}, "МНм": {"torque", 1e6},
	"MN": {"force", 1e6}, "MN/m2": {"stress", 1e6}, "MW": {"power", 1e6},
}

var (
	// The marks that stand between the factors of a unit, in Western and in Japanese type.
	joiners = strings.NewReplacer("^", "", " ", "", "·", "", "⋅", "", "∙", "", "•", "", "・", "", "×", "", "*", "", ".", "", "-", "", "−", "", "_", "")
	plain   = strings.NewReplacer("μ", "u", "ɛ", "ε")
	perS    = regexp.MustCompile(`^s(ec)?\^?[-−]1$`) // without its minus, it would be the name "s1"
)

// Parse recognises a unit in any letter case, except where the case tells mega from milli.
func Parse(text string) (Unit, bool) {
	text = norm.NFKC.String(strings.ReplaceAll(text, "º", "°"))
	if perS.MatchString(text) {
		text = "1/s"
	}
	text = joiners.Replace(text)
	u, ok := byCase[text]
	if !ok {
		u, ok = bySpelling[plain.Replace(strings.ToLower(text))]
	}
	return u, ok
}
