package sim

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
)

// Wheel is how the teeth or stripes of every pick-up and encoder stray from the vessel file's.
type Wheel struct {
	// Joint is the width of a zebra tape's last stripe, in pitches. 0 is a perfect tape.
	Joint float64
	// PitchError is the standard deviation of each tooth's place, in pitches.
	PitchError float64
}

// teeth returns each pulse's angle in revolutions, rising from 0 and below 1.
func (w Wheel) teeth(s *config.Speed, rng *rand.Rand) []float64 {
	var at []float64
	if len(s.PitchDeg) > 0 {
		total := 0.0
		for _, deg := range s.PitchDeg {
			at, total = append(at, total/360), total+deg
		}
		return at
	}
	pitches := float64(s.PulsesPerRev)
	if w.Joint > 0 {
		pitches += w.Joint - 1
	}
	for i := range s.PulsesPerRev {
		place := float64(i)
		if i > 0 {
			place += max(-0.3, min(w.PitchError*rng.NormFloat64(), 0.3))
		}
		if !slices.Contains(s.MissingTeeth, i+1) {
			at = append(at, place/pitches)
		}
	}
	return at
}

// pickUp is a speed pick-up or an encoder. Like a real one with a single track, its pulses do not tell astern from ahead.
type pickUp struct {
	line    *line
	config  *config.Speed
	perMode []float64
	ratio   float64
	teeth   []float64
	faults  faults
	rng     *rand.Rand

	lost, doubled  countdown
	revs, revsPerS float64
	tooth          int64 // the last one at or behind the present angle, counted over all revolutions
	hidden, split  bool  // this tooth's pulse is lost, or has a false one after it
}

func newPickUp(l *line, s *config.Speed, id string, perMode []float64, ratio float64, o Options, rng *rand.Rand) *pickUp {
	p := &pickUp{line: l, config: s, perMode: perMode, ratio: ratio, faults: faultsOf(o.Faults, id, true), rng: rng}
	p.move()
	if s.Toothed() {
		p.teeth = o.Wheel.teeth(s, rng)
		every := max(2*len(p.teeth), 24)
		p.lost, p.doubled = countdown{every, every / 3, rng}, countdown{every, every, rng}
		for p.tooth = int64(math.Floor(p.revs)-1) * int64(len(p.teeth)); p.toothRevs(p.tooth+1) <= p.revs; {
			p.tooth++
		}
	}
	return p
}

func (p *pickUp) move() {
	revs, revsPerS := p.line.motion(p.perMode)
	p.revs, p.revsPerS = revs*p.ratio, revsPerS*p.ratio
}

func (p *pickUp) toothRevs(tooth int64) float64 {
	n := int64(len(p.teeth))
	index := (tooth%n + n) % n
	return float64((tooth-index)/n) + p.teeth[index]
}

// step follows the line over one step, and calls edge with the share of the step at which each pulse came.
func (p *pickUp) step(lapS, stepS float64, edge func(share float64)) {
	from, fromRate := p.revs, p.revsPerS
	p.move()
	if p.teeth == nil {
		return
	}
	passed := func(revs float64) {
		if (from < revs) != (p.revs < revs) {
			edge(crossing(revs-from, p.revs-from, (p.revsPerS-fromRate)*stepS))
		}
	}
	for {
		behind, ahead := p.toothRevs(p.tooth), p.toothRevs(p.tooth+1)
		if p.split {
			passed(behind + 0.35*(ahead-behind))
		}
		switch {
		case p.revs >= ahead:
			p.tooth++
		case p.revs < behind:
			p.tooth, ahead = p.tooth-1, behind
		default:
			return
		}
		p.hidden = p.faults.active(LostPulses, lapS) && p.lost.strikes()
		p.split = p.faults.active(DoubledPulses, lapS) && p.doubled.strikes() && !p.hidden
		if !p.hidden {
			passed(ahead)
		}
	}
}

// crossing finds when, within a step over which the angle grows by whole and the speed by bend, it has grown by part.
func crossing(part, whole, bend float64) float64 {
	share := part / whole
	if math.Abs(bend) < math.Abs(whole) {
		for range 2 {
			share = (part + bend*share*(1-share)/2) / whole
		}
	}
	return max(0, min(share, 1))
}

func (p *pickUp) read(float64) float64 {
	value := 60 * p.revsPerS
	switch p.config.Kind {
	case "angle":
		value = 360 * p.revs
	case "waveform":
		value = p.waveform()
	}
	return toRaw(&p.config.Signal, value)
}

// waveform is one wave a tooth, rising through the trigger level at the tooth's place.
func (p *pickUp) waveform() float64 {
	behind, ahead := p.toothRevs(p.tooth), p.toothRevs(p.tooth+1)
	phase := (p.revs - behind) / (ahead - behind)
	value := math.Sin(2 * math.Pi * phase)
	switch {
	case p.hidden:
		value = -math.Abs(value)
	case p.split && phase > 0.2 && phase < 0.35:
		value = -value
	}
	trigger := p.config.Trigger
	value = max(2, 2*trigger.Hysteresis, trigger.MinSwing) * (value + 0.002*p.rng.NormFloat64())
	if trigger.Level != nil {
		value += *trigger.Level
	}
	return value
}
