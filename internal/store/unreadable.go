package store

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"slices"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

// SQLite has no checksums, and a flipped digit is still good JSON. So the store adds the CRC-32C of a
// record's JSON to it as a last key, which older releases ignore. Their records have none.
const (
	sealFormat = `,"crc":"%08x"}`
	sealStart  = `,"crc":"`
	sealBytes  = len(sealStart) + len(`00000000"}`)
)

func seal(object []byte) string {
	return string(object[:len(object)-1]) + fmt.Sprintf(sealFormat, crc32.Checksum(object, castagnoli))
}

// unseal checks a stored body, and returns the record's own JSON.
func unseal(body []byte) ([]byte, error) {
	at := len(body) - sealBytes
	if at < 0 || !bytes.HasPrefix(body[at:], []byte(sealStart)) {
		return body, nil
	}
	object := append(slices.Clone(body[:at]), '}')
	if string(body[at:]) != fmt.Sprintf(sealFormat, crc32.Checksum(object, castagnoli)) {
		return nil, errors.New("it fails its checksum")
	}
	return object, nil
}

// maxUnreadable bounds the list. With this many, the whole store counts as damaged.
const maxUnreadable = 100

// Unreadable is a stored record, or a block of them, that cannot be decoded, though the database around it is sound.
// Queries leave it out.
type Unreadable struct {
	Time  record.Time
	Until record.Time `json:",omitzero"` // for a block, the time of its last record; its Body is in base64
	ID    int64
	Body  string
	Cause string
}

// noteUnreadable remembers such a record. It returns an error if there are too many to go on.
func (s *Store) noteUnreadable(u Unreadable) error {
	s.mu.Lock()
	known := slices.ContainsFunc(s.unreadable, func(other Unreadable) bool { return other.ID == u.ID && other.Time == u.Time })
	full := len(s.unreadable) >= maxUnreadable
	if !known && !full {
		s.unreadable = append(s.unreadable, u)
	}
	s.mu.Unlock()
	if !known && full {
		return s.noteDamage(fmt.Errorf("%w: over %d records are unreadable", ErrDamaged, maxUnreadable))
	}
	return nil
}

// Unreadable lists the records that queries have left out, from one time up to another. 0 leaves an end open.
func (s *Store) Unreadable(from, to record.Time) []Unreadable {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(s.unreadable), func(u Unreadable) bool { return from != 0 && max(u.Time, u.Until) < from || to != 0 && u.Time >= to })
}

// ReportUnreadable copies each newly found unreadable record to a folder like that of a damaged store,
// and so raises the same alarm. A record is reported once in the store's life.
func (s *Store) ReportUnreadable() error {
	next := s.snapshot()
	fresh := slices.DeleteFunc(s.Unreadable(0, 0), func(u Unreadable) bool { return slices.Contains(next.Reported, u.ID) })
	if len(fresh) == 0 {
		return nil
	}
	folder, err := newFolder(s.dir, damagedPrefix)
	if err != nil {
		return err
	}
	text, _ := json.MarshalIndent(fresh, "", "  ") // integers and strings
	if err := os.WriteFile(filepath.Join(folder, unreadableName), text, 0o640); err != nil {
		_ = os.RemoveAll(folder) // or a full disk would leave one for each attempt
		return err
	}
	for _, u := range fresh {
		next.Reported = append(slices.Clip(next.Reported), u.ID)
	}
	s.adopt(next) // The next commit stores it.
	return nil
}

const unreadableName = "unreadable-records.json"

// OnlyRecords tells whether a folder of SetAsideBefore holds single records, and not a whole store.
func OnlyRecords(folder string) bool { return exists(filepath.Join(folder, unreadableName)) }
