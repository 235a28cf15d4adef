package specimen

import (
	"fmt"
	"slices"

	"github.com/shaftwatch/shaftwatch/assess/fatigue"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// Evaluate evaluates tests in the order they were run. The record has a fatigue strength only if
// the series can be relied on; if not, its first warnings say why.
func Evaluate(tests []fatigue.Test, opts fatigue.StaircaseOptions, unit string) (record.Staircase, error) {
	s, err := fatigue.EvaluateStaircase(tests, opts)
	if err != nil {
		return record.Staircase{}, err
	}
	r := record.Staircase{
		Modified: opts.Modified, Unit: unit, Step: record.Optional(s.Step), Specimens: s.Specimens, Failures: s.Failures, Runouts: s.Runouts,
		Warnings: append([]string{}, slices.Concat(s.Faults, s.Cautions)...), Tests: make([]record.SpecimenTest, len(tests)),
	}
	for i, t := range tests {
		r.Tests[i] = record.SpecimenTest{Specimen: t.Specimen, Stress: t.Level, Failed: t.Failed, Counted: s.Counted[i]}
	}
	if e := s.Estimate; e != nil {
		r.Mean, r.StdDev, r.Mean90, r.StdDev90 = &e.Mean, &e.StdDev, &e.Mean90, &e.StdDev90
		r.StdDevValid, r.StdDevFormula, r.Spread = e.StdDevValid(), &e.FormulaStdDev, &e.Spread
	}
	if strength, ok := s.Strength(); ok {
		r.FatigueStrength, r.StrengthFromMean = &strength, new(s.Estimate.StrengthFromMean())
	}
	if fit := s.Likelihood; fit != nil {
		r.LikelihoodMean, r.LikelihoodStdDev = &fit.Mean, &fit.StdDev
	}
	if next := s.Next; next != nil {
		r.NextLevel, r.Next = &next.Level, nextInWords(*next, unit)
	}
	return r, nil
}

func nextInWords(next fatigue.NextTest, unit string) string {
	level := fmt.Sprintf("%g", next.Level)
	if unit != "" {
		level += " " + unit
	}
	switch {
	case next.SameSpecimen:
		return "the same specimen at " + level
	case next.OrLower:
		return "a new specimen at " + level + " or lower"
	}
	return "a new specimen at " + level
}
