package trial

import (
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/assess/torsion"
	"github.com/shaftwatch/shaftwatch/internal/feature/sweep"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/report"
	"github.com/shaftwatch/shaftwatch/internal/trial/course"
)

// historyPoints is as many as a chart of a run against time can show.
const historyPoints = 500

// Step is steady running at one speed and one load.
type Step struct {
	Clock
	Time      record.Time `json:"time"` // at which it began
	DurationS float64     `json:"duration_s"`
	RPM       float64     `json:"rpm"`
	Astern    bool        `json:"astern,omitempty"`
	// TorqueKNm and PowerKW are means. They are nil in a section that has no mean stress.
	TorqueKNm *float64 `json:"torque_knm"`
	PowerKW   *float64 `json:"power_kw"`
	// LoadPercent is the shaft's power as a share of the rated power. Where that was not measured, it is what
	// the trial file states, or nil.
	LoadPercent *float64 `json:"load_percent"`
	// StressMPa is the median of the working cycles. PercentOfLimit is that of the worst one.
	StressMPa      float64            `json:"stress_mpa"`
	HighestMPa     float64            `json:"highest_stress_mpa"`
	PercentOfLimit *float64           `json:"percent_of_limit"`
	Orders         map[string]float64 `json:"orders"` // the median amplitude of each

	limitMPa float64
	speeds   sweep.Range
}

// timeHistory is how the speed and the stress went on one clock, in the section that came nearest to its limit.
type timeHistory struct {
	Clock
	run     *RunResult
	start   record.Time // of its first sample
	section string
	points  []course.Point
	// condition is the one whose barred ranges applied.
	condition string
	// The power against the speed, in the steps, and in all the steady running if the run was a sweep.
	stepPower, sweptPower []report.Point
}

func timeAt(seconds float64) record.Time { return record.Time(math.Round(seconds * 1e9)) }

func (c *collector) beginCourses() {
	for _, sh := range c.result.Shafts {
		for _, s := range sh.Sections {
			s.course = new(course.Course)
		}
	}
}

// follow takes a good cycle into the section's course.
func (s *Section) follow(c *monitor.Cycle) {
	if s.course == nil {
		return
	}
	p := course.Point{
		FromS: record.Time(c.FromNs).Seconds(), ToS: record.Time(c.ToNs).Seconds(), Cycles: 1, RPM: c.RPM, LowRPM: c.RPM, HighRPM: c.RPM,
		MeanMPa: c.Mean, StressMPa: c.Amplitude, HighestMPa: c.Amplitude, Transient: c.Running.Transient, Astern: c.Astern,
	}
	if _, p.LimitMPa = c.Running.Limit(); p.LimitMPa > 0 {
		p.Share = c.Amplitude / p.LimitMPa
	}
	s.course.Add(p)
}

// followWindow takes a spectrum, after the sweeper has laid out its orders.
func (s *Section) followWindow(w *monitor.Window) {
	if s.hasMean = !w.NoMean; s.course != nil {
		s.course.AddSpectrum(course.Spectrum{FromS: record.Time(w.FromNs).Seconds(), ToS: record.Time(w.ToNs).Seconds(), MPa: s.sweeper.mpa})
	}
}

// endClock finds the steps of the clock that has ended. All the sections of a shaft get the same ones.
func (c *collector) endClock(run *RunResult, start record.Time) {
	for _, sh := range c.result.Shafts {
		lead, scales := sh.leadSection()
		if lead == nil {
			continue
		}
		steps := lead.course.Steps(scales)
		h, stepsS := sh.newHistory(run, start), 0.0
		for _, step := range steps {
			load := run.LoadPercent
			if _, powerKW := lead.means(step); powerKW != nil {
				if h.stepPower = append(h.stepPower, report.Point{X: step.RPM, Y: *powerKW}); sh.config.RatedPowerKW > 0 {
					load = new(100 * *powerKW / sh.config.RatedPowerKW)
				}
			}
			for _, s := range sh.Sections {
				s.addStep(step, load)
			}
			stepsS += step.DurationS
		}
		if steady, _ := lead.course.Summary(math.Inf(-1), math.Inf(1)); steady.DurationS > 2*stepsS {
			h.sweptPower = lead.powerLine()
			for _, s := range sh.Sections {
				s.swept = true
			}
		}
		sh.findLoadSteps(lead, steps, scales)
		sh.histories = append(sh.histories, h)
	}
}

