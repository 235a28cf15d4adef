package monitor

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/format/edgenode"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// tap is one reader of a topic, with what has become of its messages. That history only explains;
// it decides nothing, and so it is not in the checkpoint.
type tap struct {
	id, topic string
	role      record.Role
	input     *input // set if the role is measured
	ownClock  bool   // it is measured, and its messages carry their time
	filter    string
	handle    func(Message) error

	messages, rejects int64
	used              bool          // a message has been of use
	usedAt            time.Duration // the uptime of the last such message
	sample            string
	reject            record.Reject
	rejectedAt        time.Duration // uptime
	failing           bool          // the last message was a reject
}

// note takes the outcome of a message. On a shared topic, a message without this tap's key is
// usually meant for another. It counts as a reject only while the tap gets nothing else.
func (t *tap) note(m *Monitor, msg Message, err error, shared bool) {
	if t.filter != t.topic && msg.Topic != t.topic && err == nil {
		return // It is another of a Sparkplug node's topics.
	}
	if shared && errors.Is(err, ingest.ErrNotInMessage) && t.used && (t.input == nil || m.uptime-t.usedAt <= t.input.patience()/2) {
		return
	}
	t.messages++
	if t.failing = err != nil; t.failing {
		t.rejects, t.rejectedAt = t.rejects+1, m.uptime
		cause := strings.TrimPrefix(err.Error(), t.id+": ")
		t.reject = record.Reject{Cause: &cause, Time: record.Time(m.wallNs), Start: record.Excerpt(msg.Payload)}
		return
	}
	if t.used, t.usedAt = true, m.uptime; t.input == nil {
		t.sample = record.Excerpt(msg.Payload)
	}
}

// NoteRefusal tells the monitor of a message that was not delivered to it, so that Signals can give the cause.
func (m *Monitor) NoteRefusal(msg Message, cause error) {
	for _, t := range slices.Concat(m.routes[msg.Topic], m.routes[edgenode.FilterOf(msg.Topic)]) {
		t.note(m, msg, cause, false)
	}
}

// refusing tells whether messages still come, and the latest could not be used.
func (t *tap) refusing() bool {
	return t.failing && (t.input == nil || t.input.monitor.uptime-t.rejectedAt <= t.input.patience())
}

// refusalCause explains the silence of a signal whose gateway is alive. A recording's input has no tap.
func (t *tap) refusalCause() (cause record.Cause, refused bool) {
	if t == nil || !t.refusing() {
		return cause, false
	}
	cause = t.input.faults.gapCause(fmt.Sprintf("%s arrives on topic %s, but its messages cannot be read: %s", t.input.title(), t.topic, *t.reject.Cause))
	cause.Action = "Compare the message in the Signals view with the payload keys in the vessel file."
	return cause, true
}

// Signals describes everything that the vessel file expects on a topic. The one with the id traced gets its trace.
func (m *Monitor) Signals(traced string) []record.Signal {
	signals := make([]record.Signal, len(m.taps))
	for i, t := range m.taps {
		s := &signals[i]
		*s = record.Signal{
			ID: t.id, Role: t.role, Topic: t.topic, State: t.state(), Messages: t.messages, Rejects: t.rejects, Sample: t.sample, Reject: t.reject,
		}
		if t.input != nil {
			t.input.describe(s, t.id == traced)
		} else if t.used {
			s.AgeS = new((m.uptime - t.usedAt).Seconds())
		}
	}
	return signals
}

func (t *tap) state() record.SignalState {
	in := t.input
	switch {
	case t.refusing():
		return record.Refused
	case in == nil && t.used:
		return record.Heard
	case in == nil || !in.state.Heard:
		return record.NothingYet
	case in.late():
		return record.Late
	case in.stale():
		return record.Silent
	case in.faults.sensor.Active:
		return record.Faulty
	}
	return record.Receiving
}

// describe adds the readings of a measured signal.
func (in *input) describe(s *record.Signal, traced bool) {
	sh := in.monitor.shafts[slices.IndexFunc(in.monitor.shafts, func(sh *shaft) bool { return sh.config.ID == in.Shaft })]
	pulsed := in.Unit == "" && (in.ID == SpeedID || slices.ContainsFunc(sh.config.Encoders, func(e config.Encoder) bool { return e.ID == in.ID }))
	gauge := in.monitor.gaugeZero(in.name())
	s.Unit, s.AgeS = in.Unit, in.live().AgeS
	s.TakesZero, s.TakesShunt = gauge != nil, gauge != nil && gauge.takesShunt()
	if pulsed {
		s.Pulses = new(in.counts.Pulses)
	}
	if traced && in.Edges {
		s.Trace = in.scope.pulseTrace()
	} else if traced {
		s.Trace = in.scope.trace()
	}
	if !in.state.Started || in.state.Lapsed {
		return
	}
	s.ClockOffsetS = new(time.Duration(in.state.SkewNs).Seconds())
	switch {
	case in.Edges:
		s.Raw = in.scope.perSecond(time.Second)
	case in.scope.RateHz > 0:
		s.Raw, s.RateHz = in.scope.latest(), new(in.scope.RateHz)
	default:
		s.Raw, s.RateHz = in.scope.latest(), in.scope.perSecond(MaxAverage)
	}
	switch {
	case pulsed && in.ID == SpeedID && sh.motion() != record.Unknown:
		s.Value, s.Unit = new(sh.state.RPM), "rpm"
	case pulsed || s.Raw == nil:
	case gauge != nil:
		sensor := gauge.section.config.Sensor
		s.Value = finite(new((*s.Raw-sensor.Zero)*plant.SensorScale(sensor) + sensor.Offset))
		s.TorqueKNm = finite(new(gauge.torqueKNm(*s.Raw)))
	default:
		s.Value = finite(new(*s.Raw*in.Signal.Scale + in.Signal.Offset))
	}
}
