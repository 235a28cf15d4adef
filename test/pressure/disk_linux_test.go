package pressure_test

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/store"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
	"github.com/shaftwatch/shaftwatch/internal/testenv/rig"
)

func TestAFullStoreWarnsEarlyAndDropsRawDataFirst(t *testing.T) {
	t.Parallel()
	nobody := "http://" + testenv.StartLink(t, testenv.FreeAddr(t)).Addr
	d := rig.New(t, rig.BinaryShip+rig.Unhurried(testenv.StartMosquitto(t))+rig.Into(nobody, "ship")+"storage: {max_size_mib: 8}").Start()
	hour, hours := rig.NewHour(t, d.Vessel), 0
	sailUntil := func(done func(record.Health) bool) {
		for ; !done(d.Health()); hours++ {
			if hours == 40 {
				t.Fatalf("after %d hours: %+v", hours, d.Health())
			}
			d.Sail(hour, hours, hours+1)
			time.Sleep(300 * time.Millisecond) // trimming goes by the clock
		}
	}
	sailUntil(func(record.Health) bool { return d.Active("storage_low") })
	if h := d.Health(); h.Targets[0].Dropped > 0 {
		t.Errorf("the warning came after %d points were dropped", h.Targets[0].Dropped)
	}
	sailUntil(func(h record.Health) bool { return h.Targets[0].Dropped > 0 })
	d.Await("the store to be within its size", func(h record.Health) bool { return h.Storage.UsedBytes <= 8<<20 })
	if raw := d.Health().Storage.RawBytes; raw > 2<<20 || len(rig.Stored[record.Passage](d, store.Query{Kind: record.KindPassage})) < 2*hours-1 {
		t.Errorf("points were dropped with %d raw bytes left, or passages are gone", raw)
	}
	d.Publish(dwell(t, d, hours)...)
	d.AwaitAlarm("barred_range_dwell/main", true)
}

// outlastsAFullDisk checks that alarms go on while fill is in force, and that results are stored after free.
func outlastsAFullDisk(t *testing.T, d *rig.Daemon, fill, free func()) {
	messages := rig.Simulate(t, d.Vessel, sim.Options{Programme: sim.From(53).Hold(1200)})
	alarms := d.Listen("alarm/barred_range_dwell/main")
	d.Publish(messages[:100]...)
	d.AwaitTrend(rig.Epoch)
	fill()
	d.Publish(messages[100:11000]...) // more than the broker's window
	alarms.AwaitAlarm(true)
	d.AwaitAlarm("storage_low", true)
	d.Await("the messages to be judged", func(h record.Health) bool { return h.Messages >= 11000 && h.Storage.Unstored > 0 })
	free()
	d.AwaitAlarm("storage_low", false)
	// The pauses give the embedded broker time to move back to the disk in the middle of these messages.
	if err := rig.Send(t.Context(), d.Dial(), messages[11000:], 4*time.Millisecond); err != nil {
		t.Fatal(err)
	}
	d.AwaitRaw(messages[11000:])
	d.Kill()

	d.Start().AwaitTrend(rig.At(1190))
	trends := rig.Stored[record.Trend](d, store.Query{Kind: record.KindTrend})
	for i := 1; i < len(trends); i++ {
		if step := trends[i].Time.Sub(trends[i-1].Time).Seconds(); step < 4.4 || step > 4.7 { // four turns at 53 rpm
			t.Fatalf("trend %d comes %.1f s after the one before", i, step)
		}
	}
}

func TestAlarmsGoOnWhileNoWriteSucceeds(t *testing.T) {
	t.Parallel()
	d := rig.New(t, sim.VesselYAML+rig.Unhurried(testenv.StartMosquitto(t))).Start()
	outlastsAFullDisk(t, d, func() { d.LimitFiles(0) }, func() { d.LimitFiles(unix.RLIM_INFINITY) })
}

func TestAlarmsGoOnWhileTheDiskIsFull(t *testing.T) {
	for name, broker := range rig.Brokers() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			disk := testenv.SmallDisk(t, 96)
			d := rig.New(t, sim.VesselYAML+rig.Patient+broker(t)+"storage: {min_free_mib: 4}\ndata_dir: "+disk).Start()
			filler := filepath.Join(disk, "filler")
			outlastsAFullDisk(t, d, func() {
				if err := os.WriteFile(filler, make([]byte, 96<<20), 0o600); !errors.Is(err, unix.ENOSPC) {
					t.Fatal(err)
				}
			}, func() { _ = os.Remove(filler) })
		})
	}
}
