package monitor

import (
	"math"

	"github.com/shaftwatch/shaftwatch/assess/rules"
	"github.com/shaftwatch/shaftwatch/assess/torsion"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/feature/steady"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

// spikeFloorRatio is a share of τ1 at the rated speed. A smaller jump cannot change a verdict, so
// it is not worth calling a spike. This is the project's choice.
const spikeFloorRatio = 0.02

// Cycle is a section's working cycle, in MPa, with its judgement. It is valid only during the call.
type Cycle struct {
	*resample.Cycle
	Shaft, Section string
	Condition      string
	Limit          rules.Limit
	Running        torsion.Running  // what decides the limit that applies
	Standing       torsion.Standing // Unjudged if Fault is set
	Unresolved     bool             // the sample rate is too low for the rules' top order
	Inferred       bool
	// InVisit: it belongs to the stay in a barred range that began at VisitNs.
	InVisit bool
	VisitNs int64
}

// section judges the stress at one place.
type section struct {
	shaft    *shaft
	config   *config.Section
	curves   map[string]rules.Curve // by operating condition
	ratios   map[string]float64     // τ2/τ1 for a transient at a speed with no τ2, by condition
	probe    *probe                 // the signal that its stress comes from
	noMean   bool                   // its signal's mean is arbitrary
	windower *resample.Windower
	tau1     *alarmState
	tau2     *alarmState
	manner   mannerWatch
	state    sectionState
	judged   Cycle

	// onCycle runs for every cycle, the faulty ones too.
	onCycle  []func(*Cycle)
	onWindow []func(*Window)
	// onEnd runs after the last cycle of a run: at a stop, a loss of speed or the end of a recording.
	onEnd []func()
	// onStill runs about once a second while the shaft stands.
	onStill []func(fromNs, toNs int64)
	// onPause runs when the speed signal falls silent. The run may yet go on.
	onPause []func()
	// onLive adds a feature's part to the section's present state.
	onLive []func(*record.LiveSection)

	// Features answer these questions. Each has an answer that holds where no feature gives one.

	// seemsTurning tells whether the section vibrates too much for a shaft that is said to stand.
	seemsTurning func(fromNs, toNs int64, amplitudeMPa float64) bool
	// dead tells whether the sensor has failed in a way that spoils no cycle.
	dead func() bool
	// owes tells whether the section has yet to judge a cycle that its probe has had, and that began before a time.
	owes func(timeNs int64) bool
}

type sectionState struct {
	Good      bool // the last cycle was, and the run is still open
	RPM       float64
	StressMPa float64
	SwingNs   int64 // when a swing last went over τ2
	Swung     bool

	Standing bool
	StillNs  int64

	Window    record.Trend // the last spectrum
	HasWindow bool
	Trend     trendState
}

// addSection adds a section whose cycles the caller supplies, through its sink. The caller sets its probe.
func (sh *shaft) addSection(c *config.Section) (s *section, err error) {
	m := sh.monitor
	s = &section{shaft: sh, config: c, curves: map[string]rules.Curve{}, ratios: map[string]float64{}}
	s.seemsTurning = func(int64, int64, float64) bool { return false }
	s.dead, s.owes = func() bool { return false }, func(int64) bool { return false }
	for _, condition := range config.Conditions() {
		if s.curves[condition], err = plant.ConditionLimits(m.vessel, sh.config, c, condition); err != nil {
			return nil, err
		}
		s.ratios[condition] = plant.LastTau2Ratio(s.curves[condition])
	}
	if sh.pickup == nil {
		return nil, sh.config.Errorf("speed", "is missing, and %s cannot be analysed without it; describe the shaft's speed signal", c.ID)
	}
	if s.windower, err = resample.NewWindower(sh.layout, sh.plan.Orders, sh.config.WindowCycles); err != nil {
		return nil, sh.config.Errorf("window_cycles", "is too short for the orders: %v", err)
	}
	s.tau1 = m.newAlarm(s.alarmKey(record.Tau1Exceeded))
	s.tau2 = m.newAlarm(s.alarmKey(record.Tau2Exceeded))
	buffer(m, s.name()+"/window", &s.windower.State)
	buffer(m, s.name()+"/section", &s.state)
	s.manner.open(s)
	if m.options.OnCycle != nil {
		s.onCycle = append(s.onCycle, m.options.OnCycle)
	}
	if m.options.OnWindow != nil {
		s.onWindow = append(s.onWindow, m.options.OnWindow)
	}
	sh.sections = append(sh.sections, s)
	return s, nil
}

// addGaugedSection adds a section with a sensor of its own.
func (sh *shaft) addGaugedSection(c *config.Section) error {
	s, err := sh.addSection(c)
	if err != nil {
		return err
	}
	gauge, unit := plant.Calibrate(c), c.Sensor.Unit
	if c.Sensor.Shunt != nil {
		unit = "" // the shunt calibrates whatever was recorded, such as an amplifier's volts
	}
	s.probe, err = sh.addProbe(probeSpec{
		Input: Input{ID: c.ID, Signal: &c.Sensor.Signal, Unit: unit},
		scale: gauge.Scale, offset: gauge.Offset, low: gauge.LowMPa, high: gauge.HighMPa,
		floor: spikeFloorRatio * s.ratedTau1MPa(), sink: s.sink(),
	})
	return err
}

// section returns the judged section with an id, or nil.
func (sh *shaft) section(id string) *section {
	for _, s := range sh.sections {
		if s.config.ID == id {
			return s
		}
	}
	return nil
}

func (s *section) name() string { return s.shaft.config.ID + "/" + s.config.ID }

// inferred tells whether the stress is worked out from another signal through the model.
func (s *section) inferred() bool { return s.config.InferFrom != "" }

func (s *section) alarmKey(kind record.AlarmKind) record.AlarmKey {
	return record.AlarmKey{Kind: kind, Shaft: s.shaft.config.ID, Section: s.config.ID}
}

func (s *section) sink() resample.Sink {
	const betweenShare = 0.98 // τ2 may be a little lower between two whole percents of the speed.
	floorMPa := math.Inf(1)
	for _, curve := range s.curves {
		for percent := range 150 {
			if tau2 := curve.At(float64(percent) / 100).Tau2MPa; tau2 > 0 {
				floorMPa = min(floorMPa, betweenShare*tau2)
			}
		}
	}
	return resample.Sink{Cycle: s.cycle, Swing: s.swing, SwingFloor: floorMPa, Still: s.still, End: s.end}
}

func (s *section) limitAt(rpm float64, condition string) rules.Limit {
	return s.curves[condition].At(rpm / s.shaft.config.RatedRPM)
}

// runningAt describes steady running at a speed, for the choice of its limit.
func (s *section) runningAt(rpm float64, condition string) torsion.Running {
	limit := s.limitAt(rpm, condition)
	return torsion.Running{
		Tau1MPa: limit.Tau1MPa, Tau2MPa: limit.Tau2MPa, Tau2Ratio: s.ratios[condition], Barred: plant.Barred(s.shaft.config, rpm, condition),
	}
}

func (s *section) ratedTau1MPa() float64 { return s.curves[config.ConditionNormal].At(1).Tau1MPa }

// torqueKNm returns the torque that gives a nominal stress.
func (s *section) torqueKNm(stressMPa float64) float64 {
	return stressMPa * torsion.SectionModulusMM3(s.config.OuterDiameterMM, s.config.InnerDiameterMM) / 1e6
}

func (s *section) cycle(raw *resample.Cycle) {
	sh, st, c := s.shaft, &s.state, &s.judged
	*c = Cycle{Cycle: raw, Shaft: sh.config.ID, Section: s.config.ID, Condition: sh.conditionAt(raw.MidNs()), Inferred: s.inferred()}
	c.Limit = s.limitAt(raw.RPM, c.Condition)
	c.Running = s.runningAt(raw.RPM, c.Condition)
	c.VisitNs, c.InVisit = sh.ranges.note(s.config.ID, raw)
	st.Standing = false
	if st.Good = raw.Fault == ""; st.Good {
		s.manner.classify(c)
		c.Standing = c.Running.Judge(raw.Amplitude)
		c.Unresolved = raw.TopOrder < sh.plan.RuleTopOrder
		st.RPM, st.StressMPa = raw.RPM, raw.Amplitude
		s.soundAlarms(c)
	} else {
		s.dropWindow()
	}
	for _, hook := range s.onCycle {
		hook(c)
	}
	if w := s.windower.Add(raw); w != nil {
		s.window(w)
	}
}

func (s *section) still(timeNs int64, amplitude float64) {
	st, fromNs := &s.state, timeNs
	if st.Standing {
		fromNs = min(st.StillNs, timeNs)
	}
	st.Standing, st.StillNs = true, timeNs
	if s.seemsTurning(fromNs, timeNs, amplitude) {
		return // The alarms hold.
	}
	s.calmAlarms(fromNs, timeNs)
	for _, hook := range s.onStill {
		hook(fromNs, timeNs)
	}
}

func (s *section) end() {
	s.state.Good, s.state.Swung = false, false
	s.dropWindow()
	for _, hook := range s.onEnd {
		hook()
	}
}

func (s *section) pause() {
	s.flushTrend()
	for _, hook := range s.onPause {
		hook()
	}
}

// current tells whether the last cycle still describes the shaft.
func (s *section) current() bool {
	return s.state.Good && !s.dead() && s.shaft.motion() == record.Turning && (s.probe == nil || !s.probe.state.Abandoned)
}

func (s *section) live() record.LiveSection {
	live := record.LiveSection{ID: s.config.ID, InferredFrom: s.config.InferFrom}
	for _, hook := range s.onLive {
		hook(&live)
	}
	sh, st := s.shaft, &s.state
	if sh.motion() != record.Turning {
		return live
	}
	rpm := sh.state.RPM
	if s.current() {
		rpm, live.StressMPa = st.RPM, new(st.StressMPa)
		if st.HasWindow {
			live.Window = new(st.Window)
		}
	}
	limit := s.limitAt(rpm, sh.condition())
	live.Tau1MPa, live.Tau1Clause = record.Optional(limit.Tau1MPa), limit.Tau1Clause.String()
	live.Tau2MPa, live.Tau2Clause = record.Optional(limit.Tau2MPa), limit.Tau2Clause.String()
	running := s.runningAt(rpm, sh.condition())
	if live.StressMPa != nil {
		running.Transient = s.manner.state.Last != steady.Steady
		live.Transient, live.Standing = running.Transient, record.StandingName(running.Judge(*live.StressMPa))
	}
	if name, limitMPa := running.Limit(); limitMPa > 0 {
		if live.Limit, live.LimitMPa = name, &limitMPa; live.StressMPa != nil {
			live.ShareOfLimit = new(*live.StressMPa / limitMPa)
		}
	}
	return live
}
