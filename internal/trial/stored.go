package trial

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
	"github.com/shaftwatch/shaftwatch/internal/store/history"
)

// ErrNoData says that the store has no stress for a time range.
var ErrNoData = errors.New("no stress is stored for that time: the shaft stood, the daemon was not running, or the records have been trimmed")

// maxQuiet without a Speed record is a hole: even a stopped shaft has one a minute.
const maxQuiet = 3 * time.Minute

// ballastBytes of unused memory make the garbage collector run less often. A report unpacks gigabytes and keeps
// a few MiB, so the collector would otherwise take over a quarter of its time.
const ballastBytes = 64 << 20

// reader goes through a time range of the daemon's records.
type reader struct {
	*collector
	ctx      context.Context
	store    *store.Store
	past     *history.Past
	from, to record.Time
	// listWindows says that the result lists the records.
	listWindows bool
}

// FromStore reports on the daemon's records from one time up to another; 0 leaves that end open. Each
// cycle keeps the judgement that the monitor gave it, and the verdict follows as it does for analyze.
// The caller closes the result.
func FromStore(ctx context.Context, v *config.Vessel, s *store.Store, from, to record.Time) (*Result, error) {
	return reader{ctx: ctx, store: s, from: from, to: to, listWindows: true}.report(v)
}

// BriefFromStore is FromStore without the list of windows, which only JSON and CSV show.
func BriefFromStore(ctx context.Context, v *config.Vessel, s *store.Store, from, to record.Time) (*Result, error) {
	return reader{ctx: ctx, store: s, from: from, to: to}.report(v)
}

func (r reader) report(v *config.Vessel) (*Result, error) {
	defer runtime.KeepAlive(make([]byte, ballastBytes))
	past, err := history.OpenEdited(r.ctx, r.store, v)
	if err != nil {
		return nil, err
	}
	r.past = past
	end, err := r.end(v)
	if err != nil {
		return nil, err
	}
	r.collector = newCollector(past.At(end))
	r.result.stored, r.noWindows = true, true // trendReplay lists the windows itself
	result, err := r.finish(r.read(end))
	if err == nil {
		compareWithCalculation(result.vessel, result)
	}
	return result, err
}

// end returns the time of the last trend in the range. The report draws the limits of that time.
func (r reader) end(v *config.Vessel) (end record.Time, err error) {
	for _, sh := range v.Shafts {
		for _, s := range sh.Sections {
			trend, _, lastErr := last[record.Trend](r, r.query(record.KindTrend, sh.ID+"/"+s.ID))
			if err = errors.Join(err, lastErr); trend != nil {
				end = max(end, trend.Time)
			}
		}
	}
	return cmp.Or(end, r.to), err
}

// last returns the last periodic record that is left in a range, or nil, and the step of its roll-up.
func last[T any](r reader, q store.Query) (found *T, step time.Duration, err error) {
	q.Newest, q.Limit = true, 1
	err = store.EachKept(r.ctx, r.store, q, func(record T, of time.Duration) error {
		found, step = &record, of
		return nil
	})
	return found, step, err
}

func (r reader) read(end record.Time) (err error) {
	if r.result.Inputs, err = checksums(r.ctx, r.vessel, nil); err != nil {
		return err
	}
	for _, sh := range r.result.Shafts {
		for _, s := range sh.Sections {
			if err := errors.Join(r.trends(sh, s), r.fatigue(sh, s)); err != nil {
				return err
			}
		}
		if err := r.holes(sh); err != nil {
			return err
		}
	}
	if !r.result.period.known {
		return ErrNoData
	}
	r.stateChanges(end)
	err = errors.Join(r.alarms(), r.collect(), r.doubtTrimmed())
	if damaged := r.store.Unreadable(r.from, r.to); len(damaged) > 0 {
		r.result.doubtAll("%d stored records are damaged and are left out, one of them from %s", len(damaged), when(damaged[0].Time))
	}
	for _, a := range r.result.Alarms {
		// A gap is recorded when it ends, so one that goes on has only its alarm.
		if a.Kind == record.DataGap && a.Cleared == nil {
			r.result.Warnings = append(r.result.Warnings, fmt.Sprintf("%s: data was missing from %s to the end of the range, and the verdict says nothing of that time",
				strings.TrimSuffix(a.Shaft+"/"+a.Section, "/"), when(a.Time)))
		}
	}
	return err
}

func (r reader) query(kind record.Kind, subject string) store.Query {
	return store.Query{Kind: kind, Subject: subject, From: r.from, To: r.to}
}

// stateChanges names each change of limits during the report's time, or since.
func (r reader) stateChanges(end record.Time) {
	for _, sh := range r.result.Shafts {
		for _, c := range r.past.ChangesSince(sh.ID, cmp.Or(r.result.period.from, r.from)) {
			at, effect := "at "+when(c.Time), "this report uses the limits from before that change"
			if c.Time == history.NotYet {
				at = "in the vessel file since the daemon last loaded it"
			} else if c.Time <= end {
				effect = "each cycle keeps the limits of its time, and the charts draw those at the end of the range"
			}
			r.result.Warnings = append(r.result.Warnings, fmt.Sprintf("%s: the limits were changed %s (%s); %s", sh.ID, at, c.Text, effect))
		}
	}
}

