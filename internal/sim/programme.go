package sim

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/config"
)

// Point is a corner of a speed programme. A negative speed is astern.
type Point struct{ TimeS, RPM float64 }

// Programme is the first shaft's mean speed against time, in straight lines from time 0.
// Other shafts turn at the same share of their rated speed.
type Programme []Point

// From starts a programme at a speed, with the vibration already steady.
func From(rpm float64) Programme { return Programme{{0, rpm}} }

// Ramp goes on evenly to a speed.
func (p Programme) Ramp(toRPM, seconds float64) Programme {
	return append(slices.Clip(p), Point{p.Seconds() + seconds, toRPM})
}

// Hold stays at the last speed.
func (p Programme) Hold(seconds float64) Programme { return p.Ramp(p[len(p)-1].RPM, seconds) }

// Seconds is the programme's length.
func (p Programme) Seconds() float64 { return p[len(p)-1].TimeS }

// Stretched returns the programme made slower or faster, to last that long.
func (p Programme) Stretched(seconds float64) Programme {
	out := slices.Clone(p)
	for i := range out {
		out[i].TimeS *= seconds / p.Seconds()
	}
	return out
}

func (p Programme) check() error {
	if len(p) < 2 {
		return errors.New("the speed programme needs a speed and a duration")
	}
	for i, point := range p {
		if math.IsNaN(point.RPM+point.TimeS) || math.IsInf(point.RPM+point.TimeS, 0) || i > 0 && point.TimeS <= p[i-1].TimeS {
			return errors.New("every leg of the speed programme needs a finite speed and a duration above 0")
		}
	}
	return nil
}

func (p Programme) topRPM() (top float64) {
	for _, point := range p {
		top = max(top, math.Abs(point.RPM))
	}
	return top
}

// ProgrammeNames lists what NamedProgramme knows.
func ProgrammeNames() []string {
	return []string{"sweep", "steps", "passage", "steady", "stop", "astern", "crash-stop"}
}

// NamedProgramme returns one of the usual trial runs for a shaft, or else reads the name as a list of corners.
func NamedProgramme(name string, sh *config.Shaft) (Programme, error) {
	rated := sh.RatedRPM
	turnS := max(60/rated, 0.15) // slow engines need longer for everything
	switch name {
	case "sweep":
		return From(0.35*rated).Hold(20*turnS).Ramp(1.05*rated, 750*turnS).Hold(20*turnS).Ramp(0.35*rated, 750*turnS).Hold(20 * turnS), nil
	case "steps":
		p := From(0.35 * rated).Hold(50 * turnS)
		for percent := 37.0; percent <= 105; percent += 2 {
			p = p.Ramp(percent*rated/100, 5*turnS).Hold(45 * turnS)
		}
		return p, nil
	case "passage":
		low, high := 0.4*rated, 0.7*rated
		if len(sh.BarredRanges) > 0 {
			low, high = 0.85*sh.BarredRanges[0].FromRPM, 1.15*sh.BarredRanges[0].ToRPM
		}
		return From(low).Hold(35*turnS).Ramp(high, 25*turnS).Hold(35*turnS).Ramp(low, 25*turnS).Hold(35 * turnS), nil
	case "steady":
		return From(rated).Hold(100 * turnS), nil
	case "stop":
		return From(0.4*rated).Hold(35*turnS).Ramp(0, 25*turnS).Hold(35*turnS).Ramp(0.4*rated, 15*turnS).Hold(35 * turnS), nil
	case "astern":
		return From(0.4*rated).Hold(35*turnS).Ramp(0, 25*turnS).Hold(10*turnS).Ramp(-0.4*rated, 15*turnS).Hold(50 * turnS), nil
	case "crash-stop":
		return From(0.9*rated).Hold(35*turnS).Ramp(-0.7*rated, turnS).Hold(60), nil
	}
	if strings.Contains(name, ":") {
		return parseProgramme(name)
	}
	return nil, fmt.Errorf("there is no programme %q; choose one of %s, or write corners like 0:40,60:70", name, strings.Join(ProgrammeNames(), ", "))
}

// cursor reads a programme at times that never fall, starting it again at its end.
type cursor struct {
	programme     Programme
	leg           int
	lapS, legRevs float64 // when this lap began, and the revolutions before this leg
}

func (c *cursor) at(timeS float64) (revs, rpm float64) {
	for {
		a, b := c.programme[c.leg], c.programme[c.leg+1]
		into, span := timeS-c.lapS-a.TimeS, b.TimeS-a.TimeS
		if into <= span {
			rpm = a.RPM + (b.RPM-a.RPM)*into/span
			return c.legRevs + (a.RPM+rpm)*into/120, rpm
		}
		c.legRevs += (a.RPM + b.RPM) * span / 120
		if c.leg++; c.leg == len(c.programme)-1 {
			c.leg, c.lapS = 0, c.lapS+b.TimeS
		}
	}
}
