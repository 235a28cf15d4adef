package store

import (
	"context"
	"path/filepath"
)

// Salvage copies what can still be read of a store that was set aside into this new one: the archive,
// the events and the unsent points, in that order. A table is read up to its first damage, and all
// stops when ctx ends. It returns the number of rows saved.
func (s *Store) Salvage(ctx context.Context, folder string) (rows int, err error) {
	db, err := openDB(filepath.Join(folder, FileName), "ro")
	if err != nil {
		return 0, err
	}
	defer db.Close()
	old := &Store{readers: db}
	for _, table := range []string{"archive", "events"} {
		if err := s.writer.transact(func() { rows += s.copyRecords(ctx, old, table) }); err != nil {
			return rows, err
		}
	}
	for lane, table := range outboxes {
		for after := int64(0); ; {
			page, _ := old.blobs(ctx, `SELECT id, lines FROM `+table+` WHERE id > ? ORDER BY id`, trimBytes, after)
			if len(page) == 0 {
				break
			}
			if err := s.copyPoints(page, lane); err != nil {
				return rows, err
			}
			rows, after = rows+len(page), page[len(page)-1].id
		}
	}
	return rows, nil
}

func (s *Store) copyRecords(ctx context.Context, old *Store, table string) (count int) {
	rows, err := old.readers.QueryContext(ctx, `SELECT kind, subject, time_ns, score, body FROM `+table+` WHERE json_valid(body) ORDER BY id`)
	if err != nil {
		return 0
	}
	defer rows.Close()
	for rows.Next() {
		var kind, subject, body string
		var timeNs int64
		var score float64
		if rows.Scan(&kind, &subject, &timeNs, &score, &body) == nil {
			s.writer.exec(insertInto(table), len(body)+rowBytes, kind, subject, timeNs, score, body)
			count++
		}
	}
	_ = rows.Err() // the damage, or the end of the time allowed
	return count
}

func (s *Store) copyPoints(page []blob, lane int) error {
	next := s.snapshot()
	err := s.writer.transact(func() {
		for _, row := range page {
			if lines, err := row.lines(); err == nil {
				next.OutboxEnd[lane] += countLines(lines)
				s.writer.exec(`INSERT INTO `+outboxes[lane]+` VALUES (?, ?)`, next.OutboxEnd[lane], row.body)
			}
		}
		s.save(next)
	})
	if err == nil {
		s.adopt(next)
	}
	return err
}
