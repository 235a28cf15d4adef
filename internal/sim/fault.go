package sim

import "math/rand/v2"

// Span is a stretch of the programme, in seconds. The zero value is empty.
type Span struct{ FromS, ToS float64 }

func (s Span) holds(timeS float64) bool { return timeS >= s.FromS && timeS < s.ToS }

// FaultKind is a way to spoil a signal.
type FaultKind string

// The faults. Dropout and Silence strike any signal, the two of pulses strike pick-ups and encoders, and the rest
// strike strain sensors.
const (
	Spikes        FaultKind = "spikes"         // single wild samples, about one a second
	Clipping      FaultKind = "clipping"       // the amplifier saturates at 60 % of the vibration
	Flat          FaultKind = "flat"           // the last value stays
	Dropout       FaultKind = "dropout"        // samples are NaN, and pulses absent
	Silence       FaultKind = "silence"        // a dropout during which no message is sent
	LostPulses    FaultKind = "lost_pulses"    // about one in two revolutions
	DoubledPulses FaultKind = "doubled_pulses" // as often
)

// FaultKinds lists the faults.
func FaultKinds() []FaultKind {
	return []FaultKind{Spikes, Clipping, Flat, Dropout, Silence, LostPulses, DoubledPulses}
}

// Fault spoils a signal for a while.
type Fault struct {
	Kind FaultKind
	Span
	// Signal is "speed" or the id of a section, encoder or channel. Left empty, it is every
	// pick-up and encoder for a fault of pulses, and every strain sensor for the others.
	Signal string
}

// faults are those of one signal.
type faults []Fault

func faultsOf(all []Fault, id string, pickUp bool) (own faults) {
	for _, f := range all {
		ofPulses := f.Kind == LostPulses || f.Kind == DoubledPulses
		if f.Signal == id || f.Signal == "" && ofPulses == pickUp {
			own = append(own, f)
		}
	}
	return own
}

func (fs faults) active(kind FaultKind, lapS float64) bool {
	for _, f := range fs {
		if f.Kind == kind && f.holds(lapS) {
			return true
		}
	}
	return false
}

func (fs faults) absent(lapS float64) bool {
	return fs.active(Dropout, lapS) || fs.active(Silence, lapS)
}

// countdown strikes at random intervals, of a half to one and a half times the mean.
type countdown struct {
	mean, left int
	rng        *rand.Rand
}

func (c *countdown) strikes() bool {
	if c.left--; c.left > 0 {
		return false
	}
	c.left = 1 + c.mean/2 + c.rng.IntN(c.mean)
	return true
}
