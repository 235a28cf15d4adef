package crankshaft

import (
	"fmt"
	"math"
)

// ratios are the related dimensions of 2.4.6.1, named as there.
type ratios struct {
	s, w, b, dG, dH, recess float64
}

// leastOverlapRatio is the floor that 2.4.6.1 puts under s.
const leastOverlapRatio = -0.5

func (c *Crank) ratios() ratios {
	d := c.Pin.DiameterMM
	s := c.overlapMM() / d
	return ratios{
		// The rule floors s in f(s,w) and f(r,s). f_Q(s) gets the same floor,
		// since it turns negative a little below it.
		s:      max(s, leastOverlapRatio),
		w:      c.webMM() / d,
		b:      c.WebWidthMM / d,
		dG:     c.Journal.BoreMM / d,
		dH:     c.Pin.BoreMM / d,
		recess: max(1, 1+(c.Pin.RecessMM+c.Journal.RecessMM)/d*(1.8+3.2*s)),
	}
}

// poly is c[0] + c[1]·x + c[2]·x² + …
func poly(x float64, c ...float64) (sum float64) {
	for i := len(c) - 1; i >= 0; i-- {
		sum = sum*x + c[i]
	}
	return sum
}

// pinBending is α_B of 2.4.6.2-1.
func (x ratios) pinBending(r float64) float64 {
	overlap := poly(1-x.s,
		poly(x.w, -4.1883, 29.2004, -77.5925, 91.9454, -40.0416),
		poly(x.w, 9.5440, -58.3480, 159.3415, -192.5846, 85.2916),
		poly(x.w, -3.8399, 25.0444, -70.5571, 87.0328, -39.1832))
	return 2.6914 * overlap *
		2.1790 * math.Pow(x.w, 0.7171) *
		poly(x.b, 0.6840, -0.0077, 0.1473) *
		0.2081 * math.Pow(r, -0.5231) *
		poly(x.dG, 0.9993, 0.27, -1.0211, 0.5306) *
		poly(x.dH, 0.9978, 0.3145, -1.5241, 2.4147) *
		x.recess
}

// torsion is α_T of 2.4.6.2-2, and β_T of 2.4.6.3-4.
func (x ratios) torsion(r float64) float64 {
	return 0.8 * math.Pow(r, -0.322+0.1015*(1-x.s)) *
		poly(x.b, 7.8955, -10.654, 5.3482, -0.857) *
		math.Pow(x.w, -0.145)
}

// journalBending is β_B of 2.4.6.3-1. The text misprints 1.0012 in f_B(d_H).
func (x ratios) journalBending(r float64) float64 {
	overlap := poly(1-x.s,
		poly(x.w, -1.7625, 2.9821, -1.5276),
		poly(x.w, 5.1169, -5.8089, 3.1391),
		poly(x.w, -2.1567, 2.3297, -1.2952))
	return 2.7146 * overlap *
		2.2422 * math.Pow(x.w, 0.7548) *
		poly(x.b, 0.5616, 0.1197, 0.1176) *
		0.1908 * math.Pow(r, -0.5568) *
		poly(x.dG, 1.0012, -0.6441, 1.2265) *
		poly(x.dH, 1.0022, -0.1903, 0.0073) *
		x.recess
}

// journalShear is β_Q of 2.4.6.3-2.
func (x ratios) journalShear(r float64) float64 {
	return 3.0128 * poly(1-x.s, 0.4368, 2.1630, -1.5212) *
		x.w / (0.0637 + 0.9369*x.w) *
		(x.b - 0.5) *
		0.5331 * math.Pow(r, -0.2038) *
		poly(x.dH, 0.9937, -1.1949, 1.7373) *
		x.recess
}

// factors returns a site's concentration factors, and the ratios that lie
// outside the ranges in which their formulas hold.
func (c *Crank) factors(s site) (f Factors, outside []string) {
	if s.Factors != nil {
		return *s.Factors, nil
	}
	within := func(name string, v, low, high float64) {
		const rounding = 1e-9
		if v < low-rounding || v > high+rounding {
			outside = append(outside, fmt.Sprintf("%s = %.3f is outside %g to %g", name, v, low, high))
		}
	}
	r := s.radiusMM / c.Pin.DiameterMM
	if s.place == OilBoreOutlet { // 2.4.6.4
		within("d_O", 2*r, 0, 0.2)
		return Factors{Bending: poly(2*r, 3, -5.88, 34.6), Torsion: poly(2*r, 4, -6, 30)}, outside
	}
	x := c.ratios()
	within("s", x.s, -0.5, 0.5)
	within("w", x.w, 0.2, 0.8)
	within("b", x.b, 1.1, 2.2)
	within("r", r, 0.03, 0.13)
	within("d_G", x.dG, 0, 0.8)
	within("d_H", x.dH, 0, 0.8)
	f.Torsion = x.torsion(s.radiusMM / s.diameterMM)
	if s.place == PinFillet {
		f.Bending = x.pinBending(r)
	} else {
		f.Bending, f.Shear = x.journalBending(r), x.journalShear(r)
	}
	if len(outside) > 0 { // far outside, the polynomials go negative
		f.Bending, f.Torsion = max(f.Bending, 1), max(f.Torsion, 1)
	}
	return f, outside
}
