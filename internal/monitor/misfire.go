package monitor

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/internal/feature/misfire"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

const (
	misfireCycles = 4 // to a window, whatever window_cycles is
	// The least rise that counts. One dead cylinder of twelve swings the torque by several times the first.
	misfireRiseOfRated = 0.01
	misfireRiseMPa     = 0.5 // where the rated torque is unknown
	// An encoder does not show the load, so a sound engine at full load must stay below its least rise.
	misfireRiseOfDead = 0.2 // of the swing from a dead cylinder
	misfireRiseDeg    = 0.1 // where that is unknown
)

// misfireWatch raises the alarm misfire, and puts the shaft in that condition while it lasts.
type misfireWatch struct {
	shaft    *shaft
	windower *resample.Windower
	detector *misfire.Detector
	alarm    *alarmState
	unit     string
	orders   []float64
	phasors  []complex128
}

func addMisfire(m *Monitor) error {
	for _, sh := range m.shafts {
		if sh.config.Misfire.Enabled {
			if err := sh.watchMisfire(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (sh *shaft) watchMisfire() (err error) {
	m, c := sh.monitor, sh.config.Misfire
	w := &misfireWatch{shaft: sh, unit: "deg", orders: slices.Compact(slices.Sorted(slices.Values(c.Orders)))}
	if w.windower, err = resample.NewWindower(sh.layout, w.orders, misfireCycles); err != nil {
		return sh.config.Errorf("misfire", "has unusable orders: %v", err)
	}
	p := misfire.Params{RatedRPM: sh.config.RatedRPM, Factor: c.Factor, Delay: c.Delay}
	if s := sh.section(c.Signal); s != nil {
		w.unit, p.RatedMean = "MPa", plant.RatedStressMPa(sh.config, s.config)
		p.MinRise = cmp.Or(c.MinRise, misfireRiseOfRated*p.RatedMean, misfireRiseMPa)
	} else {
		p.MinRise = cmp.Or(c.MinRise, misfireRiseOfDead*plant.MisfireSwingDeg(sh.config, c.Signal, w.orders), misfireRiseDeg)
	}
	for _, point := range c.Baseline {
		p.Given = append(p.Given, misfire.Point(point))
	}
	w.detector, w.alarm = misfire.New(p), m.newAlarm(record.AlarmKey{Kind: record.Misfire, Shaft: sh.config.ID})
	buffer(m, sh.config.ID+"/misfire/window", &w.windower.State)
	buffer(m, sh.config.ID+"/misfire/detector", &w.detector.State)
	// A baseline is of one signal and one set of orders.
	keep(m, "misfire/"+sh.config.ID+"/"+c.Signal+"/"+w.orderNames(), &w.detector.Baseline)
	sh.follow(c.Signal, resample.Sink{Cycle: w.cycle, Still: func(int64, float64) {}, End: func() {}})
	return nil
}

func (w *misfireWatch) orderNames() string {
	names := make([]string, len(w.orders))
	for i, order := range w.orders {
		names[i] = record.OrderName(order)
	}
	return strings.Join(names, ", ")
}

func (w *misfireWatch) cycle(c *resample.Cycle) {
	window := w.windower.Add(c)
	if window == nil || len(window.Lines) < len(w.orders) {
		return
	}
	w.phasors = w.phasors[:0]
	for _, line := range window.Lines {
		w.phasors = append(w.phasors, line.Phasor)
	}
	w.detector.State.Misfiring = w.alarm.Active // the alarm outlives a change of the vessel file
	found, ok := w.detector.Add(misfire.Window{FromNs: window.FromNs, ToNs: window.ToNs, RPM: window.RPM, Mean: window.Mean, Phasors: w.phasors})
	if ok && found.Misfiring && !w.alarm.Active {
		w.alarm.raise(window.ToNs, w.cause(found, window.RPM))
	} else if ok && !found.Misfiring {
		w.alarm.clear(window.ToNs)
	}
	for _, hook := range w.shaft.onMisfire {
		hook(window.ToNs, w.alarm.Active)
	}
}

func (w *misfireWatch) cause(found misfire.Finding, rpm float64) record.Cause {
	return record.Cause{
		Severity: record.Major, Value: &found.Level, Limit: &found.Limit, Unit: w.unit, Clause: "misfire in the vessel file",
		Message: fmt.Sprintf("A cylinder seems to be misfiring: the low orders (%s) in %s are %.3g %s at %.1f rpm, above %.3g %s. The barred ranges for misfiring apply.",
			w.orderNames(), w.shaft.config.Misfire.Signal, found.Level, w.unit, rpm, found.Limit, w.unit),
		Action: "Compare the cylinders' exhaust temperatures. Keep to the engine maker's speed limit for a cylinder cut out.",
	}
}
