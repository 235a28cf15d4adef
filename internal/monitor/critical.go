package monitor

import (
	"fmt"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/internal/feature/sweep"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

const (
	resonanceFloorRatio = 0.1 // of τ1 at the rated speed: a weaker critical gives no steady figures
	// The first referencePassages are what later ones are compared with, and the median of the
	// last recentPassages raises the alarm.
	referencePassages = 5
	recentPassages    = 3
	shiftPercent      = 5   // draught and wake move a frequency by a percent or two
	sameModeRatio     = 1.4 // frequencies closer than this are one mode that has moved
	// A heavy sea swings speed and load together, which makes humps that a resonance curve fits too.
	// They are weak beside a real critical, and do not repeat.
	weakRatio    = 3
	agreePercent = 2
)

// resonanceWatch fits each critical speed that a section passes, and compares it with the first passages.
type resonanceWatch struct {
	section   *section
	floorMPa  float64
	alarm     *alarmState
	lastNs    int64 // of the last spectrum
	histories []resonanceHistory
	onPassage func() // if set, it runs when the histories have changed
}

// resonanceHistory is one order in one mode. Its JSON form is stored.
type resonanceHistory struct {
	Order        float64   `json:"order"`
	FirstHz      []float64 `json:"first_hz"`
	FirstDamping []float64 `json:"first_damping"`
	FirstMPa     []float64 `json:"first_mpa"`
	RecentHz     []float64 `json:"recent_hz"`
}

func addResonances(m *Monitor) (err error) {
	for _, sh := range m.shafts {
		for _, s := range sh.sections {
			if sh.section(s.config.InferFrom) != nil {
				continue // it would repeat its source
			}
			w := &resonanceWatch{section: s, floorMPa: resonanceFloorRatio * s.ratedTau1MPa(), alarm: m.newAlarm(s.alarmKey(record.ResonanceShift))}
			sh.tuning.follow(w)
			buffer(m, s.name()+"/resonances", &w.lastNs)
			keep(m, "resonances/"+s.name(), &w.histories)
			if err := w.listen(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *resonanceWatch) recordOf(c sweep.Crossing) record.Resonance {
	s := w.section
	return record.Resonance{
		Time: timeOf(c.TimeS), Shaft: s.shaft.config.ID, Section: s.config.ID, Order: c.Order,
		Direction: string(c.Direction), RPM: c.RPM, FrequencyHz: c.Order * c.RPM / 60, DampingRatio: c.DampingRatio,
		StressMPa: c.StressMPa, SteadyMPa: c.SteadyMPa, FitDoubtPercent: 100 * c.SteadyDoubt, SpeedExponent: c.Power, RateRPMS: c.RateRPMS,
	}
}

func (w *resonanceWatch) publish(found []sweep.Crossing) {
	s := w.section
	for _, c := range found {
		r := w.recordOf(c)
		w.history(r).add(&r)
		s.shaft.monitor.emit(r)
	}
	if len(found) > 0 {
		w.judge()
		if w.onPassage != nil {
			w.onPassage()
		}
	}
}

func (w *resonanceWatch) history(r record.Resonance) *resonanceHistory {
	i := slices.IndexFunc(w.histories, func(h resonanceHistory) bool {
		hz := median(h.FirstHz)
		return h.Order == r.Order && max(hz/r.FrequencyHz, r.FrequencyHz/hz) < sameModeRatio
	})
	if i < 0 {
		i, w.histories = len(w.histories), append(w.histories, resonanceHistory{Order: r.Order})
	}
	return &w.histories[i]
}

// add takes a passage as a reference, or fills in its changes.
func (h *resonanceHistory) add(r *record.Resonance) {
	if len(h.FirstMPa) > 0 && weakRatio*r.StressMPa < median(h.FirstMPa) {
		return
	}
	if len(h.FirstHz) < referencePassages || !agree(h.FirstHz) {
		if len(h.FirstMPa) > 0 && r.StressMPa > weakRatio*median(h.FirstMPa) {
			*h = resonanceHistory{Order: h.Order}
		}
		h.FirstHz, h.FirstDamping = slide(h.FirstHz, r.FrequencyHz, referencePassages), slide(h.FirstDamping, r.DampingRatio, referencePassages)
		h.FirstMPa = slide(h.FirstMPa, r.StressMPa, referencePassages)
		return
	}
	r.FrequencyChangePercent = new(100 * (r.FrequencyHz/median(h.FirstHz) - 1))
	r.DampingChangePercent = new(100 * (r.DampingRatio/median(h.FirstDamping) - 1))
	h.RecentHz = slide(h.RecentHz, r.FrequencyHz, recentPassages)
}

func slide(values []float64, next float64, most int) []float64 {
	return append(values[max(0, len(values)+1-most):], next)
}

// agree tells whether most of some frequencies lie at their median.
func agree(hz []float64) bool {
	middle, near := median(hz), 0
	for _, f := range hz {
		if 100*math.Abs(f/middle-1) < agreePercent {
			near++
		}
	}
	return 2*near > len(hz)
}

// shift returns the frequency as it was and is. moved says that the recent passages agree on a
// change; while an alarm is active, they need not agree.
func (h *resonanceHistory) shift(active bool) (was, now float64, moved bool) {
	if len(h.RecentHz) < recentPassages {
		return 0, 0, false
	}
	was, now = median(h.FirstHz), median(h.RecentHz)
	return was, now, 100*math.Abs(now/was-1) > shiftPercent && (active || agree(h.RecentHz))
}

// judge holds the alarm while any critical has moved.
func (w *resonanceWatch) judge() {
	for _, h := range w.histories {
		if was, now, moved := h.shift(w.alarm.Active); moved {
			shift := 100 * math.Abs(now/was-1)
			w.alarm.raise(w.lastNs, record.Cause{
				Severity: record.Warning, Value: &shift, Limit: new(float64(shiftPercent)), Unit: "%",
				Message: fmt.Sprintf("The critical speed of order %g in %s has moved from %.1f to %.1f rpm (%.3g to %.3g Hz).",
					h.Order, w.section.config.ID, 60*was/h.Order, 60*now/h.Order, was, now),
				Action: "Have the damper, the couplings and the propeller inspected. Check that the barred range still covers the critical speed.",
			})
			return
		}
	}
	w.alarm.clear(w.lastNs)
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
