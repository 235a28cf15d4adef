package store

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
)

// Limits bounds the store. The zero value bounds nothing.
type Limits struct {
	MaxBytes     int64
	RawBytes     int64 // the raw log's part of MaxBytes
	MinFreeBytes int64 // to leave on the disk
}

// Usage is the store's size after trimming.
type Usage struct {
	UsedBytes int64
	RawBytes  int64
	FullBytes int64 // the periodic records, without their roll-ups
	// KeptBytes is what goes last: unsent points, captures, events and the archive.
	KeptBytes int64
	FreeBytes *int64 // on the disk, with the store's own spare pages; nil if unknown
	// Behind: there is more to trim, and Trim should be called again soon.
	Behind bool
}

// These limits are the project's choice.
const (
	trimBytes     = 8 << 20 // at a time, so that alarms are not kept waiting
	vacuumPages   = 256
	qualityShare  = 0.02
	idleShare     = 0.10 // for points that no target is configured to take
	bytesPerPoint = 40   // compressed, roughly
	smallestShare = 256 << 10
	leastCutBytes = 16 << 10 // what any deletion costs of the budget, so that small ones end too
)

// SetLimits changes the bounds from the next Trim on.
func (s *Store) SetLimits(l Limits) { s.options.Limits = l }

// Trim packs some periodic records, and deletes a bounded amount of the oldest data. The raw log and each resolution of the trends
// stay within their shares. If the store is still too large, or the disk too full, it takes in
// turn: raw data, trends from the finest up, unsent points, captures, unsent alarms, events. The
// archive, and raw data that the checkpoint does not cover, are never deleted.
func (s *Store) Trim() (Usage, error) { return s.trim(true) }

// TrimIfFull is Trim if the store is too large or the disk too full. Otherwise it deletes nothing, and
// writes only if records are due to be packed.
func (s *Store) TrimIfFull() (Usage, error) { return s.trim(false) }

func (s *Store) trim(always bool) (Usage, error) {
	s.mu.Lock()
	damage := s.damage
	s.mu.Unlock()
	if damage != nil {
		return Usage{}, damage
	}
	// A disk that is too full for packing needs trimming all the more, and the commits report it.
	morePacking, err := s.pack()
	if errors.Is(err, ErrDamaged) {
		return Usage{}, err
	}
	t := trimmer{writer: s.writer, limits: s.options.Limits, state: s.snapshot(), budget: trimBytes, packing: s.packing.Load()}
	t.state.Trimmed = maps.Clone(t.state.Trimmed)
	if t.state.Trimmed == nil {
		t.state.Trimmed = map[string]bool{}
	}
	diskFree, freeKnown := FreeBytes(s.dir)
	sent := s.sentByAll(t.state.OutboxEnd)
	excessBytes := func() int64 {
		if t.limits.MaxBytes <= 0 {
			return 0
		}
		used, spare := t.size()
		if !freeKnown {
			return used - t.limits.MaxBytes
		}
		return max(used-t.limits.MaxBytes, t.limits.MinFreeBytes-diskFree-spare)
	}
	var u Usage
	err = t.transact(func() {
		if always || excessBytes() > 0 {
			t.keepShares(sent)
		}
		for t.err == nil && t.budget > 0 {
			if excess := excessBytes(); excess <= 0 || !t.squeeze(excess) {
				break
			}
		}
		if t.changed {
			s.save(t.state)
		}
		used, spare := t.size()
		if freeKnown {
			u.FreeBytes = new(diskFree + spare)
		}
		if t.limits.MaxBytes > 0 && spare > 0 && (used+spare > t.limits.MaxBytes+trimBytes || freeKnown && diskFree < t.limits.MinFreeBytes) {
			t.vacuum()
		}
		u.UsedBytes, u.RawBytes, u.Behind = used, t.span("raw"), t.budget <= 0 || morePacking
		u.FullBytes = t.held(levels[0].table)
		u.KeptBytes = t.span("archive") + t.span("events") + t.span("captures")
		if sent != nil {
			u.KeptBytes += t.unsentBytes()
		}
	})
	if err != nil {
		return Usage{}, err
	}
	s.adopt(t.state)
	s.skip(t.droppedTo)
	if t.changed {
		clear(s.worst)
	}
	return u, nil
}

// sentByAll returns the position that every target has passed, or nil if there are no targets.
func (s *Store) sentByAll(end position) *position {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.queues) == 0 {
		return nil
	}
	for _, q := range s.queues {
		for lane := range end {
			end[lane] = min(end[lane], q.cursor[lane])
		}
	}
	return &end
}

// skip moves cursors past deleted points, and counts those.
func (s *Store) skip(to position) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, q := range s.queues {
		for lane := range to {
			q.dropped += max(to[lane]-q.cursor[lane], 0)
			q.cursor[lane] = max(to[lane], q.cursor[lane])
		}
	}
}

// trimmer is one Trim's transaction.
type trimmer struct {
	*writer
	limits    Limits
	state     state
	budget    int64 // bytes that may still be deleted
	packing   bool  // the schema has the table of blocks
	changed   bool
	droppedTo position
}

