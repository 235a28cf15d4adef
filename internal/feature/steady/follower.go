package steady

import "math"

// Follower trails a value, but no faster than a given rate. A value that gets farther away than a
// dead band drags it along. So a slow drift and a small swing are both ignored.
type Follower struct {
	Value float64
	Known bool
}

// follow moves by at most step, and tells whether the value had to drag it. NaN changes nothing.
func (f *Follower) follow(value, step, band float64) (dragged bool) {
	if math.IsNaN(value) {
		return false
	}
	if !f.Known {
		f.Value, f.Known = value, true
	}
	f.Value += max(-step, min(step, value-f.Value))
	if away := value - f.Value; math.Abs(away) > band {
		f.Value = value - math.Copysign(band, away)
		return true
	}
	return false
}

// wanderBlockS holds a whole period of a long swell, or of a hunting governor.
const wanderBlockS = 15

// Wander learns how far a value swings to and fro by itself. A manoeuvre goes one way, or happens
// once, so it teaches nothing.
type Wander struct {
	Open                  bool
	FromS                 float64
	Low, High, Rise, Fall float64 // of the open block
	Last, Before          float64 // the swings of the last two blocks
	Blocks                int
}

func (w *Wander) add(timeS, value float64) {
	if math.IsNaN(value) {
		return
	}
	if w.Open && math.Abs(timeS-w.FromS) >= wanderBlockS {
		w.Before, w.Last, w.Open = w.Last, min(w.Rise, w.Fall), false
		w.Blocks = min(w.Blocks+1, 2)
	}
	if !w.Open {
		w.Open, w.FromS, w.Low, w.High, w.Rise, w.Fall = true, timeS, value, value, 0, 0
	}
	w.Low, w.High = min(w.Low, value), max(w.High, value)
	w.Rise, w.Fall = max(w.Rise, value-w.Low), max(w.Fall, w.High-value)
}

func (w *Wander) known() bool { return w.Blocks == 2 }

// swing is from peak to peak, and 0 until it is known.
func (w *Wander) swing() float64 {
	if !w.known() {
		return 0
	}
	return min(w.Last, w.Before)
}

// Crest is the highest recent value. Two orders that lie close together beat, and it rides over their troughs.
type Crest struct{ FromS, Now, Before float64 }

// add returns the highest value of the last one or two blocks of blockS.
func (c *Crest) add(timeS, value, blockS float64) float64 {
	if math.Abs(timeS-c.FromS) >= blockS {
		c.FromS, c.Now, c.Before = timeS, 0, c.Now
	}
	c.Now = max(c.Now, value)
	return max(c.Now, c.Before)
}
