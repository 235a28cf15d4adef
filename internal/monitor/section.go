package monitor

import (
	"math"
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/assess/rules"
	"github.com/shaftwatch/shaftwatch/assess/torsion"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/feature/infer"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

// Shares of τ1 at the rated speed.
const (
	spikeFloorRatio = 0.02 // a smaller jump is not worth calling a spike
	// A stopped shaft that vibrates more for restlessFor is turning, and its pick-up is dead.
	restlessRatio = 0.2
	restlessFor   = 10 * time.Second
	suddenFor     = 1500 * time.Millisecond
	// The ringing after a stop dies away by more than this share in a second.
	sustainedRatio = 0.2
	// A cycle whose judged waveform holds less of its signal than this has its vibration above the orders.
	inBandRatio = 0.25
)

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
	shaft     *shaft
	config    *config.Section
	curves    map[string]rules.Curve // by operating condition
	probe     *probe                 // the signal that its stress comes from
	inference *infer.Section         // nil for a measured section
	noMean    bool                   // its signal's mean is arbitrary
	windower  *resample.Windower
	tau1      *alarmState
	tau2      *alarmState
	state     sectionState
	judged    Cycle

	// onCycle runs for every cycle, the faulty ones too.
	onCycle  []func(*Cycle)
	onWindow []func(*Window)
	// onEnd runs after the last cycle of a run: at a stop, a loss of speed or the end of a recording.
	onEnd []func()
	// onStill runs about once a second while the shaft stands.
	onStill []func(fromNs, toNs int64)
	// onPause runs when the speed signal falls silent. The run may yet go on.
	onPause []func()
}

type sectionState struct {
	Good      bool // the last cycle was, and the run is still open
	RPM       float64
	StressMPa float64
	SwingNs   int64 // when a swing last went over τ2
	Swung     bool

	Standing  bool
	StillNs   int64
	Restless  time.Duration
	Sustained time.Duration // the last part of that, at about StillMPa
	StillMPa  float64
	Lifeless  lifelessState
	Unseen    time.Duration // for which the vibration has been above the orders

	Window    record.Trend // the last spectrum
	HasWindow bool
	Trend     trendState
}

