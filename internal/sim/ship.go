package sim

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/ingest"
)

// Output is one signal's next block, in raw units. Blocks of edges have no rate.
type Output struct {
	Shaft  string
	ID     string // "speed", or the id of a section, encoder or channel
	Signal *config.Signal
	Edges  bool
	Block  ingest.Block
}

// source makes one Output. read is nil for edges.
type source struct {
	Output
	faults faults
	read   func(lapS float64) float64
	pickUp *pickUp
}

// Ship is a simulation under way.
type Ship struct {
	options  Options
	lines    []*line
	sources  []source
	substeps int
	sample   int64 // the next one
	samples  int64
	elapsed  time.Duration
}

// New prepares a run of every shaft that has a speed signal.
func New(v *config.Vessel, o Options) (*Ship, error) {
	first, err := FirstShaft(v)
	if err != nil {
		return nil, err
	}
	if err := o.check(first); err != nil {
		return nil, err
	}
	o.Damping = cmp.Or(o.Damping, 0.04)
	s := &Ship{}
	var fastestHz, neededHz float64
	for i := range v.Shafts {
		sh := &v.Shafts[i]
		if sh.Speed == nil {
			continue
		}
		l, err := newLine(v, sh, sh.RatedRPM/first.RatedRPM, o, rand.New(rand.NewPCG(o.Seed, uint64(i))))
		if err != nil {
			return nil, err
		}
		s.lines = append(s.lines, l)
		turnsHz := max(o.Programme.topRPM()*l.gearing, sh.RatedRPM) / 60
		fastestHz, neededHz = max(fastestHz, 16*turnsHz), max(neededHz, samplesPerRev(sh)*turnsHz)
	}
	o.RateHz = cmp.Or(o.RateHz, roundUp(neededHz))
	stepsPerPeriod := 8.0 // of order 16
	if o.Physics != nil {
		stepsPerPeriod = 4 // the error at order 16 is still only 0.2 %, and a trial of many minutes takes half the time
	}
	s.options, s.substeps = o, int(math.Ceil(stepsPerPeriod*fastestHz/o.RateHz))
	s.samples = int64(math.Round(o.Programme.Seconds() * o.RateHz))
	for _, l := range s.lines {
		l.start(s.stepS())
		s.addSources(l)
	}
	return s, s.checkFaults()
}

// FirstShaft returns the shaft whose speed a programme gives.
func FirstShaft(v *config.Vessel) (*config.Shaft, error) {
	i := slices.IndexFunc(v.Shafts, func(sh config.Shaft) bool { return sh.Speed != nil })
	if i < 0 {
		return nil, errors.New("no shaft in the vessel file has a speed signal, so there is nothing to simulate")
	}
	return &v.Shafts[i], nil
}

// samplesPerRev resolves order 16 with eight samples, and a pick-up's waveform with twelve a tooth.
func samplesPerRev(sh *config.Shaft) float64 {
	most := 8.0 * 16
	for _, e := range append([]config.Encoder{{Speed: *sh.Speed}}, sh.Encoders...) {
		if e.Kind == "waveform" {
			most = max(most, 12*e.SpeedRatio*float64(e.PulsesPerRev))
		}
	}
	return most
}

// roundUp returns a rate whose period is a short decimal.
func roundUp(hz float64) float64 {
	for decade := 100.0; ; decade *= 10 {
		for _, digit := range []float64{5, 10, 20, 25, 40} {
			if digit*decade >= hz {
				return digit * decade
			}
		}
	}
}

func (s *Ship) addSources(l *line) {
	sh, o := l.shaft, s.options
	newRand := func() *rand.Rand { return rand.New(rand.NewPCG(o.Seed, 1<<32+uint64(len(s.sources)))) }
	add := func(id string, signal *config.Signal, src source) {
		src.Output = Output{Shaft: sh.ID, ID: id, Signal: signal, Edges: src.read == nil}
		s.sources = append(s.sources, src)
	}
	addPickUp := func(id string, speed *config.Speed, perMode []float64, ratio float64) {
		p := newPickUp(l, speed, id, perMode, ratio, o, newRand())
		src := source{faults: p.faults, pickUp: p}
		if speed.Kind != "pulses" {
			src.read = p.read
		}
		add(id, &speed.Signal, src)
	}
	for i := range sh.Encoders {
		e := &sh.Encoders[i]
		addPickUp(e.ID, &e.Speed, l.anglePerMode(l.encoderMass(i)), e.SpeedRatio)
	}
	shared := func(e config.Encoder) bool { return e.Topic == sh.Speed.Topic && e.Column == sh.Speed.Column }
	if !slices.ContainsFunc(sh.Encoders, shared) {
		perMode := l.anglePerMode(0)
		if !o.PickUpOnEngine {
			perMode = perMode[:1]
		}
		addPickUp("speed", sh.Speed, perMode, sh.Speed.SpeedRatio)
	}
	for i := range sh.Sections {
		if sec := &sh.Sections[i]; sec.Sensor != nil {
			g := newGauge(l, sec, o, newRand())
			add(sec.ID, &sec.Sensor.Signal, source{faults: g.faults, read: g.read})
		}
	}
	for i := range sh.Channels {
		ch := &sh.Channels[i]
		named := slices.DeleteFunc(slices.Clone(o.Faults), func(f Fault) bool { return f.Signal != ch.ID })
		add(ch.ID, &ch.Signal, source{faults: named, read: healthy(l, ch, newRand())})
	}
}

