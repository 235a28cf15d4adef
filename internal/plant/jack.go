package plant

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/assess/alignment"
	"github.com/shaftwatch/shaftwatch/assess/jackup"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/format/unit"
)

// Jacking is what is known of a bearing and its jack before a jack-up in one condition.
type Jacking struct {
	jackup.Bearing
	// Model is the expected curve; nil without a usable alignment and the jack's position.
	Model *alignment.Jack
	// Note says why an alignment in the vessel file was not used.
	Note string
}

// JackingOf describes the bearing with that index, which must have a jack. What the vessel file
// states comes first, and its alignment supplies the rest.
func JackingOf(sh *config.Shaft, bearing int, condition string) (Jacking, error) {
	if err := CheckLoadCondition(sh, condition); err != nil {
		return Jacking{}, err
	}
	b := sh.Bearings[bearing]
	j := Jacking{Bearing: jackup.Bearing{
		CorrectionFactor: b.Jack.CorrectionFactor, ExpectedLoadKN: StatedLoadKN(sh, bearing, condition),
		TolerancePercent: b.TolerancePercent, MaxHysteresisPercent: b.Jack.MaxHysteresisPercent, GaugeAccuracyPercent: b.Jack.GaugeAccuracyPercent,
		ProjectedAreaMM2: projectedAreaMM2(sh, bearing), MaxPressureMPa: b.MaxPressureMPa, MinLoadKN: b.MinLoadKN, MaxLoadKN: b.MaxLoadKN,
		ClearanceMM: b.ClearanceMM,
	}}
	if sh.Alignment == nil {
		return j, nil
	}
	complete := j.CorrectionFactor > 0 && j.ExpectedLoadKN > 0
	modelled, err := j.withModel(sh, bearing, condition)
	switch {
	case err == nil:
		return modelled, nil
	case complete:
		j.Note = fmt.Sprintf("The alignment in the vessel file was not used: %v.", err)
		return j, nil
	}
	return j, sh.Errorf("alignment", "cannot supply the correction factor and expected load of bearing %s: %v", b.ID, err)
}

func (j Jacking) withModel(sh *config.Shaft, bearing int, condition string) (Jacking, error) {
	b, conditions := sh.Bearings[bearing], sh.Alignment.Conditions
	// Influence numbers are the same in every condition, so the first serves for one that is not calculated.
	index := slices.IndexFunc(conditions, func(c config.AlignmentCondition) bool { return c.ID == condition })
	line := Line(sh, conditions[max(index, 0)])
	solution, err := line.Solve()
	if err != nil {
		return j, err
	}
	xMM := b.XMM
	if b.Jack.XMM != nil {
		xMM = *b.Jack.XMM
	}
	model, err := line.Jack(bearing, xMM)
	if err != nil {
		return j, err
	}
	if index >= 0 {
		// A file that lists only some of the bearings gives a model of another shaft.
		if j.ExpectedLoadKN > 0 && j.CorrectionFactor > 0 && math.Abs(model.BearingLoadKN/j.ExpectedLoadKN-1) > 0.5 {
			return j, fmt.Errorf("it gives %.1f kN where %g kN is expected", model.BearingLoadKN, j.ExpectedLoadKN)
		}
		j.ExpectedLoadKN = cmp.Or(j.ExpectedLoadKN, math.Round(model.BearingLoadKN*1e6)/1e6)
	}
	j.InfluenceKNMM = solution.InfluenceKNMM[bearing][bearing]
	if b.Jack.XMM != nil {
		j.FactorFromModel, j.CorrectionFactor = j.CorrectionFactor == 0, cmp.Or(j.CorrectionFactor, model.CorrectionFactor)
		j.SeatedSlopeKNMM, j.ClearSlopeKNMM, j.Model = model.SeatedSlopeKNMM, model.ClearSlopeKNMM, model
	}
	return j, nil
}

// CheckJacks fails for a jack on a topic that would keep the daemon from starting.
func CheckJacks(sh *config.Shaft) error {
	for i, b := range sh.Bearings {
		if b.Jack != nil && b.Jack.Pressure.Topic != "" {
			if _, err := JackingOf(sh, i, b.Jack.Condition); err != nil {
				return err
			}
		}
	}
	return nil
}

// JackGauge turns one gauge's raw readings into kN or mm.
type JackGauge struct {
	Signal *config.Signal
	Size   float64 // the kN or mm in one of the gauge's units
}

// JackGauges returns the pressure gauge or load cell, and the dial.
func JackGauges(j *config.Jack) (load, lift JackGauge) {
	kn, _ := unit.JackKN(cmp.Or(j.PressureUnit, "bar"), j.PistonAreaMM2) // checked on loading
	mm, _ := unit.DialMM(cmp.Or(j.LiftUnit, "mm"))
	return JackGauge{&j.Pressure, kn}, JackGauge{&j.Lift, mm}
}

// Value is the load or lift at a raw reading; NaN for one that stands for none.
func (g JackGauge) Value(raw float64) float64 {
	if slices.Contains(g.Signal.Payload.Sentinels, raw) {
		return math.NaN()
	}
	return (raw*g.Signal.Scale + g.Signal.Offset) * g.Size
}

// Raw is the reading at a load or lift.
func (g JackGauge) Raw(value float64) float64 {
	return (value/g.Size - g.Signal.Offset) / g.Signal.Scale
}
