package store

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"math"
	"slices"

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

// Each is List in flat memory. It holds no read open while f runs. A record that f keeps may hold on to
// the memory of its neighbours, up to a MiB.
func Each[T any](ctx context.Context, s *Store, q Query, f func(T) error) error {
	return s.eachIn(ctx, tableOf(q.Kind), q, func(r *row) error {
		value, err := decode[T](s, r)
		if value == nil {
			return err
		}
		return f(*value)
	})
}

// key orders records by time, and those of one time by arrival. Every id lies between 0 and anyID.
type key struct{ timeNs, id int64 }

func (k key) next() key {
	if k.id == anyID {
		return key{k.timeNs + 1, 0}
	}
	return key{k.timeNs, k.id + 1}
}

func (k key) previous() key {
	if k.id == 0 {
		return key{k.timeNs - 1, anyID}
	}
	return key{k.timeNs, k.id - 1}
}

func (k key) compare(other key) int {
	if k.timeNs != other.timeNs {
		return cmp.Compare(k.timeNs, other.timeNs)
	}
	return cmp.Compare(k.id, other.id)
}

// row is a stored record that is decoded only if it is needed.
type row struct {
	key
	score  float64
	body   string
	packed any // in place of the body, a pointer to a record of a block
}

// json returns the record's own JSON.
func (r *row) json() ([]byte, error) {
	if r.packed != nil {
		return json.Marshal(r.packed)
	}
	return unseal([]byte(r.body))
}

// decode returns a row's record. If that is unreadable, it notes so and returns nil.
func decode[T any](s *Store, r *row) (*T, error) {
	if value, ok := r.packed.(*T); ok {
		return value, nil
	}
	return decodeAlone[T](s, r)
}

// decodeAlone is decode for a record that is kept, and so must not share the memory of its block.
func decodeAlone[T any](s *Store, r *row) (*T, error) {
	value := new(T)
	text, err := r.json()
	if err == nil {
		err = json.Unmarshal(text, value)
	}
	if err != nil {
		return nil, s.noteUnreadable(Unreadable{Time: record.Time(r.timeNs), ID: r.id, Body: r.body, Cause: err.Error()})
	}
	return value, nil
}

// span is the keys from first to last, both included.
type span struct{ first, last key }

// walk goes through the records that a query selects, a page at a time.
type walk struct {
	Query
	store *Store
	table string
	// blocks are those of the last page. The next often needs them too.
	blocks map[key][]row
}

func (s *Store) eachIn(ctx context.Context, table string, q Query, f func(*row) error) error {
	w := walk{Query: q, store: s, table: table}
	rest := span{key{cmp.Or(int64(q.From), math.MinInt64), 0}, key{cmp.Or(int64(q.To), math.MaxInt64) - 1, anyID}}
	for left := cmp.Or(max(q.Limit, 0), math.MaxInt); left > 0 && rest.first.compare(rest.last) <= 0; {
		page, part, err := w.page(ctx, rest, left)
		if err != nil {
			return err
		}
		for i := range min(len(page), left) {
			if q.Newest {
				i = len(page) - 1 - i
			}
			if err := f(&page[i]); err != nil {
				return err
			}
		}
		if left -= len(page); part == rest {
			break
		} else if q.Newest {
			rest.last = part.first.previous()
		} else {
			rest.first = part.last.next()
		}
	}
	return nil
}

// page returns a part of a span, at the end where the walk is, and every record in that part, oldest first.
func (w *walk) page(ctx context.Context, part span, wanted int) ([]row, span, error) {
	const pageRows = 256
	part, err := w.upToNextBlock(ctx, part)
	if err != nil {
		return nil, part, err
	}
	limit := min(wanted, pageRows)
	// SQLite would prepare the statement anew for each run if the limit were a bare parameter.
	rows, err := w.store.readRows(ctx, `SELECT `+rowColumns+` FROM `+w.table+` WHERE `+w.filter()+
		` AND time_ns BETWEEN ?3 AND ?4 AND (time_ns > ?3 OR id >= ?5) AND (time_ns < ?4 OR id <= ?6) ORDER BY time_ns`+w.direction()+`, id`+w.direction()+` LIMIT ?7 + 0`,
		string(w.Kind), w.Subject, part.first.timeNs, part.last.timeNs, part.first.id, part.last.id, limit)
	if err != nil {
		return nil, part, err
	}
	if w.Newest {
		slices.Reverse(rows)
	}
	if len(rows) == limit && w.Newest {
		part.first = rows[0].key
	} else if len(rows) == limit {
		part.last = rows[limit-1].key
	}
	rows, err = w.addPacked(ctx, part, rows)
	return rows, part, err
}

// filter selects the kind and the subject, which are a statement's first two arguments.
func (w *walk) filter() string {
	if w.Subject == "" {
		return `kind = ?1`
	}
	return `kind = ?1 AND subject = ?2`
}

func (w *walk) direction() string {
	if w.Newest {
		return ` DESC`
	}
	return ``
}

// rowColumns are what a query selects for readRows.
const rowColumns = `id, time_ns, score, body`

// query keeps its statement prepared, because a long report runs each thousands of times.
// The statements are closed with their database.
func (s *Store) query(ctx context.Context, query string, args ...any) (*sql.Rows, error) {
	kept, _ := s.prepared.Load(query)
	stmt, known := kept.(*sql.Stmt)
	if !known {
		var err error
		if stmt, err = s.readers.PrepareContext(ctx, query); err != nil {
			return nil, err
		}
		s.prepared.Store(query, stmt)
	}
	return stmt.QueryContext(ctx, args...)
}

func (s *Store) readRows(ctx context.Context, query string, args ...any) ([]row, error) {
	rows, err := s.query(ctx, query, args...)
	if err != nil {
		return nil, s.noteDamage(err)
	}
	defer rows.Close()
	var page []row
	for rows.Next() {
		var r row
		if err := rows.Scan(&r.id, &r.timeNs, &r.score, &r.body); err != nil {
			return nil, err
		}
		page = append(page, r)
	}
	return page, s.noteDamage(rows.Err())
}
