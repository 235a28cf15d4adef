// Package steady tells steady running from transients, cycle by cycle, and gathers the transients into events.
//
// A cycle is steady in a hold, or in a sweep that is slow enough for the vibration to follow the
// speed. It is transient while speed or load changes faster than that, and while the ringing then
// dies away. Stress that lasts is steady, however it began.
package steady

import (
	"cmp"
	"math"
)

// The rules give no figures for this, so these are the project's choice.
const (
	// usualDamping is the damping ratio of a direct-coupled line, which rings longer than most others.
	usualDamping = 0.02
	// A sweep is brisk when it changes the speed by more than briskFactor·ζ²·f of itself in a second.
	// At that rate a resonance still reaches 98 % of its steady height.
	briskFactor = 2
	// A change of more than these shares of the rated value in a second is abrupt. It starts a free
	// vibration at any speed.
	abruptSpeedPerS, abruptGovernedPerS, abruptLoadPerS = 0.03, 0.01, 0.06
	// A governor keeps the speed within these shares of the rated speed in calm water.
	propulsionBand, governedBand = 0.01, 0.0025
	// Once the swing of the speed is known, a change is measured against that, or against this share of the band.
	learnedShare = 0.3
	// A speed that leaves its course by nudgeBand, at more than nudgePerS, shows that something has
	// changed. That is a transient if the stress then jumps by jumpShare of τ1 in one time constant,
	// which no slow sweep gives. A cylinder that is cut out does this.
	nudgeBand, nudgePerS, jumpShare = 0.001, 0.002, 0.25
	// A load step below this share of the rated load is not worth telling from steady running.
	loadBand = 0.1
	// A stress has settled when it changes by less than this share of τ1 in one time constant 1/ζω.
	settledShare = 0.04
	// Below this share of τ1, a stress that lags cannot hide much.
	highShare = 0.5
	// Ringing is over after ringTimeConstants, when 5 % of it is left.
	ringTimeConstants = 3
	// LongestS is the most that ringing lasts, and the most time above a limit that a transient excuses.
	LongestS = 10
	// The fuel is still above or below its steady value for governorS after the speed has all but settled.
	governorS = 1.5
)

// Params describes a section and its shaft.
type Params struct {
	RatedRPM float64
	// Governed says that the shaft runs at one speed, as a generating set does.
	Governed bool
	// RatedLoad is in the unit of Cycle.Load.
	RatedLoad float64
	// LowestHz is the lowest natural frequency, or 0 if that is unknown.
	LowestHz float64
}

// Cycle is a good working cycle. Speeds are negative astern.
type Cycle struct {
	FromS, ToS float64
	RPM        float64
	// AheadRPM and Load are where the speed and the load are heading. They are 0 and NaN if that is unknown.
	AheadRPM, Load     float64
	StressMPa, Tau1MPa float64
	// Hz is the frequency that the vibration mostly has.
	Hz float64
	// Excess says that the stress would break a limit if the cycle were steady.
	Excess bool
}

// Manner says how a cycle was run.
type Manner uint8

// The manners, from the calmest.
const (
	Steady Manner = iota
	Brisk         // a sweep that the vibration lags behind, or the ringing after it
	Abrupt        // a start, a quick manoeuvre or a load step, or the ringing after it
)

// State is all that must be remembered between cycles. Its zero value is at the start of a recording.
type State struct {
	Known bool
	LastS float64
	// Stood says that the shaft has stood since the last cycle.
	Stood bool

	Nudge, Brisk, Abrupt, Load, Stress, Jump Follower
	SpeedWander, LoadWander                  Wander
	NudgedUntilS, ChangedUntilS              float64
	MeanMPa                                  float64

	// Permitted says that the last cycle was above τ1 where that is allowed.
	Permitted bool
	Crest     Crest
	Level     Level

	// The present transient. It was last driven at DrivenS, rings until UntilS, and has had ExcessS of excess.
	Manner                   Manner
	DrivenS, UntilS, ExcessS float64
}

// Level is where an excess over τ1 has stayed since FromS. Its zero value is none.
type Level struct{ FromS, RPM, MPa float64 }

// lasts tells whether an excess has stayed at one speed for ringS without dying away, which no ringing does.
func (l *Level) lasts(c Cycle, crestMPa float64, p Params, ringS float64) bool {
	// Even a damping ratio of 0.3 % takes more than a third away in that time.
	const sameSpeedShare, keptShare = 0.025, 0.75
	if crestMPa <= c.Tau1MPa || c.StressMPa > c.Tau1MPa && !c.Excess {
		*l = Level{}
		return false
	}
	if math.Abs(c.RPM-l.RPM) > sameSpeedShare*p.RatedRPM || crestMPa < keptShare*l.MPa {
		*l = Level{FromS: c.FromS, RPM: c.RPM}
	}
	l.MPa = max(l.MPa, crestMPa)
	return c.ToS-l.FromS > ringS
}

// Stand says that the shaft stands, so that the next cycle begins a start.
func (s *State) Stand() { *s = State{Stood: true} }

