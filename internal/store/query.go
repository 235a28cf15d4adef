package store

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

// Query selects records of one kind.
type Query struct {
	Kind     record.Kind
	Subject  string      // "" for all
	From, To record.Time // From is included and To is not; 0 leaves that end open
	Limit    int         // 0 for all
	Newest   bool        // newest first
}

// List returns the selected records, in order of time. T is their type, or json.RawMessage.
func List[T any](ctx context.Context, s *Store, q Query) ([]T, error) {
	list := []T{}
	err := Each(ctx, s, q, func(r T) error {
		list = append(list, r)
		return nil
	})
	return list, err
}

// Each is List in flat memory. It holds no read open while f runs.
func Each[T any](ctx context.Context, s *Store, q Query, f func(T) error) error {
	const pageRows = 256
	from, to := cmp.Or(int64(q.From), math.MinInt64), cmp.Or(int64(q.To), math.MaxInt64)
	query := `SELECT id, time_ns, body FROM ` + tableOf(q.Kind) + ` WHERE kind = ?1 AND time_ns >= ?2 AND time_ns < ?3`
	if q.Subject != "" {
		query += ` AND subject = ?6`
	}
	lastID := int64(0)
	if q.Newest {
		query += ` AND (time_ns < ?3 - 1 OR id < ?4) ORDER BY time_ns DESC, id DESC LIMIT ?5`
		lastID = math.MaxInt64
	} else {
		query += ` AND (time_ns > ?2 OR id > ?4) ORDER BY time_ns, id LIMIT ?5`
	}
	for left := cmp.Or(max(q.Limit, 0), math.MaxInt); left > 0; left -= pageRows {
		args := []any{string(q.Kind), from, to, lastID, min(left, pageRows)}
		if q.Subject != "" {
			args = append(args, q.Subject)
		}
		page, err := decodeRows[T](ctx, s, query, args...)
		if err != nil {
			return err
		}
		for _, row := range page {
			if err := f(row.record); err != nil {
				return err
			}
			if lastID = row.id; q.Newest {
				to = row.timeNs + 1
			} else {
				from = row.timeNs
			}
		}
		if len(page) < pageRows {
			break
		}
	}
	return nil
}

// Series thins one subject's periodic records to at most q.Limit, one for each step: the trend
// or reading nearest its limit, the highest speed, the last of any other kind. A step with no record had no
// data. It reads a roll-up close to the step, so its cost does not depend on the range. Steps lie
// on a fixed grid, so the first and last record may be up to a step outside the range.
func Series[T any](ctx context.Context, s *Store, q Query) (records []T, step time.Duration, err error) {
	if !Periodic(q.Kind) || q.To <= q.From || q.To.Sub(q.From) < 0 || q.Limit < 2 {
		return nil, 0, errors.New("a series needs a periodic kind, a time range and a limit of 2 or more")
	}
	step = q.To.Sub(q.From)/time.Duration(q.Limit-1) + 1
	chosen := 0
	for chosen+1 < len(levels) && levels[chosen+1].step <= step {
		chosen++
	}
	for ; chosen+1 < len(levels); chosen++ {
		if covers, err := s.covers(ctx, levels[chosen], q); err != nil {
			return nil, 0, err
		} else if covers {
			break
		}
	}
	l, from := levels[chosen], int64(q.From)
	if l.step > 0 {
		step = (step + l.step - 1) / l.step * l.step
		from = floorTo(from, l.step)
	}
	// Beside max(), SQLite takes a bare column from the row that has the maximum.
	page, err := decodeRows[T](ctx, s, `SELECT id, time_ns, body FROM `+l.table+` WHERE id IN (SELECT id FROM (
		SELECT id, max(score) FROM `+l.table+` WHERE kind = ? AND subject = ? AND time_ns >= ? AND time_ns < ?
		GROUP BY (time_ns - ?) / ?)) ORDER BY time_ns`,
		string(q.Kind), q.Subject, from, int64(q.To), floorTo(from, step), int64(step))
	records = make([]T, len(page))
	for i, row := range page {
		records[i] = row.record
	}
	return records, step, err
}

// covers reports whether a level still holds all that was ever stored from q.From on.
func (s *Store) covers(ctx context.Context, l level, q Query) (bool, error) {
	if !s.snapshot().Trimmed[l.table] {
		return true, nil
	}
	var oldest sql.NullInt64
	err := s.readers.QueryRowContext(ctx, `SELECT min(time_ns) FROM `+l.table+` WHERE kind = ? AND subject = ?`,
		string(q.Kind), q.Subject).Scan(&oldest)
	return oldest.Valid && oldest.Int64 <= int64(q.From), s.noteDamage(err)
}

type decoded[T any] struct {
	id, timeNs int64
	record     T
}

func decodeRows[T any](ctx context.Context, s *Store, query string, args ...any) ([]decoded[T], error) {
	rows, err := s.readers.QueryContext(ctx, query, args...)
	if err != nil {
		return nil, s.noteDamage(err)
	}
	defer rows.Close()
	var page []decoded[T]
	for rows.Next() {
		var row decoded[T]
		var body []byte
		if err := rows.Scan(&row.id, &row.timeNs, &body); err != nil {
			return nil, err
		}
		if err := json.Unmarshal(body, &row.record); err != nil {
			return nil, fmt.Errorf("stored record %d: %w", row.id, err)
		}
		page = append(page, row)
	}
	return page, s.noteDamage(rows.Err())
}
