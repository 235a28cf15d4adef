package monitor

import (
	"fmt"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/sequence"
)

// These limits are the project's choice.
const (
	// startGrace is how long a gateway may take to come up after the daemon.
	startGrace = 30 * time.Second
	// unknownPaceGrace is the wait for a signal's second sample.
	unknownPaceGrace = 150 * time.Second
	// maxMessageSpan bounds what is learned of a slow signal's pace.
	maxMessageSpan = 10 * time.Minute
	// A signal's first message is a backlog if it holds more than this, and says nothing of the pace.
	maxFirstSpan = time.Minute
	// A signal may stay away for this many of its usual intervals, so that one lost message is no silence.
	patientIntervals = 2.5
	// With each message the usual interval may double, or lose 1/paceMemory of its length.
	paceMemory = 8
	// A gateway's clock may run slow by one part in slowestClock. That is ten times a cheap crystal's error.
	slowestClock = 1000
	// A clock that agrees with the host's is being kept right, so it loses no more than this in an outage.
	maxSetDrift = time.Second
)

// timing is what has been learned of when a signal's messages come. It outlasts an edit of the
// vessel file, and its JSON form is a stored format.
type timing struct {
	Usual time.Duration `json:"usual_ns"` // between messages; 0 if unknown
	// The last piece came at this uptime, ended at UntilNs, and was Lag older than a prompt one would be.
	At      time.Duration `json:"at_ns"`
	UntilNs int64         `json:"until_ns"`
	Lag     time.Duration `json:"lag_ns"`
	Set     bool          `json:"set"` // the signal's clock has been seen to agree with the host's
	Backlog backlog       `json:"backlog"`
}

// learnPace follows the usual interval between messages. A message that holds much time shows a slow
// pace only if it was waited for, and if others like it follow. Otherwise it is a backlog.
func (in *input) learnPace(p *sequence.Piece) {
	t, m := &in.timing, in.monitor
	span := time.Duration(p.UntilNs - firstTimeNs(p))
	if p.Even() {
		span += time.Duration(p.Clock.PeriodNs)
	} else if p.Break == sequence.None {
		span = time.Duration(p.UntilNs - in.state.UntilNs)
	}
	quick := time.Duration(float64(m.vessel.Alarms.Silence) / patientIntervals) // any pace up to this needs no more patience
	switch {
	case t.Usual > 0:
		span = min(span, max(m.uptime-t.At, t.Usual), max(2*t.Usual, quick))
	case span > maxFirstSpan && len(p.Values)+len(p.TimesNs) > 2:
		span = quick
	}
	t.Usual = min(max(span, t.Usual-t.Usual/paceMemory), maxMessageSpan)
}

// measureLag adds up how far the data's time falls behind the uptime. It needs no agreement between
// the gateway's clock and the host's.
func (in *input) measureLag(p *sequence.Piece) {
	t, m := &in.timing, in.monitor
	elapsed, advanced := m.uptime-t.At, time.Duration(p.UntilNs-t.UntilNs)
	drift := elapsed / slowestClock
	if t.Set {
		drift = min(drift, maxSetDrift)
	}
	t.Lag = max(0, t.Lag+elapsed-drift-advanced)
	if t.UntilNs == 0 || p.Break == sequence.Jump || p.Break == sequence.Start && advanced < 0 {
		t.Lag, t.Set = 0, false // The clock is a new one.
	}
	// Data that is stamped close to the host's time is not late, whatever came before.
	if skew := time.Duration(m.wallNs - p.UntilNs).Abs(); skew <= m.vessel.Alarms.Silence {
		t.Lag, t.Set = min(t.Lag, skew), true
	}
	t.At, t.UntilNs = m.uptime, p.UntilNs
	in.followBacklog(p.UntilNs)
}

// patience is how long the signal may stay away, and how late it may be.
func (in *input) patience() time.Duration {
	silence := in.monitor.vessel.Alarms.Silence
	switch {
	case in.timing.Usual > 0: // also after an edit of the vessel file, which stops no gateway
		return max(silence, time.Duration(patientIntervals*float64(in.timing.Usual)))
	case !in.state.Heard:
		return max(silence, startGrace)
	}
	return max(silence, unknownPaceGrace)
}

// late tells whether samples still come, but too long after they were taken.
func (in *input) late() bool {
	return in.state.Started && !in.state.Lapsed && (in.lag() > in.patience() || in.longBacklog())
}

// lag is how far the signal is behind now. It grows from the moment at which the next message was due.
func (in *input) lag() time.Duration {
	t := &in.timing
	if t.Lag <= in.patience()/2 {
		return t.Lag // A signal that was prompt is left to the watch for silence.
	}
	return t.Lag + max(0, in.monitor.uptime-t.At-t.Usual)
}

// stale tells whether the signal's last samples no longer describe the shaft.
func (in *input) stale() bool { return in.state.Lapsed || in.late() }

// age is the time since the newest samples were taken, as far as it can be known.
func (in *input) age() time.Duration {
	return in.monitor.uptime - in.state.HeardAt + max(in.timing.Lag, in.backlogAge())
}

func (in *input) lateCause() *record.Cause {
	if !in.late() {
		return nil
	}
	return &record.Cause{
		Severity: record.Warning, Value: new(max(in.lag(), in.backlogAge()).Seconds()), Limit: new(in.patience().Seconds()), Unit: "s",
		Message: fmt.Sprintf("%s has fallen behind by more than %.0f s, on topic %s. It is still judged, but its alarms come late.",
			in.title(), in.patience().Seconds(), in.Signal.Topic),
		Action: "Check that the link and the broker can carry the data, and that the gateway's clock keeps time.",
	}
}
