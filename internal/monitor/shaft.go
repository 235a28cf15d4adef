package monitor

import (
	"math"
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/feature/steady"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

const (
	// maxMarks bounds the marks that wait for a probe's samples.
	maxMarks = 1 << 18
	// mostMarks bounds them within one long message too. Past it, a pump lets go of more than half.
	mostMarks = 2*maxMarks + 1
	// standingEvery is the interval between Speed records of a stopped shaft.
	standingEvery = time.Minute
)

// shaft joins a pickup to the probes that follow it. One with no speed signal has only its config.
type shaft struct {
	monitor  *Monitor
	config   *config.Shaft
	plan     plant.OrderPlan
	layout   *resample.Layout
	course   steady.Params
	pickup   *pickup
	probes   []*probe
	encoders []*encoder
	sections []*section
	tuning   *tuning // nil without a model
	ranges   rangeWatch
	lookout  *lookout
	state    shaftState
	// conditions holds the last changes of operating condition. Sections judge a little behind the
	// speed, so they may still need the one before.
	conditions []conditionChange

	// onMark runs for each mark.
	onMark []func(resample.Mark)
	// onSpeed runs for each working cycle, and about once a second at standstill.
	onSpeed []func(speedSample)
	// onVisit runs when a stay in a barred range is over and the sections have judged all of it.
	// The passage, not yet emitted, is nil unless the shaft left by the other edge.
	onVisit []func(enterNs int64, passage *record.Passage)
	// onMisfire runs each time that the firing has been judged.
	onMisfire []func(timeNs int64, misfiring bool)
}

type shaftState struct {
	Marks    []resample.Mark // those that a probe has yet to take
	Pace     resample.Pace
	MarkNs   int64
	MarkedAt time.Duration // the uptime of the last mark
	Motion   record.Motion // empty if unknown
	RPM      float64
	Astern   bool
	TimeNs   int64        // of RPM
	FirstRPM float64      // between the first pulses: an engine started on air is at speed within a turn or two
	Told     record.Speed // the last record
	Waiting  bool         // the speed signal is silent, and what was open has been emitted
}

// speedSample is the shaft's mean speed over a span; 0 while it stands.
type speedSample struct {
	FromNs, ToNs int64
	RPM          float64
	Astern       bool
}

func (s speedSample) midNs() int64 { return s.FromNs + (s.ToNs-s.FromNs)/2 }

type conditionChange struct {
	TimeNs    int64
	Condition string
}

func (m *Monitor) addShaft(c *config.Shaft) (err error) {
	sh := &shaft{monitor: m, config: c}
	m.shafts = append(m.shafts, sh)
	sh.conditions = []conditionChange{{math.MinInt64, m.initialCondition(c)}}
	buffer(m, c.ID+"/conditions", &sh.conditions)
	if c.Speed != nil {
		sh.plan, sh.course = plant.Orders(c), steadyParams(c)
		sh.layout = resample.NewLayout(sh.plan.TopOrder, sh.plan.CycleRevs, c.RatedRPM)
		sh.layout.Include(sh.plan.Orders[0], plant.LowestNaturalHz(c))
		buffer(m, c.ID+"/shaft", &sh.state)
		sh.ranges.open(sh)
		if sh.pickup, err = newPickup(sh); err != nil {
			return err
		}
	}
	for i := range c.Encoders {
		if err := sh.addEncoder(&c.Encoders[i]); err != nil {
			return err
		}
	}
	for i := range c.Sections {
		if sec := &c.Sections[i]; sec.Sensor != nil {
			err = sh.addGaugedSection(sec)
		} else if sec.Twist != nil {
			err = sh.addTwistedSection(sec)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// setCondition changes the operating condition from a time on, and reports whether that is a change.
func (sh *shaft) setCondition(timeNs int64, condition string) bool {
	if sh.condition() == condition {
		return false
	}
	sh.conditions = append(sh.conditions[max(0, len(sh.conditions)-3):], conditionChange{timeNs, condition})
	return true
}

func (sh *shaft) condition() string { return sh.conditions[len(sh.conditions)-1].Condition }

func (sh *shaft) conditionAt(timeNs int64) string {
	i := len(sh.conditions) - 1
	for i > 0 && sh.conditions[i].TimeNs > timeNs {
		i--
	}
	return sh.conditions[i].Condition
}

// mark takes the pickup's next mark.
func (sh *shaft) mark(mark resample.Mark) {
	st := &sh.state
	for _, hook := range sh.onMark {
		hook(mark)
	}
	if len(sh.probes) > 0 {
		st.Marks = append(st.Marks, mark)
	}
	fromNs, lastNs := st.Pace.FromNs, st.MarkNs
	st.MarkNs, st.MarkedAt = mark.TimeNs, sh.monitor.uptime
	switch _, rpm, done := st.Pace.Add(sh.layout, mark); {
	case done:
		sh.speed(record.Turning, speedSample{fromNs, mark.TimeNs, rpm, st.Pace.Astern})
	case mark.Kind == resample.Still:
		if st.Motion != record.Stopped || lastNs > mark.TimeNs {
			lastNs = mark.TimeNs
		}
		sh.speed(record.Stopped, speedSample{FromNs: lastNs, ToNs: mark.TimeNs})
	case mark.Kind == resample.Blind:
		st.Motion = ""
		sh.ranges.lose()
	}
	if len(st.Marks) > mostMarks {
		sh.pump(false)
	}
}

func (sh *shaft) speed(motion record.Motion, s speedSample) {
	st, timeNs := &sh.state, s.midNs()
	every := max(sh.config.TrendInterval, time.Second)
	if motion == record.Stopped {
		every, timeNs = standingEvery, s.ToNs
	}
	if since := record.Time(timeNs).Sub(st.Told.Time); motion != st.Motion || since >= every || since < 0 {
		st.Told = record.Speed{Time: record.Time(timeNs), Shaft: sh.config.ID, RPM: s.RPM, Astern: s.Astern}
		sh.monitor.emit(st.Told)
	}
	st.Motion, st.RPM, st.Astern, st.TimeNs = motion, s.RPM, s.Astern, timeNs
	sh.pickup.input.faults.good(s.ToNs)
	sh.ranges.observe(timeNs, s)
	for _, hook := range sh.onSpeed {
		hook(s)
	}
}

// motion is what is known of the shaft now.
func (sh *shaft) motion() record.Motion {
	if sh.pickup == nil || sh.state.Motion == "" || sh.pickup.input.stale() && !sh.pickup.resting() {
		return record.Unknown
	}
	return sh.state.Motion
}

// pump lets each probe take the marks that it has samples for. With giveUp it takes them all.
func (sh *shaft) pump(giveUp bool) {
	st := &sh.state
	taken := len(st.Marks)
	for _, p := range sh.probes {
		p.follow(st.Marks, giveUp)
		taken = min(taken, p.state.Taken)
	}
	if taken > len(st.Marks)/2 {
		st.Marks = slices.Delete(st.Marks, 0, taken)
		for _, p := range sh.probes {
			p.state.Taken -= taken
		}
	}
	sh.ranges.settle(giveUp)
}

// watch is the shaft's part of Advance.
func (sh *shaft) watch() (changed bool) {
	if sh.pickup == nil {
		return false
	}
	for _, p := range sh.probes {
		changed = p.watch() || changed
	}
	if silent := sh.pickup.input.state.Silent; silent != sh.state.Waiting {
		// The run stays open: the data may only be late.
		if sh.state.Waiting, changed = silent, true; silent {
			sh.ranges.settle(true)
			for _, s := range sh.sections {
				s.pause()
			}
		}
	}
	return sh.lookout.advance() || changed
}

// finish ends a recording.
func (sh *shaft) finish() {
	if sh.pickup == nil {
		return
	}
	for _, e := range sh.encoders {
		e.finish()
	}
	for _, p := range sh.probes {
		p.finish()
	}
	sh.pickup.finish()
	sh.ranges.close()
	sh.pump(true)
	for _, p := range sh.probes {
		p.channel.State = resample.ChannelState{}
	}
	sh.state = shaftState{}
	sh.conditions = []conditionChange{{math.MinInt64, sh.condition()}}
}

// stopped tells whether the speed signal itself shows that the shaft stands.
func (sh *shaft) stopped() bool {
	return sh.state.Motion == record.Stopped && !sh.pickup.input.state.Silent
}
