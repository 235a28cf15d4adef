package trial

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

// ErrNoData says that the store has no stress for a time range.
var ErrNoData = errors.New("no stress is stored for that time: the shaft stood, the daemon was not running, or the records have been trimmed")

// maxQuiet without a Speed record is a hole: even a stopped shaft has one a minute.
const maxQuiet = 3 * time.Minute

// reader goes through a time range of the daemon's records.
type reader struct {
	*collector
	ctx      context.Context
	store    *store.Store
	from, to record.Time
}

// FromStore analyses the daemon's records from one time up to another; 0 leaves that end open. The
// records hold the worst cycle of each window, not every cycle. The caller closes the result.
func FromStore(ctx context.Context, v *config.Vessel, s *store.Store, from, to record.Time) (*Result, error) {
	r := reader{newCollector(v), ctx, s, from, to}
	r.result.stored = true
	return r.finish(r.read())
}

func (r reader) read() (err error) {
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
	return errors.Join(r.alarms(), r.collect())
}

func (r reader) query(kind record.Kind, subject string) store.Query {
	return store.Query{Kind: kind, Subject: subject, From: r.from, To: r.to}
}

// collect hands the collector the records that it takes as they are.
func (r reader) collect() error {
	for _, info := range record.Kinds() {
		if info.Report != record.Collected {
			continue
		}
		err := store.Each(r.ctx, r.store, r.query(info.Kind, ""), func(body json.RawMessage) error {
			stored, err := info.Decode(body)
			if err == nil {
				r.record(stored)
			}
			return err
		})
		if err != nil {
			return err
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
	err := store.Each(r.ctx, r.store, r.query(record.KindSpeed, sh.ID), func(s record.Speed) error {
		if quiet := s.Time.Sub(seen.to); seen.known && quiet > maxQuiet+sh.config.TrendInterval {
			first, total = cmp.Or(first, seen.to), total+quiet
		}
		seen.add(s.Time, s.Time)
		return nil
	})
	if total > 0 {
		r.result.Doubts = append(r.result.Doubts, fmt.Sprintf("%s: nothing is stored for %s, first from %s", sh.ID, total.Round(time.Second), when(first)))
	}
	if seen.known && (r.from != 0 && seen.from.Sub(r.from) > maxQuiet || r.to.Sub(seen.to) > maxQuiet) {
		r.result.Warnings = append(r.result.Warnings, fmt.Sprintf("%s: the records run only from %s to %s", sh.ID, when(seen.from), when(seen.to)))
	}
	return err
}

// fatigue is the growth of the lifetime totals from the last record before the range to the last in it.
func (r reader) fatigue(sh *Shaft, s *Section) error {
	last := func(from, to record.Time) ([]record.Fatigue, error) {
		return store.List[record.Fatigue](r.ctx, r.store, store.Query{
			Kind: record.KindFatigue, Subject: sh.ID + "/" + s.ID, From: from, To: to, Newest: true, Limit: 1,
		})
	}
	ends, err := last(r.from, r.to)
	if len(ends) == 0 {
		return err
	}
	s.Fatigue, s.lifetime = &ends[0], new(ends[0].Damage)
	f := s.Fatigue
	f.Damage, f.InitialDamage, f.BarredRanges, f.Histogram = f.Damage-f.InitialDamage, 0, nil, nil
	if r.from == 0 {
		return nil
	}
	starts, err := last(math.MinInt64, r.from)
	for _, was := range starts {
		f.Cycles, f.Damage = max(0, f.Cycles-was.Cycles), max(0, f.Damage-(was.Damage-was.InitialDamage))
		f.CountedHours, f.MissedHours = f.CountedHours-was.CountedHours, f.MissedHours-was.MissedHours
	}
	return err
}

// knows tells whether the vessel file still has a shaft.
func (r reader) knows(shaft string) bool {
	return slices.ContainsFunc(r.result.Shafts, func(sh *Shaft) bool { return sh.ID == shaft })
}
