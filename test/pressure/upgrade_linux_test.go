package pressure_test

import (
	"archive/zip"
	"database/sql"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

func TestTheReleasedStoreOpensOnAFullDiskAndIsUpgradedLater(t *testing.T) {
	t.Parallel()
	succeed := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	disk := testenv.SmallDisk(t, 96)
	archive, err := zip.OpenReader("../../internal/daemon/testdata/store-v1.zip")
	succeed(err)
	succeed(errors.Join(os.CopyFS(disk, archive), archive.Close()))
	db, err := sql.Open("sqlite", filepath.Join(disk, store.FileName))
	succeed(err)
	defer db.Close()
	// With an empty log, the migration needs new space.
	_, err = db.Exec(`PRAGMA wal_checkpoint(TRUNCATE)`)
	succeed(err)
	schema := func() (version int) {
		succeed(db.QueryRow(`PRAGMA user_version`).Scan(&version))
		return version
	}
	filler := filepath.Join(disk, "filler")
	if err := os.WriteFile(filler, make([]byte, 96<<20), 0o600); !errors.Is(err, unix.ENOSPC) {
		t.Fatal(err)
	}

	s, err := store.Open(disk, store.Options{Vessel: "demo"})
	succeed(err)
	defer s.Close()
	trends := func() []json.RawMessage {
		list, err := store.List[json.RawMessage](t.Context(), s, store.Query{Kind: record.KindTrend})
		succeed(err)
		return list
	}
	before := trends()
	if len(before) != 45 || schema() != 1 {
		t.Fatalf("%d trends in schema %d", len(before), schema())
	}
	succeed(os.Remove(filler))
	_, err = s.Trim()
	if succeed(err); schema() == 1 || !reflect.DeepEqual(trends(), before) {
		t.Errorf("with room again, there are %d trends in schema %d", len(trends()), schema())
	}
}
