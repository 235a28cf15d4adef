// Package store is the daemon's SQLite database: the raw log, the records, the monitor's
// checkpoint, and the lines that InfluxDB targets have yet to take.
//
// One goroutine calls Commit, Trim and SetLimits. Queries and Queues may be used from any.
package store

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/gofrs/flock"
	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"
)

// FileName is the database's name in the data directory.
const FileName = "shaftwatch.db"

// ErrDamaged marks a store whose content cannot be trusted.
var ErrDamaged = errors.New("the store is damaged")

// ErrNotStored marks an operator's action that is in force, but would be lost at a restart.
var ErrNotStored = errors.New("this is in force, but the store cannot be written, so a restart may undo it")

// Options configures a store that is opened for writing.
type Options struct {
	Vessel string // the tag on every InfluxDB point
	Limits Limits
}

// Store is an open database.
type Store struct {
	dir     string
	options Options
	writer  *writer // nil when read-only
	readers *sql.DB
	scratch string // a temporary folder with the copy that is being read, if there is one

	worst   map[rollupKey]rollupBest
	buffer  []byte
	rawRows rowEncoder
	closed  bool
	// packing says that the schema has the table of packed records, and allows bundles in the raw log.
	packing  atomic.Bool
	prepared sync.Map // the readers' statements, by their text

	mu         sync.Mutex
	state      state // as committed
	queues     map[string]*Queue
	damage     error // the first that a reader met
	unreadable []Unreadable
}

// state is the one row that every commit rewrites. It is JSON, and a stored format.
type state struct {
	RawEnd       int64               `json:"raw_end"`
	CheckpointAt int64               `json:"checkpoint_at"` // the raw log's end when the checkpoint was taken
	UptimeNs     int64               `json:"uptime_ns"`
	OutboxEnd    position            `json:"outbox_end"`
	Cursors      map[string]position `json:"cursors"`
	Trimmed      map[string]bool     `json:"trimmed"`            // tables that have lost their oldest rows
	Dropped      map[string]int64    `json:"dropped,omitempty"`  // points deleted unsent, by target
	Reported     []int64             `json:"reported,omitempty"` // the ids of unreadable records that have raised an alarm
}

// Lock takes a data directory for this process alone, making it if need be.
func Lock(dir string) (unlock func(), err error) {
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return nil, fmt.Errorf("cannot make the data directory: %w", err)
	}
	lock := flock.New(filepath.Join(dir, "lock"))
	got, err := lock.TryLock()
	if err != nil {
		return nil, fmt.Errorf("cannot lock the data directory: %w", err)
	}
	if !got {
		return nil, fmt.Errorf("another shaftwatch is already running on %s; stop it, or give this one its own data_dir", dir)
	}
	return func() { _ = lock.Close() }, nil
}

// Open opens or creates the store in dir and brings its schema up to date. The caller holds Lock.
func Open(dir string, o Options) (*Store, error) {
	s := &Store{dir: dir, options: o, worst: map[rollupKey]rollupBest{}, queues: map[string]*Queue{}}
	if info, err := os.Stat(s.path()); err == nil && info.Size() == 0 {
		return nil, fmt.Errorf("%s: %w: the file is empty", s.path(), ErrDamaged)
	} else if errors.Is(err, os.ErrNotExist) {
		if err := create(s.path()); err != nil {
			return nil, fmt.Errorf("cannot create %s: %w", s.path(), err)
		}
	}
	err := s.open(true)
	if err != nil {
		s.Close()
		return nil, fmt.Errorf("%s: %w", s.path(), classify(err))
	}
	return s, nil
}

// Dir returns the data directory.
func (s *Store) Dir() string { return s.dir }

func (s *Store) path() string { return filepath.Join(s.dir, FileName) }

func (s *Store) open(write bool) (err error) {
	if write {
		if s.writer, err = openWriter(s.path()); err != nil {
			return err
		}
		// The watch must start on a full disk too. The old schema serves until Trim has made room.
		err := migrate(s.writer.db, false)
		if err != nil && !errors.Is(err, errNoRoomToMigrate) {
			return err
		}
		s.packing.Store(err == nil)
	}
	if s.readers, err = openDB(s.path(), "ro", "cache_size(-1024)"); err != nil {
		return err
	}
	s.readers.SetMaxOpenConns(4)
	s.readers.SetMaxIdleConns(4)
	return s.readState()
}

func (s *Store) readState() error {
	if _, err := schemaVersion(s.readers); err != nil {
		return err
	}
	var text []byte
	if err := s.readers.QueryRow(`SELECT body FROM state`).Scan(&text); errors.Is(err, sql.ErrNoRows) {
		return fmt.Errorf("%w: it has no position", ErrDamaged)
	} else if err != nil {
		return err
	}
	if err := json.Unmarshal(text, &s.state); err != nil {
		return fmt.Errorf("%w: its position: %w", ErrDamaged, err)
	}
	return nil
}

func openDB(path, mode string, pragmas ...string) (*sql.DB, error) {
	name, err := databaseURL(path, mode, pragmas...)
	if err != nil {
		return nil, err
	}
	return sql.Open("sqlite", name)
}

func databaseURL(path, mode string, pragmas ...string) (string, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	u := url.URL{
		Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/"),
		RawQuery: url.Values{"mode": {mode}, "_pragma": append(pragmas, "busy_timeout(5000)")}.Encode(),
	}
	return u.String(), nil
}

// Close releases the database.
func (s *Store) Close() {
	s.closed = true
	// Everything is already on disk, so a failure here loses nothing.
	if s.readers != nil {
		_ = s.readers.Close()
	}
	if s.writer != nil {
		_ = s.writer.db.Close()
	}
	if s.scratch != "" {
		_ = os.RemoveAll(s.scratch)
	}
}

// Closed reports whether Close has been called.
func (s *Store) Closed() bool { return s.closed }

// classify adds ErrDamaged to SQLite's reports of corruption.
func classify(err error) error {
	var e *sqlite.Error
	if errors.As(err, &e) && !errors.Is(err, ErrDamaged) && (e.Code()&0xff == codes.SQLITE_CORRUPT || e.Code()&0xff == codes.SQLITE_NOTADB) {
		return fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	return err
}

// noteDamage classifies a reader's error, and keeps damage for Trim to report to the writer.
func (s *Store) noteDamage(err error) error {
	if err = classify(err); errors.Is(err, ErrDamaged) {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.damage = cmp.Or(s.damage, err)
	}
	return err
}

// Verify reads the whole database, which takes a while, and reports the first damage.
func (s *Store) Verify(ctx context.Context) error {
	var verdict string
	if err := s.readers.QueryRowContext(ctx, `PRAGMA quick_check(1)`).Scan(&verdict); err != nil {
		return classify(err)
	}
	if verdict != "ok" {
		return fmt.Errorf("%w: %s", ErrDamaged, strings.Join(strings.Fields(verdict), " "))
	}
	return nil
}

// SetAside moves a closed store's files into a new folder in dir, and returns that folder.
func SetAside(dir string) (string, error) { return moveAside(dir, damagedPrefix) }

const damagedPrefix = "damaged-"

// SetAsideBefore lists the folders that SetAside has made in dir and nobody has removed.
func SetAsideBefore(dir string) []string {
	entries, _ := os.ReadDir(dir) // an unreadable directory is reported by whatever writes to it
	var folders []string
	for _, e := range entries {
		if e.IsDir() && strings.HasPrefix(e.Name(), damagedPrefix) {
			folders = append(folders, filepath.Join(dir, e.Name()))
		}
	}
	return folders
}
