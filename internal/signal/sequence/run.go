package sequence

import (
	"math"
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/signal/timeline"
)

// fit is where a block stands against what has been passed on.
type fit uint8

const (
	next     fit = iota
	ahead        // beyond a hole
	repeated     // its samples have all been passed on
	behind       // from the past, but not known to be a repeat
)

// These limits are the project's choice.
const (
	// A stamp may be off by this much with no max_jitter. It covers a gateway's scheduler, and is under
	// the span of a usual message.
	maxLearnedJitterNs = 50e6
	learningBlocks     = 8    // before the mean jitter is trusted
	jitterBlocks       = 32   // over which that mean is taken
	jitterSpread       = 6    // an error up to this many times the mean is jitter, not a hole
	tailSamples        = 1024 // kept to compare with a block that overlaps
	stepEpoch          = 128  // steps over which the longest is remembered
	maxBurst           = 256  // blocks that may make up for the delay of their first
	// A block lies on the run's sample grid if its stamp is within this share of a period.
	onGridPeriods = 0.05
	// A step this many times the longest ordinary one is a hole. One lost sample would make it 2.
	holeSteps = 1.6
	// A step is ordinary up to this many times the one before. Three missing teeth make it 4.
	ordinarySteps = 4.5
	// A sample rate that changes by more than this share starts a new run.
	rateTolerance = 1e-3
	// A clock that the steering cannot hold within this has a wrong rate.
	maxClockErrorNs = 2e9
)

// Run is the end of the samples passed on so far.
type Run struct {
	NextNs int64 // where the next block should start, by the last one's own stamp

	// Evenly spaced samples.
	StampNs  int64 // of the last block
	RateHz   float64
	Count    int64
	Clock    Clock
	Steering timeline.Steering
	Tail     []float64 // the last samples, to tell an overlap from an early stamp
	Blocks   int64
	LastSize int
	JitterNs float64 // mean size of the stamps' disagreement with the sample count

	// Samples with a stamp each, and edges.
	LastNs     int64
	StepNs     int64
	LongestNs  [2]int64 // longest ordinary step in this epoch and the one before
	EpochSteps int
	ReportNs   int64 // between the last two reports of no pulses
}

func (r *Run) overlaps(b ingest.Block) bool {
	if b.RateHz > 0 {
		return float64(b.StartNs-r.NextNs) < -0.5e9/b.RateHz
	}
	return startOf(b) <= r.NextNs
}

func (r *Run) fit(b ingest.Block, p Params) fit {
	if b.RateHz == 0 {
		return r.fitStamped(b, p)
	}
	periodNs := 1e9 / b.RateHz
	errNs, halfBlockNs := float64(b.StartNs-r.NextNs), 0.5*periodNs*float64(len(b.Values))
	switch overlap := r.overlap(b); {
	case r.sharesSecond(b, p), math.Abs(errNs) <= max(0.5*periodNs, float64(p.Jitter)) && overlap == 0:
		return next
	case overlap >= len(b.Values):
		return repeated
	case overlap > 0:
		return next
	case errNs < 0 && errNs > -maxLearnedJitterNs && !p.Offline:
		return next // new samples cannot overlap old ones, so the stamp is early
	case errNs < 0:
		return behind
	case p.Offline || p.Jitter > 0 || errNs > maxLearnedJitterNs:
		return ahead
	case len(b.Values) > 1 && errNs >= halfBlockNs:
		return ahead // could be a whole message
	case errNs <= jitterSpread*r.JitterNs, r.Blocks < learningBlocks && len(b.Values) == r.LastSize && errNs < halfBlockNs:
		return next
	}
	return ahead
}

// mayRecur tells whether a gateway that stamps in whole seconds could send this very message
// twice for different samples, as it does for a steady speed.
func mayRecur(b ingest.Block, p Params) bool {
	return p.Jitter >= time.Second && !p.Offline && b.StartNs%1e9 == 0 && float64(len(b.Values)) < b.RateHz &&
		!slices.ContainsFunc(b.Values, func(v float64) bool { return v != b.Values[0] })
}

