package jacklog

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/format/unit"
	"github.com/shaftwatch/shaftwatch/internal/plant"
)

// file is a table or a recording.
type file interface {
	Channels() []ingest.Channel
	Find(column string) (int, error)
}

type direction int

const (
	either direction = iota
	up
	down
)

func words(text string) []string {
	return strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) && r != '↑' && r != '↓' })
}

func mentions(text, vocabulary string) bool {
	return slices.ContainsFunc(words(text), func(w string) bool { return slices.Contains(strings.Fields(vocabulary), w) })
}

func directionOf(text string) direction {
	switch {
	case mentions(text, "down lowering lower falling decreasing descending unloading ↓"):
		return down
	case mentions(strings.NewReplacer("jack-up", "", "jack up", "").Replace(strings.ToLower(text)), "up lifting raising raise rising increasing ascending loading ↑"):
		return up
	}
	return either
}

// quantity is what one of the two gauges measures.
type quantity struct {
	gauge      plant.JackGauge
	key        string // as in pressure_column
	vocabulary string
	statedUnit string
	usualUnit  string // where neither the vessel file nor the heading has one
	size       func(unit string) (float64, bool)
}

func quantities(j *config.Jack) (load, lift quantity) {
	loadGauge, liftGauge := plant.JackGauges(j)
	load = quantity{loadGauge, "pressure", "pressure press p load force", j.PressureUnit, "bar",
		func(text string) (float64, bool) { return unit.JackKN(text, j.PistonAreaMM2) }}
	lift = quantity{liftGauge, "lift", "lift dial displacement deflection travel rise", j.LiftUnit, "mm", unit.DialMM}
	return load, lift
}

var bracketed = regexp.MustCompile(`[(\[]([^()\[\]]+)[)\]]`)

// unitTexts lists what stands where a heading has its unit.
func unitTexts(c ingest.Channel) []string {
	texts := []string{c.Unit}
	for _, match := range bracketed.FindAllStringSubmatch(c.Name, -1) {
		texts = append(texts, match[1])
	}
	return slices.DeleteFunc(texts, func(text string) bool { return text == "" || directionOf(text) != either })
}

// unitOf returns the heading's unit, if it is one of this quantity. It may stand among the words,
// as in "Pressure MPa up"; "in", "t" and the like count only as the last of them.
func (q quantity) unitOf(c ingest.Channel) (text string, size float64, known bool) {
	texts, parts := unitTexts(c), strings.Fields(strings.ReplaceAll(c.Name, "_", " "))
	parts = slices.DeleteFunc(parts, func(part string) bool { return directionOf(part) != either })
	for i, part := range parts {
		if i > 0 && mentions(c.Name, q.vocabulary) && (len(part) > 2 || i == len(parts)-1) {
			texts = append(texts, part)
		}
	}
	for _, text := range texts {
		if size, known = q.size(text); known {
			return text, size, true
		}
	}
	return "", 0, false
}

// matching lists the columns of one direction that hold the quantity, by name or else by unit.
func (q quantity) matching(channels []ingest.Channel, d direction) []int {
	var named, byUnit []int
	for i, c := range channels {
		if c.IsTime || directionOf(c.Name) != d {
			continue
		}
		_, _, hasUnit := q.unitOf(c)
		switch wanted := q.gauge.Signal.Column; {
		case wanted != "":
			if len(words(wanted)) > 0 && strings.Contains(strings.Join(words(c.Name), " "), strings.Join(words(wanted), " ")) {
				named = append(named, i)
			}
		case mentions(c.Name, q.vocabulary):
			named = append(named, i)
		case hasUnit:
			byUnit = append(byUnit, i)
		}
	}
	if len(named) > 1 { // a sheet may show the load beside the pressure it was worked out from
		fitting := slices.DeleteFunc(slices.Clone(named), func(i int) bool { _, err := q.column(channels, i); return err != nil })
		if len(fitting) == 1 {
			return fitting
		}
	}
	if len(named) > 0 {
		return named
	}
	return byUnit
}

// column is where a gauge's readings stand, and how they become kN or mm.
type column struct {
	index int
	plant.JackGauge
	unit    string
	assumed bool // nothing states the unit
}

// sameUnitShare is the relative difference within which two units are the same, apart from rounding error.
const sameUnitShare = 1e-6