func (t *trimmer) size() (usedBytes, spareBytes int64) {
	page, spare := t.number(`PRAGMA page_size`), t.number(`PRAGMA freelist_count`)
	return (t.number(`PRAGMA page_count`) - spare) * page, spare * page
}

func (t *trimmer) span(table string) int64 {
	return t.number(`SELECT (SELECT max(id) FROM ` + table + `) - (SELECT min(id) FROM ` + table + `)`)
}

// unsentBytes estimates the main outbox from the size of its newest rows.
func (t *trimmer) unsentBytes() int64 {
	perKilopoint := t.number(`SELECT 1000 * sum(size) / (max(id) - min(id)) FROM
		(SELECT id, length(lines) AS size FROM outbox ORDER BY id DESC LIMIT 32)`)
	return t.span("outbox") * cmp.Or(perKilopoint, 1000*bytesPerPoint) / 1000
}

// cut deletes a table's oldest rows: about wantBytes of them, and none past the id last.
// It returns the id of the newest row deleted, or 0.
func (t *trimmer) cut(table string, wantBytes, last, bytesPerID int64) int64 {
	first := t.number(`SELECT min(id) FROM ` + table)
	if wantBytes <= 0 || t.budget <= 0 || first == 0 || first > last {
		return 0
	}
	upTo := t.number(`SELECT max(id) FROM `+table+` WHERE id <= ?`, min(first+min(wantBytes, t.budget)/bytesPerID, last))
	t.exec(`DELETE FROM `+table+` WHERE id <= ?`, upTo)
	t.budget -= max((upTo-first)*bytesPerID, leastCutBytes)
	return upTo
}

// held is the size of a table of records, with those that have been packed.
func (t *trimmer) held(table string) int64 {
	if table == levels[0].table && t.packing {
		return t.span(table) + t.span(packedTable)
	}
	return t.span(table)
}

// cutRecords takes packed records first, because they are older than any row.
func (t *trimmer) cutRecords(table string, wantBytes int64) bool {
	packed := table == levels[0].table && t.packing && t.cut(packedTable, wantBytes, anyID, 1) > 0
	if !packed && t.cut(table, wantBytes, anyID, 1) == 0 {
		return false
	}
	t.changed = t.changed || !t.state.Trimmed[table]
	t.state.Trimmed[table] = true
	return true
}

const anyID = 1 << 62

func (t *trimmer) keepShares(sent *position) {
	share := func(part float64) int64 { return max(int64(part*float64(t.limits.MaxBytes)), smallestShare) }
	for lane, table := range outboxes {
		if sent != nil && t.cut(table, trimBytes, sent[lane], bytesPerPoint) > 0 {
			t.changed = true // the cursors must be on disk before what they passed is gone
		} else if sent == nil && t.limits.MaxBytes > 0 {
			t.cut(table, t.span(table)*bytesPerPoint-share(idleShare), anyID, bytesPerPoint)
		}
	}
	if t.limits.MaxBytes == 0 {
		return
	}
	t.cut("raw", t.span("raw")-t.limits.RawBytes, t.state.CheckpointAt, 1)
	t.cutRecords("quality", t.span("quality")-share(qualityShare))
	for _, l := range levels {
		t.cutRecords(l.table, t.held(l.table)-share(l.share))
	}
}

// squeeze deletes some of the least valuable data that is left, and reports whether there was any.
func (t *trimmer) squeeze(wantBytes int64) bool {
	if t.cut("raw", wantBytes, t.state.CheckpointAt, 1) > 0 {
		return true
	}
	if t.span("raw") > wantBytes {
		return false // the next checkpoint frees enough
	}
	// The newest trends stay, so that the page can still show the last minutes.
	for _, l := range levels {
		if t.cutRecords(l.table, min(wantBytes, t.held(l.table)-smallestShare)) {
			return true
		}
	}
	return t.cutRecords("quality", min(wantBytes, t.span("quality")-smallestShare)) ||
		t.dropUnsent(trendLane, wantBytes) || t.cutRecords("captures", min(wantBytes, t.span("captures")-smallestShare)) ||
		t.dropUnsent(alarmLane, wantBytes) || t.cutRecords("events", min(wantBytes, t.span("events")-smallestShare))
}

// dropUnsent leaves the newest points, so that a target that is up goes on getting them.
func (t *trimmer) dropUnsent(lane int, wantBytes int64) bool {
	upTo := t.cut(outboxes[lane], wantBytes, t.state.OutboxEnd[lane]-smallestShare/bytesPerPoint, bytesPerPoint)
	t.droppedTo[lane] = max(t.droppedTo[lane], upTo)
	return upTo > 0
}

// vacuum gives spare pages back to the disk. The pragma frees one for each row that is read.
func (t *trimmer) vacuum() {
	stmt := t.statement(fmt.Sprintf(`PRAGMA incremental_vacuum(%d)`, vacuumPages))
	if stmt == nil {
		return
	}
	rows, err := stmt.Query()
	if t.err = err; err != nil {
		return
	}
	defer rows.Close()
	for rows.Next() {
	}
	t.err = rows.Err()
}
