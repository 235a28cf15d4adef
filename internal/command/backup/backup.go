// Package backup puts a store back from a backup, and decides which lifetime totals go on.
package backup

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

// Restored says what Restore did.
type Restored struct {
	DataDir         string `json:"data_dir"`
	WroteVesselFile bool   `json:"wrote_vessel_file"`
	// Replaced is the folder that now holds the store that was there, if there was one.
	Replaced string `json:"replaced,omitempty"`
	// KeptTotals: the lifetime totals in the data directory had come further than the backup's, and go on.
	KeptTotals bool `json:"kept_totals"`
}

// Restore makes a backup the store of a vessel file. If that file does not exist, it is taken from the
// backup. Lifetime totals go back only with rollBack.
func Restore(ctx context.Context, vesselPath, backupPath string, rollBack bool) (r Restored, err error) {
	contents, err := store.ReadBackup(ctx, backupPath)
	if err != nil {
		return r, err
	}
	best := further(contents.Checkpoint, contents.Spare)
	if best == nil {
		return r, fmt.Errorf("%s holds no checkpoint, so no daemon has run on that store", backupPath)
	}
	if _, err := os.Stat(vesselPath); errors.Is(err, os.ErrNotExist) {
		if err := errors.Join(os.MkdirAll(filepath.Dir(vesselPath), 0o750), os.WriteFile(vesselPath, best.VesselFile, 0o640)); err != nil {
			return r, err
		}
		r.WroteVesselFile = true
	}
	v, err := config.Load(vesselPath)
	if err != nil {
		return r, err
	}
	r.DataDir = v.DataDir
	unlock, err := store.Lock(v.DataDir)
	if err != nil {
		return r, err
	}
	defer unlock()
	if present := presentCheckpoint(v.DataDir); !rollBack && further(best, present) != best {
		best, r.KeptTotals = present, true
	}
	if r.Replaced, err = store.Restore(ctx, v.DataDir, backupPath); err != nil {
		return r, err
	}
	// The daemon goes on from the spare checkpoint whenever that is ahead of the database.
	if err := store.SaveSpare(v.DataDir, best); err != nil {
		return r, err
	}
	return r, handOver(v.DataDir)
}

// presentCheckpoint returns the furthest checkpoint that can be read in a data directory, or nil.
func presentCheckpoint(dir string) *store.Checkpoint {
	spare := store.Spare(dir)
	s, err := store.OpenReadOnly(dir)
	if err != nil {
		return spare
	}
	defer s.Close()
	stored, _ := s.Checkpoint() // Damage is a usual reason to restore.
	return further(stored, spare)
}

// further returns the checkpoint that has come further, and the first if neither has. Either may be nil.
func further(first, second *store.Checkpoint) *store.Checkpoint {
	if first == nil || second != nil && monitor.Further(second.Monitor, first.Monitor) {
		return second
	}
	return first
}