// encoderMass is the mass that an encoder names. One that names none is at the free end, or at the load if a twist
// is measured to it.
func (l *line) encoderMass(encoder int) int {
	e := l.shaft.Encoders[encoder]
	if i := slices.Index(l.ids, e.Mass); i >= 0 {
		return i
	}
	if slices.ContainsFunc(l.shaft.Sections, func(sec config.Section) bool { return sec.Twist != nil && sec.Twist.To == e.ID }) {
		return l.load
	}
	return 0
}

func (s *Ship) checkFaults() error {
	for _, f := range s.options.Faults {
		if !slices.Contains(FaultKinds(), f.Kind) {
			return fmt.Errorf("there is no fault %q; choose one of %v", f.Kind, FaultKinds())
		}
		if !slices.ContainsFunc(s.sources, func(src source) bool { return slices.Contains(src.faults, f) && src.suffers(f.Kind) }) {
			return fmt.Errorf("the vessel file has no signal %q that can have the fault %s", f.Signal, f.Kind)
		}
	}
	return nil
}

func (src *source) suffers(kind FaultKind) bool {
	switch kind {
	case Dropout, Silence:
		return true
	case LostPulses, DoubledPulses:
		return src.pickUp != nil && src.pickUp.teeth != nil
	}
	return src.pickUp == nil
}

func (s *Ship) stepS() float64 { return 1 / (s.options.RateHz * float64(s.substeps)) }

// Duration is the length of the programme.
func (s *Ship) Duration() time.Duration { return time.Duration(s.options.Programme.Seconds() * 1e9) }

// StartAt moves the first sample to a time. Call it before the run begins.
func (s *Ship) StartAt(ns int64) { s.options.StartNs = ns }

// Done reports whether the programme has ended.
func (s *Ship) Done() bool { return !s.options.Repeat && s.sample >= s.samples }

// Elapsed is the time simulated so far.
func (s *Ship) Elapsed() time.Duration {
	return time.Duration(math.Round(float64(s.sample) * 1e9 / s.options.RateHz))
}

// Next simulates a further stretch of time, and returns a block of every signal. The caller may keep them.
func (s *Ship) Next(d time.Duration) []Output {
	s.elapsed += d
	end := max(int64(math.Round(s.elapsed.Seconds()*s.options.RateHz)), s.sample+1)
	if !s.options.Repeat {
		end = min(end, s.samples)
	}
	out := make([]Output, len(s.sources))
	for i, src := range s.sources {
		out[i] = src.Output
		out[i].Block.StartNs = s.options.StartNs + int64(s.Elapsed())
		if !src.Edges {
			out[i].Block.RateHz, out[i].Block.Values = s.options.RateHz, make([]float64, 0, end-s.sample)
		}
	}
	for ; s.sample < end; s.sample++ {
		lapS := s.lapS()
		for i := range s.sources {
			if src := &s.sources[i]; !src.Edges {
				value := src.read(lapS)
				if src.faults.absent(lapS) {
					value = math.NaN()
				}
				out[i].Block.Values = append(out[i].Block.Values, value)
			}
		}
		for sub := range s.substeps {
			s.step(float64(s.sample*int64(s.substeps)+int64(sub))*s.stepS(), lapS, out)
		}
	}
	return out
}

func (s *Ship) lapS() float64 { return float64(s.sample%max(s.samples, 1)) / s.options.RateHz }

func (s *Ship) step(timeS, lapS float64, out []Output) {
	stepS := s.stepS()
	for _, l := range s.lines {
		l.step(timeS, lapS, stepS)
	}
	if d := s.lines[0].drive; d != nil && d.Watch != nil {
		d.Watch(d.state(timeS + stepS))
	}
	for i := range s.sources {
		src, block := &s.sources[i], &out[i].Block
		if src.pickUp == nil {
			continue
		}
		src.pickUp.step(lapS, stepS, func(share float64) {
			if src.Edges && !src.faults.absent(lapS) {
				block.TimesNs = append(block.TimesNs, s.options.StartNs+int64(math.Round((timeS+share*stepS)*1e9)))
			}
		})
	}
}

// SteadyMPa is the amplitude at which one order settles in the first shaft's section, with all cylinders firing.
// It comes from the closed form, not from the integration.
func (s *Ship) SteadyMPa(section int, order, rpm float64) float64 {
	l := s.lines[0]
	return l.steady(l.stressPerMode(&l.shaft.Sections[section]), order, rpm)
}

// SteadyDeg is SteadyMPa for the angle of one of the first shaft's encoders.
func (s *Ship) SteadyDeg(encoder int, order, rpm float64) float64 {
	l := s.lines[0]
	return l.steady(l.anglePerMode(l.encoderMass(encoder)), order, rpm) * l.shaft.Encoders[encoder].SpeedRatio * 180 / math.Pi
}
