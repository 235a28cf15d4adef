package store

import (
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"
)

// OpenReadOnly opens a store for queries, whether or not a daemon is running on it, and also on
// media that cannot be written.
func OpenReadOnly(dir string) (*Store, error) {
	s := &Store{dir: dir}
	if _, err := os.Stat(s.path()); err != nil {
		return nil, fmt.Errorf("no store to read: %w", err)
	}
	err := s.open(false)
	if e, ok := errors.AsType[*sqlite.Error](err); ok && (e.Code()&0xff == codes.SQLITE_CANTOPEN || e.Code()&0xff == codes.SQLITE_READONLY) {
		s.Close()
		s = &Store{dir: dir}
		err = s.openWithoutWriting()
	}
	if err != nil {
		s.Close()
		return nil, fmt.Errorf("%s: %w", s.path(), classify(err))
	}
	return s, nil
}

// openWithoutWriting is for a folder in which SQLite cannot make the index of its write-ahead log.
// A running daemon would have made that index, so the files do not change.
func (s *Store) openWithoutWriting() (err error) {
	if log, statErr := os.Stat(s.path() + "-wal"); statErr != nil || log.Size() == 0 {
		s.readers, err = openFixed(s.path())
	} else {
		s.readers, err = s.openCopy() // The log holds the newest data, and cannot be read where it is.
	}
	if err != nil {
		return err
	}
	return s.readState()
}

func (s *Store) openCopy() (db *sql.DB, err error) {
	if s.scratch, err = os.MkdirTemp("", "shaftwatch-store-"); err != nil {
		return nil, err
	}
	path := filepath.Join(s.scratch, FileName)
	if err := errors.Join(copyFile(s.path(), path), copyFile(s.path()+"-wal", path+"-wal")); err != nil {
		return nil, fmt.Errorf("its folder cannot be written, and it cannot be copied to the temporary folder: %w", err)
	}
	return openDB(path, "ro")
}

// openFixed opens a database file that nothing changes, and makes no file beside it.
func openFixed(path string) (*sql.DB, error) {
	name, err := databaseURL(path, "ro")
	if err != nil {
		return nil, err
	}
	return sql.Open("sqlite", name+"&immutable=1")
}
