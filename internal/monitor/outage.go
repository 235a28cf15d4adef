package monitor

import (
	"time"

	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
	"github.com/shaftwatch/shaftwatch/internal/signal/sequence"
)

// accountFor takes a stretch in which a live gateway has shown that the shaft's motion is known. If
// nothing accounts for the time before it, that time is a gap.
//
// The sequencer and the pulses find most gaps. This finds the two that they cannot: an outage across
// a fresh start of the signals, and one after slow pulses, which would be taken for a standstill.
func (p *pickup) accountFor(piece *sequence.Piece, own bool) {
	if p.shaft.monitor.options.Offline {
		return
	}
	fromNs, knownNs := firstTimeNs(piece), p.knownNs
	hidden := own && piece.Break == sequence.Start || p.input.Edges && p.pulses.slow() && (!own || piece.Break == sequence.None)
	if hidden && knownNs != 0 && time.Duration(fromNs-knownNs) > p.input.patience() {
		if p.input.Edges {
			p.pulses.skip(knownNs, fromNs)
		}
		p.input.faults.resume(fromNs)
		p.input.faults.bad(resample.Fault{FromNs: knownNs, ToNs: fromNs, Cause: resample.FaultGap})
	}
	if p.knownNs = max(knownNs, piece.UntilNs); own && (piece.Break == sequence.Start || piece.Break == sequence.Jump) {
		p.knownNs = piece.UntilNs
	}
}

// othersHeard takes a piece of another signal of the shaft. It shows that a gateway which sends
// pulses only when there are any is alive.
func (p *pickup) othersHeard(piece *sequence.Piece) {
	if p.mayRest() {
		p.accountFor(piece, false)
	}
}

// mayRest tells whether a lack of messages could be a lack of pulses. It cannot if the gateway is known
// to report that there are none.
func (p *pickup) mayRest() bool {
	return p.input.Edges && p.pulses.state.Started && p.pulses.slow() && !p.pulses.state.Reports
}

// skip leaves out a stretch of time in which the shaft may have done anything.
func (p *pulses) skip(fromNs, toNs int64) {
	p.quietUntil(fromNs)
	p.end()
	p.state.Started, p.state.EdgeNs = true, toNs
}

// No shaft reaches this share of its rated speed within its first few pulses. It is the project's choice.
const flyingStartRatio = 0.5

// doubtRest takes back a standstill if the first pulses after it are at speed. The speed's gateway was
// away while the other signals went on, and nobody knows when the shaft started.
func (p *pulses) doubtRest(timeNs int64) {
	st, sh := &p.state, p.shaft
	flying := st.RPM > flyingStartRatio*sh.config.RatedRPM && sh.config.Speed.PulsesPerRev > fewPulses
	if flying && st.RestNs != 0 && !sh.monitor.options.Offline {
		p.grid.Lose(timeNs)
		p.report(resample.Fault{FromNs: st.RestNs, ToNs: timeNs, Cause: resample.FaultGap})
	}
	st.RestNs = 0
}
