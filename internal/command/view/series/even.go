package series

import "math"

// Evener writes a smooth signal with uneven times to a series at even times, as a spectrum in Hz needs them. It lays a
// cubic through four samples, which loses under 1 % of a vibration that has eight samples to its period.
type Evener struct {
	to             *Series
	periodS        float64
	timesS, values [4]float64
	known          int
}

// NewEvener returns an Evener that writes a sample at each multiple of periodS.
func NewEvener(to *Series, periodS float64) *Evener { return &Evener{to: to, periodS: periodS} }

// Break says that the next sample does not follow the last.
func (e *Evener) Break() {
	e.known = 0
	e.to.Break()
}

// Add takes the next sample.
func (e *Evener) Add(timeS, value float64) {
	t, v := &e.timesS, &e.values
	*t, *v = [4]float64{t[1], t[2], t[3], timeS}, [4]float64{v[1], v[2], v[3], value}
	if e.known++; e.known < len(t) {
		return
	}
	for step, end := math.Ceil(t[1]/e.periodS), math.Ceil(t[2]/e.periodS); step < end; step++ {
		atS, sum := step*e.periodS, 0.0
		for i, term := range v { // Lagrange's form
			for j := range t {
				if j != i {
					term *= (atS - t[j]) / (t[i] - t[j])
				}
			}
			sum += term
		}
		e.to.Add(atS, sum)
	}
}
