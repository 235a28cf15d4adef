package monitor

import (
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/sequence"
)

// SpeedID is the ID of a shaft's speed signal.
const SpeedID = "speed"

// arrivalJitter is max_jitter for messages stamped on arrival, which one TCP retransmission delays by 200 ms.
const arrivalJitter = 500 * time.Millisecond

// Input is a signal that the monitor needs.
type Input struct {
	Shaft, ID string
	Signal    *config.Signal
	Edges     bool   // it holds pulse times, not samples
	Unit      string // of its scaled values; empty if any will do
}

func (in Input) name() string { return in.Shaft + "/" + in.ID }

// Inputs lists the signals. Push takes an index into it.
func (m *Monitor) Inputs() []Input {
	inputs := make([]Input, len(m.inputs))
	for i, in := range m.inputs {
		inputs[i] = in.Input
	}
	return inputs
}

// Push takes the next block of a recorded signal.
func (m *Monitor) Push(input int, b ingest.Block) { m.inputs[input].push(b) }

// input orders one signal's blocks, and raises the alarms about the signal itself.
type input struct {
	Input
	monitor   *Monitor
	sequencer *sequence.Sequencer
	state     inputState
	timing    timing
	counts    inputCounts
	faults    faultLog
	tap       *tap  // nil for a recording
	scope     scope // stays empty for a recording
	scratch   []float64
	timesNs   []int64

	// onPiece sees each piece before it is consumed.
	onPiece []func(*sequence.Piece)
	// excused, if set, tells whether silence is normal just now.
	excused func() bool
	// affordable refuses a message's block that would cost too much work.
	affordable func(ingest.Block) error
	// unexplained, if set, gives the cause of an alarm while the samples come and nothing is judged.
	unexplained func(*input) *record.Cause
}

type inputState struct {
	Heard   bool
	HeardAt time.Duration // uptime of the last new samples, or of the start
	BackAt  time.Duration // uptime of the first samples after the start, or after a silence
	Silent  bool
	Lapsed  bool // it has been silent, and what has come since is still waiting for its turn

	Started bool
	FirstNs int64
	UntilNs int64 // while a piece is consumed, still the end of the one before
	SkewNs  int64 // the data's clock less the host's
	Lead    clockLead
}

type inputCounts struct{ Messages, Rejects, Gaps, Repairs, Pulses int64 }

// addInput adds a signal whose raw samples go to consume, in order. With even, they are evenly spaced.
func (m *Monitor) addInput(spec Input, even bool, consume func(*sequence.Piece)) (*input, error) {
	in := &input{Input: spec, monitor: m, affordable: func(ingest.Block) error { return nil }}
	params := sequence.Params{Offline: m.options.Offline, Even: even, RateHz: spec.Signal.RateHz, Jitter: spec.Signal.MaxJitter}
	format := plant.PayloadFormat(spec.Signal, spec.Edges)
	if params.Jitter == 0 && !m.options.Offline && !hasOwnClock(format) {
		params.Jitter = arrivalJitter
	}
	in.sequencer = sequence.New(params, func(p *sequence.Piece) { in.take(p, consume) })
	in.faults.open(in)
	buffer(m, in.name()+"/sequencer", &in.sequencer.State)
	buffer(m, in.name()+"/input", &in.state)
	buffer(m, in.name()+"/counts", &in.counts)
	m.inputs = append(m.inputs, in)
	if m.options.Offline {
		return in, nil
	}
	buffer(m, in.name()+"/scope", &in.scope)
	in.onPiece = append(in.onPiece, in.scope.take)
	keep(m, "history/"+in.name(), &in.sequencer.History)
	in.sequencer.History.Delay = spec.Signal.Delay
	m.onRestore = append(m.onRestore, func() { in.sequencer.History.SetDelay(spec.Signal.Delay) })
	keep(m, "timing/"+in.name(), &in.timing)
	return in, in.listen(format)
}

func (in *input) push(b ingest.Block) {
	st, now := &in.state, in.monitor.uptime
	if away := !st.Heard || st.Silent; in.sequencer.Push(in.undelayed(b), now) {
		if away {
			st.BackAt = now
		}
		st.Heard, st.HeardAt, st.Silent = true, now, false
	}
	if in.sequencer.State.Search.Begun {
		for _, other := range in.monitor.inputs {
			if other.Shaft == in.Shaft {
				in.sequencer.LearnFrom(other.sequencer, now)
			}
		}
	}
}

