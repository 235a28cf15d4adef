package resample

// Pace finds the shaft's speed over the same working cycles that a Channel cuts, from the marks alone.
type Pace struct {
	Steps  int64
	FromNs int64
	Astern bool
}

// Add takes the next mark. If that completes a cycle, it returns the cycle's middle and mean speed.
func (p *Pace) Add(l *Layout, mark Mark) (midNs int64, rpm float64, done bool) {
	if mark.Kind != Step {
		*p = Pace{Astern: mark.Kind == Astern}
		return 0, 0, false
	}
	p.Steps++
	index := p.Steps - int64(l.Lead)
	if index < 0 || index%int64(l.PerCycle) != 0 {
		return 0, 0, false
	}
	fromNs := p.FromNs
	p.FromNs = mark.TimeNs
	return fromNs + (mark.TimeNs-fromNs)/2, l.rpm(fromNs, mark.TimeNs), index > 0
}
