package store

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"github.com/klauspost/compress/s2"
)

// Alarms have their own outbox, which is sent first, so that they never wait behind a backlog.
const (
	alarmLane = 0
	trendLane = 1
)

var outboxes = [...]string{alarmLane: "outbox_alarms", trendLane: "outbox"}

// position counts the points of each outbox since the store was made.
type position [len(outboxes)]int64

// Queue is one target's cursor into the outboxes.
type Queue struct {
	store *Store
	id    string
	added chan struct{}

	// Guarded by store.mu.
	cursor  position
	dropped int64
}

// SetTargets returns a queue for each id, and lets go of what only other targets had yet to take.
// A new target starts with the oldest points that are still queued.
func (s *Store) SetTargets(ids []string) ([]*Queue, error) {
	var oldest position
	for lane, table := range outboxes {
		first, err := s.blobs(context.Background(), `SELECT id, lines FROM `+table+` ORDER BY id`, 1)
		if err != nil {
			return nil, err
		}
		oldest[lane] = s.snapshot().OutboxEnd[lane]
		if len(first) > 0 {
			lines, err := first[0].lines()
			if err != nil {
				return nil, err
			}
			oldest[lane] = first[0].id - countLines(lines)
		}
	}
	next := s.snapshot()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.state.Cursors, s.state.Dropped = next.Cursors, next.Dropped
	for id := range s.queues {
		if !slices.Contains(ids, id) {
			delete(s.queues, id)
		}
	}
	queues := make([]*Queue, len(ids))
	for i, id := range ids {
		if s.queues[id] == nil {
			q := &Queue{store: s, id: id, added: make(chan struct{}, 1), dropped: next.Dropped[id]}
			stored, known := next.Cursors[id]
			for lane := range q.cursor {
				if q.cursor[lane] = max(stored[lane], oldest[lane]); known {
					q.dropped += q.cursor[lane] - stored[lane] // deleted since the cursor was last stored
				}
			}
			s.queues[id] = q
		}
		queues[i] = s.queues[id]
	}
	return queues, nil
}

func (b blob) lines() ([]byte, error) {
	lines, err := s2.Decode(nil, b.body)
	if err != nil || len(lines) == 0 || lines[len(lines)-1] != '\n' {
		return nil, fmt.Errorf("%w: the queued points up to number %d are unreadable", ErrDamaged, b.id)
	}
	return lines, nil
}

// Next returns about maxBytes of unsent lines, and the call that moves the cursor past them.
func (q *Queue) Next(ctx context.Context, maxBytes int) (lines []byte, done func(), err error) {
	const typicalCompression = 3
	s := q.store
	s.mu.Lock()
	cursor, end := q.cursor, s.state.OutboxEnd
	s.mu.Unlock()
	for lane, table := range outboxes {
		if cursor[lane] >= end[lane] {
			continue
		}
		page, err := s.blobs(ctx, `SELECT id, lines FROM `+table+` WHERE id > ? ORDER BY id`, maxBytes/typicalCompression+1, cursor[lane])
		if err != nil {
			return nil, nil, s.noteDamage(err)
		}
		for _, row := range page {
			part, err := row.lines()
			if err != nil {
				return nil, nil, s.noteDamage(err)
			}
			if len(lines) > 0 && len(lines)+len(part) > maxBytes {
				break
			}
			lines, cursor[lane] = append(lines, part...), row.id
		}
		if len(lines) > 0 {
			return lines, func() {
				s.mu.Lock()
				defer s.mu.Unlock()
				q.cursor[lane] = max(q.cursor[lane], cursor[lane])
			}, nil
		}
	}
	return nil, nil, nil
}

// Added signals after a commit that queued points.
func (q *Queue) Added() <-chan struct{} { return q.added }

func (q *Queue) signal() {
	select {
	case q.added <- struct{}{}:
	default:
	}
}

// Counts returns the points still to send, and those that have ever been deleted unsent.
func (q *Queue) Counts() (backlog, dropped int64) {
	q.store.mu.Lock()
	defer q.store.mu.Unlock()
	for lane, end := range q.store.state.OutboxEnd {
		backlog += max(end-q.cursor[lane], 0)
	}
	return backlog, q.dropped
}

func countLines(lines []byte) int64 { return int64(bytes.Count(lines, []byte{'\n'})) }