// sharesSecond tells whether such a block has the last one's stamp. It then counts as new.
func (r *Run) sharesSecond(b ingest.Block, p Params) bool {
	return b.StartNs == r.StampNs && mayRecur(b, p)
}

// overlap returns how many samples before the run's end the block starts, if the two agree
// where they overlap. A constant signal agrees anywhere, so it must also lie on the sample grid.
func (r *Run) overlap(b ingest.Block) int {
	exact := float64(r.NextNs-b.StartNs) * b.RateHz / 1e9
	count := int(math.Round(min(exact, 1<<40)))
	if count <= 0 || math.Abs(exact-float64(count)) > onGridPeriods {
		return 0
	}
	from, to := max(0, count-len(r.Tail)), min(count, len(b.Values))
	if from >= to {
		return 0
	}
	same := func(a, b float64) bool { return a == b || a != a && b != b }
	if !slices.EqualFunc(b.Values[from:to], r.Tail[len(r.Tail)-count+from:][:to-from], same) {
		return 0
	}
	return count
}

// onlyStampedLate tells whether the block after first shows that no samples are missing before it.
func (r *Run) onlyStampedLate(first, second ingest.Block) bool {
	if first.RateHz == 0 {
		return false
	}
	lateNs := float64(first.StartNs - r.NextNs)
	backNs := float64(endOf(first) - second.StartNs)
	return lateNs <= maxLearnedJitterNs && backNs > lateNs/2 && (&Run{NextNs: endOf(first), Tail: first.Values}).overlap(second) == 0
}

// caughtUp tells whether blocks that came in a burst have made up for the delay of their first, so that none is missing.
func (r *Run) caughtUp(held []Held, p Params) bool {
	if p.Jitter == 0 || float64(held[0].StartNs-r.NextNs) > maxClockErrorNs {
		return false
	}
	dueNs := r.NextNs
	for _, h := range held[:min(len(held), maxBurst)] {
		if h.RateHz == 0 {
			return false
		}
		if h.StartNs-dueNs <= int64(p.Jitter)/2 {
			return true
		}
		dueNs += endOf(h.Block) - h.StartNs
	}
	return false
}

func (r *Run) fitStamped(b ingest.Block, p Params) fit {
	startNs, endNs := startOf(b), startOf(b)
	if n := len(b.TimesNs); n > 0 {
		endNs = b.TimesNs[n-1]
	}
	longestNs := max(r.LongestNs[0], r.LongestNs[1])
	switch {
	case r.NextNs-endNs > int64(HoleWait) && endNs <= r.LastNs:
		return behind
	case endNs <= r.LastNs:
		return repeated
	case p.Offline || len(b.TimesNs) == 0 && r.NextNs > r.LastNs && startNs-r.NextNs < outlierNs:
		return next // nothing can be missing between two reports of no pulses
	case r.NextNs > r.LastNs && float64(b.StartNs-r.NextNs) <= holeSteps*float64(r.ReportNs):
		return next // the first pulses after a stop, in place of the next such report
	case float64(startNs-r.LastNs) > holeSteps*float64(longestNs):
		return ahead
	}
	return next
}

func endOf(b ingest.Block) int64 {
	return b.StartNs + int64(math.Round(float64(len(b.Values))*1e9/b.RateHz))
}

