package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"maps"
	"time"

	"github.com/klauspost/compress/s2"

	"github.com/shaftwatch/shaftwatch/internal/format/lineprotocol"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// Batch is what one transaction stores.
type Batch struct {
	Entries    []Entry // the input that gave the records
	Records    []record.Record
	Checkpoint *Checkpoint // the monitor's state after the last entry
}

// Checkpoint is the monitor's state, with the vessel file that it ran under.
type Checkpoint struct {
	Monitor    []byte
	VesselFile []byte
}

func (c *Checkpoint) crc() uint32 {
	return crc32.Update(crc32.Checksum(c.Monitor, castagnoli), castagnoli, c.VesselFile)
}

// ErrUnencodable is returned by a commit that succeeded, less records that have no JSON form.
var ErrUnencodable = errors.New("a record could not be encoded")

// Commit stores a batch and the targets' cursors, all or nothing, and returns when it is on disk.
func (s *Store) Commit(b Batch) error {
	next := s.snapshot()
	var skipped error
	w := s.writer
	// Until the migration has been made, the first release may still open the store, and it reads no bundles.
	bundles := s.packing.Load()
	err := w.transact(func() {
		for rest := b.Entries; len(rest) > 0; {
			var row []byte
			row, rest = s.rawRows.next(rest, bundles)
			next.RawEnd += int64(len(row))
			next.UptimeNs = int64(b.Entries[len(b.Entries)-1].Uptime)
			w.exec(`INSERT INTO raw VALUES (?, ?)`, next.RawEnd, row)
		}
		for _, r := range b.Records {
			if err := s.insert(r); err != nil {
				skipped = fmt.Errorf("%w: %v: %w", ErrUnencodable, r.Head(), err)
			}
		}
		s.enqueue(b.Records, &next.OutboxEnd)
		if c := b.Checkpoint; c != nil {
			next.CheckpointAt = next.RawEnd
			w.exec(`REPLACE INTO checkpoint VALUES (1, ?, ?, ?)`, c.crc(), c.VesselFile, c.Monitor)
		}
		s.save(next)
	})
	if err != nil {
		clear(s.worst)
		return err
	}
	s.adopt(next)
	return skipped
}

// snapshot returns the committed state, with the cursors as they stand now. A cursor that a crash
// sets back only repeats identical points, so it can wait for the next commit.
func (s *Store) snapshot() state {
	s.mu.Lock()
	defer s.mu.Unlock()
	next := s.state
	next.Cursors = map[string]position{}
	maps.Copy(next.Cursors, s.state.Cursors)
	next.Dropped = map[string]int64{}
	maps.Copy(next.Dropped, s.state.Dropped)
	for id, q := range s.queues {
		next.Cursors[id], next.Dropped[id] = q.cursor, q.dropped
	}
	return next
}

func (s *Store) save(next state) {
	text, _ := json.Marshal(next) // integers and strings
	s.writer.exec(`UPDATE state SET body = ?`, string(text))
}

func (s *Store) adopt(next state) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if next.OutboxEnd != s.state.OutboxEnd {
		for _, q := range s.queues {
			q.signal()
		}
	}
	s.state = next
}

// rowBytes is about what a row and its index entries take besides the body.
const rowBytes = 128

type rollupKey struct {
	level   int
	kind    record.Kind
	subject string
}

// rollupBest remembers the step being filled, which saves most of the roll-ups' writes.
type rollupBest struct {
	startNs int64
	score   float64
}

func insertInto(table string) string {
	return `INSERT INTO ` + table + ` VALUES ((SELECT coalesce(max(id), 0) FROM ` + table + `) + ?, ?, ?, ?, ?, ?)`
}

func (s *Store) insert(r record.Record) error {
	if trend, ok := r.(record.Trend); ok {
		r = trend.Stored()
	}
	text, err := json.Marshal(r)
	if err != nil {
		return err
	}
	head, body, size, score := r.Head(), seal(text), len(text)+rowBytes, scoreOf(r)
	s.writer.exec(insertInto(tableOf(head.Kind)), size, string(head.Kind), head.Subject, int64(head.Time), score, body)
	if !Periodic(head.Kind) {
		return nil
	}
	for i, l := range levels[1:] {
		key, startNs := rollupKey{i, head.Kind, head.Subject}, floorTo(int64(head.Time), l.step)
		if best, ok := s.worst[key]; ok && best.startNs == startNs && best.score >= score {
			break // nor is it the worst of any longer step
		}
		if long, ok := r.(record.Summarised); ok && i == 0 {
			if text, err = json.Marshal(long.Summary()); err != nil {
				return err
			}
			body, size = seal(text), len(text)+rowBytes
		}
		s.worst[key] = rollupBest{startNs, score}
		s.writer.exec(insertInto(l.table)+` ON CONFLICT (kind, subject, time_ns)
			DO UPDATE SET score = excluded.score, body = excluded.body WHERE excluded.score > score`,
			size, string(head.Kind), head.Subject, startNs, score, body)
	}
	return nil
}

// scoreOf ranks the records of one step: the highest is kept.
func scoreOf(r record.Record) float64 {
	if periodic, ok := r.(record.Periodic); ok {
		return periodic.Score()
	}
	return r.Head().Time.Seconds()
}

func floorTo(ns int64, step time.Duration) int64 {
	return ns - (ns%int64(step)+int64(step))%int64(step)
}

// enqueue renders the records' points once, so that every target and every repeat gets the same bytes.
func (s *Store) enqueue(records []record.Record, end *position) {
	const rowLimit = 128 << 10
	for lane, table := range outboxes {
		lines := s.buffer[:0]
		for i, r := range records {
			if (r.Head().Kind == record.KindAlarm) == (lane == alarmLane) {
				for _, p := range r.Points() {
					lines = lineprotocol.AppendLine(lines, s.options.Vessel, p)
				}
			}
			if len(lines) >= rowLimit || len(lines) > 0 && i == len(records)-1 {
				end[lane] += countLines(lines)
				s.writer.exec(`INSERT INTO `+table+` VALUES (?, ?)`, end[lane], s2.Encode(nil, lines))
				lines = lines[:0]
			}
		}
		s.buffer = lines
	}
}
