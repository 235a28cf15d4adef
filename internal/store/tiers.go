package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

// Tier is a part of a time range, with the finest resolution that is still stored for it.
type Tier struct {
	From, To record.Time
	// Step is 0 where every record is kept. Otherwise only the worst record of each step is left.
	Step time.Duration

	level int
}

// holdings tells how far back each level holds one subject's periodic records.
type holdings struct {
	store   *Store
	kind    record.Kind
	subject string
	// wholeFrom is, for each level, the time from which it has lost nothing.
	wholeFrom []record.Time
}

func (s *Store) holdingsOf(ctx context.Context, q Query) (holdings, error) {
	a := holdings{store: s, kind: q.Kind, subject: q.Subject}
	if !Periodic(q.Kind) || q.Subject == "" && q.Kind != record.KindHealth {
		return a, errors.New("roll-ups are read for one subject of a periodic kind")
	}
	trimmed := s.snapshot().Trimmed
	for _, l := range levels {
		oldest := int64(math.MinInt64)
		if trimmed[l.table] {
			tables, err := s.tablesOf(ctx, l.table)
			if err != nil {
				return a, err
			}
			oldest = math.MaxInt64
			for _, table := range tables {
				err := s.readers.QueryRowContext(ctx, `SELECT min(coalesce(min(time_ns), ?1), ?1) FROM `+table+` WHERE kind = ?2 AND subject = ?3`,
					oldest, string(q.Kind), q.Subject).Scan(&oldest)
				if err != nil {
					return a, s.noteDamage(err)
				}
			}
		}
		a.wholeFrom = append(a.wholeFrom, record.Time(oldest))
	}
	return a, nil
}

// Tiers divides the range of a query for one subject's periodic records, oldest first. Trimmed
// time in which nothing was ever stored is left out.
func (s *Store) Tiers(ctx context.Context, q Query) ([]Tier, error) {
	a, err := s.holdingsOf(ctx, q)
	if err != nil {
		return nil, err
	}
	return a.tiers(ctx, q)
}

func (a holdings) tiers(ctx context.Context, q Query) (tiers []Tier, err error) {
	from, to := cmp.Or(q.From, math.MinInt64), cmp.Or(q.To, math.MaxInt64)
	for i, l := range levels {
		t := Tier{From: max(from, a.wholeFrom[i]), To: to, Step: l.step, level: i}
		if t.From >= t.To {
			continue
		}
		if to = t.From; i > 0 {
			var first sql.NullInt64
			err := a.store.readers.QueryRowContext(ctx, `SELECT min(time_ns) FROM `+l.table+` WHERE kind = ? AND subject = ? AND time_ns >= ? AND time_ns < ?`,
				string(a.kind), a.subject, int64(StepStart(t.From, l.step)), int64(t.To)).Scan(&first)
			if err != nil {
				return nil, a.store.noteDamage(err)
			} else if !first.Valid {
				continue
			}
			t.From = max(t.From, record.Time(first.Int64))
		}
		tiers = append(tiers, t)
	}
	slices.Reverse(tiers)
	return tiers, nil
}

// StepStart returns the start of the step that holds a time. The open start of a range stays open.
func StepStart(t record.Time, step time.Duration) record.Time {
	if step == 0 || t < record.Time(math.MinInt64+step) {
		return t
	}
	return record.Time(floorTo(int64(t), step))
}

// errEnough ends a walk that has reached its limit.
var errEnough = errors.New("enough records")

// EachKept is Each for all that is left of one subject's periodic records. Where the records have been
// trimmed it reads the finest roll-up, and gives f the step of time that the record is the worst of.
func EachKept[T any](ctx context.Context, s *Store, q Query, f func(r T, step time.Duration) error) error {
	tiers, err := s.Tiers(ctx, q)
	if q.Newest {
		slices.Reverse(tiers)
	}
	count := 0
	for _, t := range tiers {
		part := Query{Kind: q.Kind, Subject: q.Subject, From: StepStart(t.From, t.Step), To: t.To, Newest: q.Newest}
		if q.Limit > 0 {
			part.Limit = q.Limit + 2 // the record of the step at each end may lie outside
		}
		err = s.eachIn(ctx, levels[t.level].table, part, func(r *row) error {
			if !r.within(t) {
				return nil
			}
			value, err := decode[T](s, r)
			if value == nil {
				return err
			}
			if err = f(*value, t.Step); err != nil {
				return err
			}
			if count++; count == q.Limit {
				return errEnough
			}
			return nil
		})
		if err != nil {
			break
		}
	}
	if errors.Is(err, errEnough) {
		return nil
	}
	return err
}

// Subjects lists the subjects that have records of a periodic kind, in full or in a roll-up.
func (s *Store) Subjects(ctx context.Context, kind record.Kind) (subjects []string, err error) {
	tables, err := s.tablesOf(ctx, levels[0].table)
	if err != nil {
		return nil, err
	}
	for _, l := range levels[1:] {
		tables = append(tables, l.table)
	}
	for _, table := range tables {
		for last := ""; ; {
			var next sql.NullString
			err := s.readers.QueryRowContext(ctx, `SELECT min(subject) FROM `+table+` WHERE kind = ? AND subject > ?`, string(kind), last).Scan(&next)
			if err != nil {
				return nil, s.noteDamage(err)
			} else if !next.Valid {
				break
			}
			last, subjects = next.String, append(subjects, next.String)
		}
	}
	slices.Sort(subjects)
	return slices.Compact(subjects), nil
}

// TrimmedBefore returns the time before which records of a kind may have been deleted, or 0 if none were.
// Rows go in the order in which they came, so that is the time of the oldest row left on the kind's shelf.
func (s *Store) TrimmedBefore(ctx context.Context, kind record.Kind) (record.Time, error) {
	table := tableOf(kind)
	if !s.snapshot().Trimmed[table] {
		return 0, nil
	}
	tables, err := s.tablesOf(ctx, table)
	timeNs := int64(math.MaxInt64)
	for _, table := range tables {
		if err == nil {
			err = s.readers.QueryRowContext(ctx, `SELECT coalesce((SELECT time_ns FROM `+table+` ORDER BY id LIMIT 1), ?)`, timeNs).Scan(&timeNs)
		}
	}
	return record.Time(timeNs), s.noteDamage(err)
}