// undelayed moves a block back to the time of what it measured. It is valid until the next call.
func (in *input) undelayed(b ingest.Block) ingest.Block {
	delayNs := int64(in.Signal.Delay)
	if b.StartNs -= delayNs; delayNs != 0 && b.TimesNs != nil {
		in.timesNs = in.timesNs[:0]
		for _, ns := range b.TimesNs {
			in.timesNs = append(in.timesNs, ns-delayNs)
		}
		b.TimesNs = in.timesNs
	}
	return b
}

func (in *input) take(p *sequence.Piece, consume func(*sequence.Piece)) {
	st, fromNs := &in.state, firstTimeNs(p)
	st.Silent, st.Lapsed = false, false
	if p.Break == sequence.Start {
		st.Started, st.FirstNs, st.UntilNs = true, fromNs, fromNs
	}
	in.learnPace(p)
	in.measureLag(p)
	st.SkewNs = p.UntilNs - in.monitor.wallNs
	st.Lead.note(p.UntilNs, in.monitor.uptime)
	in.faults.resume(fromNs)
	for _, hook := range in.onPiece {
		hook(p)
	}
	consume(p)
	st.UntilNs = p.UntilNs
}

// scaled returns raw × scale + offset, valid until the next call.
func (in *input) scaled(raw []float64, scale, offset float64) []float64 {
	if scale == 1 && offset == 0 {
		return raw
	}
	in.scratch = slices.Grow(in.scratch[:0], len(raw))[:len(raw)]
	floats.AddConst(offset, floats.ScaleTo(in.scratch, scale, raw))
	return in.scratch
}

func firstTimeNs(p *sequence.Piece) int64 {
	if p.Even() || len(p.TimesNs) > 0 {
		return p.TimeNs(0)
	}
	return p.UntilNs
}

// expire gives up on late blocks, and on a signal that stays away. It reports whether it changed anything.
func (in *input) expire() (changed bool) {
	st, now := &in.state, in.monitor.uptime
	changed = in.sequencer.Expire(now)
	if !st.Silent && now-st.HeardAt > in.patience() && len(in.sequencer.State.Ahead.Blocks) == 0 {
		st.Silent, st.Lapsed, changed = true, true, true
		in.faults.flush()
	}
	return changed
}

// watch raises data_gap for a signal that is late, of no use or silent. It reports whether it changed anything.
func (in *input) watch() bool {
	if in.monitor.brokerAway() {
		return false // The broker's alarm says it once for all signals.
	}
	cause := in.lateCause()
	if cause == nil && in.unexplained != nil {
		cause = in.unexplained(in)
	}
	held := in.faults.hold(cause)
	return in.watchSilence() || held
}

// watchSilence raises data_gap for a silence with no excuse, and reports whether it did.
func (in *input) watchSilence() bool {
	st, m := &in.state, in.monitor
	if !st.Silent || in.excused != nil && in.excused() {
		return false
	}
	// A gateway may come back with messages that cannot be read. The alarm must then stop blaming its power.
	if cause, refused := in.tap.refusalCause(); refused && (!in.faults.state.Silence || in.faults.gap.Action != cause.Action) {
		in.faults.silence(m.nowNs(in.Shaft), cause)
		in.faults.gap.Cause = cause
		return true
	}
	if in.faults.state.Silence {
		return false
	}
	what := fmt.Sprintf("has sent nothing new for over %.0f s", in.patience().Seconds())
	if !st.Heard {
		what = "has sent nothing usable since the start"
	}
	cause := in.faults.gapCause(fmt.Sprintf("%s %s, on topic %s", in.title(), what, in.Signal.Topic))
	if !st.Heard {
		cause.Action = "Open the Signals view, to see whether the gateway sends on another topic. If it does not, check its power and network link."
	}
	in.faults.silence(m.nowNs(in.Shaft), cause)
	return true
}

// title names the signal in a sentence.
func (in *input) title() string {
	if in.ID == SpeedID {
		return "The speed signal"
	}
	return "The signal of " + in.ID
}

func (in *input) restart() {
	in.faults.flush()
	in.sequencer.Restart()
	in.state = inputState{}
}

func (in *input) live() record.LiveSignal {
	left := in.sequencer.State.Counts
	signal := record.LiveSignal{
		Shaft: in.Shaft, ID: in.ID, Topic: in.Signal.Topic, Stale: in.stale() || !in.state.Heard,
		Messages: in.counts.Messages, Rejects: in.counts.Rejects + left.Misplaced, Duplicates: left.Duplicates,
		Gaps: in.counts.Gaps, Repairs: in.counts.Repairs,
	}
	if in.state.Heard {
		signal.AgeS = new(in.age().Seconds())
	}
	return signal
}
