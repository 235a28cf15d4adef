package jackup

import "strings"

const (
	gravityMS2 = 9.80665
	inchMM     = 25.4
	poundKG    = 0.45359237
)

// LoadUnit is the unit of a pressure gauge or a load cell.
type LoadUnit struct {
	Name     string
	Pressure bool    // the reading acts on a piston
	size     float64 // in kN, or in kN/mm² for a pressure
}

// KN is the load that a reading of 1 stands for. A load cell ignores the piston.
func (u LoadUnit) KN(pistonAreaMM2 float64) float64 {
	if u.Pressure {
		return u.size * pistonAreaMM2
	}
	return u.size
}

// ParseLoadUnit knows bar, MPa, psi, kgf/cm², kN and metric tonnes, in their usual spellings.
func ParseLoadUnit(text string) (unit LoadUnit, known bool) {
	switch plainUnit(text) {
	case "bar", "barg", "bar(g)", "bars":
		return LoadUnit{"bar", true, 1e-4}, true
	case "mpa", "n/mm2":
		return LoadUnit{"MPa", true, 1e-3}, true
	case "psi", "psig":
		return LoadUnit{"psi", true, poundKG * gravityMS2 / 1000 / (inchMM * inchMM)}, true
	case "kgf/cm2", "kg/cm2", "kp/cm2":
		return LoadUnit{"kgf/cm²", true, gravityMS2 / 1e5}, true
	case "kn":
		return LoadUnit{"kN", false, 1}, true
	case "t", "tf", "tonne", "tonnes":
		return LoadUnit{"t", false, gravityMS2}, true
	}
	return LoadUnit{}, false
}

// ParseLiftUnit returns the millimetres in one unit of a dial: mm, 0.01 mm, µm, inches or 0.001 in.
func ParseLiftUnit(text string) (mm float64, known bool) {
	switch strings.TrimLeft(plainUnit(text), "x×*") {
	case "mm":
		return 1, true
	case "0.01mm", "1/100mm", "mm/100", "mmx0.01", "1/100":
		return 0.01, true
	case "um", "micron", "microns", "0.001mm", "1/1000mm":
		return 0.001, true
	case "in", "inch", "inches":
		return inchMM, true
	case "0.001in", "thou", "mil", "mils":
		return inchMM / 1000, true
	}
	return 0, false
}

func plainUnit(text string) string {
	return strings.NewReplacer(" ", "", "_", "", "^", "", "²", "2", "µ", "u", "μ", "u", ",", ".").Replace(strings.ToLower(text))
}