// collect hands the collector the records that it takes as they are.
func (r reader) collect() error {
	for _, info := range record.Kinds() {
		take := func(body json.RawMessage) error {
			stored, err := info.Decode(body)
			if err == nil {
				r.record(stored)
			}
			return err
		}
		var err error
		switch q := r.query(info.Kind, ""); {
		case info.Report != record.Collected:
		case info.Kind == record.KindQuality:
			err = overlapping(r, q, func(q record.Quality) record.Time { return q.Until }, func(q record.Quality) error {
				if r.from != 0 {
					q.Time = max(q.Time, r.from)
				}
				q.Until = min(q.Until, cmp.Or(r.to, q.Until))
				r.record(q)
				return nil
			})
		case info.Kind == record.KindResonance:
			var fits []record.Resonance
			fits, err = store.List[record.Resonance](r.ctx, r.store, q)
			for _, fit := range record.Settled(fits) {
				r.record(fit)
			}
		case store.Periodic(info.Kind):
			err = r.eachSubject(q, take)
		default:
			err = store.Each(r.ctx, r.store, q, take)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// eachSubject reads all that is left of a periodic kind. A roll-up keeps the worst reading, so no excess is lost.
func (r reader) eachSubject(q store.Query, take func(json.RawMessage) error) error {
	subjects, err := r.store.Subjects(r.ctx, q.Kind)
	for _, subject := range subjects {
		if q.Subject = subject; err == nil {
			err = store.EachKept(r.ctx, r.store, q, func(body json.RawMessage, _ time.Duration) error { return take(body) })
		}
	}
	return err
}

// doubtTrimmed doubts a time whose faults or alarms may have been deleted. They have no roll-up.
func (r reader) doubtTrimmed() error {
	for _, shelf := range []struct {
		kind record.Kind
		what string
	}{{record.KindQuality, "faulty data"}, {record.KindAlarm, "alarms and passages"}} {
		before, err := r.store.TrimmedBefore(r.ctx, shelf.kind)
		if err != nil {
			return err
		}
		if before != 0 && cmp.Or(r.from, r.result.period.from) < before {
			r.result.doubtAll("the records of %s from before %s have been trimmed", shelf.what, when(before))
		}
	}
	return nil
}

// alarms keeps those of the shafts that were active at some time in the range.
func (r reader) alarms() error {
	over := func(a Alarm) bool { return r.from != 0 && a.Cleared != nil && *a.Cleared < r.from }
	return store.Each(r.ctx, r.store, store.Query{Kind: record.KindAlarm, To: r.to}, func(a record.Alarm) error {
		if a.Bearing == "" && r.knows(a.Shaft) {
			if r.alarm(a); a.Time < r.from {
				r.result.Alarms = slices.DeleteFunc(r.result.Alarms, over)
			}
		}
		return nil
	})
}

// holes doubts the times, between a shaft's first and last record, of which nothing is known.
func (r reader) holes(sh *Shaft) error {
	var seen period
	var first record.Time
	var total time.Duration
	var thinned time.Duration // The records of two steps of a roll-up may lie that far apart.
	err := store.EachKept(r.ctx, r.store, r.query(record.KindSpeed, sh.ID), func(s record.Speed, step time.Duration) error {
		if quiet := s.Time.Sub(seen.to); seen.known && quiet > maxQuiet+sh.config.TrendInterval+thinned {
			first, total = cmp.Or(first, seen.to), total+quiet
		}
		seen.add(s.Time, s.Time)
		thinned = 2 * step
		return nil
	})
	if total > 0 {
		r.result.doubtSignal(sh.ID, monitor.SpeedID, fmt.Sprintf("%s: nothing is stored for %s, first from %s", sh.ID, total.Round(time.Second), when(first)))
	}
	if seen.known && (r.from != 0 && seen.from.Sub(r.from) > maxQuiet || r.to.Sub(seen.to) > maxQuiet) {
		r.result.Warnings = append(r.result.Warnings, fmt.Sprintf("%s: the records run only from %s to %s", sh.ID, when(seen.from), when(seen.to)))
	}
	return err
}

// fatigue is the growth of the lifetime totals from the last record before the range to the last in it.
func (r reader) fatigue(sh *Shaft, s *Section) error {
	q := r.query(record.KindFatigue, sh.ID+"/"+s.ID)
	f, endStep, err := last[record.Fatigue](r, q)
	if f == nil {
		return err
	}
	s.Fatigue, s.lifetime = f, new(f.Damage)
	f.Damage, f.InitialDamage, f.BarredRanges, f.Histogram = f.Damage-f.InitialDamage, 0, nil, nil
	var was *record.Fatigue
	var step time.Duration
	if r.from != 0 {
		if was, step, err = last[record.Fatigue](r, store.Query{Kind: q.Kind, Subject: q.Subject, To: r.from}); err != nil {
			return err
		}
	}
	since := "the start of the count"
	if was != nil {
		f.Cycles, f.Damage = max(0, f.Cycles-was.Cycles), max(0, f.Damage-(was.Damage-was.InitialDamage))
		f.CountedHours, f.MissedHours = f.CountedHours-was.CountedHours, f.MissedHours-was.MissedHours
		since = when(was.Time)
	}
	earlier, err := r.store.Tiers(r.ctx, store.Query{Kind: q.Kind, Subject: q.Subject, To: r.from})
	if was == nil && r.from != 0 && len(earlier) > 0 && earlier[0].Step > 0 {
		// The totals at the start are gone, and the lifetime's damage must not pass for the range's.
		s.Fatigue = nil
		r.result.Warnings = append(r.result.Warnings, fmt.Sprintf("%s/%s: the fatigue totals before this range have been trimmed, so its damage is unknown", sh.ID, s.ID))
	} else if step > 0 || endStep > 0 {
		r.result.Warnings = append(r.result.Warnings, fmt.Sprintf("%s/%s: the fatigue totals have been trimmed, so the damage given is that from %s to %s",
			sh.ID, s.ID, since, when(f.Time)))
	}
	return err
}

// knows tells whether the vessel file still has a shaft.
func (r reader) knows(shaft string) bool {
	return slices.ContainsFunc(r.result.Shafts, func(sh *Shaft) bool { return sh.ID == shaft })
}
