package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"
)

// A backup is a copy of the database, with the spare checkpoint in a table named spare.

// Backup writes the store in dir to a new file, as it was at one moment. A daemon may be running on it.
func Backup(ctx context.Context, dir, path string) (err error) {
	if _, err := os.Lstat(path); err == nil {
		return fmt.Errorf("%s exists, and a backup never replaces a file; give another name", path)
	}
	spare := Spare(dir) // first, so that it is not ahead of the copy merely by being read later
	s, err := OpenReadOnly(dir)
	if err != nil {
		return err
	}
	defer s.Close()
	draft := path + ".part"
	removeDatabase(draft)
	defer removeDatabase(draft)
	if _, err := s.readers.ExecContext(ctx, `VACUUM INTO ?`, draft); err != nil {
		return fmt.Errorf("cannot copy the store to %s: %w", path, classify(err))
	}
	err = withDatabase(draft, func(db *sql.DB) error {
		_, err := db.ExecContext(ctx, `CREATE TABLE spare (crc INTEGER NOT NULL, vessel_file BLOB, monitor BLOB)`)
		if err == nil && spare != nil {
			_, err = db.ExecContext(ctx, `INSERT INTO spare VALUES (?, ?, ?)`, spare.crc(), spare.VesselFile, spare.Monitor)
		}
		return err
	})
	if err == nil {
		_, err = ReadBackup(ctx, draft)
	}
	if err != nil {
		return err
	}
	return os.Rename(draft, path)
}

// Contents is what a backup holds beside the records. Either may be nil.
type Contents struct{ Checkpoint, Spare *Checkpoint }

// ReadBackup checks the whole of a backup, and returns its checkpoints.
func ReadBackup(ctx context.Context, path string) (c Contents, err error) {
	if _, err := os.Stat(path); err != nil {
		return c, err
	}
	s := &Store{}
	defer s.Close()
	if s.readers, err = openFixed(path); err == nil {
		err = s.readState()
	}
	if err == nil {
		err = s.Verify(ctx)
	}
	if err == nil {
		c.Checkpoint, err = s.Checkpoint()
	}
	if err != nil {
		return c, fmt.Errorf("%s is not a sound backup: %w", path, classify(err))
	}
	var spare Checkpoint
	var crc int64
	// A plain copy of a stopped daemon's database has no such table, and is as good.
	if s.readers.QueryRowContext(ctx, `SELECT * FROM spare`).Scan(&crc, &spare.VesselFile, &spare.Monitor) == nil && crc == int64(spare.crc()) {
		c.Spare = &spare
	}
	return c, nil
}

// Restore makes a backup the store in dir. The caller holds Lock. A store that was there is moved,
// with a copy of its spare checkpoint, to a new folder in dir, which is returned.
func Restore(ctx context.Context, dir, path string) (replaced string, err error) {
	target := filepath.Join(dir, FileName)
	draft := target + ".new"
	removeDatabase(draft)
	defer removeDatabase(draft)
	if err := copyFile(path, draft); err != nil {
		return "", err
	}
	err = withDatabase(draft, func(db *sql.DB) error {
		_, err := db.ExecContext(ctx, `DROP TABLE IF EXISTS spare`)
		return err
	})
	if err != nil {
		return "", err
	}
	spare := Spare(dir)
	if left, _ := filepath.Glob(target + "-*"); spare != nil || len(left) > 0 || exists(target) {
		if replaced, err = moveAside(dir, "replaced-"); err == nil && spare != nil {
			err = SaveSpare(replaced, spare)
		}
		if err != nil {
			return "", err
		}
	}
	return replaced, os.Rename(draft, target)
}

// moveAside moves a closed store's files into a new folder in dir, and returns that folder.
func moveAside(dir, prefix string) (string, error) {
	folder, err := newFolder(dir, prefix)
	if err != nil {
		return "", err
	}
	// The database goes last: its log must never meet a new one.
	for _, name := range []string{FileName + "-shm", FileName + "-wal", FileName} {
		if err := os.Rename(filepath.Join(dir, name), filepath.Join(folder, name)); err != nil && !errors.Is(err, os.ErrNotExist) {
			return "", err
		}
	}
	return folder, nil
}

func newFolder(dir, prefix string) (string, error) {
	return os.MkdirTemp(dir, prefix+time.Now().UTC().Format("20060102T150405Z")+"-")
}

func withDatabase(path string, use func(*sql.DB) error) error {
	db, err := openDB(path, "rw", "synchronous(FULL)")
	if err != nil {
		return err
	}
	return errors.Join(use(db), db.Close())
}

func removeDatabase(path string) {
	for _, suffix := range []string{"", "-journal", "-wal", "-shm"} {
		_ = os.Remove(path + suffix) // most are absent
	}
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func copyFile(from, to string) error {
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer source.Close()
	target, err := os.OpenFile(to, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o640)
	if err != nil {
		return err
	}
	_, err = io.Copy(target, source)
	return errors.Join(err, target.Sync(), target.Close())
}
