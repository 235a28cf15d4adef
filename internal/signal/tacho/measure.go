package tacho

// toothKnot is a knot whose tooth is known, though the angle of that tooth is not yet.
type toothKnot struct {
	TimeNs int64
	Rev    int64
	Tooth  int
}

// Measuring reports whether knots are held back until the wheel has been measured.
func (w *Wheel) Measuring() bool { return len(w.State.Unmeasured) > 0 }

// knot passes on the latest knot, or holds it back. first says that it starts a run.
func (w *Wheel) knot(first bool) {
	s := &w.State
	if !w.Measuring() && (!first || !w.measureFirst || w.exact || !s.Layout.learnable(w.topOrder)) {
		w.knots = append(w.knots, Knot{TimeNs: s.LastNs, Revs: float64(s.Rev) + s.Angle, Break: first})
		return
	}
	s.Unmeasured = append(s.Unmeasured, toothKnot{s.LastNs, s.Rev, s.Tooth})
	if s.Pitch.Batches > 0 {
		w.release(true)
	}
}

// release passes on the knots that were held back. Unless the wheel was measured, no angle is given between them.
func (w *Wheel) release(measured bool) {
	s := &w.State
	angles := make([]float64, len(s.Layout.Widths))
	for i := 1; i < len(angles); i++ {
		angles[i] = angles[i-1] + s.Layout.Widths[i-1]
	}
	for i, k := range s.Unmeasured {
		w.knots = append(w.knots, Knot{TimeNs: k.TimeNs, Revs: float64(k.Rev) + angles[k.Tooth], Break: i == 0 || !measured})
	}
	s.Unmeasured = nil
}

// fewestMeasuredRevs is the shortest run on which a wheel is measured. It is derived: a triangular weight counts every
// tooth equally only over an even number of revolutions.
const fewestMeasuredRevs = 2

// releaseShortRun measures the wheel on the last whole revolutions of a run that ends before its first batch does.
func (w *Wheel) releaseShortRun() {
	if !w.Measuring() {
		return
	}
	s := &w.State
	teeth := len(s.Layout.Widths)
	last := s.Unmeasured[len(s.Unmeasured)-1]
	behind := func(k toothKnot) int { return int(last.Rev-k.Rev)*teeth + last.Tooth - k.Tooth }
	revs := behind(s.Unmeasured[0]) / teeth / fewestMeasuredRevs * fewestMeasuredRevs
	if revs == 0 {
		w.release(false)
		return
	}
	sums := make([]float64, teeth)
	for i, to := range s.Unmeasured[1:] {
		from := s.Unmeasured[i]
		passed := behind(from) - behind(to)
		periodNs := float64(to.TimeNs-from.TimeNs) / s.Layout.span(from.Tooth, passed)
		for j := range passed {
			tooth, x := (from.Tooth+j)%teeth, (float64(behind(from)-j)-0.5)/float64(teeth)
			sums[tooth] += max(0, min(x, float64(revs)-x)) * periodNs * s.Layout.Widths[tooth]
		}
	}
	s.Layout.refit(normalise(sums), w.topOrder)
	w.release(true)
}
