package monitor

import (
	"math"
	"math/cmplx"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/feature/component"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

// degPerRPMNs is the angle that 1 rpm turns in a nanosecond.
const degPerRPMNs = 6e-9

// swing turns cycles of an encoder's speed into its angular vibration. It starts from speed, not from the angle
// against the shaft's marks, because the marks swing with the pick-up, which may be this very encoder.
type swing struct {
	shaft    *shaft
	config   *config.Encoder
	probe    *probe
	windower *resample.Windower
	// resolves, if set, gives the highest order that the encoder resolves at a speed.
	resolves func(rpm float64) float64
	last     swingState
	cycle    resample.Cycle
	steps    []float64

	// sinks get every cycle, the faulty ones too, with Wave and Vibration in the encoder's degrees about its steady turning.
	sinks []resample.Sink
	// onWindow, if set, gets each spectrum, in the same degrees.
	onWindow func(*resample.Window)
}

type swingState struct {
	Good         bool
	AmplitudeDeg float64
	RPM          float64
	TimeNs       int64

	Open   bool // a trend interval has begun at FromNs
	FromNs int64
	Worst  record.Angular
}

func (s *swing) open(sh *shaft, c *config.Encoder) (err error) {
	m := sh.monitor
	s.shaft, s.config = sh, c
	orders := slices.Clone(sh.plan.Orders)
	for _, limit := range c.Orders {
		orders = append(orders, limit.Order)
	}
	slices.Sort(orders)
	if s.windower, err = resample.NewWindower(sh.layout, slices.Compact(orders), sh.config.WindowCycles); err != nil {
		return sh.config.Errorf("window_cycles", "is too short for the orders: %v", err)
	}
	buffer(m, sh.config.ID+"/"+c.ID+"/window", &s.windower.State)
	buffer(m, sh.config.ID+"/"+c.ID+"/swing", &s.last)
	m.onLive = append(m.onLive, s.live)
	return nil
}

func (s *swing) sink() resample.Sink { return resample.Sink{Cycle: s.take, Still: s.still, End: s.end} }

func (s *swing) take(speed *resample.Cycle) {
	st, c := &s.last, &s.cycle
	angles := c.Vibration[:0]
	*c = *speed
	c.Mean, c.Load, c.Wave, c.Vibration, c.Turns = 0, math.NaN(), nil, angles, nil
	if st.Good = c.Fault == ""; st.Good {
		if s.resolves != nil {
			c.TopOrder = min(c.TopOrder, s.resolves(c.RPM))
		}
		c.Vibration, c.Rise = s.integrate(angles, speed)
		c.Wave, c.Amplitude = c.Vibration, (floats.Max(c.Vibration)-floats.Min(c.Vibration))/2
		st.AmplitudeDeg, st.RPM, st.TimeNs = c.Amplitude, c.RPM, c.MidNs()
	} else {
		s.flush()
	}
	for _, sink := range s.sinks {
		if sink.Cycle != nil {
			sink.Cycle(c)
		}
	}
	ofSpeed := *speed
	ofSpeed.Amplitude, ofSpeed.TopOrder = c.Amplitude, c.TopOrder
	if w := s.windower.Add(&ofSpeed); w != nil {
		s.window(w)
	}
}

// integrate appends the angle that a cycle's vibration of speed builds up, about its mean, and returns its rise too.
func (s *swing) integrate(angles []float64, c *resample.Cycle) (_ []float64, rise float64) {
	n, rpm := len(c.Vibration), c.Vibration
	meanNs := float64(c.ToNs-c.FromNs) / float64(n)
	stepNs := func(i int) float64 {
		i = max(1, min(i, n-2))
		return float64(c.TimesNs[i+1]-c.TimesNs[i-1]) / 2
	}
	// The marks crowd where their pick-up runs fast, so the mean over them is not the mean over time.
	bias := 0.0
	for i, v := range rpm {
		bias += v * (stepNs(i)/meanNs - 1) / float64(n)
	}
	s.steps = append(s.steps[:0], 0)
	for i, v := range rpm {
		s.steps = append(s.steps, (v-bias)*stepNs(i)*degPerRPMNs)
	}
	g := s.steps
	g[0] = 3*g[1] - 3*g[2] + g[3]
	g = append(g, 3*g[n]-3*g[n-1]+g[n-2])
	angles = append(angles, 0)
	for i := 1; i < n; i++ { // the cubic through four steps
		angles = append(angles, angles[i-1]+(13*(g[i]+g[i+1])-g[i-1]-g[i+2])/24)
	}
	rise = angles[n-1] + (9*g[n+1]+19*g[n]-5*g[n-1]+g[n-2])/24
	floats.AddConst(-floats.Sum(angles)/float64(n), angles)
	s.steps = g
	return angles, rise
}

func (s *swing) window(w *resample.Window) {
	for i, line := range w.Lines { // from speed to angle
		w.Lines[i].Phasor *= complex(0, -180/math.Pi/(line.Order*w.RPM))
	}
	if s.onWindow != nil {
		s.onWindow(w)
	}
	st := &s.last
	if !st.Open {
		st.Open, st.FromNs, st.Worst = true, w.FromNs, record.Angular{AmplitudeDeg: -1}
	}
	if w.Amplitude > st.Worst.AmplitudeDeg {
		st.Worst = record.Angular{
			Time: record.Time(w.MidNs()), Shaft: s.shaft.config.ID, Encoder: s.config.ID, RPM: w.RPM,
			AmplitudeDeg: w.Amplitude, Orders: make([]record.AngularOrder, len(w.Lines)),
		}
		for i, line := range w.Lines {
			st.Worst.Orders[i] = record.AngularOrder{Order: line.Order, AmplitudeDeg: cmplx.Abs(line.Phasor)}
		}
	}
	if time.Duration(w.ToNs-st.FromNs) >= s.shaft.config.TrendInterval {
		s.flush()
	}
}

func (s *swing) flush() {
	if st := &s.last; st.Open {
		s.shaft.monitor.emit(st.Worst)
		st.Open, st.Worst = false, record.Angular{}
	}
}

func (s *swing) still(timeNs int64, _ float64) {
	for _, sink := range s.sinks {
		if sink.Still != nil {
			sink.Still(timeNs, math.NaN())
		}
	}
}

func (s *swing) end() {
	s.last.Good = false
	s.flush()
	for _, sink := range s.sinks {
		if sink.End != nil {
			sink.End()
		}
	}
}

func (s *swing) live(live *record.Live) {
	if s.config.MaxAmplitudeDeg > 0 {
		return // its meter gives the reading, with the limit
	}
	sh, st := s.shaft, s.last
	reading := record.Reading{Time: record.Time(st.TimeNs), Shaft: sh.config.ID, Component: s.config.ID, Quantity: component.AngularVibration, Unit: "deg"}
	if st.Good && sh.motion() == record.Turning && !s.probe.state.Abandoned {
		reading.RPM, reading.Value = &st.RPM, &st.AmplitudeDeg
	}
	own := &live.Shafts[slices.Index(sh.monitor.shafts, sh)]
	own.Readings = append(own.Readings, reading)
}
