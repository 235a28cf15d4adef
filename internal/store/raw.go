package store

import (
	"context"
	"database/sql"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Entry is what the raw log holds: all that the monitor was given in one step.
type Entry struct {
	Uptime   time.Duration // monotonic, and carried over restarts
	Wall     record.Time
	Messages []Message
	Commands []record.Command // applied after the messages
	// Unjudged: the monitor failed on this entry, so it is kept and never replayed.
	Unjudged bool
}

// Message is an MQTT message as it came.
type Message struct {
	Topic    string
	Payload  []byte
	Retained bool
}

// An entry is stored as uptime and wall time (int64), its items, and a CRC-32C, all little-endian.
// An item is a type byte, then a name and a body, each behind its length as a uvarint.
const (
	itemMessage  = 'm' // topic, payload
	itemRetained = 'r'
	itemCommand  = 'c' // no name, JSON
	itemUnjudged = 'x' // no name, no body
)

func (e *Entry) append(dst []byte) []byte {
	item := func(kind byte, name string, body []byte) {
		dst = append(binary.AppendUvarint(append(dst, kind), uint64(len(name))), name...)
		dst = append(binary.AppendUvarint(dst, uint64(len(body))), body...)
	}
	dst = binary.LittleEndian.AppendUint64(dst, uint64(e.Uptime))
	dst = binary.LittleEndian.AppendUint64(dst, uint64(e.Wall))
	if e.Unjudged {
		item(itemUnjudged, "", nil)
	}
	for _, m := range e.Messages {
		if m.Retained {
			item(itemRetained, m.Topic, m.Payload)
		} else {
			item(itemMessage, m.Topic, m.Payload)
		}
	}
	for _, c := range e.Commands {
		text, _ := json.Marshal(c) // strings and finite numbers
		item(itemCommand, "", text)
	}
	return binary.LittleEndian.AppendUint32(dst, crc32.Checksum(dst, castagnoli))
}

func decodeEntry(data []byte) (e Entry, ok bool) {
	end := len(data) - 4
	if end < 16 || binary.LittleEndian.Uint32(data[end:]) != crc32.Checksum(data[:end], castagnoli) {
		return e, false
	}
	e.Uptime, e.Wall = time.Duration(binary.LittleEndian.Uint64(data)), record.Time(binary.LittleEndian.Uint64(data[8:]))
	for rest := data[16:end]; len(rest) > 0; {
		kind := rest[0]
		rest = rest[1:]
		var parts [2][]byte
		for i := range parts {
			size, n := binary.Uvarint(rest)
			if n <= 0 || size > uint64(len(rest)-n) {
				return e, false
			}
			parts[i], rest = rest[n:n+int(size)], rest[n+int(size):]
		}
		switch kind {
		case itemMessage, itemRetained:
			e.Messages = append(e.Messages, Message{string(parts[0]), parts[1], kind == itemRetained})
		case itemUnjudged:
			e.Unjudged = true
		case itemCommand:
			var c record.Command
			if json.Unmarshal(parts[1], &c) != nil {
				return e, false
			}
			e.Commands = append(e.Commands, c)
		}
	}
	return e, true
}

// Uptime returns that of the last entry.
func (s *Store) Uptime() time.Duration { return time.Duration(s.snapshot().UptimeNs) }

// Checkpoint returns the last checkpoint, or nil for a new store.
func (s *Store) Checkpoint() (*Checkpoint, error) {
	var c Checkpoint
	var crc int64
	err := s.readers.QueryRow(`SELECT crc, vessel_file, monitor FROM checkpoint`).Scan(&crc, &c.VesselFile, &c.Monitor)
	switch {
	case errors.Is(err, sql.ErrNoRows) && s.snapshot().CheckpointAt == 0:
		return nil, nil
	case errors.Is(err, sql.ErrNoRows):
		return nil, fmt.Errorf("%w: the checkpoint is missing", ErrDamaged)
	case err != nil:
		return nil, classify(err)
	case crc != int64(c.crc()):
		return nil, fmt.Errorf("%w: the checkpoint fails its checksum", ErrDamaged)
	}
	return &c, nil
}

// SinceCheckpoint calls f with each entry that the checkpoint does not cover, in order.
func (s *Store) SinceCheckpoint(ctx context.Context, f func(Entry) error) error {
	at := s.snapshot()
	end, err := s.entries(ctx, at.CheckpointAt, at.RawEnd, f)
	if err == nil && end != at.RawEnd {
		return fmt.Errorf("%w: the raw log ends early", ErrDamaged)
	}
	return err
}

// Entries calls f with each entry that was there when the store was opened and still is, in order.
func (s *Store) Entries(ctx context.Context, f func(Entry) error) error {
	_, err := s.entries(ctx, 0, s.snapshot().RawEnd, f)
	return err
}

// entries reads a little at a time: a long read would keep SQLite from recycling its log.
func (s *Store) entries(ctx context.Context, after, last int64, f func(Entry) error) (int64, error) {
	for {
		page, err := s.blobs(ctx, `SELECT id, body FROM raw WHERE id > ? AND id <= ? ORDER BY id`, 1<<20, after, last)
		if err != nil || len(page) == 0 {
			return after, err
		}
		for _, row := range page {
			entries, ok := decodeRow(row.body)
			if !ok {
				return after, fmt.Errorf("%w: the raw log fails its checksum at byte %d", ErrDamaged, row.id)
			}
			for _, e := range entries {
				if err := f(e); err != nil {
					return after, err
				}
			}
			after = row.id
		}
	}
}

type blob struct {
	id   int64
	body []byte
}

// blobs returns a query's first rows of (id, bytes), up to the one that reaches maxBytes.
func (s *Store) blobs(ctx context.Context, query string, maxBytes int, args ...any) ([]blob, error) {
	rows, err := s.readers.QueryContext(ctx, query, args...)
	if err != nil {
		return nil, classify(err)
	}
	defer rows.Close()
	var page []blob
	for size := 0; size < maxBytes && rows.Next(); {
		var b blob
		if err := rows.Scan(&b.id, &b.body); err != nil {
			return nil, err
		}
		page, size = append(page, b), size+len(b.body)
	}
	return page, classify(rows.Err())
}
