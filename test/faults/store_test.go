package faults_test

import (
	"bytes"
	"encoding/binary"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/store"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
	"github.com/shaftwatch/shaftwatch/internal/testenv/rig"
)

func TestADamagedStoreIsSetAsideAndTheTotalsGoOn(t *testing.T) {
	for name, spoil := range map[string]func(file []byte){
		"its header": func(file []byte) { clear(file[:100]) },
		// Only the check of the whole file finds this, while the daemon runs.
		"old raw data": func(file []byte) {
			bundle := []byte("\xff\xff\x28\xb5\x2f\xfd")    // the start of a compressed row of the raw log
			page := int(binary.BigEndian.Uint16(file[16:])) // from the header
			for at := page; at < len(file); at += page {
				if file[at] == 13 && bytes.Contains(file[at:at+page], bundle) { // a leaf of a table
					clear(file[at : at+page])
					return
				}
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := rig.New(t, sim.VesselYAML+rig.Patient+rig.Through(testenv.StartMosquitto(t))).Start()
			messages := rig.Simulate(t, d.Vessel, sim.Options{Programme: sim.From(53).Hold(80)})
			d.Publish(messages[:50*perSecond]...)
			d.AwaitRaw(messages[:50*perSecond])
			d.AwaitTrend(rig.At(40))
			d.Stop()
			want := totals(d.Start())
			d.Stop()

			path := filepath.Join(d.Vessel.DataDir, store.FileName)
			file, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			spoil(file)
			testenv.WriteFile(t, d.Vessel.DataDir, store.FileName, string(file))
			d.Start().AwaitAlarm("storage_damaged", true)
			aside := store.SetAsideBefore(d.Vessel.DataDir)
			if info, err := os.Stat(filepath.Join(aside[0], store.FileName)); err != nil || info.Size() < int64(len(file)) || !strings.Contains(d.Output(), aside[0]) {
				t.Errorf("the damaged file was not kept, or not named in the log: %v", err)
			}
			if got := totals(d); got == nil || got.Damage != want.Damage || got.Cycles != want.Cycles || !d.Active("barred_range_dwell/main") {
				t.Errorf("the totals or the alarm are lost:\n got %+v\nwant %+v", got, want)
			}
			history := rig.Stored[record.Alarm](d, store.Query{Kind: record.KindAlarm, Subject: "barred_range_dwell/main"})
			if name != "its header" && len(history) != 1 {
				t.Errorf("the alarm's history was not salvaged: %+v", history)
			}
			d.Publish(messages[50*perSecond:]...)
			d.AwaitTrend(rig.At(70))
			if err := os.RemoveAll(aside[0]); err != nil {
				t.Fatal(err)
			}
			d.AwaitAlarm("storage_damaged", false)
		})
	}
}

func TestASecondDaemonOnTheSameDirectoryIsRefused(t *testing.T) {
	t.Parallel()
	first := rig.New(t, sim.VesselYAML+rig.Embedded(t)).Start()
	second := rig.New(t, sim.VesselYAML+rig.Embedded(t)+"data_dir: "+first.Vessel.DataDir)
	if second.Launch(); second.ExitCode() != 2 || !strings.Contains(second.Output(), "already running") {
		t.Errorf("exit status %d", second.ExitCode())
	}
	first.Publish(steady(t, 10)...)
	first.AwaitTrend(rig.Epoch)
}