// addSection adds a section whose cycles the caller supplies, through its sink. The caller sets its probe.
func (sh *shaft) addSection(c *config.Section) (s *section, err error) {
	m := sh.monitor
	s = &section{shaft: sh, config: c, curves: map[string]rules.Curve{}}
	for _, condition := range config.Conditions() {
		if s.curves[condition], err = plant.ConditionLimits(m.vessel, sh.config, c, condition); err != nil {
			return nil, err
		}
	}
	if sh.pickup == nil {
		return nil, sh.config.Errorf("speed", "is missing, and %s cannot be analysed without it; describe the shaft's speed signal", c.ID)
	}
	if s.windower, err = resample.NewWindower(sh.layout, sh.plan.Orders, sh.config.WindowCycles); err != nil {
		return nil, sh.config.Errorf("window_cycles", "is too short for the orders: %v", err)
	}
	s.tau1 = m.newAlarm(s.alarmKey(record.Tau1Exceeded))
	s.tau2 = m.newAlarm(s.alarmKey(record.Tau2Exceeded))
	buffer(m, &s.windower.State)
	buffer(m, &s.state)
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
	gauge := plant.Calibrate(c)
	s.probe, err = sh.addProbe(probeSpec{
		Input: Input{ID: c.ID, Signal: &c.Sensor.Signal, Unit: c.Sensor.Unit},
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

func (s *section) alarmKey(kind record.AlarmKind) record.AlarmKey {
	return record.AlarmKey{Kind: kind, Shaft: s.shaft.config.ID, Section: s.config.ID}
}

func (s *section) sink() resample.Sink {
	floorMPa := math.Inf(1)
	for _, curve := range s.curves {
		for percent := range 150 {
			if tau2 := curve.At(float64(percent) / 100).Tau2MPa; tau2 > 0 {
				floorMPa = min(floorMPa, 0.98*tau2)
			}
		}
	}
	return resample.Sink{Cycle: s.cycle, Swing: s.swing, SwingFloor: floorMPa, Still: s.still, End: s.end}
}

func (s *section) limitAt(rpm float64, condition string) rules.Limit {
	return s.curves[condition].At(rpm / s.shaft.config.RatedRPM)
}

// runningAt describes running at a speed, for the choice of its limit.
func (s *section) runningAt(rpm float64, condition string) torsion.Running {
	limit := s.limitAt(rpm, condition)
	return torsion.Running{Tau1MPa: limit.Tau1MPa, Tau2MPa: limit.Tau2MPa, Barred: plant.Barred(s.shaft.config, rpm, condition)}
}

func (s *section) ratedTau1MPa() float64 { return s.curves[config.ConditionNormal].At(1).Tau1MPa }

// torqueKNm returns the torque that gives a nominal stress.
func (s *section) torqueKNm(stressMPa float64) float64 {
	return stressMPa * torsion.SectionModulusMM3(s.config.OuterDiameterMM, s.config.InnerDiameterMM) / 1e6
}

func (s *section) cycle(raw *resample.Cycle) {
	sh, st, c := s.shaft, &s.state, &s.judged
	*c = Cycle{Cycle: raw, Shaft: sh.config.ID, Section: s.config.ID, Condition: sh.conditionAt(raw.MidNs()), Inferred: s.inference != nil}
	c.Limit = s.limitAt(raw.RPM, c.Condition)
	c.Running = s.runningAt(raw.RPM, c.Condition)
	c.VisitNs, c.InVisit = sh.ranges.note(s.config.ID, raw)
	st.Standing, st.Restless = false, 0
	if st.Good = raw.Fault == ""; st.Good {
		c.Standing = c.Running.Judge(raw.Amplitude)
		c.Unresolved = raw.TopOrder < sh.plan.RuleTopOrder
		st.RPM, st.StressMPa = raw.RPM, raw.Amplitude
		s.soundAlarms(c)
		s.watchBand(raw)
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

// watchBand reports a severe vibration that the band limit takes out. A speed that reads too low,
// as in rad/s or from a wrong pulse count, moves the engine's orders there, and would pass any shaft.
func (s *section) watchBand(c *resample.Cycle) {
	st, tau1MPa := &s.state, s.ratedTau1MPa()
	if !(c.Broadband > tau1MPa) || tau1MPa == 0 || s.inference != nil || s.config.Sensor == nil ||
		(slices.Max(c.Wave)-slices.Min(c.Wave))/2 > inBandRatio*c.Broadband {
		st.Unseen = 0
		return
	}
	if st.Unseen += time.Duration(c.ToNs - c.FromNs); st.Unseen >= restlessFor {
		s.shaft.pickup.input.faults.bad(resample.Fault{FromNs: c.FromNs, ToNs: c.ToNs, Cause: faultAboveOrders})
	}
}

func (s *section) still(timeNs int64, amplitude float64) {
	st, fromNs := &s.state, timeNs
	if st.Standing {
		fromNs = min(st.StillNs, timeNs)
	}
	st.Standing, st.StillNs = true, timeNs
	// No shaft stops from speed within a cycle. If it seems to, and shakes as before, it has not.
	sudden := st.RPM >= slowRatio*s.shaft.config.RatedRPM && amplitude > max(st.StressMPa/2, spikeFloorRatio*s.ratedTau1MPa())
	if sudden || amplitude > restlessRatio*s.ratedTau1MPa() {
		// The alarms hold: the shaft may well be turning.
		span := time.Duration(timeNs - fromNs)
		if st.Sustained += span; math.Abs(amplitude-st.StillMPa) > sustainedRatio*st.StillMPa || st.Restless == 0 {
			st.Sustained = min(span, time.Second) // one reading, however long, cannot show that it lasts
		}
		st.Restless, st.StillMPa = st.Restless+span, amplitude
		if st.Restless >= restlessFor || sudden && st.Sustained >= suddenFor {
			s.shaft.pickup.input.faults.bad(resample.Fault{FromNs: fromNs, ToNs: timeNs, Cause: faultStandstill})
		}
		return
	}
	if st.Restless = 0; amplitude >= 0 && timeNs > fromNs {
		st.RPM = 0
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
	return s.state.Good && !s.state.Lifeless.Dead && s.shaft.motion() == record.Turning && (s.probe == nil || !s.probe.state.Abandoned)
}

func (s *section) live() record.LiveSection {
	live := record.LiveSection{ID: s.config.ID, InferredFrom: s.config.InferFrom}
	sh, st := s.shaft, &s.state
	if sh.motion() != record.Turning {
		return live
	}
	live.Withheld = s.inference != nil && s.inference.State.Withheld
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
		live.Standing = record.StandingName(running.Judge(*live.StressMPa))
	}
	if name, limitMPa := running.Limit(); limitMPa > 0 {
		if live.Limit, live.LimitMPa = name, &limitMPa; live.StressMPa != nil {
			live.ShareOfLimit = new(*live.StressMPa / limitMPa)
		}
	}
	return live
}
