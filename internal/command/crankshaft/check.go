// Package crankshaft assesses the crank throws of a vessel file, and prints the result.
package crankshaft

import (
	"context"
	"fmt"

	"github.com/shaftwatch/shaftwatch/assess/crankshaft"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/trial"
)

// Report is the result of `crankshaft`.
type Report struct {
	Verdict     trial.Verdict `json:"verdict"`
	Crankshafts []Crank       `json:"crankshafts"`
}

// Crank is one section's throw.
type Crank struct {
	Shaft   string        `json:"shaft"`
	Section string        `json:"section"`
	Verdict trial.Verdict `json:"verdict"`
	// TorsionalStressMPa is nominal, in the crankpin. Where it is nil, each Q is that of bending alone.
	TorsionalStressMPa *float64  `json:"torsional_stress_mpa"`
	Measured           *Measured `json:"measured,omitempty"`
	// StressLimitMPa is the torsional stress at which the lowest Q falls to 1.15.
	StressLimitMPa *float64         `json:"stress_limit_mpa"`
	Loads          crankshaft.Loads `json:"loads"`
	*crankshaft.Result
}

// Assess checks every section that describes a crank. Without recordings, the torsional stresses
// are the vessel file's.
func Assess(ctx context.Context, v *config.Vessel, recordings []string) (Report, error) {
	report := Report{Verdict: trial.Pass}
	for i := range v.Shafts {
		sh := &v.Shafts[i]
		for j := range sh.Sections {
			if sh.Sections[j].Crankshaft == nil {
				continue
			}
			crank, err := assessCrank(ctx, v, sh, &sh.Sections[j], recordings)
			if err != nil {
				return Report{}, err
			}
			if report.Verdict != trial.Fail && crank.Verdict != trial.Pass {
				report.Verdict = crank.Verdict
			}
			report.Crankshafts = append(report.Crankshafts, crank)
		}
	}
	if len(report.Crankshafts) == 0 {
		return Report{}, v.Errorf("shafts", "describes no crank throw; write the key crankshaft in a section of kind: crankshaft")
	}
	return report, nil
}

func assessCrank(ctx context.Context, v *config.Vessel, sh *config.Shaft, sec *config.Section, recordings []string) (Crank, error) {
	c := Crank{Shaft: sh.ID, Section: sec.ID}
	stressMPa, peakMPa := sec.Crankshaft.TorsionalStressMPa, 0.0
	var doubts, notes []string
	if len(recordings) > 0 {
		measured, result, err := measure(ctx, v, sh, sec, recordings)
		if err != nil {
			return c, err
		}
		doubts = result.Doubts
		notes = append(result.Warnings, "the recording shows only the speeds and conditions that were run; 2.4.5.1 asks for the whole speed range, and for misfiring")
		if stressMPa > 0 {
			notes = append(notes, fmt.Sprintf("the recording replaces the vessel file's torsional stress of %g MPa", stressMPa))
		}
		if c.Measured, stressMPa = measured, 0; measured != nil {
			stressMPa, peakMPa = measured.StressMPa, measured.PeakMPa
		}
	}
	if stressMPa == 0 {
		doubts = append(doubts, "the torsional stress is not known, so each Q is that of bending alone; it takes torsional_stress_mpa or a usable recording")
	}
	throw, err := plant.AssessThrow(sh, sec, stressMPa, peakMPa)
	if err != nil {
		return c, err
	}
	c.Result, c.Loads = throw.Result, throw.Loads
	c.TorsionalStressMPa, c.StressLimitMPa = record.Optional(stressMPa), record.Optional(throw.LimitMPa)
	c.Doubts, c.Notes = append(c.Doubts, doubts...), append(c.Notes, notes...)
	if given := sec.Crankshaft.TorsionalStressMPa; c.Measured != nil && throw.LimitMPa > 0 && given > throw.LimitMPa {
		c.Doubts = append(c.Doubts, fmt.Sprintf("the vessel file's torsional stress of %g MPa would fail; remove it if the recording covers the speed and condition that it is for", given))
	}
	switch {
	case c.Failed():
		c.Verdict = trial.Fail
	case len(c.Doubts) > 0:
		c.Verdict = trial.Inconclusive
	default:
		c.Verdict = trial.Pass
	}
	return c, nil
}
