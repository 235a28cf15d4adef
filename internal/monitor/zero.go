package monitor

import (
	"fmt"
	"math"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// These limits are the project's choice.
const (
	// A standstill is read over standstillSpan, once the ringing of the stop has had settleFor to die away.
	settleFor      = 10 * time.Second
	standstillSpan = 10 * time.Second
	// Friction in the bearings and seals leaves a stopped shaft twisted by a percent or two of the rated
	// torque. A reading beyond driftPercent is taken for a fault of the zero.
	driftPercent = 5
	// One such reading may be real, as when a brake holds the shaft in a current.
	driftsToAlarm = 2
)

// gaugeZero follows the zero of a section's gauge from one standstill to the next.
type gaugeZero struct {
	section *section
	gauge   plant.Gauge
	alarm   *alarmState
	state   zeroState
	kept    keptZero
}

type zeroState struct {
	Standing bool
	SinceNs  int64 // the start of the standstill
	Read     bool  // it has given its reading
}

// keptZero is stored in the checkpoint.
type keptZero struct {
	Drifts int        `json:"drifts,omitempty"` // standstills in a row
	Taken  *takenZero `json:"taken,omitempty"`  // the last zero that someone took
}

func addGaugeZeros(m *Monitor) error {
	if m.options.Offline {
		return nil // A trial takes its zero from records made for the purpose.
	}
	for _, sh := range m.shafts {
		for _, s := range sh.sections {
			if s.config.Sensor == nil {
				continue
			}
			z := &gaugeZero{section: s, gauge: plant.Calibrate(s.config), alarm: m.newAlarm(s.alarmKey(record.ZeroDrift))}
			m.gaugeZeros = append(m.gaugeZeros, z)
			buffer(m, s.name()+"/zero", &z.state)
			keep(m, "zero/"+s.name(), &z.kept)
			s.onStill = append(s.onStill, z.still)
			s.onCycle = append(s.onCycle, func(*Cycle) { z.state = zeroState{} })
		}
	}
	return nil
}

// gaugeZero returns that of the signal with an id, or nil.
func (m *Monitor) gaugeZero(id string) *gaugeZero {
	for _, z := range m.gaugeZeros {
		if z.section.name() == id {
			return z
		}
	}
	return nil
}

func (z *gaugeZero) stressMPa(raw float64) float64 { return raw*z.gauge.Scale + z.gauge.Offset }
func (z *gaugeZero) torqueKNm(raw float64) float64 { return z.section.torqueKNm(z.stressMPa(raw)) }

// clipped tells whether a reading is at an end of the instrument's range.
func (z *gaugeZero) clipped(low, high float64) bool {
	sensor := z.section.config.Sensor
	return sensor.RawMin != nil && low <= *sensor.RawMin || sensor.RawMax != nil && high >= *sensor.RawMax
}

func (z *gaugeZero) still(fromNs, toNs int64) {
	s, st := z.section, &z.state
	if !st.Standing || toNs < st.SinceNs {
		*st = zeroState{Standing: true, SinceNs: fromNs}
	}
	if st.Read || time.Duration(toNs-st.SinceNs) < settleFor+standstillSpan {
		return
	}
	// Telemetry that is switched off in port may send nothing, or one fixed value. Neither is a zero.
	average, covered := s.probe.input.scope.stretch(standstillSpan, binOf(toNs))
	if !covered || average.Min == average.Max || z.clipped(average.Min, average.Max) {
		return
	}
	st.Read = true
	reading := record.Standstill{Time: record.Time(toNs), Shaft: s.shaft.config.ID, Section: s.config.ID, Raw: average.Mean, TorqueKNm: z.torqueKNm(average.Mean)}
	if s.shaft.config.RatedPowerKW > 0 {
		percent := 100 * z.stressMPa(average.Mean) / plant.RatedStressMPa(s.shaft.config, s.config)
		reading.RatedPercent, reading.Drifted = &percent, math.Abs(percent) > driftPercent
	}
	s.shaft.monitor.emit(reading)
	if !reading.Drifted {
		z.kept.Drifts = 0
		z.alarm.clear(toNs)
	} else if z.kept.Drifts++; z.kept.Drifts >= driftsToAlarm {
		z.alarm.raise(toNs, driftCause(reading))
	}
}

func driftCause(r record.Standstill) record.Cause {
	percent := math.Abs(*r.RatedPercent)
	return record.Cause{
		Severity: record.Warning, Value: &percent, Limit: new(float64(driftPercent)), Unit: "%",
		Message: fmt.Sprintf("With the shaft stopped, the gauge of %s shows %.1f %% of the rated torque. "+
			"Torque and power are wrong by that much. The vibratory stress is not affected.", r.Section, percent),
		Action: "Make sure that no brake or turning gear holds the shaft, and take a new zero in the Signals view. If the zero keeps moving, have the gauge inspected.",
	}
}
