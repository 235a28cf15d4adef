package store

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

// Series thins one subject's periodic records to at most q.Limit, one for each step: the trend or
// reading nearest its limit, the highest speed, the last of any other kind. A step with no record had
// no data. Every record lies inside the range.
func Series[T any](ctx context.Context, s *Store, q Query) (records []T, step time.Duration, err error) {
	if step, err = s.Step(ctx, q); err != nil {
		return nil, 0, err
	}
	records, err = Highest[T](ctx, s, q, step, nil)
	return records, step, err
}

// Step returns the shortest step that divides a query's range into at most q.Limit, and that the
// roll-ups can serve. Steps lie on a fixed grid, so a range that moves keeps its records.
func (s *Store) Step(ctx context.Context, q Query) (time.Duration, error) {
	if q.To <= q.From || q.To.Sub(q.From) < 0 || q.Limit < 2 {
		return 0, errors.New("a series needs a time range and a limit of 2 or more")
	}
	tiers, err := s.Tiers(ctx, q)
	step := q.To.Sub(q.From)/time.Duration(q.Limit-1) + 1
	var unit time.Duration
	for _, l := range levels {
		if l.step <= step {
			unit = l.step
		}
	}
	for _, t := range tiers {
		unit = max(unit, t.Step)
	}
	if unit > 0 {
		step = (step + unit - 1) / unit * unit
	}
	return step, err
}

// overrated is how far a stored score may lie above a record's rank before the records that it
// displaced are looked at. Smaller differences are common, and would make every query read everything.
const overrated = 1.1

// Highest returns the record with the highest score in each step of a range. It reads the roll-up
// that is nearest the step, and finer ones only at the ends, so its cost does not depend on the range.
//
// If rank is given, it replaces the stored score. It serves records that an earlier release scored
// too high, and must not give much more than the stored score.
func Highest[T any](ctx context.Context, s *Store, q Query, step time.Duration, rank func(T) float64) ([]T, error) {
	a, err := s.holdingsOf(ctx, q)
	if err != nil {
		return nil, err
	}
	q.From, q.To = cmp.Or(q.From, 1), cmp.Or(q.To, 1) // neither end is open
	tiers, err := a.tiers(ctx, q)
	if err != nil {
		return nil, err
	}
	h := thinner[T]{holdings: a, step: step, rank: rank, records: []T{}}
	for _, t := range tiers {
		coarsest := t.level
		for coarsest+1 < len(levels) && step%levels[coarsest+1].step == 0 {
			coarsest++
		}
		if err := h.tile(ctx, t, coarsest); err != nil {
			return nil, err
		}
	}
	return h.records, nil
}

// thinner keeps the highest record of each step. It is offered the steps in the order of time.
type thinner[T any] struct {
	holdings
	step    time.Duration
	rank    func(T) float64
	records []T
	// The step of the last record, and that record's score.
	start record.Time
	score float64
}

// tile covers a part of a tier with whole steps of a level, and what is left at its ends with finer levels.
func (h *thinner[T]) tile(ctx context.Context, t Tier, level int) error {
	if t.From >= t.To {
		return nil
	}
	size := levels[level].step
	if size == 0 {
		return h.whole(ctx, t, level)
	}
	before, inner, after := t, t, t
	inner.From, inner.To = StepStart(t.From-1, size).Add(size), StepStart(t.To, size)
	if level > t.level && (inner.From >= inner.To || h.wholeFrom[level] > inner.From) {
		return h.tile(ctx, t, level-1)
	}
	if inner.From > inner.To {
		return h.each(ctx, t, level)
	}
	before.To, after.From = inner.From, inner.To
	end := func(part Tier) error {
		if level > t.level {
			return h.tile(ctx, part, level-1)
		}
		return h.each(ctx, part, level)
	}
	return errors.Join(end(before), h.whole(ctx, inner, level), end(after))
}

// whole offers the highest row of each step, from a part that holds whole rows of a level.
func (h *thinner[T]) whole(ctx context.Context, t Tier, level int) error {
	return h.highestRows(ctx, t, level, func(r *row) error {
		sound, err := h.offer(r, Tier{From: t.From, To: t.To})
		if err != nil || sound {
			return err
		}
		start, part := StepStart(record.Time(r.timeNs), h.step), t
		part.From, part.To = max(start, t.From), min(start.Add(h.step), t.To)
		return h.each(ctx, part, level)
	})
}

