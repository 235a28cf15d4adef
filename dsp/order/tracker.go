package order

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
	"github.com/shaftwatch/shaftwatch/internal/signal/timeline"
)

const (
	// stoppedRatio of the rated speed is the default of the vessel file's stopped_rpm.
	stoppedRatio = 0.05
	// maxMarks bounds the steps of angle that wait for the signal. They take 16 MiB.
	maxMarks = 1 << 20
	// maxValue keeps sums of squares finite. A larger sample counts as missing.
	maxValue = 1e150
)

var errFinished = errors.New("order: the tracker is finished, or was not made by NewTracker")

// Tracker follows one signal of one shaft. It is for one goroutine at a time.
//
// Push the speed and the signal side by side, in either order. The one that is ahead waits for the
// other, but memory is bounded. Keep them within 3,000 turns at the rated speed divided by the highest
// order, which is 250 turns for order 12. Beyond that, cycles may come out as missing. A recording
// of any length can also be pushed as one block of the signal, followed by one block of the speed.
//
// The filters need some of the signal on either side of a cycle: about 15 turns divided by the highest
// order. So there are no cycles for that long after the shaft starts, and before it stops. Each cycle
// is returned when the one after it is complete. Where the signal has vibration that is slower than a cycle,
// the cycle waits longer: for 1.7 s, or for 1.7 periods of the lowest order if that is more.
type Tracker struct {
	orders        []float64
	speed, signal stream
	angle         *resample.Sampled
	marks         []resample.Mark // those that the channel has yet to take
	channel       *resample.Channel
	windower      *resample.Windower
	cleaned       []float64
	result        Result
	open          bool
}

// NewTracker returns a Tracker, or an error that names what is wrong with c.
func NewTracker(c Config) (*Tracker, error) {
	if err := c.check(); err != nil {
		return nil, fmt.Errorf("order: %w", err)
	}
	t := &Tracker{orders: slices.Clone(c.Orders), open: true}
	layout := resample.NewLayout(max(1, slices.Max(c.Orders)), c.CycleRevs, c.RatedRPM)
	layout.Include(slices.Min(c.Orders), 0)
	var err error
	if t.windower, err = resample.NewWindower(layout, t.orders, c.WindowCycles); err != nil {
		return nil, fmt.Errorf("order: %w", err)
	}
	grid := resample.NewGrid(layout, stoppedRatio*c.RatedRPM, t.mark)
	t.angle = resample.NewSampled(grid, false, 1, func(resample.Fault) {})
	t.channel = resample.NewChannel(layout, resample.Sink{Cycle: t.cycle})
	return t, nil
}

// PushSpeed takes the next samples of the shaft's speed, in revolutions per minute. A negative speed
// means that it turns backwards. After an error the Tracker is unchanged, and can go on.
func (t *Tracker) PushSpeed(b Block) (Result, error) {
	return t.push("speed", &t.speed, b, func(p *timeline.Piece) {
		if p.Break == timeline.Gap {
			t.angle.Break()
		}
		t.angle.Push(p, 1, 0)
	})
}

// PushSignal takes the next samples of the signal. After an error the Tracker is unchanged, and can go on.
func (t *Tracker) PushSignal(b Block) (Result, error) {
	return t.push("signal", &t.signal, b, func(p *timeline.Piece) {
		if p.Break != timeline.None {
			t.channel.Start(p.Clock)
		}
		t.cleaned = append(t.cleaned[:0], p.Values...)
		for i, value := range t.cleaned {
			if math.Abs(value) > maxValue {
				t.cleaned[i] = math.NaN()
			}
		}
		t.channel.Push(t.cleaned, p.Clock)
	})
}

// Finish ends the data, and returns the cycles and spectra that were waiting for more of it.
// The Tracker takes no blocks afterwards.
func (t *Tracker) Finish() Result {
	if t.open {
		t.open = false
		t.angle.Break()
		t.follow(len(t.marks), true)
	}
	return t.drain()
}

func (t *Tracker) push(name string, s *stream, b Block, take func(*timeline.Piece)) (Result, error) {
	if !t.open {
		return Result{}, errFinished
	}
	if len(b.Values) == 0 {
		return Result{}, nil
	}
	piece, err := s.place(b)
	if err != nil {
		return Result{}, fmt.Errorf("order: %s: %w", name, err)
	}
	take(&piece)
	t.follow(len(t.marks), false)
	return t.drain(), nil
}

// mark queues a step of angle. If the queue is full and the signal is far behind, the older half
// stops waiting for it.
func (t *Tracker) mark(m resample.Mark) {
	if t.marks = append(t.marks, m); len(t.marks) >= maxMarks {
		t.follow(len(t.marks), false)
		t.follow(max(0, len(t.marks)-maxMarks/2), true)
	}
}

// follow offers the first count marks to the channel.
func (t *Tracker) follow(count int, giveUp bool) {
	t.marks = t.marks[t.channel.Follow(t.marks[:count], giveUp):]
}

func (t *Tracker) drain() Result {
	result := t.result
	t.result = Result{}
	return result
}

func (t *Tracker) cycle(c *resample.Cycle) {
	out := Cycle{FromNs: c.FromNs, ToNs: c.ToNs, RPM: signed(c.RPM, c.Astern), Missing: c.Fault != ""}
	if out.Missing {
		out.Mean, out.Amplitude, out.ResolvedOrder = math.NaN(), math.NaN(), math.NaN()
	} else {
		out.Mean, out.Amplitude, out.ResolvedOrder, out.Wave = c.Mean, c.Amplitude, c.TopOrder, slices.Clone(c.Wave)
	}
	t.result.Cycles = append(t.result.Cycles, out)
	if w := t.windower.Add(c); w != nil {
		t.result.Spectra = append(t.result.Spectra, t.spectrum(w))
	}
}

func (t *Tracker) spectrum(w *resample.Window) Spectrum {
	s := Spectrum{FromNs: w.FromNs, ToNs: w.ToNs, RPM: signed(w.RPM, w.Astern), Mean: w.Mean, Lines: make([]Line, len(t.orders))}
	for i, order := range t.orders {
		s.Lines[i] = Line{Order: order, Amplitude: math.NaN(), PhaseDeg: math.NaN()}
		if i < len(w.Lines) { // The window leaves out the highest orders if they are not resolved.
			phasor := w.Lines[i].Phasor
			s.Lines[i].Amplitude, s.Lines[i].PhaseDeg = cmplx.Abs(phasor), cmplx.Phase(phasor)*180/math.Pi
		}
	}
	return s
}

func signed(rpm float64, backwards bool) float64 {
	if backwards {
		return -rpm
	}
	return rpm
}