// column takes the heading's unit where the vessel file states none, and refuses one that contradicts it.
func (q quantity) column(channels []ingest.Channel, index int) (column, error) {
	c, heading := column{index: index, JackGauge: q.gauge, unit: cmp.Or(q.statedUnit, q.usualUnit)}, channels[index]
	text, size, known := q.unitOf(heading)
	written, _ := unit.Parse(heading.Unit)
	switch other := unitTexts(heading); {
	case c.Signal.Scale != 1, known && math.Abs(size/c.Size-1) < sameUnitShare:
	case known && q.statedUnit == "" && size > 0:
		c.Size, c.unit = size, text
	case known:
		return c, fmt.Errorf("column %q is in %s, but the jack's %s_unit is %s; correct the one that is wrong", heading.Name, text, q.key, q.statedUnit)
	case written.Quantity.IsElectrical():
		return c, fmt.Errorf("column %q is in %s; give the jack's %s a scale that turns it into %s", heading.Name, heading.Unit, q.key, c.unit)
	case q.statedUnit == "" && len(other) > 0:
		return c, fmt.Errorf("column %q is marked %q, which is not a known unit of %s; give the jack's %s_unit", heading.Name, other[0], q.key, q.key)
	default:
		c.assumed = q.statedUnit == ""
	}
	return c, nil
}

// find returns the quantity's columns for lifting and for lowering, which may be the same.
func (q quantity) find(f file) (found [2]column, err error) {
	channels := f.Channels()
	indices := [2][]int{q.matching(channels, up), q.matching(channels, down)}
	if twins := q.matching(channels, either); len(twins) == 2 && channels[twins[0]].Name == channels[twins[1]].Name && twins[1] > twins[0]+1 {
		indices = [2][]int{twins[:1], twins[1:]} // two pairs of columns, with "up" and "down" in a title above
	} else if wanted := q.gauge.Signal.Column; wanted != "" {
		if i, err := f.Find(wanted); err == nil {
			indices = [2][]int{{i}, {i}}
		} else if !errors.Is(err, ingest.ErrNoColumn) {
			return found, err
		}
	}
	if len(indices[0]) == 0 || len(indices[1]) == 0 {
		plain := q.matching(channels, either)
		if len(indices[1]) == 0 { // a column for "down" stands beside one that needs no "up"
			indices[1] = plain
		}
		indices[0] = plain
	}
	if len(indices[0]) == 0 {
		indices = q.bare(channels)
	}
	for d, candidates := range indices {
		if len(candidates) != 1 {
			return found, q.notFound(channels, len(candidates))
		}
		if found[d], err = q.column(channels, candidates[0]); err != nil {
			return found, err
		}
	}
	for d, c := range found { // one unit may be written over both columns
		if other := found[1-d]; c.assumed && !other.assumed {
			found[d], found[d].index = other, c.index
		}
	}
	return found, nil
}

// bare finds columns that are headed only "up" and "down", beside one for the other gauge.
func (q quantity) bare(channels []ingest.Channel) (indices [2][]int) {
	for i, c := range channels {
		_, _, hasUnit := q.unitOf(c)
		if d := directionOf(c.Name); d != either && (hasUnit || c.Unit == "" && len(words(c.Name)) == 1) {
			indices[d-up] = append(indices[d-up], i)
		}
	}
	return indices
}

func (q quantity) notFound(channels []ingest.Channel, candidates int) error {
	var names []string
	for _, c := range channels {
		names = append(names, c.Name)
	}
	problem := "no column holds the " + q.key
	if candidates > 1 {
		problem = "several columns could hold the " + q.key
	} else if wanted := q.gauge.Signal.Column; wanted != "" {
		problem = fmt.Sprintf("there is no column %q for the %s", wanted, q.key)
	}
	return fmt.Errorf("%s; the columns are %s. Give its name or number as the jack's %s_column", problem, strings.Join(names, ", "), q.key)
}

// layout holds each gauge's columns for lifting and for lowering.
type layout struct{ load, lift [2]column }

func findLayout(f file, j *config.Jack) (l layout, err error) {
	load, lift := quantities(j)
	if l.load, err = load.find(f); err != nil {
		return l, err
	}
	if l.lift, err = lift.find(f); err != nil {
		return l, err
	}
	if l.load[0].index == l.lift[0].index {
		return l, fmt.Errorf("column %q could hold the pressure or the lift; put the word into its heading", f.Channels()[l.load[0].index].Name)
	}
	return l, nil
}

// log starts the Log of a file with this layout.
func (l layout) log(warnings []string) *Log {
	load, lift := l.load[0], l.lift[0]
	log := &Log{Load: load.JackGauge, Lift: lift.JackGauge, Units: load.unit + " and " + lift.unit, Warnings: warnings}
	if load.assumed {
		log.Warnings = append(log.Warnings, "neither the log nor the jack's pressure_unit gives the unit of pressure, so it is taken to be "+load.unit)
	}
	return log
}

func (l layout) sideBySide() bool {
	return l.load[0].index != l.load[1].index || l.lift[0].index != l.lift[1].index
}

func (l layout) uses(index int) bool {
	return slices.ContainsFunc(slices.Concat(l.load[:], l.lift[:]), func(c column) bool { return c.index == index })
}
