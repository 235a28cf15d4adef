package dsp

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
)

// maxResidue bounds the reversals a Rainflow holds. Only an oscillation that
// shrinks for 2,048 cycles without once growing can reach it.
const maxResidue = 4096

// RainflowCycle is one counted range of a load history.
type RainflowCycle struct {
	Range float64 // peak to valley: twice the amplitude
	Mean  float64
	Count float64 // 1 or 0.5
	// Tags are those given to PushTagged with the earlier and the later reversal.
	Tags [2]float64
}

// Rainflow counts cycles by ASTM E1049, 5.4.4, one sample at a time. The zero
// value is ready. The count does not depend on how the history is cut into
// calls, or on a round trip through either encoding.
//
// When the residue is full, its innermost and smallest range is closed early as
// a whole cycle, so the large ranges that carry the damage stay exact.
type Rainflow struct {
	// Ranges between neighbours strictly shrink. The last point is the furthest
	// the present excursion has gone, and may still move.
	points []reversal
}

type reversal struct {
	Value float64 `json:"value"`
	Tag   float64 `json:"tag,omitempty"`
}

// Push takes the next samples and appends the cycles they close to dst. The
// samples need not be turning points. NaN and infinities are skipped.
func (r *Rainflow) Push(dst []RainflowCycle, values ...float64) []RainflowCycle {
	return r.PushTagged(dst, 0, values...)
}

// PushTagged is Push with a finite tag, such as a time or a speed, that stays
// with the samples. A cycle may close long after it took place; its tags tell
// the conditions under which it did.
func (r *Rainflow) PushTagged(dst []RainflowCycle, tag float64, values ...float64) []RainflowCycle {
	p := r.points
	for _, v := range values {
		n := len(p)
		switch {
		case !finiteSample(v), n > 0 && v == p[n-1].Value:
			continue
		case n > 1 && (v > p[n-1].Value) == (p[n-1].Value > p[n-2].Value):
			p[n-1] = reversal{v, tag}
		default:
			if n == maxResidue {
				dst = append(dst, rangeBetween(p[n-3], p[n-2], 1))
				p = append(p[:n-3], p[n-1])
			}
			p = append(p, reversal{v, tag})
		}
		// An excursion only grows, so a range it has passed can be closed at once.
		for n = len(p); n > 2 && passes(p[n-3], p[n-2], p[n-1]); n = len(p) {
			if n == 3 { // the range holds the starting point
				dst = append(dst, rangeBetween(p[0], p[1], 0.5))
				p = append(p[:0], p[1], p[2])
			} else {
				dst = append(dst, rangeBetween(p[n-3], p[n-2], 1))
				p = append(p[:n-3], p[n-1])
			}
		}
	}
	r.points = p
	return dst
}

// Residue appends the ranges that are still open to dst, each as half a cycle:
// what remains to be counted if the history ends here. Counting can go on afterwards.
func (r *Rainflow) Residue(dst []RainflowCycle) []RainflowCycle {
	for i := 1; i < len(r.points); i++ {
		dst = append(dst, rangeBetween(r.points[i-1], r.points[i], 0.5))
	}
	return dst
}

// passes reports whether the range b–c is at least the range a–b. It compares
// the ends, since the differences could round to a tie.
func passes(a, b, c reversal) bool {
	if a.Value > b.Value {
		return c.Value >= a.Value
	}
	return c.Value <= a.Value
}

func rangeBetween(a, b reversal, count float64) RainflowCycle {
	return RainflowCycle{
		Range: math.Abs(a.Value - b.Value),
		Mean:  a.Value/2 + b.Value/2,
		Count: count,
		Tags:  [2]float64{a.Tag, b.Tag},
	}
}

func finiteSample(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// MarshalBinary encodes the residue as little-endian float64 pairs of value and tag.
func (r Rainflow) MarshalBinary() ([]byte, error) {
	return binary.Append(nil, binary.LittleEndian, r.points)
}

// UnmarshalBinary restores what MarshalBinary wrote.
func (r *Rainflow) UnmarshalBinary(data []byte) error {
	size := binary.Size(reversal{})
	if len(data)%size != 0 {
		return fmt.Errorf("rainflow residue: %d bytes is not a whole number of points", len(data))
	}
	points := make([]reversal, len(data)/size)
	if _, err := binary.Decode(data, binary.LittleEndian, points); err != nil {
		return fmt.Errorf("rainflow residue: %w", err)
	}
	return r.restore(points)
}

// MarshalJSON encodes the residue as a list of {value, tag}.
func (r Rainflow) MarshalJSON() ([]byte, error) {
	return json.Marshal(append([]reversal{}, r.points...))
}

// UnmarshalJSON restores what MarshalJSON wrote.
func (r *Rainflow) UnmarshalJSON(data []byte) error {
	var points []reversal
	if err := json.Unmarshal(data, &points); err != nil {
		return fmt.Errorf("rainflow residue: %w", err)
	}
	return r.restore(points)
}

// restore counts the points again: a true residue closes nothing and loses nothing.
func (r *Rainflow) restore(points []reversal) error {
	var fresh Rainflow
	for _, p := range points {
		fresh.PushTagged(nil, p.Tag, p.Value)
	}
	if len(fresh.points) != len(points) {
		return errors.New("rainflow residue: the points are not a series of shrinking reversals")
	}
	*r = fresh
	return nil
}
