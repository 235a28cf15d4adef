package tdms

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// scale is one step from a converter's counts to engineering units.
type scale func(float64) float64

const maxScales = 32

// findScales returns the chain of the first of the objects that has one, in the order of use.
func findScales(objects ...Properties) ([]scale, error) {
	for _, p := range objects {
		if p["NI_Scaling_Status"].Text == "scaled" {
			return nil, nil
		}
		last := p.Number("NI_Number_Of_Scales") - 1
		for i := 0; i < maxScales && math.IsNaN(p.Number("NI_Number_Of_Scales")); i++ {
			if p.scaleType(i) != "" {
				last = float64(i)
			}
		}
		if last >= 0 {
			return p.chain(last)
		}
	}
	return nil, nil
}

func (p Properties) scaleType(i int) string { return p[fmt.Sprintf("NI_Scale[%d]_Scale_Type", i)].Text }

// chain follows each scale's input back to the raw data, which is a scale without a type.
func (p Properties) chain(at float64) (scales []scale, _ error) {
	for at >= 0 && at < maxScales && p.scaleType(int(at)) != "" {
		kind := p.scaleType(int(at))
		prefix := fmt.Sprintf("NI_Scale[%d]_%s_", int(at), kind)
		var missing string
		s, err := newScale(kind, func(name string) float64 {
			v := p.Number(prefix + name)
			if math.IsNaN(v) && name == "Coefficients_Size" {
				return p.termsOf(prefix)
			} else if math.IsNaN(v) {
				missing = prefix + name
			}
			return v
		})
		switch {
		case missing != "":
			return nil, fmt.Errorf("its scale lacks %s", missing)
		case err != nil:
			return nil, err
		case len(scales) == maxScales:
			return nil, errors.New("its scales feed one another in a circle")
		}
		scales, at = slices.Insert(scales, 0, s), p.Number(prefix+"Input_Source")
	}
	return scales, nil
}

// termsOf counts the coefficients of a polynomial that does not state their number. DAQmx then
// writes four, so fewer mean that one is lost.
func (p Properties) termsOf(prefix string) float64 {
	terms := 4
	for !math.IsNaN(p.Number(fmt.Sprintf("%sCoefficients[%d]", prefix, terms))) {
		terms++
	}
	return float64(terms)
}

func newScale(kind string, get func(name string) float64) (scale, error) {
	switch kind {
	case "AdvancedAPI": // it hands its input on unchanged
		return func(v float64) float64 { return v }, nil
	case "Linear":
		slope, intercept := get("Slope"), get("Y_Intercept")
		return func(v float64) float64 { return v*slope + intercept }, nil
	case "Polynomial":
		size := get("Coefficients_Size")
		if !(size >= 1 && size <= 32) {
			return nil, fmt.Errorf("its polynomial has %g coefficients", size)
		}
		coefficients := make([]float64, int(size))
		for i := range coefficients {
			coefficients[i] = get(fmt.Sprintf("Coefficients[%d]", i))
		}
		return func(v float64) (sum float64) {
			for _, c := range slices.Backward(coefficients) {
				sum = sum*v + c
			}
			return sum
		}, nil
	case "Strain":
		return strainScale(get)
	}
	return nil, fmt.Errorf("its scale is of the type %q, which cannot be applied: export it scaled", kind)
}

// strainScale turns a bridge's volts into strain. With r the change of output over excitation,
// every bridge comes to −r / (gauge factor × (a + b·r)).
func strainScale(get func(name string) float64) (scale, error) {
	poisson := get("Poisson_Ratio")
	gain := get("Bridge_Shunt_Calibration_Gain_Adjustment") / get("Gage_Factor")
	leads := func() float64 { return 1 + get("Lead_Wire_Resistance")/get("Gage_Resistance") }
	var a, b float64
	switch configuration := get("Configuration"); configuration {
	case 10183: // full bridge I, as for torsion
		a = 1
	case 10184: // full bridge II
		a = (1 + poisson) / 2
	case 10185: // full bridge III
		a, b = (1+poisson)/2, (1-poisson)/2
	case 10188: // half bridge I
		a, b, gain = (1+poisson)/4, (1-poisson)/2, gain*leads()
	case 10189: // half bridge II
		a, gain = 0.5, gain*leads()
	case 10271, 10272: // quarter bridges
		a, b, gain = 0.25, 0.5, gain*leads()
	default:
		return nil, fmt.Errorf("its bridge configuration %g is unknown: export it scaled", configuration)
	}
	zero, excitation := get("Initial_Bridge_Voltage"), get("Voltage_Excitation")
	return func(v float64) float64 {
		r := (v - zero) / excitation
		return -gain * r / (a + b*r)
	}, nil
}
