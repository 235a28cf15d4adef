package store

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"reflect"
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store/columns"
)

// A periodic record is committed as a row of JSON. Trim later moves the oldest rows into blocks, each of
// one kind and one subject, where they take a tenth of the room. Queries give the same JSON from either.
const (
	packedTable = "series_packed"
	// packedSince is the first schema that has the table.
	packedSince = 2
	// blockSpan is a stored format. No block crosses a multiple of it, so a query knows how far back to look for one.
	blockSpan = time.Hour
	// packBytes of rows are packed at a time, and as many of the newest stay as they are. For one section
	// that is a quarter of an hour. More would keep commits waiting, and less would pack worse.
	packBytes = 1 << 20
)

// filing is what a block keeps of a row beside its record. The keys are a stored format.
type filing struct {
	ID     int64   `json:"id"`
	TimeNs int64   `json:"time_ns"`
	Score  float64 `json:"score"`
	// Body is the row's body if its record would not give the same bytes again, as when it is damaged,
	// or has the keys of another release. The record is then empty.
	Body string `json:"body"`
}

// newRecords returns a pointer to a slice of a kind's records. The rows of an unknown kind all keep their bodies.
func newRecords(kind record.Kind, count int) reflect.Value {
	t := reflect.TypeFor[struct{}]()
	if info, known := kind.Info(); known {
		zero, _ := info.Decode([]byte(`{}`)) // every kind takes an empty object
		t = reflect.TypeOf(zero)
	}
	records := reflect.New(reflect.SliceOf(t))
	records.Elem().Set(reflect.MakeSlice(reflect.SliceOf(t), count, count))
	return records
}

// encodeBlock packs rows, and unpacks them again to see that nothing is lost.
func encodeBlock(kind record.Kind, rows []filing) ([]byte, error) {
	records, filings := newRecords(kind, len(rows)).Elem(), slices.Clone(rows)
	texts := make([][]byte, len(rows))
	for i, r := range rows {
		text, err := unseal([]byte(r.Body))
		if err == nil && json.Unmarshal(text, records.Index(i).Addr().Interface()) == nil {
			texts[i], filings[i].Body = text, ""
		} else {
			records.Index(i).SetZero()
		}
	}
	for {
		block, err := columns.Encode(columns.List{Name: "row", Slice: filings}, columns.List{Name: "record", Slice: records.Interface()})
		if err != nil && records.Type().Elem().Size() > 0 { // The kind has a field that no column can hold.
			return encodeBlock("", rows)
		} else if err != nil {
			return nil, err
		}
		again, err := decodeBlock(kind, block)
		if err != nil {
			return nil, err
		}
		same := true
		for i, r := range again {
			if r.packed == nil {
				continue
			}
			if text, err := r.json(); err != nil || !bytes.Equal(text, texts[i]) {
				same, filings[i] = false, rows[i]
				records.Index(i).SetZero()
			}
		}
		if same {
			return block, nil
		}
	}
}

func decodeBlock(kind record.Kind, block []byte) ([]row, error) {
	var filings []filing
	records := newRecords(kind, 0)
	if err := columns.Decode(block, columns.List{Name: "row", Slice: &filings}, columns.List{Name: "record", Slice: records.Interface()}); err != nil {
		return nil, err
	}
	rows := make([]row, len(filings))
	records = records.Elem()
	for i, f := range filings {
		if rows[i].key, rows[i].score = (key{f.TimeNs, f.ID}), f.Score; f.Body == "" {
			rows[i].packed = records.Index(i).Addr().Interface()
		} else {
			rows[i].body = f.Body
		}
	}
	return rows, nil
}

// blockKey is what the rows of one block have in common.
type blockKey struct {
	kind    record.Kind
	subject string
	startNs int64
}

// pack moves some of the oldest rows into blocks, all or nothing, and tells whether more are due.
func (s *Store) pack() (more bool, err error) {
	w := s.writer
	if !s.packing.Load() { // The disk may have been full when the store was opened.
		if err := migrate(w.db, false); err != nil {
			return false, classify(err)
		}
		s.packing.Store(true)
	}
	var first, last int64
	if err := w.db.QueryRow(`SELECT coalesce((SELECT min(id) FROM series), 0), coalesce((SELECT max(id) FROM series), 0)`).Scan(&first, &last); err != nil {
		return false, classify(err)
	}
	if last-first < 2*packBytes {
		return false, nil
	}
	upTo := first + packBytes
	keys, groups, err := s.oldestRows(upTo)
	if err != nil {
		return false, classify(err)
	}
	blocks := make([][]byte, len(keys))
	for i, k := range keys {
		slices.SortStableFunc(groups[k], func(a, b filing) int { return cmp.Compare(a.TimeNs, b.TimeNs) })
		if blocks[i], err = encodeBlock(k.kind, groups[k]); err != nil {
			return false, err
		}
	}
	err = w.transact(func() {
		for i, k := range keys {
			rows := groups[k]
			w.exec(insertInto(packedTable), len(blocks[i])+rowBytes, string(k.kind), k.subject, rows[0].TimeNs, rows[len(rows)-1].TimeNs, blocks[i])
		}
		w.exec(`DELETE FROM series WHERE id <= ?`, upTo)
	})
	return err == nil && last-upTo >= 2*packBytes, err
}

// oldestRows reads the rows up to an id. The keys are in the order of arrival, in which blocks are trimmed.
func (s *Store) oldestRows(upTo int64) (keys []blockKey, groups map[blockKey][]filing, err error) {
	rows, err := s.writer.db.Query(`SELECT kind, subject, id, time_ns, score, body FROM series WHERE id <= ? ORDER BY id`, upTo)
	if err != nil {
		return nil, nil, err
	}
	defer rows.Close()
	groups = map[blockKey][]filing{}
	for rows.Next() {
		var k blockKey
		var f filing
		if err := rows.Scan(&k.kind, &k.subject, &f.ID, &f.TimeNs, &f.Score, &f.Body); err != nil {
			return nil, nil, errors.Join(ErrDamaged, err)
		}
		if k.startNs = floorTo(f.TimeNs, blockSpan); groups[k] == nil {
			keys = append(keys, k)
		}
		f.Body = cmp.Or(f.Body, " ") // An empty body is damage too, and must not pass for a packed record.
		groups[k] = append(groups[k], f)
	}
	return keys, groups, rows.Err()
}

// hasBlocks tells whether the store has the table of blocks. One that is only read keeps its schema, until a daemon opens it.
func (s *Store) hasBlocks(ctx context.Context) (bool, error) {
	if s.packing.Load() {
		return true, nil
	}
	var version int
	if err := s.readers.QueryRowContext(ctx, `PRAGMA user_version`).Scan(&version); err != nil || version < packedSince {
		return false, s.noteDamage(err)
	}
	s.packing.Store(true)
	return true, nil
}

// tablesOf returns the tables that hold a level's records. Records move from the first to the second, so
// a reader that asks them in this order misses none.
func (s *Store) tablesOf(ctx context.Context, table string) ([]string, error) {
	if has, err := s.hasBlocks(ctx); !has || table != levels[0].table {
		return []string{table}, err
	}
	return []string{table, packedTable}, nil
}
