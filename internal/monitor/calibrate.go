package monitor

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/bridge"
)

// These limits are the project's choice.
const (
	// A shunt reading is compared with a zero that is no older than this, because the zero moves with temperature.
	zeroLastsFor = time.Hour
	// A stretch is not steady if the means of its seconds differ by more than this share of the rated torque.
	unsteadyRatio = 0.01
)

// takenZero is a zero that someone took. Its JSON form is a stored format.
type takenZero struct {
	Time record.Time `json:"time"` // on the host's clock
	Mean float64     `json:"mean"`
	Min  float64     `json:"min"`
	Max  float64     `json:"max"`
}

// calibrate averages the latest readings of a gauge, and records the keys that follow from them.
func (m *Monitor) calibrate(c *record.Calibrating) error {
	z := m.gaugeZero(c.Signal)
	if z == nil {
		return refusef("%q is not a section with a gauge; write shaft/section", c.Signal)
	}
	average, warnings, err := z.atRest(c.Span)
	if err != nil {
		return err
	}
	s := z.section
	result := record.Calibration{
		Time: record.Time(m.wallNs), Shaft: s.shaft.config.ID, Section: s.config.ID, Shunt: c.ResistorOhm > 0, By: c.By, Note: c.Note,
		SpanS: c.Span.Seconds(), Raw: average.Mean, StdDev: average.StdDev(), TorqueKNm: z.torqueKNm(average.Mean), Warnings: warnings,
	}
	sensor := *s.config.Sensor
	if result.Shunt {
		if err := z.checkShunt(average); err != nil {
			return err
		}
		sensor.Zero, sensor.Shunt = z.kept.Taken.Mean, &config.Shunt{ResistorOhm: c.ResistorOhm, GaugeOhm: c.GaugeOhm, Reading: average.Mean}
		result.ScaleChangePercent = finite(new(100 * (plant.SensorScale(&sensor)/math.Abs(plant.SensorScale(s.config.Sensor)) - 1)))
		if sensor.Scale != 1 {
			result.Warnings = append(result.Warnings, "Remove the key scale from the sensor, because the shunt replaces it.")
		}
		result.Warnings = append(result.Warnings, "Switch the resistor out again.")
	} else {
		z.kept.Taken = &takenZero{result.Time, average.Mean, average.Min, average.Max}
		if sensor.Shunt != nil {
			// The scale comes from the step between the two readings, so they must move together.
			moved := *sensor.Shunt
			moved.Reading += average.Mean - sensor.Zero
			sensor.Shunt = &moved
		}
		sensor.Zero = average.Mean
	}
	result.Keys = sensorKeys(&sensor)
	m.emit(result)
	return nil
}

// atRest averages the latest readings, if they are those of a shaft at rest.
func (z *gaugeZero) atRest(span time.Duration) (average bridge.Average, warnings []string, err error) {
	sh, in := z.section.shaft, z.section.probe.input
	average, covered := in.scope.stretch(span, in.scope.Newest)
	switch {
	case !in.state.Started || in.stale():
		return average, nil, Refusal("the signal is not arriving")
	case !covered:
		return average, nil, refusef("readings are missing from the last %.0f s; wait, and try again", span.Seconds())
	case z.clipped(average.Min, average.Max):
		return average, nil, Refusal("the reading is at the end of the instrument's range; balance the bridge first")
	case sh.motion() == record.Turning:
		return average, nil, Refusal("the shaft is turning, so it carries a torque; stop it first")
	case sh.motion() == record.Unknown:
		warnings = append(warnings, "There was no speed signal to show that the shaft was stopped.")
	case !z.state.Standing || time.Duration(in.state.UntilNs-z.state.SinceNs) < span:
		return average, nil, refusef("the shaft has not been at rest for %.0f s; wait, and try again", span.Seconds())
	}
	if average.Min == average.Max {
		warnings = append(warnings, "The reading did not vary at all. Make sure that the gauge and its telemetry are switched on.")
	}
	var seconds bridge.Average
	for to := in.scope.Newest; to-binsPerSecond >= in.scope.Newest-int64(span)/scopeBinNs; to -= binsPerSecond {
		if second := in.scope.between(to-binsPerSecond, to); second.Count > 0 {
			seconds.Add(second.Mean)
		}
	}
	if ratedMPa := plant.RatedStressMPa(sh.config, z.section.config); ratedMPa > 0 && math.Abs((seconds.Max-seconds.Min)*z.gauge.Scale) > unsteadyRatio*ratedMPa {
		warnings = append(warnings, "The reading moved while it was averaged. Take it again when the trace is level.")
	}
	return average, warnings, nil
}

func (z *gaugeZero) takesShunt() bool {
	unit := z.section.config.Sensor.Unit
	return unit == "mV/V" || unit == "gauge_microstrain" && z.section.config.Sensor.GaugeFactor > 0
}

func (z *gaugeZero) checkShunt(shunted bridge.Average) error {
	zero, now := z.kept.Taken, record.Time(z.section.shaft.monitor.wallNs)
	switch {
	case !z.takesShunt():
		return Refusal("a shunt calibrates a bridge; first write unit: mV/V and gauge_factor for this sensor")
	case zero == nil || now.Sub(zero.Time).Abs() > zeroLastsFor:
		return Refusal("there is no zero from the last hour to compare with; take one first, with the resistor switched out")
	case !bridge.IsCleanStep(bridge.Average{Mean: zero.Mean, Min: zero.Min, Max: zero.Max}, shunted):
		return Refusal("the reading shows no clear step from the zero; switch the resistor in, wait for the whole stretch, and try again")
	}
	return nil
}

// sensorKeys writes a sensor's calibration as the vessel file takes it.
func sensorKeys(s *config.Sensor) []string {
	// Eight digits hold every count of a 24-bit converter.
	number := func(value float64) string {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'e', 7, 64), 64) // It reads its own output.
		return strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	keys := []string{"zero: " + number(s.Zero)}
	if s.Offset != 0 {
		keys = append(keys, "offset: 0") // The new zero takes its place.
	}
	if s.Shunt != nil {
		keys = append(keys, fmt.Sprintf("shunt: {resistor_ohm: %s, gauge_ohm: %s, reading: %s}",
			number(s.Shunt.ResistorOhm), number(s.Shunt.GaugeOhm), number(s.Shunt.Reading)))
	}
	return keys
}
