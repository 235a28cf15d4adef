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
	// campaignPause is the pause after which the next run starts a new campaign. It is the project's choice: longer
	// than a docking, and far shorter than the time between two.
	campaignPause = 30 * 24 * time.Hour
)

// weighedLine numbers the runs, campaigns and changes of offset of one shaft.
type weighedLine struct {
	monitor *Monitor
	shaft   *config.Shaft
	kept    struct {
		Runs     int `json:"runs"`
		Campaign int `json:"campaign"`
		Stage    int `json:"stage"`
		// Worked is the host's time of the last run or note, and OffsetsMM is what the vessel file said then.
		Worked    record.Time `json:"worked"`
		OffsetsMM []float64   `json:"offsets_mm"`
	}
}

// work is called before each run and note. It starts a campaign after a long pause, and a stage after an edit of the
// offsets in the vessel file.
func (l *weighedLine) work() {
	var offsetsMM []float64
	for _, b := range l.shaft.Bearings {
		offsetsMM = append(offsetsMM, b.OffsetMM)
	}
	now, before := record.Time(l.monitor.wallNs), l.kept.OffsetsMM
	pause := now.Sub(l.kept.Worked)
	l.kept.Worked, l.kept.OffsetsMM = max(now, l.kept.Worked), offsetsMM
	if l.kept.Campaign == 0 || pause > campaignPause {
		l.kept.Campaign, l.kept.Stage = l.kept.Campaign+1, 0
	} else if len(before) == len(offsetsMM) && !slices.Equal(before, offsetsMM) {
		l.kept.Stage++
		l.note(record.JackNote{Action: record.JackShim, Note: "The offsets in the vessel file were changed."})
	}
}

func (l *weighedLine) note(n record.JackNote) {
	l.kept.Worked++ // InfluxDB overwrites a point of equal time
	n.Time, n.Shaft, n.Campaign, n.Stage = l.kept.Worked, l.shaft.ID, l.kept.Campaign, l.kept.Stage
	l.monitor.emit(n)
}

// weighedBearing keeps the results of one bearing, wherever its readings come from.
type weighedBearing struct {
	line       *weighedLine
	config     *config.Bearing
	jack       *jack // nil if its gauges have no topic
	conditions map[string]jackup.Bearing
	alarm      *alarmState
	kept       struct {
		jackState                        // used if this is the first bearing of its jack
		Last      *record.Jackup         `json:"last"`
		History   []record.JackupSummary `json:"history"`
		Ledger    jackrun.Ledger         `json:"ledger,omitempty"`
		Typed     []record.JackRow       `json:"typed,omitempty"`
		Stamped   record.Time            `json:"stamped,omitempty"` // the time of the last record
	}
}

func addWeighedBearings(m *Monitor, shaft int) (all []*weighedBearing, err error) {
	sh := &m.vessel.Shafts[shaft]
	line := &weighedLine{monitor: m, shaft: sh}
	for i := range sh.Bearings {
		b := &weighedBearing{line: line, config: &sh.Bearings[i], conditions: map[string]jackup.Bearing{}}
		if b.config.Jack == nil {
			continue
		}
		for _, condition := range sh.LoadConditions() {
			jacking, err := plant.JackingOf(sh, i, condition)
			if err == nil {
				b.conditions[condition] = jacking.Bearing
			} else if condition == b.config.Jack.Condition && b.config.Jack.Pressure.Topic != "" {
				return nil, err
			}
		}
		b.alarm = m.newAlarm(record.AlarmKey{Kind: record.BearingLoad, Shaft: sh.ID, Bearing: b.config.ID})
		keep(m, "jack/"+sh.ID+"/"+b.config.ID, &b.kept)
		m.onLive = append(m.onLive, func(live *record.Live) { live.Shafts[shaft].Bearings = append(live.Shafts[shaft].Bearings, b.live()) })
		all = append(all, b)
	}
	if len(all) > 0 {
		keep(m, "campaign/"+sh.ID, &line.kept)
	}
	return all, nil
}

// in has no expected load in a condition that the vessel file lacks, so that the bearing cannot pass.
func (b *weighedBearing) in(condition string) jackup.Bearing {
	found, known := b.conditions[condition]
	if !known {
		found = b.conditions[b.config.Jack.Condition]
		found.ExpectedLoadKN = 0
	}
	return found
}

// file numbers a run, and stores its result together with the runs that it is averaged with.
func (b *weighedBearing) file(w jackrun.Weighing) {
	line := b.line
	line.work()
	line.kept.Runs++
	w.Number, w.Campaign, w.Stage = line.kept.Runs, line.kept.Campaign, line.kept.Stage
	own := &w.Result.Runs[0]
	if own.Name = ""; w.AngleDeg != nil {
		own.Name = fmt.Sprintf("%g°", *w.AngleDeg)
	}
	b.kept.Ledger = b.kept.Ledger.With(w)
	result := b.result(b.kept.Ledger)
	result.Runs[len(result.Runs)-1] = *own
	b.publish(&result)
	b.kept.Last = &result
	b.kept.History = append(b.kept.History[max(0, len(b.kept.History)+1-jackHistory):], record.JackupSummary{
		Time: result.Time, Condition: result.Condition, Verdict: result.Verdict, BearingLoadKN: result.BearingLoadKN,
		UncertaintyKN: result.UncertaintyKN, ExpectedLoadKN: result.ExpectedLoadKN, DeviationPercent: result.DeviationPercent,
		JackRun: result.JackRun, Doubtful: !result.Trusted(),
	})
	b.sound(result, result.Time)
}

