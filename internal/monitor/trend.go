package monitor

import (
	"math"
	"math/cmplx"
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/assess/rules"
	"github.com/shaftwatch/shaftwatch/assess/torsion"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

// Window is one spectrum of a section, before any merging. Its Trend may be kept.
type Window struct {
	record.Trend
	FromNs, ToNs int64
	Limit        rules.Limit // at the window's speed
	Condition    string
}

// trendState is the windows merged so far.
type trendState struct {
	Open   bool
	FromNs int64
	Worst  record.Trend
}

func (s *section) window(raw *resample.Window) {
	sh := s.shaft
	w := &Window{FromNs: raw.FromNs, ToNs: raw.ToNs, Condition: sh.conditionAt(raw.MidNs())}
	w.Limit = s.limitAt(raw.RPM, w.Condition)
	torqueKNm := s.torqueKNm(raw.Mean)
	w.Trend = record.Trend{
		Time: record.Time(raw.MidNs()), Shaft: sh.config.ID, Section: s.config.ID, RPM: raw.RPM, Astern: raw.Astern,
		StressMPa: raw.Amplitude, PeakRPM: raw.PeakRPM, MeanStressMPa: raw.Mean,
		Tau1MPa: record.Optional(w.Limit.Tau1MPa), Tau2MPa: record.Optional(w.Limit.Tau2MPa),
		TorqueKNm: torqueKNm, PowerKW: torsion.PowerKW(math.Abs(torqueKNm), raw.RPM*s.config.SpeedRatio),
		Orders:     make([]record.Order, len(raw.Lines)),
		Unresolved: raw.TopOrder < sh.plan.RuleTopOrder, Inferred: s.inferred(),
	}
	if s.noMean || w.Inferred {
		w.NoMean, w.MeanStressMPa, w.TorqueKNm, w.PowerKW = true, 0, 0, 0
	}
	for i, line := range raw.Lines {
		w.Orders[i] = record.Order{Order: line.Order, StressMPa: cmplx.Abs(line.Phasor), PhaseDeg: cmplx.Phase(line.Phasor) * 180 / math.Pi}
	}
	s.state.Window, s.state.HasWindow = w.Trend, true
	for _, hook := range s.onWindow {
		hook(w)
	}

	trend := &s.state.Trend
	if trend.Open {
		trend.Worst = merged(trend.Worst, w.Trend)
	} else {
		*trend = trendState{Open: true, FromNs: w.FromNs, Worst: w.Trend}
	}
	if time.Duration(w.ToNs-trend.FromNs) >= sh.config.TrendInterval {
		s.flushTrend()
	}
}

// merged returns the window with the higher stress, with the larger amplitude of each order.
func merged(a, b record.Trend) record.Trend {
	if b.StressMPa > a.StressMPa {
		a, b = b, a
	}
	a.Unresolved = a.Unresolved || b.Unresolved
	// Both lists start alike; one may go on to higher orders.
	if len(a.Orders) < len(b.Orders) {
		a.Orders, b.Orders = b.Orders, a.Orders
	}
	a.Orders = slices.Clone(a.Orders)
	for i, order := range b.Orders {
		if order.StressMPa > a.Orders[i].StressMPa {
			a.Orders[i] = order
		}
	}
	return a
}

func (s *section) flushTrend() {
	if trend := &s.state.Trend; trend.Open {
		s.shaft.monitor.emit(trend.Worst)
		*trend = trendState{}
	}
}

// dropWindow ends the run of windows.
func (s *section) dropWindow() {
	s.flushTrend()
	s.state.HasWindow = false
}
