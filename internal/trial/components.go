package trial

import (
	"fmt"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/feature/component"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// unread lists a shaft's components with no value yet, so that one that gets none is missed.
func unread(sh *config.Shaft) []record.Reading {
	readings := []record.Reading{}
	for _, g := range component.Gauges(sh) {
		if g.Input != component.Speed { // it has a reading only in excess
			readings = append(readings, g.Reading(sh.ID, sh.RatedRPM, false))
		}
	}
	return readings
}

// reading keeps each quantity's worst reading, in all and at each speed.
func (sh *Shaft) reading(r record.Reading) {
	sh.keepAgainstSpeed(r)
	i := slices.IndexFunc(sh.Components, func(o record.Reading) bool { return o.Component == r.Component && o.Quantity == r.Quantity })
	if i < 0 {
		sh.Components = append(sh.Components, r)
		return
	}
	worst := &sh.Components[i]
	unresolved, withheld := worst.Unresolved || r.Unresolved, worst.Withheld || r.Withheld
	if r.Score() > worst.Score() {
		*worst = r
	}
	worst.Unresolved, worst.Withheld = unresolved, withheld
}

// judgeComponents fails any excess, as for a section's stress, even one too short for an alarm.
func (r *Result) judgeComponents(sh *Shaft) {
	for _, c := range sh.Components {
		name := fmt.Sprintf("%s/%s: %s", sh.ID, c.Component, strings.ReplaceAll(c.Quantity, "_", " "))
		if c.Component == component.Speed {
			name = sh.ID + ": the speed"
		}
		if c.Exceeded {
			r.Failures = append(r.Failures, name+" "+componentExcess(c))
		}
		if c.Withheld {
			r.Doubts = append(r.Doubts, name+" is withheld at some speeds, where "+c.InferredFrom+" is near a node")
		}
		switch {
		case c.Limit == nil && c.Note != "":
			r.Warnings = append(r.Warnings, name+" was not judged: "+c.Note)
		case c.Limit == nil:
		case c.Unresolved:
			r.Doubts = append(r.Doubts, name+" needs a higher sample rate")
		case c.Value == nil && !c.Withheld:
			r.Doubts = append(r.Doubts, name+" has a limit, but was never measured")
		}
	}
}

func componentExcess(c record.Reading) string {
	side, where := "above", ""
	if c.Minimum {
		side = "below"
	}
	if c.RPM != nil && c.Component != component.Speed {
		where = fmt.Sprintf(" at %.1f rpm", *c.RPM)
	}
	return withNote(fmt.Sprintf("of %.4g %s%s is %s the limit of %.4g %[2]s (%[6]s)", *c.Value, c.Unit, where, side, *c.Limit, c.Clause), c.Note)
}

// withNote adds what a rule says of a speed outside its range.
func withNote(text, note string) string { return strings.TrimSuffix(text+"; "+note, "; ") }

// warnOfVesselFile says what the verdict may miss because of how a measured shaft is described.
func (r *Result) warnOfVesselFile(societyName string, sh *config.Shaft) {
	if sh.Speed == nil {
		return
	}
	for _, c := range plant.Unwatched(societyName, sh) {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%s: %s (%s)", sh.ID, c.Note, c.Clause))
	}
	if caution := plant.SpeedCaution(sh); caution != "" {
		r.Warnings = append(r.Warnings, sh.ID+": "+caution)
	}
}

// quantityKey names one quantity of one component.
type quantityKey struct{ component, quantity string }

// keepAgainstSpeed keeps a quantity's worst reading in each narrow band of speed.
func (sh *Shaft) keepAgainstSpeed(r record.Reading) {
	if r.Value == nil || r.RPM == nil || r.Component == component.Speed {
		return
	}
	key, bin := quantityKey{r.Component, r.Quantity}, int(*r.RPM/sh.config.RatedRPM*speedBins+0.5)
	if sh.readings == nil {
		sh.readings = map[quantityKey]map[int]record.Reading{}
	}
	if sh.readings[key] == nil {
		sh.readings[key] = map[int]record.Reading{}
	}
	if known, found := sh.readings[key][bin]; !found || r.Score() > known.Score() {
		sh.readings[key][bin] = r
	}
}
