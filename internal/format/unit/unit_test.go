package unit

import (
	"math"
	"strings"
	"testing"
)

// The sizes are the conversion factors of NIST Special Publication 811, to its seven digits.
func TestUnitsOfTheTrade(t *testing.T) {
	for _, c := range []struct {
		quantity  Quantity
		si        float64
		spellings string
	}{
		{"torque", 1, "Nm|N·m|N-m|N m|N.m|Ｎｍ|Н·м|kN·mm"},
		{"torque", 9.80665, "kgf·m|kgfm|kg-m|kgf・m|kpm|mkp|кгс·м"},
		{"torque", 0.0980665, "kgf·cm|kg-cm"},
		{"torque", 9806.65, "tf·m|t-m|ton-m|тс·м"},
		{"torque", 10, "daNm|daN·m|m·daN"},
		{"torque", 1e6, "MNm|MN·m"},
		{"torque", 1e-3, "mNm|mN·m|N·mm"},
		{"torque", 1.355818, "lbf·ft|ft-lb|ft-lbs|lb ft"},
		{"torque", 0.1129848, "lbf·in|in-lbf"},
		{"torque", 1355.818, "kip·ft|klbf-ft"},
		{"stress", 1e6, "MPa|mpa|N/mm²|N/mm^2|MN/m2|МПа|㎫"},
		{"stress", 1e7, "daN/mm²|kN/cm2"},
		{"stress", 98066.5, "kgf/cm²|kp/cm2|kg/cm2G|кгс/см²"},
		{"stress", 9806650, "kgf/mm²"},
		{"stress", 6894.757, "psi|lbf/in²"},
		{Strain, 1e-6, "µm/m|με|µɛ|μST|µin/in|microstrain"},
		{Speed, 1.0 / 60, "rpm|r.p.m.|min⁻¹|min-1|U/min|об/мин"},
		{Speed, 1, "Hz|s⁻¹|s^-1|r/s"},
		{"length", 1e-5, "1/100 mm|0.01 mm"},
		{"length", 0.3048, "ft"},
	} {
		spellings := strings.Split(c.spellings, "|")
		first, _ := Parse(spellings[0])
		for _, text := range spellings {
			if u, ok := Parse(text); !ok || u.Quantity != c.quantity || math.Abs(u.SI/c.si-1) > 5e-7 || u != first {
				t.Errorf("%s is %v, want %g of %s, and the same as %v", text, u, c.si, c.quantity, first)
			}
		}
	}
	// A ton may be long, short or metric, and mnm may be milli or mega.
	for _, text := range []string{"", "t", "s1", "ton·ft", "mnm", "counts"} {
		if u, ok := Parse(text); ok {
			t.Errorf("%q is taken for %v", text, u)
		}
	}
}
