package monitor

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/assess/jackup"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/feature/jackrun"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

const (
	// jackHistory bounds the results in the checkpoint. The store has them all.
	jackHistory = 50
	// jackSetSpan is the longest pause between runs that are averaged.
	jackSetSpan = time.Hour
)

// jack follows the jack-ups of one bearing.
type jack struct {
	monitor    *Monitor
	shaft      string
	config     *config.Bearing
	conditions map[string]jackup.Bearing
	alarm      *alarmState
	kept       jackState
}

// jackState is kept, not buffered, so that a run also outlives an edit of the vessel file.
type jackState struct {
	Watch jackrun.Watch `json:"watch"`
	// Told is what the messages of the present run have said.
	Told    jackRemarks            `json:"told"`
	Last    *record.Jackup         `json:"last"`
	Angles  []float64              `json:"angles_deg"` // of the runs in Last
	History []record.JackupSummary `json:"history"`
}

func addJacks(m *Monitor) error {
	for s := range m.vessel.Shafts {
		sh := &m.vessel.Shafts[s]
		for i, b := range sh.Bearings {
			if m.options.Offline || b.Jack == nil || b.Jack.Pressure.Topic == "" {
				continue
			}
			j, err := newJack(m, sh, i)
			if err != nil {
				return err
			}
			m.onLive = append(m.onLive, func(live *record.Live) { live.Shafts[s].Bearings = append(live.Shafts[s].Bearings, j.live()) })
		}
	}
	return nil
}

func newJack(m *Monitor, sh *config.Shaft, bearing int) (*jack, error) {
	j := &jack{monitor: m, shaft: sh.ID, config: &sh.Bearings[bearing], conditions: map[string]jackup.Bearing{}}
	for _, condition := range sh.LoadConditions() {
		jacking, err := plant.JackingOf(sh, bearing, condition)
		if err == nil {
			j.conditions[condition] = jacking.Bearing
		} else if condition == j.config.Jack.Condition {
			return nil, err
		}
	}
	j.alarm = m.newAlarm(record.AlarmKey{Kind: record.BearingLoad, Shaft: sh.ID, Bearing: j.config.ID})
	keep(m, "jack/"+sh.ID+"/"+j.config.ID, &j.kept)
	m.onAdvance = append(m.onAdvance, func() bool {
		runs, changed := j.kept.Watch.Advance(m.uptime, j.startKN())
		j.judge(runs)
		return changed
	})
	return j, j.listen()
}

// startKN is the rise of load that starts a jack-up.
func (j *jack) startKN() float64 {
	return 0.04 * cmp.Or(j.conditions[j.config.Jack.Condition].ExpectedLoadKN, 50)
}

func (j *jack) condition() string { return cmp.Or(j.kept.Told.Condition, j.config.Jack.Condition) }

// bearing has no expected load in a condition that the vessel file lacks, so that it cannot pass.
func (j *jack) bearing() jackup.Bearing {
	b, known := j.conditions[j.condition()]
	if !known {
		b = j.conditions[j.config.Jack.Condition]
		b.ExpectedLoadKN = 0
	}
	return b
}

func (j *jack) take(r jackrun.Reading) {
	j.judge(j.kept.Watch.Add(r, j.monitor.uptime, j.startKN()))
}

func (j *jack) judge(ended []jackrun.Run) {
	for _, run := range ended {
		result := record.Jackup{Time: record.Time(run.EndNs), Shaft: j.shaft, Bearing: j.config.ID, Condition: j.condition()}
		if last := j.kept.Last; last != nil && result.Time <= last.Time && last.Time.Sub(result.Time) < time.Second {
			result.Time = last.Time + 1 // InfluxDB overwrites a point of equal time
		}
		result.Result = jackup.Evaluate(j.bearing(), j.set(result, run.Samples)...)
		j.kept.Last = &result
		j.kept.History = append(j.kept.History[max(0, len(j.kept.History)+1-jackHistory):], record.JackupSummary{
			Time: result.Time, Condition: result.Condition, Verdict: result.Verdict, BearingLoadKN: result.BearingLoadKN,
			UncertaintyKN: result.UncertaintyKN, ExpectedLoadKN: result.ExpectedLoadKN, DeviationPercent: result.DeviationPercent,
		})
		j.monitor.emit(result)
		j.sound(result)
	}
	if len(ended) > 0 {
		j.kept.Told = jackRemarks{}
	}
}

// set returns the runs to average: the new one, after those just before it at other shaft angles.
// An angle that comes again starts a new set, since the bearing may have been shimmed.
func (j *jack) set(next record.Jackup, samples []jackup.Sample) (runs []jackup.Run) {
	last, angles, angle := j.kept.Last, j.kept.Angles, j.kept.Told.AngleDeg
	j.kept.Angles = nil
	if angle == nil {
		return []jackup.Run{{Samples: samples}}
	}
	if len(angles) > 0 && len(angles) < 12 && last.Condition == next.Condition && next.Time.Sub(last.Time).Abs() < jackSetSpan {
		for i, run := range last.Runs {
			if run.JackLoadKN != nil { // a spoilt run is left out, and may be repeated
				runs = append(runs, jackup.Run{Name: run.Name, Samples: run.Curve, ZeroLoadKN: new(0.0), ZeroLiftMM: new(0.0)})
				j.kept.Angles = append(j.kept.Angles, angles[i])
			}
		}
	}
	if slices.Contains(j.kept.Angles, *angle) {
		runs, j.kept.Angles = nil, nil
	}
	j.kept.Angles = append(j.kept.Angles, *angle)
	return append(runs, jackup.Run{Name: fmt.Sprintf("%g°", *angle), Samples: samples})
}

// sound raises the alarm anew for each failure. An inconclusive run neither raises nor clears it.
func (j *jack) sound(r record.Jackup) {
	if r.Verdict == jackup.Inconclusive {
		return
	}
	j.alarm.clear(int64(r.Time))
	if r.Verdict == jackup.Pass {
		return
	}
	cause := record.Cause{
		Severity: record.Major, Message: fmt.Sprintf("Jack-up of %s: %s", r.Bearing, r.Findings[0].Message), Action: r.Advice(),
		Value: r.BearingLoadKN, Unit: "kN",
	}
	if off := r.DeviationPercent; off != nil && max(*off, -*off) > r.TolerancePercent {
		cause.Limit = new(*r.ExpectedLoadKN * (1 + max(-r.TolerancePercent, min(*off, r.TolerancePercent))/100))
	}
	j.alarm.raise(int64(r.Time), cause)
}

func (j *jack) live() record.LiveBearing {
	b := j.bearing()
	live := record.LiveBearing{
		ID: j.config.ID, Condition: j.condition(), ExpectedLoadKN: record.Optional(b.ExpectedLoadKN), TolerancePercent: b.TolerancePercent,
		Phase: record.JackIdle, Curve: []jackup.Sample{}, Last: j.kept.Last, History: append([]record.JackupSummary{}, j.kept.History...),
	}
	if j.kept.Watch.Active {
		if live.Phase, live.Curve = record.JackLifting, jackup.Curve(j.kept.Watch.Samples()); jackrun.Lowering(live.Curve) {
			live.Phase = record.JackLowering
		}
	}
	return live
}