// leadSection returns the section whose course says most of the load, or nil if none has a cycle.
func (sh *Shaft) leadSection() (lead *Section, scales course.Scales) {
	scales.RatedRPM = sh.config.RatedRPM
	mostKW := -1.0
	for _, s := range sh.Sections {
		var kw, mpa float64
		for _, p := range s.course.Points {
			if _, powerKW := s.means(course.Step{Point: p}); powerKW != nil {
				kw, mpa = max(kw, *powerKW), max(mpa, math.Abs(p.MeanMPa))
			}
		}
		if len(s.course.Points) > 0 && kw > mostKW {
			lead, mostKW, scales.FullMPa = s, kw, mpa
			if s.hasMean && sh.config.RatedPowerKW > 0 {
				scales.FullMPa = plant.RatedStressMPa(sh.config, s.config)
			}
		}
	}
	return lead, scales
}

func (s *Section) means(step course.Step) (torqueKNm, powerKW *float64) {
	if !s.hasMean {
		return nil, nil
	}
	knm := step.MeanMPa * torsion.SectionModulusMM3(s.config.OuterDiameterMM, s.config.InnerDiameterMM) / 1e6
	return &knm, new(torsion.PowerKW(math.Abs(knm), step.RPM*s.config.SpeedRatio))
}

func (s *Section) addStep(times course.Step, loadPercent *float64) {
	own, found := s.course.Summary(times.FromS, times.ToS)
	if !found {
		return
	}
	step := Step{
		Clock: s.clock, Time: timeAt(own.FromS), DurationS: own.DurationS, RPM: own.RPM, Astern: own.Astern, LoadPercent: loadPercent,
		StressMPa: own.StressMPa, HighestMPa: own.HighestMPa, PercentOfLimit: record.Optional(100 * own.Share), Orders: map[string]float64{},
		limitMPa: own.LimitMPa, speeds: sweep.Range{FromRPM: own.LowRPM, ToRPM: own.HighRPM},
	}
	step.TorqueKNm, step.PowerKW = s.means(own)
	for k, mpa := range s.course.Orders(own.FromS, own.ToS) {
		if !math.IsNaN(mpa) {
			step.Orders[record.OrderName(s.sweeper.orders[k])] = mpa
		}
	}
	s.Steps = append(s.Steps, step)
}

// powerLine follows the power against the speed through the section's steady running.
func (s *Section) powerLine() (line []report.Point) {
	for _, p := range course.Thinned(s.course.Points, historyPoints) {
		if _, powerKW := s.means(course.Step{Point: p}); powerKW != nil && !p.Transient {
			line = append(line, report.Point{X: p.RPM, Y: *powerKW})
		} else {
			line = append(line, report.Gap)
		}
	}
	return line
}

func (sh *Shaft) newHistory(run *RunResult, start record.Time) timeHistory {
	var worst *Section
	share := -1.0
	for _, s := range sh.Sections {
		if i := slices.IndexFunc(s.course.Points, func(p course.Point) bool { return p.Share > share }); i >= 0 {
			for _, p := range s.course.Points[i:] {
				worst, share = s, max(share, p.Share)
			}
		}
	}
	return timeHistory{Clock: worst.clock, run: run, start: start, section: worst.ID, points: course.Thinned(worst.course.Points, historyPoints), condition: sh.Conditions[0]}
}
