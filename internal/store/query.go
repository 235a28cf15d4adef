package store

import (
	"cmp"
	"context"
	"encoding/json"
	"math"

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
	return eachIn(ctx, s, tableOf(q.Kind), q, func(row decoded[T]) error { return f(row.record) })
}

func eachIn[T any](ctx context.Context, s *Store, table string, q Query, f func(decoded[T]) error) error {
	const pageRows = 256
	from, to := cmp.Or(int64(q.From), math.MinInt64), cmp.Or(int64(q.To), math.MaxInt64)
	query := `SELECT ` + decodedColumns + ` FROM ` + table + ` WHERE kind = ?1 AND time_ns >= ?2 AND time_ns < ?3`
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
			if !row.unreadable {
				if err := f(row); err != nil {
					return err
				}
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

// lazy is a record that is decoded only if it is needed.
type lazy = json.RawMessage

// decodedColumns are what a query selects for decodeRows.
const decodedColumns = `id, time_ns, score, body`

type decoded[T any] struct {
	id, timeNs int64
	score      float64
	record     T
	unreadable bool // it keeps its place in a page, and is left out of the result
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
		if err := rows.Scan(&row.id, &row.timeNs, &row.score, &body); err != nil {
			return nil, err
		}
		text, err := unseal(body)
		if err == nil {
			err = json.Unmarshal(text, &row.record)
		}
		if row.unreadable = err != nil; row.unreadable {
			if err := s.noteUnreadable(row.id, row.timeNs, body, err); err != nil {
				return nil, err
			}
		}
		page = append(page, row)
	}
	return page, s.noteDamage(rows.Err())
}