// Next takes the next good cycle, and says how it was run.
func (s *State) Next(c Cycle, p Params) Manner {
	if s.Known && c.ToS < s.LastS {
		*s = State{} // The clock went back.
	}
	spanS := c.ToS - c.FromS
	driven, nudged := s.drive(c, p, spanS)
	hz := min(c.Hz, cmp.Or(p.LowestHz, c.Hz))
	constantS := min(1/(usualDamping*2*math.Pi*hz), LongestS)
	stress := s.followStress(c, spanS, constantS)
	if nudged {
		s.NudgedUntilS = c.ToS + constantS
	}
	if stress.sudden && c.FromS < s.NudgedUntilS {
		driven, stress.changing = max(driven, Brisk), true
	}
	switch {
	case driven == Abrupt, driven == Brisk && (stress.changing || stress.lags):
		s.Manner, s.DrivenS = max(s.Manner, driven), c.ToS
		s.UntilS = c.ToS + min(max(ringTimeConstants*constantS, governorS), LongestS)
	case s.Manner != Steady && stress.changing:
		// A lightly damped line rings for longer than the usual one.
		s.UntilS = max(s.UntilS, min(c.ToS+constantS, s.DrivenS+LongestS))
	}
	if (c.FromS+c.ToS)/2 > s.UntilS {
		s.Manner, s.ExcessS = Steady, 0
	}
	s.Known, s.LastS, s.Stood = true, c.ToS, false
	// If the excess were ringing, it would be the ringing that gives the cycle its frequency.
	lasts := s.Level.lasts(c, stress.crestMPa, p, max(ringTimeConstants/(usualDamping*2*math.Pi*c.Hz), 2*governorS))
	if s.Manner != Steady && c.Excess {
		if s.ExcessS += spanS; s.ExcessS > LongestS || lasts {
			return Steady
		}
	}
	return s.Manner
}

// stressCourse is what the stress is doing.
type stressCourse struct {
	changing bool
	lags     bool // it may be lagging behind a brisk change of speed
	sudden   bool // it has jumped, or has been carried out of a barred range
	crestMPa float64
}

// followStress says what the stress is doing. constantS is the time constant of the ringing.
func (s *State) followStress(c Cycle, spanS, constantS float64) (out stressCourse) {
	band := settledShare * c.Tau1MPa
	// One short cycle differs from the next, so the stress is first averaged over half a time constant.
	if !s.Known {
		s.MeanMPa = c.StressMPa
	}
	falls := c.StressMPa < s.MeanMPa-band/2
	s.MeanMPa += (c.StressMPa - s.MeanMPa) * min(1, 2*spanS/constantS)
	if out.changing = s.Stress.follow(s.MeanMPa, band*spanS/constantS, band); out.changing {
		s.ChangedUntilS = c.ToS + min(ringTimeConstants*constantS, LongestS)
	}
	// A high stress that has only just built up is near a resonance. If it then ignores a change of speed, it lags.
	builtUp := c.FromS < s.ChangedUntilS && c.StressMPa > highShare*c.Tau1MPa
	out.lags = builtUp || c.StressMPa > c.Tau1MPa && (s.Manner != Steady || falls)

	jump := jumpShare * c.Tau1MPa
	out.crestMPa = s.Crest.add(c.ToS, c.StressMPa, constantS/2)
	jumps := s.Jump.follow(out.crestMPa, jump*spanS/constantS, jump/2)
	// A resonance that is left behind rings on, so its stress is carried out of a barred range.
	out.sudden = jumps || c.Excess && s.Permitted
	s.Permitted = c.StressMPa > c.Tau1MPa && !c.Excess
	return out
}

// drive says how fast the speed and the load are changing.
func (s *State) drive(c Cycle, p Params, spanS float64) (driven Manner, nudged bool) {
	stepS := spanS
	if s.Known {
		stepS = max(spanS, c.ToS-s.LastS)
	} else {
		s.Brisk, s.Abrupt = Follower{c.RPM, true}, Follower{c.RPM, true}
	}
	s.SpeedWander.add(c.ToS, c.RPM)
	s.LoadWander.add(c.ToS, c.Load)
	band, abruptPerS := propulsionBand, abruptSpeedPerS
	if p.Governed {
		band, abruptPerS = governedBand, abruptGovernedPerS
	}
	if s.SpeedWander.known() {
		band *= learnedShare
	}
	rpm, bandRPM := cmp.Or(c.AheadRPM, c.RPM), max(band*p.RatedRPM, s.SpeedWander.swing())
	nudged = s.Nudge.follow(rpm, nudgePerS*p.RatedRPM*stepS, nudgeBand*p.RatedRPM)
	brisk := s.Brisk.follow(rpm, briskFactor*usualDamping*usualDamping*c.Hz*math.Abs(c.RPM)*stepS, bandRPM)
	abrupt := s.Abrupt.follow(rpm, abruptPerS*p.RatedRPM*stepS, bandRPM)
	stepped := s.Load.follow(c.Load, abruptLoadPerS*p.RatedLoad*stepS, max(loadBand*p.RatedLoad, s.LoadWander.swing()))
	switch {
	case abrupt || stepped || s.Stood:
		return Abrupt, nudged
	case brisk:
		return Brisk, nudged
	}
	return Steady, nudged
}

// DominantHz returns the frequency of a sine that is as steep, for its size, as a cycle's vibration.
// The samples are evenly spaced over spanS. A cycle with no vibration gives its own frequency.
func DominantHz(vibration []float64, spanS float64) float64 {
	var size, slope float64
	for i := 1; i < len(vibration); i++ {
		step := vibration[i] - vibration[i-1]
		size, slope = size+vibration[i]*vibration[i], slope+step*step
	}
	if size == 0 {
		return 1 / spanS
	}
	return max(math.Asin(min(math.Sqrt(slope/size)/2, 1))/math.Pi*float64(len(vibration)), 1) / spanS
}
