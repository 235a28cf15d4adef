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

// maxSpectra bounds the size of a record, however long the trend interval is.
const maxSpectra = 512

// trendState is the record being made.
type trendState struct {
	Open   bool // it has a window
	FromNs int64
	Worst  record.Trend // the windows merged so far
	// Spectra and Judged are every window and every cycle since the last record.
	Spectra []record.Spectrum
	Judged  record.Judgement
	Highest resample.Window // the cycle with the most stress, as a window with no spectrum
	Failed  bool            // the last record had a cycle over its limit
}

func (s *section) window(raw *resample.Window) {
	sh := s.shaft
	w := &Window{Trend: s.trendOf(raw), FromNs: raw.FromNs, ToNs: raw.ToNs, Condition: sh.conditionAt(raw.MidNs())}
	w.Limit = s.limitAt(raw.RPM, w.Condition)
	s.state.Window, s.state.HasWindow = w.Trend, true
	for _, hook := range s.onWindow {
		hook(w)
	}

	trend := &s.state.Trend
	if trend.Open {
		trend.Worst = merged(trend.Worst, w.Trend)
	} else {
		trend.Open, trend.FromNs, trend.Worst = true, w.FromNs, w.Trend
	}
	trend.Spectra = append(trend.Spectra, storedSpectrum(raw))
	// The start of an excess does not wait for the interval, because a restart drops an open record.
	if time.Duration(w.ToNs-trend.FromNs) >= sh.config.TrendInterval || len(trend.Spectra) >= maxSpectra || !trend.Failed && trend.Judged.Fails() {
		s.flushTrend()
	}
}

func storedSpectrum(raw *resample.Window) record.Spectrum {
	spectrum := record.Spectrum{
		From: record.Time(raw.FromNs), Until: record.Time(raw.ToNs),
		RPM: raw.RPM, StressMPa: record.Rounded(raw.Amplitude), MeanMPa: record.Rounded(raw.Mean),
	}
	for _, line := range raw.Lines {
		spectrum.OrdersMPa = append(spectrum.OrdersMPa, record.Rounded(cmplx.Abs(line.Phasor)))
	}
	return spectrum
}

// trendOf returns the record of one window.
func (s *section) trendOf(raw *resample.Window) record.Trend {
	sh := s.shaft
	limit, torqueKNm := s.limitAt(raw.RPM, sh.conditionAt(raw.MidNs())), s.torqueKNm(raw.Mean)
	t := record.Trend{
		Time: record.Time(raw.MidNs()), Shaft: sh.config.ID, Section: s.config.ID, RPM: raw.RPM, Astern: raw.Astern,
		StressMPa: raw.Amplitude, PeakRPM: raw.PeakRPM, MeanStressMPa: raw.Mean,
		Tau1MPa: record.Optional(limit.Tau1MPa), Tau2MPa: record.Optional(limit.Tau2MPa),
		TorqueKNm: torqueKNm, PowerKW: torsion.PowerKW(math.Abs(torqueKNm), raw.RPM*s.config.SpeedRatio),
		Orders:     make([]record.Order, len(raw.Lines)),
		Unresolved: raw.TopOrder < sh.plan.RuleTopOrder, Inferred: s.inferred(),
	}
	if s.noMean || t.Inferred {
		t.NoMean, t.MeanStressMPa, t.TorqueKNm, t.PowerKW = true, 0, 0, 0
	}
	for i, line := range raw.Lines {
		t.Orders[i] = record.Order{Order: line.Order, StressMPa: cmplx.Abs(line.Phasor), PhaseDeg: cmplx.Phase(line.Phasor) * 180 / math.Pi}
	}
	return t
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

// flushTrend emits a record of all the cycles since the last one.
func (s *section) flushTrend() {
	trend := &s.state.Trend
	if !trend.Open && len(trend.Judged) == 0 {
		return
	}
	r := trend.Worst
	if !trend.Open {
		r = s.trendOf(&trend.Highest)
	}
	if r.Judged, r.Spectra = trend.Judged, trend.Spectra; len(r.Spectra) == 1 {
		r.Spectra[0] = record.Spectrum{From: r.Spectra[0].From, Until: r.Spectra[0].Until}
	}
	s.shaft.monitor.emit(r)
	*trend = trendState{Failed: r.Judged.Fails()}
}

// dropWindow ends the run of windows.
func (s *section) dropWindow() {
	s.flushTrend()
	s.state.HasWindow = false
}