// extend appends a block to the run and returns its new samples.
func (r *Run) extend(b ingest.Block, brk Break, p Params) Piece {
	if b.RateHz == 0 {
		return r.extendStamped(b, brk)
	}
	periodNs, values := 1e9/b.RateHz, b.Values
	errNs, limitNs := float64(b.StartNs-r.Clock.TimeNs(r.Count)), max(maxClockErrorNs, 2*float64(p.Jitter))
	switch {
	case brk == Start || brk == Jump:
	case r.RateHz > 0 && errNs < -limitNs && r.overlap(b) == 0:
		brk = Jump // after a gap the clock would stay as far ahead, and every block would be another
	case math.Abs(b.RateHz-r.RateHz) > rateTolerance*r.RateHz, errNs > limitNs && r.overlap(b) == 0:
		brk = Gap
	}
	if brk != None {
		startNs := b.StartNs
		if brk == Gap {
			startNs = max(startNs, r.Clock.TimeNs(r.Count)) // a steered clock may be ahead of the stamps
		}
		*r = Run{RateHz: b.RateHz, Clock: Clock{AnchorNs: startNs, PeriodNs: periodNs},
			Steering: r.Steering, Tail: r.Tail[:0], Blocks: r.Blocks, JitterNs: r.JitterNs}
	} else if overlap := r.overlap(b); overlap > 0 && !r.sharesSecond(b, p) {
		values = values[overlap:]
	} else {
		r.Blocks++
		r.JitterNs += (math.Abs(float64(b.StartNs-r.NextNs)) - r.JitterNs) / float64(min(r.Blocks, jitterBlocks))
		r.Steering.Steer(&r.Clock, r.Count, b.StartNs, periodNs, periodNs*float64(len(values)), float64(p.Jitter))
	}
	piece := Piece{Break: brk, Values: values, Clock: r.Clock, First: r.Count}
	r.Count += int64(len(values))
	r.StampNs, r.NextNs, r.LastSize = b.StartNs, endOf(b), len(b.Values)
	piece.UntilNs = r.Clock.TimeNs(r.Count - 1)
	r.LastNs = piece.UntilNs
	if len(r.Tail) >= 2*tailSamples {
		r.Tail = slices.Delete(r.Tail, 0, len(r.Tail)-tailSamples)
	}
	if len(values) >= tailSamples {
		r.Tail, values = r.Tail[:0], values[len(values)-tailSamples:]
	}
	r.Tail = append(r.Tail, values...)
	return piece
}

// editable returns a block that extend may change. It edits stamped samples in place, so those are copied.
func editable(b ingest.Block) ingest.Block {
	if b.RateHz == 0 {
		b.TimesNs, b.Values = slices.Clone(b.TimesNs), slices.Clone(b.Values)
	}
	return b
}

// extendStamped drops the samples that are not later than the last one. It reports no gap:
// whether a long step is one depends on the signal, and must not depend on the messages.
func (r *Run) extendStamped(b ingest.Block, brk Break) Piece {
	if brk == Start || brk == Jump {
		*r = Run{NextNs: startOf(b) - 1, LastNs: startOf(b) - 1}
	} else if brk = None; r.RateHz > 0 {
		brk, *r = Gap, Run{NextNs: r.LastNs, LastNs: r.LastNs}
	}
	kept := 0
	for i, timeNs := range b.TimesNs {
		if timeNs <= r.LastNs {
			continue
		}
		r.noteStep(timeNs - r.LastNs)
		r.LastNs, b.TimesNs[kept] = timeNs, timeNs
		if b.Values != nil {
			b.Values[kept] = b.Values[i]
		}
		kept++
	}
	if len(b.TimesNs) == 0 && r.NextNs > r.LastNs {
		r.ReportNs = b.StartNs - r.NextNs
	}
	r.NextNs = max(r.NextNs, r.LastNs, startOf(b))
	piece := Piece{Break: brk, TimesNs: b.TimesNs[:kept], UntilNs: r.NextNs}
	if b.Values != nil {
		piece.Values = b.Values[:kept]
	}
	return piece
}

// noteStep learns the longest ordinary step, such as the one across a wheel's missing teeth.
func (r *Run) noteStep(stepNs int64) {
	if r.EpochSteps++; r.EpochSteps > stepEpoch {
		r.EpochSteps, r.LongestNs = 0, [2]int64{0, r.LongestNs[0]}
	}
	if float64(stepNs) <= ordinarySteps*float64(r.StepNs) {
		r.LongestNs[0] = max(r.LongestNs[0], stepNs)
	}
	r.StepNs = stepNs
}
