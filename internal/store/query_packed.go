package store

import (
	"context"
	"database/sql"
	"encoding/base64"
	"slices"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

// readsBlocks tells whether some of the walk's records may be packed.
func (w *walk) readsBlocks(ctx context.Context) (bool, error) {
	tables, err := w.store.tablesOf(ctx, w.table)
	return len(tables) > 1, err
}

// overlapping selects the blocks that reach into a span. They may overlap one another, if a clock was set back.
func (w *walk) overlapping(columns string, part span) (query string, args []any) {
	return `SELECT ` + columns + ` FROM ` + packedTable + ` WHERE ` + w.filter() + ` AND time_ns BETWEEN ?3 AND ?4 AND last_ns >= ?5`,
		[]any{string(w.Kind), w.Subject, int64(StepStart(record.Time(part.first.timeNs), blockSpan)), part.last.timeNs, part.first.timeNs}
}

// upToNextBlock ends a span where the next block does, so that a page has about one block.
func (w *walk) upToNextBlock(ctx context.Context, part span) (span, error) {
	if reads, err := w.readsBlocks(ctx); !reads {
		return part, err
	}
	var firstNs, lastNs int64
	query, args := w.overlapping(`time_ns, last_ns`, part)
	found, err := w.store.query(ctx, query+` ORDER BY time_ns`+w.direction()+` LIMIT 1`, args...)
	if err != nil {
		return part, w.store.noteDamage(err)
	}
	defer found.Close()
	if !found.Next() {
		return part, w.store.noteDamage(found.Err())
	}
	switch err := found.Scan(&firstNs, &lastNs); {
	case err != nil:
		return part, err
	case w.Newest && firstNs > part.first.timeNs:
		part.first = key{firstNs, 0}
	case !w.Newest && lastNs < part.last.timeNs:
		part.last = key{lastNs, anyID}
	}
	return part, nil
}

// addPacked adds the packed records of a span to its rows. The rows were read first, so a record that
// was packed in between is there twice, and is never missing.
func (w *walk) addPacked(ctx context.Context, part span, rows []row) ([]row, error) {
	if reads, err := w.readsBlocks(ctx); !reads {
		return rows, err
	}
	if err := w.loadBlocks(ctx, part); err != nil {
		return nil, err
	}
	mixed := false
	for _, block := range w.blocks {
		place := func(k key) (int, bool) {
			return slices.BinarySearchFunc(block, k, func(r row, k key) int { return r.compare(k) })
		}
		from, _ := place(part.first)
		to, found := place(part.last)
		if found {
			to++
		}
		if len(rows) == 0 {
			rows = block[from:to:to]
		} else if from < to {
			rows, mixed = append(rows, block[from:to]...), true
		}
	}
	if mixed {
		slices.SortFunc(rows, func(a, b row) int { return a.compare(b.key) })
		rows = slices.CompactFunc(rows, func(a, b row) bool { return a.key == b.key })
	}
	return rows, nil
}

func (w *walk) loadBlocks(ctx context.Context, part span) error {
	query, args := w.overlapping(`id, time_ns, last_ns, body`, part)
	found, err := w.store.query(ctx, query, args...)
	if err != nil {
		return w.store.noteDamage(err)
	}
	defer found.Close()
	blocks := map[key][]row{}
	for found.Next() {
		var k key
		var lastNs int64
		var body sql.RawBytes
		if err := found.Scan(&k.id, &k.timeNs, &lastNs, &body); err != nil {
			return err
		}
		if blocks[k] = w.blocks[k]; blocks[k] != nil {
			continue
		}
		if blocks[k], err = decodeBlock(w.Kind, body); err != nil {
			u := Unreadable{Time: record.Time(k.timeNs), Until: record.Time(lastNs), ID: k.id, Body: base64.StdEncoding.EncodeToString(body), Cause: err.Error()}
			if err := w.store.noteUnreadable(u); err != nil {
				return err
			}
		}
	}
	w.blocks = blocks
	return w.store.noteDamage(found.Err())
}
