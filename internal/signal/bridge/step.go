package bridge

import (
	"errors"
	"math"
	"slices"
)

// The errors of FindStep.
var (
	ErrNoStep       = errors.New("the reading has no clear step")
	ErrUnequalSteps = errors.New("the reading has steps of different sizes")
)

// These figures are the project's choice.
const (
	// A level goes on while each slice lies within levelRatio standard deviations of it, or within levelShare
	// of the record's whole range, which is for a signal with no noise.
	levelRatio, levelShare = 2, 0.002
	leastSlices            = 3    // in a level, beside the two at its ends, which may hold a part of the switching
	sameStepShare          = 0.02 // steps of one resistor differ by less
)

// FindStep finds the shunt's step in a record, which is given as short slices in the order of time. The record
// begins at rest. The resistor may be switched in and out several times, and across either arm. step has the sign
// of the first change and the mean size of all of them, so a slow drift cancels where the reading returns to rest.
func FindStep(record []Average) (rest Average, step float64, err error) {
	found := levels(record)
	var sizes []float64
	for i := 1; i < len(found); i++ {
		if change := found[i].Mean - found[i-1].Mean; IsStep(found[i-1], found[i]) {
			if len(sizes) == 0 {
				rest, step = found[i-1], change
			}
			sizes = append(sizes, math.Abs(change))
		}
	}
	if len(sizes) == 0 {
		return Average{}, 0, ErrNoStep
	}
	if slices.Max(sizes) > (1+sameStepShare)*slices.Min(sizes) {
		return Average{}, 0, ErrUnequalSteps
	}
	var size Average
	for _, s := range sizes {
		size.Add(s)
	}
	return rest, math.Copysign(size.Mean, step), nil
}

// levels returns the stretches in which the reading stays the same.
func levels(record []Average) (found []Average) {
	record = slices.DeleteFunc(slices.Clone(record), func(a Average) bool { return a.Count == 0 })
	if len(record) == 0 {
		return nil
	}
	var scatters []float64
	var means Average
	for _, slice := range record {
		scatters = append(scatters, slice.StdDev())
		means.Add(slice.Mean)
	}
	slices.Sort(scatters)
	tolerance := max(levelRatio*scatters[len(scatters)/2], levelShare*(means.Max-means.Min))
	for len(record) > 0 {
		level, n := record[0], 1
		for ; n < len(record) && math.Abs(record[n].Mean-level.Mean) <= tolerance; n++ {
			level.Merge(record[n])
		}
		if n >= leastSlices+2 {
			var inner Average
			for _, slice := range record[1 : n-1] {
				inner.Merge(slice)
			}
			found = append(found, inner)
		}
		record = record[n:]
	}
	// A level that a spike or a drift has split is one level, or the split could pass for a step.
	const leastShare = 0.05
	joined := found[:min(1, len(found))]
	for _, level := range found[len(joined):] {
		if last := &joined[len(joined)-1]; math.Abs(level.Mean-last.Mean) < leastShare*(means.Max-means.Min) {
			last.Merge(level)
		} else {
			joined = append(joined, level)
		}
	}
	return joined
}
