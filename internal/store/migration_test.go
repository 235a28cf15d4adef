package store

import (
	"archive/zip"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

// releasedStore returns a copy of the data directory that the first release wrote.
func releasedStore(t *testing.T) string {
	t.Helper()
	dir, archive := t.TempDir(), must(zip.OpenReader("../daemon/testdata/store-v1.zip"))
	if err := errors.Join(os.CopyFS(dir, archive), archive.Close()); err != nil {
		t.Fatal(err)
	}
	return dir
}

// releasedRecords returns the JSON of every record of that store, which are all from before later.
func releasedRecords(t *testing.T, s *Store) (all []json.RawMessage) {
	t.Helper()
	for _, info := range record.Kinds() {
		all = append(all, must(List[json.RawMessage](t.Context(), s, Query{Kind: info.Kind, To: later}))...)
	}
	return all
}

const later record.Time = 1.9e18

// A kill or a power cut leaves the database with the first part of its write-ahead log.
func TestTheReleasedStoreIsWholeWhereverItsUpgradeIsCutShort(t *testing.T) {
	dir := releasedStore(t)
	old := must(OpenReadOnly(dir))
	want := releasedRecords(t, old)
	if old.Close(); len(want) != 545 { // counted with Python's sqlite3
		t.Fatalf("%d records", len(want))
	}

	path := filepath.Join(dir, FileName)
	s := &Store{dir: dir, writer: must(openWriter(path)), worst: map[rollupKey]rollupBest{}}
	defer s.Close()
	var newer Batch
	for i := range record.Time(3) { // They push every older row into a block.
		newer.Records = append(newer.Records, record.Health{Time: later + i, Problems: []string{strings.Repeat("x", packBytes)}})
	}
	if err := s.open(false); err != nil {
		t.Fatal(err)
	}
	commit(t, s, newer)
	must(s.writer.db.Exec(`PRAGMA wal_checkpoint(TRUNCATE); PRAGMA wal_autocheckpoint = 0`))
	must(s.pack())
	if rows := s.writer.number(`SELECT count(*) FROM series WHERE time_ns < ?`, int64(later)); rows > 0 {
		t.Fatalf("%d of the released rows are not packed", rows)
	}

	database, log := must(os.ReadFile(path)), must(os.ReadFile(path+"-wal"))
	stages := map[[2]bool]bool{}
	for _, size := range []int{0, 9000, 20000, len(log) / 2, len(log) - 1, len(log)} {
		cut := filepath.Join(t.TempDir(), FileName)
		if err := errors.Join(os.WriteFile(cut, database, 0o600), os.WriteFile(cut+"-wal", log[:size], 0o600)); err != nil {
			t.Fatal(err)
		}
		reader := must(OpenReadOnly(filepath.Dir(cut)))
		read, migrated := releasedRecords(t, reader), must(reader.hasBlocks(t.Context()))
		reader.Close()
		again := open(t, filepath.Dir(cut), Limits{})
		stages[[2]bool{migrated, blocksIn(again) > 0}] = true
		trim(again)
		if !reflect.DeepEqual(read, want) || !reflect.DeepEqual(releasedRecords(t, again), want) || blocksIn(again) == 0 || again.Verify(t.Context()) != nil {
			t.Errorf("with %d of %d bytes of the log, the records have changed", size, len(log))
		}
	}
	if len(stages) != 3 {
		t.Errorf("the cuts should fall in the migration, in the packing and after it: %v", stages)
	}
}
