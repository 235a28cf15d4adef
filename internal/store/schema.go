package store

import (
	"cmp"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"time"

	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

// migrations[i] takes the schema from version i to i+1. Append; never edit one that has shipped.
//
// In every table that is trimmed, a row's id is the running total of the bytes stored up to its
// end (in an outbox, of the points). So a table's size is the span of its ids, with no scan and no
// counter to drift, and "oldest first" means the order of arrival, whatever the clocks did.
var migrations = []string{`
CREATE TABLE state (id INTEGER PRIMARY KEY CHECK (id = 1), body TEXT NOT NULL);
INSERT INTO state VALUES (1, '{}');
CREATE TABLE checkpoint (id INTEGER PRIMARY KEY CHECK (id = 1), crc INTEGER NOT NULL, vessel_file BLOB, monitor BLOB);
CREATE TABLE raw (id INTEGER PRIMARY KEY, body BLOB NOT NULL);
CREATE TABLE outbox_alarms (id INTEGER PRIMARY KEY, lines BLOB NOT NULL);
CREATE TABLE outbox (id INTEGER PRIMARY KEY, lines BLOB NOT NULL);` +
	recordTableV1("archive") + recordTableV1("events") + recordTableV1("captures") + recordTableV1("quality") + recordTableV1("series") +
	rollupTableV1("series_10s") + rollupTableV1("series_1m") + rollupTableV1("series_5m") +
	rollupTableV1("series_30m") + rollupTableV1("series_3h") + rollupTableV1("series_1d"),
	// A block holds records from time_ns to last_ns. Nothing is rewritten here: see pack.go.
	`CREATE TABLE series_packed (id INTEGER PRIMARY KEY, kind TEXT NOT NULL, subject TEXT NOT NULL,
	time_ns INTEGER NOT NULL, last_ns INTEGER NOT NULL, body BLOB NOT NULL);
CREATE INDEX series_packed_by_subject ON series_packed (kind, subject, time_ns, last_ns);
CREATE INDEX series_packed_by_time ON series_packed (kind, time_ns, last_ns)`,
}

const columnsV1 = `(id INTEGER PRIMARY KEY, kind TEXT NOT NULL, subject TEXT NOT NULL,
	time_ns INTEGER NOT NULL, score REAL NOT NULL, body TEXT NOT NULL)`

func recordTableV1(name string) string {
	return fmt.Sprintf(`CREATE TABLE %[1]s %[2]s;
CREATE INDEX %[1]s_by_subject ON %[1]s (kind, subject, time_ns);
CREATE INDEX %[1]s_by_time ON %[1]s (kind, time_ns);`, name, columnsV1)
}

// In a roll-up, time_ns is the start of the step, and body the worst record within it.
func rollupTableV1(name string) string {
	return fmt.Sprintf(`CREATE TABLE %[1]s %[2]s;
CREATE UNIQUE INDEX %[1]s_by_subject ON %[1]s (kind, subject, time_ns);`, name, columnsV1)
}

// level is one resolution of the periodic records.
type level struct {
	table string
	step  time.Duration // 0: every record
	share float64       // of the store's size limit
}

var levels = []level{
	{"series", 0, 0.30},
	{"series_10s", 10 * time.Second, 0.04},
	{"series_1m", time.Minute, 0.02},
	{"series_5m", 5 * time.Minute, 0.02},
	{"series_30m", 30 * time.Minute, 0.02},
	{"series_3h", 3 * time.Hour, 0.01},
	{"series_1d", 24 * time.Hour, 0.01},
}

// tableOf returns the table of a kind, which is named after its shelf.
func tableOf(kind record.Kind) string {
	info, _ := kind.Info()
	return string(cmp.Or(info.Shelf, record.EventsShelf))
}

// Periodic reports whether a kind's records come at intervals, and can be read by Series.
func Periodic(kind record.Kind) bool { return tableOf(kind) == levels[0].table }

// create builds a new database under another name, so that a crash never leaves half of one.
func create(path string) error {
	draft := path + ".new"
	if _, err := os.Stat(path + "-wal"); err == nil {
		return fmt.Errorf("%w: its log is there without it", ErrDamaged)
	}
	if err := errors.Join(os.RemoveAll(draft), os.RemoveAll(draft+"-journal")); err != nil {
		return err
	}
	db, err := openDB(draft, "rwc")
	if err != nil {
		return err
	}
	db.SetMaxOpenConns(1)
	// A commit writes each page that it touches in full, so a page is no larger than a block of the disk.
	// Incremental vacuum lets the file give space back to a disk that others are filling.
	if _, err = db.Exec(`PRAGMA page_size = 4096; PRAGMA auto_vacuum = INCREMENTAL`); err == nil {
		err = migrate(db, true)
	}
	if err := errors.Join(err, db.Close()); err != nil {
		return err
	}
	return os.Rename(draft, path)
}

func schemaVersion(db *sql.DB) (version int, err error) {
	if err := db.QueryRow(`PRAGMA user_version`).Scan(&version); err != nil {
		return 0, err
	}
	if version > len(migrations) {
		return 0, fmt.Errorf("it was written by a newer shaftwatch (schema %d; this one knows %d); run that release", version, len(migrations))
	}
	return version, nil
}

// errNoRoomToMigrate marks a migration that the disk refused, and that has changed nothing.
var errNoRoomToMigrate = errors.New("the disk cannot be written")

func migrate(db *sql.DB, fresh bool) error {
	version, err := schemaVersion(db)
	if err != nil {
		return err
	}
	if version <= 0 && !fresh {
		return fmt.Errorf("%w: it has no schema version", ErrDamaged)
	}
	for ; version < len(migrations); version++ {
		if _, err := db.Exec(fmt.Sprintf("BEGIN; %s; PRAGMA user_version = %d; COMMIT", migrations[version], version+1)); err != nil {
			_, _ = db.Exec(`ROLLBACK`) // SQLite has often done so itself
			if e, ok := errors.AsType[*sqlite.Error](err); ok && (e.Code()&0xff == codes.SQLITE_FULL || e.Code()&0xff == codes.SQLITE_IOERR) {
				err = fmt.Errorf("%w: %w", errNoRoomToMigrate, err)
			}
			return fmt.Errorf("migrating to schema %d: %w", version+1, err)
		}
	}
	return nil
}