// result is that of the last of some runs. It has the curves that the last result had.
func (b *weighedBearing) result(runs jackrun.Ledger) record.Jackup {
	set := runs.Set()
	last := set[len(set)-1]
	result := record.Jackup{Time: last.Time, Shaft: b.line.shaft.ID, Bearing: b.config.ID, Condition: last.Condition, JackRun: last.JackRun}
	var singles []jackup.Result
	for _, w := range set {
		if before := b.kept.Last; before != nil && slices.Contains(before.Averaged, w.Number) {
			w.Result.Runs = []jackup.RunResult{before.Runs[slices.Index(before.Averaged, w.Number)]}
		}
		singles, result.Averaged = append(singles, w.Result), append(result.Averaged, w.Number)
	}
	result.Result = jackup.Combine(b.in(last.Condition), singles...)
	return result
}

// publish keeps the times of the records apart, because InfluxDB overwrites a point of equal time.
func (b *weighedBearing) publish(r *record.Jackup) {
	if r.Time <= b.kept.Stamped && (r.Revised || b.kept.Stamped.Sub(r.Time) < time.Second) {
		r.Time = b.kept.Stamped + 1
	}
	b.kept.Stamped = r.Time
	b.line.monitor.emit(*r)
}

// discard takes a run out of every result. What stands without it is stored again, and decides the alarm.
func (b *weighedBearing) discard(n record.JackNote) error {
	i := slices.IndexFunc(b.kept.Ledger, func(w jackrun.Weighing) bool { return w.Number == n.Run })
	if i < 0 {
		return refusef("%s has no run %d that can be discarded; it may have been discarded already", b.config.ID, n.Run)
	}
	gone := b.kept.Ledger[i]
	b.kept.Ledger = slices.Delete(slices.Clone(b.kept.Ledger), i, i+1)
	b.line.work()
	b.line.note(n)
	failed := false
	for k := range b.kept.History {
		if line := &b.kept.History[k]; line.Number == n.Run {
			line.Discarded, failed = n.By+": "+n.Note, line.Verdict == jackup.Fail
		}
	}
	if alike := slices.DeleteFunc(slices.Clone(b.kept.Ledger), func(w jackrun.Weighing) bool { return !w.SameState(gone) }); len(alike) > 0 {
		revised := b.result(alike)
		revised.Revised = true
		b.publish(&revised)
	}
	b.restate(failed)
	return nil
}

// restate sets the last result and the alarm from the runs that are left.
func (b *weighedBearing) restate(clearIfNone bool) {
	var last *record.Jackup
	defer func() { b.kept.Last = last }()
	for n := len(b.kept.Ledger); n > 0; n-- {
		result := b.result(b.kept.Ledger[:n])
		if last = cmp.Or(last, &result); result.Verdict == jackup.Inconclusive {
			continue
		}
		if result.Verdict == jackup.Pass || !b.alarm.Active || b.alarm.Message != alarmMessage(result) {
			b.sound(result, b.kept.Stamped)
		}
		return
	}
	if clearIfNone {
		b.alarm.clear(int64(b.kept.Stamped))
	}
}

func alarmMessage(r record.Jackup) string {
	return fmt.Sprintf("Jack-up of %s: %s", r.Bearing, r.Findings[0].Message)
}

// sound raises the alarm anew for each failure. An inconclusive run neither raises nor clears it.
func (b *weighedBearing) sound(r record.Jackup, at record.Time) {
	if r.Verdict == jackup.Inconclusive {
		return
	}
	b.alarm.clear(int64(at))
	if r.Verdict == jackup.Pass {
		return
	}
	cause := record.Cause{Severity: record.Major, Message: alarmMessage(r), Action: r.Advice(), Value: r.BearingLoadKN, Unit: "kN"}
	if off := r.DeviationPercent; off != nil && max(*off, -*off) > r.TolerancePercent {
		cause.Limit = new(*r.ExpectedLoadKN * (1 + max(-r.TolerancePercent, min(*off, r.TolerancePercent))/100))
	}
	b.alarm.raise(int64(at), cause)
}

// typedRun returns the typed readings in kN and mm. They are read off the gauges' faces, so the scale and offset of a
// gateway's signal do not apply.
func (b *weighedBearing) typedRun(zeroPressure *float64) (run jackup.Run) {
	load, lift := plant.JackGauges(b.config.Jack)
	for _, row := range b.kept.Typed {
		run.Samples = append(run.Samples, jackup.Sample{LoadKN: row.Pressure * load.Size, LiftMM: row.Lift * lift.Size})
	}
	if zeroPressure != nil {
		run.ZeroLoadKN = new(*zeroPressure * load.Size)
	}
	return run
}

func (b *weighedBearing) live() record.LiveBearing {
	live := record.LiveBearing{
		ID: b.config.ID, Phase: record.JackIdle, Curve: []jackup.Sample{}, Last: b.kept.Last, History: append([]record.JackupSummary{}, b.kept.History...),
		Conditions: b.line.shaft.LoadConditions(), PressureUnit: cmp.Or(b.config.Jack.PressureUnit, "bar"), LiftUnit: cmp.Or(b.config.Jack.LiftUnit, "mm"),
		TolerancePercent: b.config.TolerancePercent, Typed: slices.Clone(b.kept.Typed),
	}
	b.showCondition(&live, "")
	if last := b.kept.Last; last != nil {
		live.Trusted, live.Advice = last.Trusted(), last.Advice()
	}
	if b.jack != nil {
		b.jack.show(b, &live)
	}
	if len(b.kept.Typed) > 0 {
		showRun(&live, b.in(live.Condition), b.typedRun(nil).Samples)
	}
	return live
}

func (b *weighedBearing) showCondition(live *record.LiveBearing, condition string) {
	live.Condition = cmp.Or(condition, b.config.Jack.Condition)
	live.ExpectedLoadKN = record.Optional(b.in(live.Condition).ExpectedLoadKN)
}
