package crankshaft

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/trial"
)

// Measured is what recordings show of one section.
type Measured struct {
	StressMPa float64 `json:"stress_mpa"` // of the worst working cycle
	RPM       float64 `json:"rpm"`        // of that cycle
	PeakMPa   float64 `json:"peak_mpa"`   // mean included
	FromRPM   float64 `json:"from_rpm"`
	ToRPM     float64 `json:"to_rpm"`
	Cycles    int64   `json:"cycles"`
	Inferred  bool    `json:"inferred,omitempty"` // from another signal, through the mass-elastic model
}

// measure analyses the recordings for one section. It returns nil if they have no usable cycle,
// and the analysis for its doubts and warnings.
func measure(ctx context.Context, v *config.Vessel, sh *config.Shaft, sec *config.Section, recordings []string) (*Measured, *trial.Result, error) {
	vessel, err := around(v, sh, sec)
	if err != nil {
		return nil, nil, err
	}
	result, err := trial.Run(ctx, vessel, recordings, trial.Options{})
	if err != nil {
		return nil, nil, err
	}
	defer result.Close()
	sections := result.Shafts[0].Sections
	i := slices.IndexFunc(sections, func(s *trial.Section) bool { return s.ID == sec.ID })
	if i < 0 {
		return nil, nil, sec.Errorf("sensor", "is missing, so a recording cannot give the stress in this crank")
	}
	worst := sections[i].Highest
	if worst == nil {
		return nil, result, nil
	}
	m := &Measured{StressMPa: worst.StressMPa, RPM: worst.RPM, FromRPM: worst.RPM, ToRPM: worst.RPM, Cycles: sections[i].Cycles, Inferred: sections[i].Inferred}
	nearest, meanAtWorst := math.Inf(1), 0.0 // the worst cycle may lie in no window
	err = sections[i].Windows.Each(func(w *trial.Window) error {
		m.FromRPM, m.ToRPM = min(m.FromRPM, w.RPM), max(m.ToRPM, w.RPM)
		m.PeakMPa = max(m.PeakMPa, math.Abs(w.MeanStressMPa)+w.StressMPa)
		if away := math.Abs(w.RPM - worst.RPM); away < nearest {
			nearest, meanAtWorst = away, math.Abs(w.MeanStressMPa)
		}
		return nil
	})
	if m.PeakMPa > 0 {
		m.PeakMPa = max(m.PeakMPa, meanAtWorst+worst.StressMPa)
	}
	return m, result, err
}

// around returns the vessel cut down to what a section's stress takes, so that the recordings need
// no other columns. The analysis wants a limit, which many societies do not give a crankshaft:
// it gets the crank's own.
func around(v *config.Vessel, sh *config.Shaft, sec *config.Section) (*config.Vessel, error) {
	throw, err := plant.AssessThrow(sh, sec, 0, 0)
	if err != nil {
		return nil, err
	}
	vessel, shaft, section := *v, *sh, *sec
	limitMPa := cmp.Or(throw.LimitMPa, sec.Material.TensileMPa/20)
	section.Crankshaft = nil
	section.ApprovedLimits = &config.ApprovedLimits{Points: []config.LimitPoint{{Tau1MPa: limitMPa}, {RPM: sh.RatedRPM, Tau1MPa: limitMPa}}}
	shaft.Components, shaft.Sections = config.Components{}, []config.Section{section}
	if sec.Sensor != nil {
		shaft.Encoders, shaft.Model = nil, nil
	} else { // the model may infer it from the others
		shaft.Sections = slices.Clone(sh.Sections)
		shaft.Sections[slices.IndexFunc(sh.Sections, func(s config.Section) bool { return s.ID == sec.ID })] = section
	}
	vessel.Shafts = []config.Shaft{shaft}
	return &vessel, nil
}
