package feed

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/format/unit"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/plant"
)

// column is an input's place in a file.
type column struct {
	input, file, channel int
}

// take is what was recorded together: at most one column for each input.
type take []column

func (t take) has(input int) bool {
	return slices.ContainsFunc(t, func(c column) bool { return c.input == input })
}

// plan finds the inputs in the files, and groups the files into takes.
func (f *Feed) plan() error {
	var found []column
	var failures []error
	for i := range f.inputs {
		columns, err := f.find(i)
		found, failures = append(found, columns...), append(failures, err)
	}
	if err := errors.Join(failures...); err != nil {
		return err
	}
	found = f.withoutTimeColumns(found)
	for file, r := range f.files {
		own := slices.DeleteFunc(slices.Clone(found), func(c column) bool { return c.file != file })
		if len(own) == 0 {
			return fmt.Errorf("%s has none of the columns that the vessel file names; `shaftwatch inspect` lists those that it has", r.Name())
		}
		free := slices.IndexFunc(f.takes, func(t take) bool {
			return !slices.ContainsFunc(own, func(c column) bool { return t.has(c.input) })
		})
		if free < 0 {
			f.takes = append(f.takes, own)
		} else {
			f.takes[free] = append(f.takes[free], own...)
		}
	}
	return f.checkSpeeds()
}

// find returns an input's column in each file that has it. With no column named, its id is tried.
func (f *Feed) find(input int) (columns []column, err error) {
	in := f.inputs[input]
	var misses []error
	for file, r := range f.files {
		channel, err := r.Find(cmp.Or(in.Signal.Column, in.ID))
		if errors.Is(err, ingest.ErrNoColumn) {
			misses = append(misses, err)
			continue
		} else if err != nil {
			return nil, err
		}
		if err := plant.CheckUnit(r.Channels()[channel], in.Unit, in.Signal.Scale); err != nil {
			return nil, fmt.Errorf("%s: %w", r.Name(), err)
		}
		if c := r.Channels()[channel]; isUnchecked(c, in) {
			f.warnings = append(f.warnings, fmt.Sprintf("%s: column %q is in %q, which is not a known unit; its values were taken as %s: if that is wrong, give %s/%s a scale",
				r.Name(), c.Name, c.Unit, cmp.Or(in.Unit, "seconds"), in.Shaft, in.ID))
		}
		columns = append(columns, column{input, file, channel})
	}
	switch {
	case len(columns) > 0:
		return columns, nil
	case in.Signal.Column != "":
		return nil, in.Signal.Errorf("column", "is in no recording: %v", errors.Join(misses[:min(len(misses), 4)]...))
	case in.ID == monitor.SpeedID:
		return nil, in.Signal.Errorf("column", "is missing; write the name or number of the speed's column in the recording")
	}
	f.warnings = append(f.warnings, fmt.Sprintf("%s/%s is left out: the vessel file names no column for it", in.Shaft, in.ID))
	return nil, nil
}

// isUnchecked tells whether a column's values are taken as they stand, although the file gives them
// a unit that cannot be compared with the vessel file's.
func isUnchecked(c ingest.Channel, in monitor.Input) bool {
	_, known := unit.Parse(c.Unit)
	return c.Unit != "" && !known && !strings.EqualFold(c.Unit, in.Unit) && in.Signal.Scale == 1 && (in.Unit != "" || in.Edges && !c.IsText)
}

// withoutTimeColumns drops a match for pulse times that is really the time of a file's samples,
// as "time" or 1 would be, if another file has the pulses.
func (f *Feed) withoutTimeColumns(found []column) []column {
	isClock := func(c column) bool {
		return f.inputs[c.input].Edges && f.files[c.file].Channels()[c.channel].IsTime &&
			slices.ContainsFunc(found, func(o column) bool { return o.file == c.file && !f.inputs[o.input].Edges })
	}
	return slices.DeleteFunc(slices.Clone(found), func(c column) bool {
		return isClock(c) && slices.ContainsFunc(found, func(o column) bool { return o.input == c.input && !isClock(o) })
	})
}

// checkSpeeds makes sure that no signal comes without its shaft's speed.
func (f *Feed) checkSpeeds() error {
	for _, t := range f.takes {
		for _, c := range t {
			in := f.inputs[c.input]
			speed := slices.IndexFunc(f.inputs, func(o monitor.Input) bool { return o.Shaft == in.Shaft && o.ID == monitor.SpeedID })
			if speed >= 0 && !t.has(speed) {
				return fmt.Errorf("%s has %s, but no speed goes with it; give each run its own column %q, in the same file or in one of its own",
					f.files[c.file].Name(), in.ID, f.inputs[speed].Signal.Column)
			}
		}
	}
	return nil
}
