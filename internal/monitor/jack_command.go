package monitor

import (
	"cmp"
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/assess/jackup"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/feature/jackrun"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// maxTyped bounds the readings of a typed run. From a hundred, they would be filtered like a logger's.
const maxTyped = 99

func applyJackCommand(all []*weighedBearing, c *record.JackCommand) error {
	i := slices.IndexFunc(all, func(b *weighedBearing) bool { return b.line.shaft.ID == c.Shaft })
	if i < 0 {
		return refusef("the vessel file has no shaft %q with a jack", c.Shaft)
	}
	line := all[i].line
	if c.Condition != "" {
		if err := plant.CheckLoadCondition(line.shaft, c.Condition); err != nil {
			return Refusal(err.Error())
		}
	}
	if c.Action == record.JackShim || c.Action == record.JackDetail || c.Action == record.JackBegin {
		for _, b := range all {
			if b.line == line && b.jack != nil { // A run that is just over belongs to the time before.
				if b.jack.settle(); c.Action != record.JackDetail && len(b.jack.kept.Unfiled) > 0 {
					return refusef("a run is still waiting for its bearing; file it or drop it first")
				}
			}
		}
		return line.apply(c.JackNote)
	}
	i = slices.IndexFunc(all, func(b *weighedBearing) bool { return b.line == line && b.config.ID == c.Bearing })
	if i < 0 {
		return refusef("shaft %s has no bearing %q with a jack", c.Shaft, c.Bearing)
	}
	return all[i].apply(c)
}

func (l *weighedLine) apply(n record.JackNote) error {
	if n.Action == record.JackShim && !slices.ContainsFunc(l.shaft.Bearings, func(b config.Bearing) bool { return b.ID == n.Bearing }) {
		return refusef("shaft %s has no bearing %q", l.shaft.ID, n.Bearing)
	}
	campaign := l.kept.Campaign
	l.work()
	if n.Action == record.JackShim {
		l.kept.Stage++
	}
	if n.Action == record.JackBegin {
		l.kept.Campaign, l.kept.Stage = campaign+1, 0
	}
	l.note(n)
	return nil
}

func (b *weighedBearing) apply(c *record.JackCommand) error {
	run := jackrun.Weighing{
		JackRun: record.JackRun{AngleDeg: c.AngleDeg, By: c.By},
		Time:    record.Time(b.line.monitor.wallNs), Condition: cmp.Or(c.Condition, b.config.Jack.Condition),
	}
	switch typed := b.kept.Typed; {
	case c.Action == record.JackDiscard:
		return b.discard(c.JackNote)
	case c.Action == record.JackUpload:
		b.upload(run, c)
	case c.Action == record.JackType && len(typed) >= maxTyped:
		return refusef("a typed run may have %d readings; upload a longer one as a log", maxTyped)
	case c.Action == record.JackType:
		b.kept.Typed = append(typed, *c.Reading)
	case c.Action == record.JackErase && (c.Row < 1 || c.Row > len(typed) || typed[c.Row-1] != *c.Reading):
		return refusef("reading %d is no longer the one that was shown", c.Row)
	case c.Action == record.JackErase:
		b.kept.Typed = slices.Delete(typed, c.Row-1, c.Row)
	case c.Action == record.JackFinish && len(typed) == 0:
		return refusef("no readings have been typed for %s", b.config.ID)
	case c.Action == record.JackFinish:
		run.Source, run.Result = "typed", jackup.Evaluate(b.in(run.Condition), b.typedRun(c.ZeroPressure))
		b.kept.Typed = nil
		b.file(run)
	case c.Action == record.JackCancel && c.Unfiled == 0 && len(typed) > 0:
		b.kept.Typed = nil
	case b.jack == nil:
		return refusef("the jack of %s has no topic; type its readings, or upload a log", b.config.ID)
	default:
		return b.jack.apply(b, c)
	}
	return nil
}

// upload files the runs of one log, which are averaged as the jackup command would average them.
func (b *weighedBearing) upload(run jackrun.Weighing, c *record.JackCommand) {
	run.Source, run.Log = c.File, b.line.kept.Runs+1
	for _, logged := range c.Logged {
		run.AngleDeg, run.Result = cmp.Or(logged.AngleDeg, c.AngleDeg), logged.Result
		b.file(run)
	}
}

func (j *jack) settle() { j.finish(j.kept.Watch.Settle(j.startKN())) }

func (j *jack) apply(b *weighedBearing, c *record.JackCommand) error {
	said := jackRemarks{Shaft: c.Shaft, Bearing: c.Bearing, Condition: c.Condition, AngleDeg: c.AngleDeg, By: c.By}
	if c.Unfiled != 0 {
		// A client may have held the time as a float64.
		i := slices.IndexFunc(j.kept.Unfiled, func(r jackrun.Run) bool { return c.Unfiled.Sub(record.Time(r.EndNs)).Abs() < time.Millisecond })
		if i < 0 {
			return refusef("that run is no longer waiting for its bearing")
		}
		if c.Action == record.JackFile {
			j.file(b, j.kept.Unfiled[i], said)
		}
		j.kept.Unfiled = slices.Delete(j.kept.Unfiled, i, i+1)
		return nil
	}
	if c.Action == record.JackCancel {
		if !j.kept.Watch.Cancel(j.startKN()) {
			return refusef("no run is in progress; discard a run that has ended")
		}
		return nil
	}
	j.settle()
	if c.Action == record.JackChoose {
		j.tell(said)
	} else if err := j.kept.Watch.SetZero(j.monitor.uptime, j.startKN()); err != nil {
		return Refusal(err.Error())
	}
	return nil
}
