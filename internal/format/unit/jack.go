package unit

import "strings"

// JackKN is the load that a reading of 1 stands for, on a load cell or on the pressure gauge
// of a jack with that piston.
func JackKN(text string, pistonAreaMM2 float64) (kn float64, known bool) {
	if strings.EqualFold(strings.TrimSpace(text), "t") { // elsewhere, t is time
		text = "tonne"
	}
	switch u, _ := Parse(text); u.Quantity {
	case "force":
		return u.SI / 1e3, true
	case "stress":
		return u.SI * pistonAreaMM2 / 1e9, true
	}
	return 0, false
}

// DialMM is the lift that a reading of 1 stands for.
func DialMM(text string) (mm float64, known bool) {
	switch text = strings.TrimLeft(strings.ToLower(strings.NewReplacer(" ", "", ",", ".").Replace(text)), "x×*"); text {
	case "mm/100", "1/100", "mmx0.01":
		text = "0.01mm"
	case "0.001mm", "1/1000mm":
		text = "um"
	case "0.001in":
		text = "thou"
	}
	u, _ := Parse(text)
	if u.Quantity != "length" {
		return 0, false
	}
	return u.SI * 1e3, true
}
