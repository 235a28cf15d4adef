package main

import (
	"math"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/sim"
)

// cycle is what truly happened in one working cycle, lengthened to hold a period of the slowest vibration.
type cycle struct {
	fromS, toS, rpm, fuel float64
	// whole is the range of the stress. vibration is its range about the stress of the mean torques.
	whole, vibration extent
}

type extent struct{ low, high float64 }

var nothing = extent{math.Inf(1), math.Inf(-1)}

func (e *extent) add(v float64) {
	if v < e.low {
		e.low = v
	}
	if v > e.high {
		e.high = v
	}
}

func (e extent) half() float64 { return (e.high - e.low) / 2 }

func (e extent) with(other extent) extent {
	return extent{min(e.low, other.low), max(e.high, other.high)}
}

// cycleCutter cuts the simulator's true states into cycles.
type cycleCutter struct {
	revs, leastS float64
	cycles       []cycle

	open     cycle
	fromRevs float64
	states   int
}

// longestCycleS ends a cycle on a shaft that hardly turns.
const longestCycleS = 4

func (c *cycleCutter) watch(s sim.State) {
	if c.states == 0 {
		c.open, c.fromRevs = cycle{fromS: s.TimeS, whole: nothing, vibration: nothing}, s.Revs
	}
	c.states++
	c.open.fuel += s.Fuel
	c.open.whole.add(s.StressMPa)
	c.open.vibration.add(s.StressMPa - s.StaticMPa)
	if seconds := s.TimeS - c.open.fromS; math.Abs(s.Revs-c.fromRevs) >= c.revs && seconds >= c.leastS || seconds > longestCycleS {
		c.open.toS, c.open.rpm, c.open.fuel = s.TimeS, 60*(s.Revs-c.fromRevs)/seconds, c.open.fuel/float64(c.states)
		c.cycles, c.states = append(c.cycles, c.open), 0
	}
}

// recording holds the signals of a trial, and the true cycles behind them.
type recording struct {
	rateHz   float64
	gauge    []float64 // in MPa until the sensors have spoiled it, and then in the gauge's unit
	rpm      []float64 // nil if the speed comes as pulses
	pulsesNs []int64
	cycles   []cycle
}

// sampleRateHz resolves order 16 of a two-stroke engine, or order 15 of any other plant, at 115 % of rated speed.
// It is the lowest such rate of a usual logger, which keeps the ground quick.
func sampleRateHz(p *plant) float64 {
	for _, hz := range []float64{100, 125, 200, 250, 400, 500, 625, 800, 1000} {
		if 0.42*hz > 16*1.15*p.ratedRPM/60 {
			return hz
		}
	}
	return 1250
}

func record(p *plant, g *programme, s *sensors) (*recording, error) {
	cutter := &cycleCutter{revs: p.cycleRevs(), leastS: 1 / p.naturalHz()}
	if p.blades > 0 {
		cutter.revs *= math.Ceil(1 / (p.bladeOrder() * p.cycleRevs()))
	}
	physics := g.physics
	physics.Watch = cutter.watch
	r := &recording{rateHz: sampleRateHz(p)}
	options := s.options()
	options.Programme, options.Misfire, options.RateHz = g.orders, g.cutOut, r.rateHz
	ship, err := p.simulator(s.actual(), options, physics)
	if err != nil {
		return nil, err
	}
	for _, out := range ship.Next(ship.Duration() + time.Second) {
		if out.ID == "speed" {
			r.rpm, r.pulsesNs = out.Block.Values, out.Block.TimesNs
		} else {
			r.gauge = out.Block.Values
		}
	}
	r.cycles = cutter.cycles
	return r, nil
}

// write returns the paths of trial.csv, and of pulses.csv if the speed comes as pulses.
func (r *recording) write(dir string) ([]string, error) {
	paths := []string{filepath.Join(dir, "trial.csv")}
	text := append(make([]byte, 0, 32*len(r.gauge)), "time,gauge"...)
	if r.rpm != nil {
		text = append(text, ",speed"...)
	}
	for i, v := range r.gauge {
		text = appendFixed(append(text, '\n'), float64(i)/r.rateHz, 4)
		text = appendFixed(append(text, ','), v, 2)
		if r.rpm != nil {
			text = appendFixed(append(text, ','), r.rpm[i], 3)
		}
	}
	if err := os.WriteFile(paths[0], append(text, '\n'), 0o644); err != nil || r.rpm != nil {
		return paths, err
	}
	text = append(text[:0], "speed\n"...)
	for _, ns := range r.pulsesNs {
		text = append(appendFixed(text, float64(ns)/1e9, 7), '\n')
	}
	paths = append(paths, filepath.Join(dir, "pulses.csv"))
	return paths, os.WriteFile(paths[1], text, 0o644)
}

// appendFixed writes nothing for NaN. It takes a fifth of the time of strconv.AppendFloat with a fixed precision.
func appendFixed(text []byte, v float64, decimals int) []byte {
	if math.IsNaN(v) {
		return text
	}
	if v < 0 {
		text, v = append(text, '-'), -v
	}
	unit := int64(math.Pow10(decimals))
	whole := int64(v*float64(unit) + 0.5)
	text = strconv.AppendInt(text, whole/unit, 10)
	point := len(text)
	text = strconv.AppendInt(text, unit+whole%unit, 10) // the leading 1 keeps the zeros, and gives way to the point
	text[point] = '.'
	return text
}