// highestRows calls f with the row that has the highest stored score in each step.
func (h *thinner[T]) highestRows(ctx context.Context, t Tier, level int, f func(*row) error) error {
	table := levels[level].table
	if level > 0 {
		// Beside max(), SQLite takes a bare column from the row that has the maximum.
		rows, err := h.store.readRows(ctx, `SELECT `+rowColumns+` FROM `+table+` WHERE id IN (SELECT id FROM (
			SELECT id, max(score) FROM `+table+` WHERE kind = ? AND subject = ? AND time_ns >= ? AND time_ns < ?
			GROUP BY (time_ns - ?) / ?)) ORDER BY time_ns`,
			string(h.kind), h.subject, int64(t.From), int64(t.To), int64(StepStart(t.From, h.step)), int64(h.step))
		for i := 0; i < len(rows) && err == nil; i++ {
			err = f(&rows[i])
		}
		return err
	}
	// SQLite cannot see into the blocks.
	var best *row
	err := h.store.eachIn(ctx, table, Query{Kind: h.kind, Subject: h.subject, From: t.From, To: t.To}, func(r *row) (err error) {
		if best != nil && floorTo(r.timeNs, h.step) != floorTo(best.timeNs, h.step) {
			err, best = f(best), nil
		}
		if best == nil || r.score > best.score {
			best = r
		}
		return err
	})
	if err != nil || best == nil {
		return err
	}
	return f(best)
}

// each offers every row of a level in a part of one step, and looks beneath those that are overrated.
func (h *thinner[T]) each(ctx context.Context, t Tier, level int) error {
	if t.From >= t.To {
		return nil
	}
	l := levels[level]
	q := Query{Kind: h.kind, Subject: h.subject, From: StepStart(t.From, l.step), To: t.To}
	return h.store.eachIn(ctx, l.table, q, func(r *row) error {
		start := record.Time(r.timeNs)
		if !h.wants(start, r.score) {
			return nil
		}
		sound, err := h.offer(r, Tier{From: t.From, To: t.To, Step: l.step})
		if err != nil || sound || level == t.level {
			return err
		}
		part, finer := t, level-1
		part.From, part.To = max(start, t.From), min(start.Add(l.step), t.To)
		for finer > t.level && h.wholeFrom[finer] > part.From {
			finer--
		}
		return h.each(ctx, part, finer)
	})
}

// wants tells whether a score would displace the record of its step.
func (h *thinner[T]) wants(t record.Time, score float64) bool {
	return len(h.records) == 0 || StepStart(t, h.step) != h.start || score > h.score
}

// offer takes a row if its record lies in a part, and tells whether its stored score was sound.
func (h *thinner[T]) offer(stored *row, part Tier) (sound bool, err error) {
	if !stored.within(part) {
		return true, nil
	}
	value, err := decodeAlone[T](h.store, stored)
	if value == nil {
		return false, err
	}
	r, t, score := *value, record.Time(stored.timeNs), stored.score
	if h.rank != nil {
		score = h.rank(r)
	}
	if start := StepStart(t, h.step); len(h.records) == 0 || start != h.start {
		h.records, h.start, h.score = append(h.records, r), start, score
	} else if score > h.score {
		h.records[len(h.records)-1], h.score = r, score
	}
	return h.rank == nil || stored.score <= overrated*score, nil
}

// within tells whether a row's record lies in a part. A roll-up's row has the time of its step, so
// where the part cuts that step, the record's own time decides.
func (r *row) within(part Tier) bool {
	if start := record.Time(r.timeNs); start >= part.From && start.Add(part.Step) <= part.To {
		return true
	}
	var head struct{ Time record.Time }
	text, err := r.json()
	// A record that cannot be read counts as inside, so that it is noted when it is decoded.
	return err != nil || json.Unmarshal(text, &head) != nil || head.Time >= part.From && head.Time < part.To
}
