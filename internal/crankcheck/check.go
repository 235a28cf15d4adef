// Package crankcheck assesses the crank throws of a vessel file, and prints the result.
package crankcheck

import (
	"fmt"

	"github.com/shaftwatch/shaftwatch/assess/crankshaft"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// Verdict is the outcome for one throw, or the worst of several.
type Verdict string

// The verdicts.
const (
	Pass         Verdict = "pass"
	Fail         Verdict = "fail"
	Inconclusive Verdict = "inconclusive"
)

// Report is the result of `crankshaft`.
type Report struct {
	Verdict     Verdict `json:"verdict"`
	Crankshafts []Crank `json:"crankshafts"`
}

// Crank is one section's throw.
type Crank struct {
	Shaft   string  `json:"shaft"`
	Section string  `json:"section"`
	Verdict Verdict `json:"verdict"`
	// TorsionalStressMPa is nominal, in the crankpin. Where it is nil, each Q is that of bending alone.
	TorsionalStressMPa *float64  `json:"torsional_stress_mpa"`
	Measured           *Measured `json:"measured,omitempty"`
	// StressLimitMPa is the torsional stress at which the lowest Q falls to 1.15.
	StressLimitMPa *float64         `json:"stress_limit_mpa"`
	Loads          crankshaft.Loads `json:"loads"`
	*crankshaft.Result
}

// Measured is what a recording shows of one section.
type Measured struct {
	StressMPa float64 `json:"stress_mpa"` // of the worst working cycle
	RPM       float64 `json:"rpm"`        // of that cycle
	PeakMPa   float64 `json:"peak_mpa"`   // mean included
	FromRPM   float64 `json:"from_rpm"`
	ToRPM     float64 `json:"to_rpm"`
	Cycles    int     `json:"cycles"`
	doubts    []string
}

// Measurer finds a section's stress in recordings.
type Measurer func(sh *config.Shaft, sec *config.Section) (*Measured, error)

// Assess checks every section that describes a crank. Without a Measurer, the torsional stresses
// are the vessel file's.
func Assess(v *config.Vessel, measure Measurer) (Report, error) {
	report := Report{Verdict: Pass}
	for i := range v.Shafts {
		sh := &v.Shafts[i]
		for j := range sh.Sections {
			if sh.Sections[j].Crankshaft == nil {
				continue
			}
			crank, err := assessCrank(sh, &sh.Sections[j], measure)
			if err != nil {
				return Report{}, err
			}
			if report.Verdict != Fail && crank.Verdict != Pass {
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

func assessCrank(sh *config.Shaft, sec *config.Section, measure Measurer) (c Crank, err error) {
	c = Crank{Shaft: sh.ID, Section: sec.ID}
	stressMPa, peakMPa := sec.Crankshaft.TorsionalStressMPa, 0.0
	if measure != nil {
		if c.Measured, err = measure(sh, sec); err != nil {
			return c, err
		}
		stressMPa, peakMPa = c.Measured.StressMPa, c.Measured.PeakMPa
	}
	throw, err := plant.AssessThrow(sh, sec, stressMPa, peakMPa)
	if err != nil {
		return c, err
	}
	c.Result, c.Loads = throw.Result, throw.Loads
	c.TorsionalStressMPa, c.StressLimitMPa = record.Optional(stressMPa), record.Optional(throw.LimitMPa)
	switch given := sec.Crankshaft.TorsionalStressMPa; {
	case c.Measured != nil:
		c.Doubts = append(c.Doubts, c.Measured.doubts...)
		c.Notes = append(c.Notes, "the recording shows only the speeds and conditions that were run; 2.4.5.1 asks for the whole speed range, and for misfiring")
		if given > 0 {
			c.Notes = append(c.Notes, fmt.Sprintf("the recording replaces the vessel file's torsional stress of %g MPa", given))
		}
	case given == 0:
		c.Doubts = append(c.Doubts, "the torsional stress is not known, so each Q is that of bending alone; write torsional_stress_mpa, or name a recording")
	}
	switch {
	case c.Failed():
		c.Verdict = Fail
	case len(c.Doubts) > 0:
		c.Verdict = Inconclusive
	default:
		c.Verdict = Pass
	}
	return c, nil
}
